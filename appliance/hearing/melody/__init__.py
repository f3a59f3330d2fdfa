"""The pitch of the main melody, and its notes."""
