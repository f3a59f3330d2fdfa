"""From frames to one bar's pattern: how hard each band is struck on each sixteenth.

The library and the live tracker both read their bars here, so their patterns can be compared.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from appliance.hearing.frontend import FRAME_SIZE, FRAMES_A_SECOND, MEL, Floats, mel_edges_hz
from appliance.hearing.music import STEPS_A_BAR, STEPS_A_BEAT

BANDS = ("low", "mid", "high")
MOST_BEATS = STEPS_A_BAR // STEPS_A_BEAT
SLICES_HZ = ((25, 75, 135), (300, 600, 1000, 1600, 2500), (5000, 6200, 7600))
"""Each band rises in slices, so that a drum counts for more than a note. The gaps between the bands
keep the bass line out of the snare's, and the snare out of the hats'."""
EARLY = 0.4
"""A step begins so much of its length early, which leaves the larger part for swing."""
HEARD_AFTER_S = 0.017
RISE_FRAMES = 2
"""An attack may fall across two frames, and would measure weaker for it in either."""
LEAST_SHARE = 0.12
"""A band that is struck less than this share of the hardest is not turned up to fill the scale."""


def _slices() -> tuple[Floats, Floats]:
    centres_hz = mel_edges_hz()[1:-1]
    spans = [
        (band, low, high) for band, edges in enumerate(SLICES_HZ) for low, high in pairwise(edges)
    ]
    into_slices = np.zeros((FRAME_SIZE, len(spans)), np.float32)
    into_bands = np.zeros((len(spans), len(BANDS)), np.float32)
    for index, (band, low, high) in enumerate(spans):
        into_slices[MEL, index] = (low <= centres_hz) & (centres_hz < high)
        into_bands[index, band] = 1 / (len(SLICES_HZ[band]) - 1)
    return into_slices, into_bands


_INTO_SLICES, _INTO_BANDS = _slices()


def rises_in(frames: Floats) -> Floats:
    """How much each band rose from each frame, shaped (frames - RISE_FRAMES, 3).

    The square root lets quiet hits count, and unlike a logarithm needs no level to go by.
    """
    levels = np.sqrt(frames.dot(_INTO_SLICES))
    rises: Floats = np.maximum(levels[RISE_FRAMES:] - levels[:-RISE_FRAMES], 0).dot(_INTO_BANDS)
    return rises


def first_rises(steps_s: NDArray[np.float64]) -> NDArray[np.intp]:
    """For steps that begin at those times, the index of each one's first rise."""
    return ((steps_s + HEARD_AFTER_S) * FRAMES_A_SECOND - RISE_FRAMES).astype(np.intp)


def full_scale(peaks: list[float]) -> list[float]:
    """What counts as 1 in each band, from how hard each is usually struck at most."""
    least = max(1e-6, LEAST_SHARE * max(peaks))
    return [max(peak, least) for peak in peaks]
