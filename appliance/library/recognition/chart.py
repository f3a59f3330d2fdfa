"""A stored track, laid out to be read while it plays. All times are seconds in the track."""

from __future__ import annotations

import itertools
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from appliance.hearing.music import CONFIDENT, BeatClock
from appliance.library.grid import beats_per_bar
from appliance.library.listing import name_of
from appliance.library.track import Part, Track

Times = NDArray[np.float64]

LONGEST_NAME = 200
TEMPO_BEATS = 4
"""The tempo is taken over so many beats on either side."""
SNAP_BEATS = 1.1
RUN_UP_BARS = 4
"""A drop with no build before it is prepared for so long."""
FIRST_TENSION = 0.1
HITS = {"drop": 1.0, "chorus": 0.8}
LESSER_HIT = 0.4
"""Too little for a flare, which would spoil a band that falls away."""


class Chart:
    def __init__(self, track: Track, style: str = "", sound: int = 0) -> None:
        study = track.study
        self.id = track.id
        self.sound = sound
        """Tells tracks apart that have the same id in two libraries."""
        self.title = (track.tags.title or name_of(track) or f"track {track.id}")[:LONGEST_NAME]
        self.artist = track.tags.artist[:LONGEST_NAME]
        self.seconds, self.genres, self.style = study.seconds, study.genres, style
        self.beat_s = 60 / study.bpm if study.bpm > 0 else 0.5
        self._trust = 1.0 if study.beat_confidence >= CONFIDENT else study.beat_confidence
        self._beats_s = np.array(study.beats_s if self._trust >= CONFIDENT / 2 else (), float)
        self._bar_positions = np.resize(study.bar_positions or 1, len(self._beats_s))
        self._metre = beats_per_bar(study)
        self.parts = tuple(replace(x, start_s=self._snapped(x.start_s)) for x in study.parts)
        self._starts_s = np.array([part.start_s for part in self.parts], float)
        self._rises = self._find_rises()

    def clock_at(self, position_s: float) -> BeatClock | None:
        """Exact for the nearest beat. None off the grid."""
        beats_s = self._beats_s
        if len(beats_s) < 2:
            return None
        index = int(self._nearest_beats(np.array([position_s]))[0])
        low, high = max(index - TEMPO_BEATS, 0), min(index + TEMPO_BEATS, len(beats_s) - 1)
        period_s = float(beats_s[high] - beats_s[low]) / (high - low)
        if not abs(position_s - beats_s[index]) < period_s:
            return None
        ahead = int(beats_s[index] > position_s)
        return BeatClock(
            last_beat_s=float(beats_s[index]) - ahead * period_s,
            period_s=period_s,
            beat_count=index - ahead,
            bar_position=(int(self._bar_positions[index]) - 1 - ahead) % self._metre + 1,
            beats_per_bar=self._metre,
            confidence=self._trust,
            bar_confidence=self._trust,
        )

    def beats_into_bar(self, positions_s: Times) -> Times:
        """Only where there is a grid."""
        nearest = self._nearest_beats(positions_s)
        late = (positions_s - self._beats_s[nearest]) / self.beat_s
        return np.asarray(self._bar_positions[nearest] - 1 + late, np.float64)

    def parts_at(self, positions_s: Times) -> list[int]:
        found: list[int] = np.searchsorted(self._starts_s[1:], positions_s, "right").tolist()
        return found

    def rise_at(self, position_s: float) -> tuple[float, float | None]:
        """The tension, and when the drop comes that it leads to."""
        for start_s, end_s, drops in self._rises:
            if start_s <= position_s < end_s:
                progress = (position_s - start_s) / (end_s - start_s)
                return FIRST_TENSION + (1 - FIRST_TENSION) * progress, end_s if drops else None
        return 0.0, None

    def hit_of(self, index: int) -> float:
        """How suddenly that part begins."""
        label = self.parts[index].label
        lifts = index > 0 and self.parts[index - 1].label not in (label, "drop")
        return HITS.get(label, LESSER_HIT) if lifts else LESSER_HIT

    def _nearest_beats(self, positions_s: Times) -> NDArray[np.int64]:
        beats_s = self._beats_s
        after = np.clip(np.searchsorted(beats_s, positions_s), 1, len(beats_s) - 1)
        nearer = positions_s - beats_s[after - 1] < beats_s[after] - positions_s
        return np.asarray(after - nearer, np.int64)

    def _snapped(self, time_s: float) -> float:
        """The owner gives a section's start to the second, and means the downbeat."""
        for choices_s in (self._beats_s[self._bar_positions == 1], self._beats_s):
            apart_s = np.abs(choices_s - time_s)
            if len(apart_s) and apart_s.min() <= SNAP_BEATS * self.beat_s:
                return float(choices_s[apart_s.argmin()])
        return time_s

    def _find_rises(self) -> list[tuple[float, float, bool]]:
        """Start, end, and whether a drop ends it."""
        runs = [next(run) for _, run in itertools.groupby(self.parts, lambda part: part.label)]
        rises = []
        for part, after in itertools.pairwise([*runs, Part(self.seconds, "")]):
            if part.label == "build":
                rises.append((part.start_s, after.start_s, after.label in HITS))
            elif after.label == "drop":
                start_s = after.start_s - RUN_UP_BARS * self._metre * self.beat_s
                rises.append((max(start_s, part.start_s), after.start_s, True))
        return rises
