"""Finding the last few seconds in the index: marks name a few suspects, and sketches try them."""

from __future__ import annotations

import sqlite3
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from appliance.hearing.frontend import Floats
from appliance.library.recognition import index, marks, sketch
from appliance.library.recognition.marks import CHECK_BITS, KEY_BITS, Integers
from appliance.library.recognition.spectrum import running_sums

GUESSES = (
    *((speed, False) for speed in (0.925, 0.945, 0.963, 0.982, 1.0, 1.018, 1.037, 1.056, 1.075)),
    *((speed, True) for speed in (0.935, 0.97, 1.03, 1.065)),
)
"""The fader's speed, and whether key lock is on."""
DOUBTFUL_BITS, PROBES = 7, 16
"""So many keys are tried for each guess: the likeliest, of those that differ in these bits."""
LEAST_AGREEMENT = 0.55
SUSPECTS = 3
SPEEDS = np.arange(-10, 11) * 0.003
SHIFTS = np.arange(-3, 4)
"""Around a clue's own speed and place."""
UNLIKE = 0.3
"""A frame that is less like the sketch than this speaks against it."""
PROOF = 22.0
"""The likeness above UNLIKE, summed over frames, that names a track."""
NEWEST_FRAMES, NEWEST_LIKENESS = 50, 0.45
"""It must still fit clearly. The same kick drum under other music fits a little for ever."""

_FLIPS = (np.arange(1 << DOUBTFUL_BITS)[:, None] >> np.arange(DOUBTFUL_BITS)) & 1
_CHECK_SHIFTS = np.arange(CHECK_BITS)[::-1]


@dataclass(frozen=True, slots=True)
class Line:
    """Live frame `frame` is the track's frame `place`, and the deck plays on from there."""

    frame: int
    place: float
    speed: float
    key_lock: bool

    @property
    def pitch(self) -> float:
        return 1.0 if self.key_lock else self.speed

    def place_at(self, frame: float) -> float:
        return self.place + (frame - self.frame) * self.speed


@dataclass(frozen=True, slots=True)
class Match:
    track: int
    line: Line
    strength: float
    """For a mark, how far its bits agree. For a sketch, what is set against PROOF."""
    length: int = 0
    """How many of the newest frames fit the sketch."""


class Search:
    """For one stream. It remembers what the marks gave, so each onset is looked up once."""

    def __init__(self) -> None:
        self._clues: list[Match] = []
        self._done = 0

    def best(
        self, connection: sqlite3.Connection, frames: Floats, end: int, but: int | None = None
    ) -> Match | None:
        """`frames` are the last of the `end` that the stream has had. The match may lack PROOF."""
        start, changed = end - len(frames), sketch.changes(frames)
        at = marks.onsets(changed, marks.SOUGHT_APART)
        self._clues = [clue for clue in self._clues if clue.line.frame >= start]
        self._clues += _clues(connection, frames, at[at + start >= self._done], start)
        self._done = end - marks.REACH
        suspects = _suspects([clue for clue in self._clues if clue.track != but])
        tried = [_tried(connection, clue, changed, end) for clue in suspects]
        return max(tried, key=lambda match: match.strength, default=None)


def _clues(connection: sqlite3.Connection, frames: Floats, at: Integers, start: int) -> list[Match]:
    """For each of these onsets, the stored marks that are most like it."""
    if not len(at):
        return []
    sums = running_sums(frames)
    patches = [marks.patches(sums, at, speed, 1.0 if lock else speed) for speed, lock in GUESSES]
    leaning = marks.leanings(np.concatenate(patches))
    keys = _probes(leaning[:, :KEY_BITS]).ravel()
    found = index.look_up(connection, np.unique(keys).tolist())
    first, after = (np.searchsorted(found[:, 0], keys, side) for side in ("left", "right"))
    counts = after - first
    asker = np.repeat(np.arange(len(keys)) // PROBES, counts)
    found = found[np.repeat(after - counts.cumsum(), counts) + np.arange(counts.sum())]
    checks, signs = leaning[asker, KEY_BITS:], (found[:, 3:] >> _CHECK_SHIFTS & 1) * 2 - 1
    agreement = (checks * signs).sum(axis=1) / (np.abs(checks).sum(axis=1) + 1e-9)
    clues: dict[tuple[int, int], Match] = {}
    for row in sorted(np.flatnonzero(agreement > LEAST_AGREEMENT), key=agreement.__getitem__):
        guess, onset = divmod(int(asker[row]), len(at))
        track, place = found[row, 1:3].tolist()
        line = Line(start + int(at[onset]), place, *GUESSES[guess])
        clues[onset, track] = Match(track, line, float(agreement[row]))
    return list(clues.values())


def _probes(leaning: Floats) -> Integers:
    """(rows, PROBES)"""
    sureness = np.abs(leaning)
    doubtful = np.argsort(sureness, axis=1)[:, :DOUBTFUL_BITS]
    costs = np.take_along_axis(sureness, doubtful, axis=1) @ _FLIPS.T.astype(np.float32)
    flips = _FLIPS[np.argpartition(costs, PROBES, axis=1)[:, :PROBES]]
    masks = (flips << (KEY_BITS - 1 - doubtful)[:, None]).sum(axis=2)
    keys: Integers = marks.packed(leaning)[:, None] ^ masks
    return keys


def _suspects(clues: list[Match]) -> list[Match]:
    """Of the tracks with the most to their name, the strongest clue and the newest."""
    by_track = defaultdict(list)
    for clue in clues:
        by_track[clue.track].append(clue)
    ranked = sorted(
        by_track.values(), key=lambda own: -sum((c.strength - LEAST_AGREEMENT) ** 2 for c in own)
    )
    chosen = []
    for own in ranked[:SUSPECTS]:
        strongest = max(own, key=lambda clue: clue.strength)
        newest = max(own, key=lambda clue: clue.line.frame)
        same = abs(strongest.line.place_at(newest.line.frame) - newest.line.place) < SHIFTS[-1]
        chosen += [strongest] if same else [strongest, newest]
    return chosen


def _tried(connection: sqlite3.Connection, clue: Match, changed: Floats, end: int) -> Match:
    """The best line near the clue's, by the best stretch of it that lasts until now."""
    line, frames = clue.line, np.arange(end - len(changed), end)
    speeds = line.speed + SPEEDS
    places = np.rint(line.place + speeds[:, None] * (frames - line.frame)).astype(np.int64)
    places = places + SHIFTS[:, None, None]
    first = int(places.min())
    stored = sketch.between(index.sketch(connection, clue.track), first, int(places.max()) + 1)
    alike = sketch.traced(changed, line.pitch) @ stored.T
    along = alike[np.arange(len(frames)), places - first]
    sums = np.cumsum(along[..., ::-1] - UNLIKE, axis=-1)
    clear = along[..., -NEWEST_FRAMES:].mean(axis=-1) > NEWEST_LIKENESS
    strengths = np.where(clear, sums.max(axis=-1), 0)
    shift, speed = np.unravel_index(strengths.argmax(), strengths.shape)
    place = line.place + SHIFTS[shift] + speeds[speed] * (end - 1 - line.frame)
    best = Line(end - 1, float(place), float(speeds[speed]), line.key_lock)
    length = int(sums[shift, speed].argmax()) + 1
    return Match(clue.track, best, float(strengths[shift, speed]), length)
