"""A machine on concrete values that stops when a game calls its adversary, and can be resumed."""
