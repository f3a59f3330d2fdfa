"""What is known of a whole track. All times are seconds from the start of its file."""

from __future__ import annotations

from dataclasses import dataclass, field

from appliance.hearing.music import GENRES
from appliance.note import Note as Note

ANALYSIS = 2
"""Rises with any release that would store something else for the same sound. Tracks of a lower
version are then studied again whenever their files are met."""


@dataclass(frozen=True, slots=True)
class Part:
    """One section, which lasts until the next."""

    start_s: float
    label: str
    """One of `music.SECTIONS`, but never `track`."""
    identity: int = 0
    """The same number wherever the same section returns."""
    valence: float = 0.0
    arousal: float = 0.0


@dataclass(frozen=True, slots=True)
class Study:
    """The result of the whole-track pass. No sound can be made from it."""

    seconds: float
    bpm: float
    """0 where the track has no beat."""
    beats_s: tuple[float, ...] = ()
    bar_positions: tuple[int, ...] = ()
    """Of each beat; 1 is the downbeat."""
    beat_confidence: float = 0.0
    parts: tuple[Part, ...] = ()
    genres: tuple[float, ...] = ()
    """A probability for each of `music.GENRES`."""
    notes: tuple[Note, ...] = ()
    outline: tuple[tuple[int, int, int], ...] = ()
    """Low, mid and high level, 0 to 255, at even steps over the track, to draw it by."""

    @property
    def genre(self) -> str:
        """The likeliest of `music.GENRES`, or empty."""
        return GENRES[self.genres.index(max(self.genres))] if any(self.genres) else ""

    @property
    def ends_s(self) -> tuple[float, ...]:
        """Of each of `parts`."""
        return (*(part.start_s for part in self.parts), self.seconds)[1:]

    @property
    def downbeats_s(self) -> tuple[float, ...]:
        pairs = zip(self.beats_s, self.bar_positions, strict=False)
        return tuple(time_s for time_s, position in pairs if position == 1)


@dataclass(frozen=True, slots=True)
class Tags:
    title: str = ""
    artist: str = ""
    album: str = ""


@dataclass(frozen=True, slots=True)
class Copy:
    """One file that holds a track."""

    path: str
    digest: str
    """SHA-256 of all its bytes."""
    sound: str = ""
    """The same whatever its tags are. If empty, the digest stands for it."""
    tags: Tags = field(default_factory=Tags)
    size: int = 0
    modified_ns: int = 0


@dataclass(frozen=True, slots=True)
class Track:
    id: int
    digest: str
    """SHA-256 of the file's bytes, in hexadecimal."""
    file: str
    tags: Tags
    study: Study
    """With the owner's corrections applied."""
    corrections: tuple[str, ...] = ()
    """What the owner has corrected, in words, oldest first."""


@dataclass(frozen=True, slots=True)
class Entry:
    """A track as a list shows it, corrections applied. Far cheaper to read than a `Track`."""

    id: int
    digest: str
    file: str
    tags: Tags
    seconds: float
    bpm: float
    genre: str
    style: str
    """The dance style, or empty."""
    correction_count: int
    analysis: int
    """The version of the analysis that studied it."""
