"""Tap Along: levels made from library tracks, and the players' scores."""
