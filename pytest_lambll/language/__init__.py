"""The λBLL language: text to checked core terms."""
