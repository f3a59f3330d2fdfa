"""What the display is told. Words and numbers only, so that drawing needs none of the box."""

from __future__ import annotations

from dataclasses import dataclass

PAGES = ("main", "faults", "patch", "network")
REMOTE_PAGE = "remote"
"""Follows the others while the web page is open to the network."""


@dataclass(frozen=True, slots=True)
class PartyReading:
    stage: str = "waiting"
    """Or "playing" or "result"."""
    points: int = 0
    best: int = 0
    word: str = ""
    error: float | None = None
    """Of the last tap: -1 is as early, and 1 as late, as still scores."""
    marks: tuple[int, ...] = ()
    """The points, out of 100, of each beat that has passed."""
    beats: int = 1
    """In the round."""
    stars: int = 0
    ready: bool = True
    """For the next player."""


@dataclass(frozen=True, slots=True)
class Reading:
    preset: str = ""
    strobe: str = "safe"
    blackout: bool = False
    starting: bool = False
    """The rig has the safe frame."""
    bpm: int | None = None
    beat: int | None = None
    beats_per_bar: int = 4
    section: str = ""
    tension: float = 0.0
    track: str = ""
    """The title of the library's track that is playing, and its artist."""
    track_quarters: int = 0
    """For how many quarters of a second it has been known, by which a long title scrolls."""
    track_left_s: int | None = None
    level: str = "no music"
    """Or "good", "too quiet" or "clipping"."""
    level_dbfs: int = -120
    ports: tuple[bool, ...] = ()
    """Whether each is sending."""
    fixtures: int = 0
    patch: tuple[tuple[str, str], ...] = ()
    """Each fixture's address and name."""
    problems: tuple[str, ...] = ()
    library_news: str = ""
    """How the studying of a stick is going."""
    remote: str = ""
    """On its own page only: the web page's address, with the token."""
    message: str = ""
    """The answer to a button, which covers the page for a moment."""
    page: str = PAGES[0]
    page_s: int = 0
    """How long the page has been up, by which a long one turns its own leaves."""
    running_s: int = 0
    untouched_s: int = 0
    silent_s: int = 0
    party: PartyReading | None = None
    """In party mode, which takes the main page's place."""
