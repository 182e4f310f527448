"""Holding an algorithm to its guarantee: `falsify` and what it measures."""
