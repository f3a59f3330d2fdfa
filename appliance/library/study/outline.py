"""The picture of a track."""

from __future__ import annotations

import numpy as np

from appliance.hearing.frontend import LOW_MID_HIGH, Floats

POINTS = 600
LEAST_SHARE = 0.1
"""A band with less than this share of the loudest is drawn small, and not turned up."""
QUIETEST = 1e-3


def outline_of(frames: Floats) -> tuple[tuple[int, int, int], ...]:
    """Low, mid and high level, each against its own loudest, at no more than POINTS steps."""
    if not len(frames):
        return ()
    edges = np.linspace(0, len(frames), min(POINTS, len(frames)) + 1).astype(np.intp)
    levels = np.add.reduceat(frames[:, LOW_MID_HIGH], edges[:-1]) / np.diff(edges)[:, None]
    tops = np.quantile(levels, 0.99, axis=0)
    tops = np.maximum(tops, max(LEAST_SHARE * tops.max(), QUIETEST))
    codes = np.rint(255 * np.minimum(levels / tops, 1)).astype(int)
    return tuple((low, mid, high) for low, mid, high in codes.tolist())
