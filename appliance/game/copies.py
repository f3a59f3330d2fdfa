"""Knows a track by its length and loudness, for a copy with other tags or in another format."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from appliance.library.schema import Damaged
from appliance.library.store import Library
from appliance.library.track import Track

SAME_LENGTH_S = 0.12
MOST_CANDIDATES = 50
FEWEST_POINTS = 50
LEAST_LIKENESS = 0.96


def track_like(library: Library, seconds: float, curve: Sequence[int]) -> Track | None:
    """`curve` is the level of the mid band at even steps, as in a study's outline."""
    query = "SELECT id FROM tracks WHERE abs(seconds - ?) <= ? ORDER BY abs(seconds - ?) LIMIT ?"
    best, most = None, LEAST_LIKENESS
    for (track_id,) in library.rows(query, seconds, SAME_LENGTH_S, seconds, MOST_CANDIDATES):
        try:
            track = library.needed(track_id)
        except Damaged:  # It must not hide the other tracks of its length.
            continue
        if (found := likeness(curve, [mid for _, mid, _ in track.study.outline])) > most:
            best, most = track, found
    return best


def likeness(curve: Sequence[int], stored: Sequence[int]) -> float:
    """Up to 1. Both the broad shape and the steps must agree: many tracks share one of them."""
    if min(len(curve), len(stored)) < FEWEST_POINTS:
        return 0.0
    own = np.interp(np.linspace(0, len(curve) - 1, len(stored)), np.arange(len(curve)), curve)
    pair = np.array([own, stored], np.float64)
    steps = np.diff(pair)
    if not steps.std(axis=1).all():
        return 0.0
    return float(min(np.min(np.corrcoef(pair)), np.min(np.corrcoef(steps))))
