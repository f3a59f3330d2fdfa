"""Measures the rhythm fingerprints and the dance styles."""
