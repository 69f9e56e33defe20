"""The two halves of the Heavy tails page."""
