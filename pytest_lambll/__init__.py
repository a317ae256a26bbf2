"""Test cryptographic security claims with pytest."""
