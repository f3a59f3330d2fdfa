"""The events of `listen --json`. `t` is where one lies, and `known` is when it was decided."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar


@dataclass(frozen=True, slots=True)
class Event:
    """Field names are those of the JSON lines."""

    type: ClassVar[str]
    t: float
    known: float


@dataclass(frozen=True, slots=True)
class Beat(Event):
    type: ClassVar[str] = "beat"
    bar_position: int
    bpm: float
    confidence: float


@dataclass(frozen=True, slots=True)
class Section(Event):
    type: ClassVar[str] = "section"
    label: str


@dataclass(frozen=True, slots=True)
class Hit(Event):
    type: ClassVar[str] = "hit"
    confidence: float


@dataclass(frozen=True, slots=True)
class Tension(Event):
    type: ClassVar[str] = "tension"
    value: float


@dataclass(frozen=True, slots=True)
class Mood(Event):
    type: ClassVar[str] = "mood"
    valence: float
    arousal: float


@dataclass(frozen=True, slots=True)
class Genre(Event):
    type: ClassVar[str] = "genre"
    probabilities: dict[str, float]


@dataclass(frozen=True, slots=True)
class Melody(Event):
    type: ClassVar[str] = "melody"
    hz: float
    """0 where there is none."""
