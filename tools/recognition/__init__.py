"""Fits and measures the recognition of stored tracks."""
