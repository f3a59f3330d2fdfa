"""A track's rhythm fingerprint: its typical bar, voted over all its bars.

The library keeps how each band rises over the whole track, and not only the fingerprint, so that a
corrected tempo or downbeat gives a new one without the audio file.
"""

from __future__ import annotations

import struct
import zlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from appliance.hearing.frontend import Floats
from appliance.hearing.music import STEPS_A_BAR, STEPS_A_BEAT
from appliance.hearing.rhythm.pattern import EARLY, MOST_BEATS, first_rises, full_scale, rises_in
from appliance.hearing.rhythm.style import style_of
from appliance.library.grid import beats_per_bar
from appliance.library.track import Study

LEAST_BARS = 2
LOUD_BARS = 0.75
"""The quantile of the bars' hardest hits that counts as 1."""
LEAST_CLARITY = 0.6
"""Of a bar that may name a style."""
LEVELS = 63
"""Of a stored rise, on a square-root scale."""
LARGEST_BYTES = 64 << 20
_PACKED = struct.Struct(f"<{3 * STEPS_A_BAR}sBIff")


@dataclass(frozen=True, slots=True, eq=False)
class Fingerprint:
    pattern: Floats
    """Low, mid and high by STEPS_A_BAR, from 0 to 1. A bar of three beats ends in four zeros."""
    beats_per_bar: int
    bars: int
    """How many voted."""
    best_bar_s: float
    """Where the bar starts that shows it best."""
    clarity: float
    """From 0 to 1, how like it the bars are."""

    def pack(self) -> bytes:
        codes = np.rint(255 * self.pattern).astype(np.uint8).tobytes()
        return _PACKED.pack(codes, self.beats_per_bar, self.bars, self.best_bar_s, self.clarity)

    @staticmethod
    def unpack(packed: bytes | None) -> Fingerprint | None:
        """None for anything that `pack` did not make."""
        if not isinstance(packed, bytes) or len(packed) != _PACKED.size:
            return None
        codes, beats, bars, best_bar_s, clarity = _PACKED.unpack(packed)
        if not (0 < beats <= MOST_BEATS and 0 <= best_bar_s < np.inf and 0 <= clarity <= 1):
            return None
        pattern = np.frombuffer(codes, np.uint8).reshape(3, STEPS_A_BAR) / np.float32(255)
        return Fingerprint(pattern.astype(np.float32), beats, bars, best_bar_s, clarity)


def onsets_of(frames: Floats) -> bytes:
    """Three small numbers a frame, from which no sound can be made."""
    rises = rises_in(frames)
    if not rises.any():
        return b""
    top = max(float(np.quantile(rises, 0.999, axis=0).max()), 1e-3 * float(rises.max()))
    codes = np.rint(LEVELS * np.sqrt(np.minimum(rises / top, 1)))
    return zlib.compress(codes.astype(np.uint8).tobytes())


def fingerprint_of(study: Study, onsets: bytes) -> Fingerprint | None:
    """On the study's grid. None for a track with no beat, or with too few bars."""
    rises = _rises(onsets)
    beats = min(beats_per_bar(study), MOST_BEATS)
    starts_s, struck = _bars(study, rises, beats)
    if len(struck) < LEAST_BARS or not struck.any():
        return None
    scale = full_scale(np.quantile(struck.max(axis=2), LOUD_BARS, axis=0).tolist())
    votes = np.minimum(struck / np.array(scale, np.float32)[:, None], 1)
    # A bar's vote counts by how hard it is played and how like the rest it is, which leaves out
    # intros, breakdowns and fills.
    force = votes.max(axis=2).mean(axis=1)
    weights = force**2
    for _ in range(2):
        typical = np.average(votes, axis=0, weights=weights)
        likeness = _likeness(votes, typical)
        weights = (force * likeness) ** 2 + 1e-9
    pattern = np.zeros((3, STEPS_A_BAR), np.float32)
    pattern[:, : beats * STEPS_A_BEAT] = typical
    best = int((likeness * np.sqrt(force)).argmax())
    clarity = min(1.0, float(np.average(likeness, weights=force**2)))
    return Fingerprint(pattern, beats, len(votes), float(starts_s[best]), clarity)


def style_in(study: Study, fingerprint: Fingerprint | None) -> str:
    """One of `music.DANCE_STYLES`, or empty."""
    if not fingerprint or fingerprint.beats_per_bar != MOST_BEATS or not study.bpm:
        return ""
    clear = fingerprint.clarity >= LEAST_CLARITY
    return style_of(fingerprint.pattern, study.bpm, study.genres) if clear else ""


def stored_form(study: Study, onsets: bytes) -> tuple[bytes, str]:
    """The packed fingerprint and the dance style. Either may be empty."""
    fingerprint = fingerprint_of(study, onsets)
    return fingerprint.pack() if fingerprint else b"", style_in(study, fingerprint)


def _rises(onsets: bytes) -> Floats:
    """None at all where the bytes are not those of `onsets_of`."""
    try:
        codes = np.frombuffer(zlib.decompressobj().decompress(onsets, LARGEST_BYTES), np.uint8)
        return np.square(codes.reshape(-1, 3) / np.float32(LEVELS), dtype=np.float32)
    except (zlib.error, ValueError):
        return np.zeros((0, 3), np.float32)


def _bars(study: Study, rises: Floats, beats: int) -> tuple[NDArray[np.float64], Floats]:
    """When each whole bar starts, and its hardest rise in each step, as (bars, 3, steps)."""
    times_s, positions = np.array(study.beats_s, np.float64), np.array(study.bar_positions)
    steps = np.arange(beats * STEPS_A_BEAT + 1) - EARLY
    starts_s, bars = [], []
    for first in np.flatnonzero(positions[: max(0, len(times_s) - beats + 1)] == 1).tolist():
        own_s = times_s[first : first + beats]
        gaps_s = np.diff(times_s[first : first + beats + 1])
        if not len(gaps_s) or gaps_s.max() > 1.3 * gaps_s.min():
            continue  # The grid jumps here.
        around_s = np.r_[own_s[0] - gaps_s[0], own_s, own_s[-1] + gaps_s[-1]]
        edges = first_rises(np.interp(steps / STEPS_A_BEAT, np.arange(-1, beats + 1), around_s))
        if edges[0] >= 0 and edges[-2] < edges[-1] <= len(rises):
            starts_s.append(own_s[0])
            bars.append(np.maximum.reduceat(rises[: edges[-1]], edges[:-1]).T)
    return np.array(starts_s), np.array(bars, np.float32)


def _likeness(votes: Floats, typical: Floats) -> Floats:
    """Each bar's correlation with the typical one, or 0 where that is negative."""
    bars = (votes - votes.mean(axis=2, keepdims=True)).reshape(len(votes), -1)
    shape = (typical - typical.mean(axis=1, keepdims=True)).ravel()
    lengths = np.linalg.norm(bars, axis=1) * np.linalg.norm(shape)
    return np.asarray(np.maximum(bars @ shape / np.maximum(lengths, 1e-9), 0), np.float32)
