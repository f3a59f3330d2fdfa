"""Marks: the second of sound around each clear onset, boiled down to a key and some check bits."""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from appliance.hearing.frontend import MEL, Floats
from appliance.library.recognition.spectrum import BANDS, HEARD, contrast, lens, unpitch

Integers = NDArray[np.int64]

KEY_BITS, CHECK_BITS = 24, 37
CELLS, CELL_FRAMES = 12, 5
PATCH = (CELLS + 1) * BANDS
REACH = 34
"""How many frames a patch may need on either side of its onset, at the slowest speed."""
STORED_APART, SOUGHT_APART = 11, 6
"""An onset is the strongest within so many frames. Live, weaker ones are tried too."""
ONSET_BANDS = slice(6, 58)
"""Clear of the bass, which the DJ may have cut."""
SPECTRUM_SPAN = 7


def onsets(changed: Floats, apart: int) -> Integers:
    """The frames, of `sketch.changes`, that rise most and have room for a patch."""
    if len(changed) <= 2 * REACH:
        return np.zeros(0, np.int64)
    bands = changed[:, ONSET_BANDS]
    rise = np.zeros(len(changed), np.float32)
    rise[2:] = np.maximum(bands[2:] - bands[:-2], 0).mean(axis=1)
    rise = np.convolve(rise, [0.25, 0.5, 0.25], "same").astype(np.float32)
    around = sliding_window_view(rise[REACH - apart : len(rise) - REACH + apart], 2 * apart + 1)
    return np.flatnonzero((around.argmax(axis=1) == apart) & (around[:, apart] > 0.01)) + REACH


@cache
def _smoothing() -> Floats:
    bands = np.arange(HEARD)
    near = np.abs(bands[:, None] - bands) <= SPECTRUM_SPAN // 2
    near &= (bands[:, None] < MEL.stop) == (bands < MEL.stop)
    return np.asarray(near / near.sum(axis=0), np.float32)


def patches(sums: NDArray[np.float64], at: Integers, speed: float, pitch: float) -> Floats:
    """(onsets, PATCH): how each band moves over the cells, then the peaks of their spectrum."""
    edges = at[:, None] + (np.arange(CELLS + 1) - CELLS / 2) * CELL_FRAMES / speed - 0.5
    whole = edges.astype(np.int64)
    share = (edges - whole)[..., None]
    cells = np.diff(sums[whole] * (1 - share) + sums[whole + 1] * share, axis=1).astype(np.float32)
    usual = cells.mean(axis=1, keepdims=True)
    moves = contrast(cells, usual)
    moves -= moves.mean(axis=1, keepdims=True)
    both = np.concatenate([moves, contrast(usual, usual @ _smoothing())], axis=1)
    return (both.reshape(-1, HEARD) @ unpitch(pitch)).reshape(len(at), PATCH)


def leanings(patched: Floats) -> Floats:
    """(onsets, KEY_BITS + CHECK_BITS). The sign is the bit, and the size is how sure it is."""
    weights = lens("marks")
    leaning: Floats = patched @ weights[:-1] + weights[-1]
    return leaning


def packed(leaning: Floats) -> Integers:
    """The signs of each row as one number, the first column highest."""
    return (leaning > 0).astype(np.int64) @ (1 << np.arange(leaning.shape[1], dtype=np.int64)[::-1])
