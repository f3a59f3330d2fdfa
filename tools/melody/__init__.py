"""Training and scoring of the melody model."""
