"""The owner's tracks: studied whole, stored, and known again from line-in."""
