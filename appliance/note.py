"""A note of the main melody, as hearing finds it and the library keeps it."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Note:
    start_s: float
    length_s: float
    hz: float
    strength: float = 1.0
    """How clearly it stands out, 0 to 1."""
