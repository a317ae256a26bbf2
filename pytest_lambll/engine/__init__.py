"""Engines: two core terms and an n to a certified interval."""
