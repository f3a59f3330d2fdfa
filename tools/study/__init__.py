"""Trains and scores the whole-track pass."""
