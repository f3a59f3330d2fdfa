"""Knowing a stored track, and the place in it, from line-in."""
