"""What the metre model is shown of each beat. Training runs this very code."""

from __future__ import annotations

import numpy as np

from appliance.hearing.frontend import Floats
from appliance.library.study.sound import (
    Sound,
    Times,
    chroma_of,
    moved,
    pooled,
    unit,
    window_means,
)

CELLS = 12
"""To a beat, so that both sixteenths and triplets have their own."""
LAGS = (1, 2, 3, 4, 6, 8)
SPANS = (1, 2, 4, 8)
"""In half beats."""
FEATURES = 167


def _changes(halves: Floats) -> list[Floats]:
    """How unlike the stretches before and after are, on the beat and half way to the next."""
    changes = []
    for span in SPANS:
        after = unit(window_means(halves, 0, span), 0.05)
        changes.append(((after - moved(after, -span)) ** 2).sum(axis=1).reshape(-1, 2))
    return changes


def _likenesses(table: Floats) -> Floats:
    units = unit(table - window_means(table, -8, 9), 0.05)
    return np.stack([2 * (units * moved(units, lag)).sum(axis=1) for lag in LAGS], axis=1)


def beat_features(sound: Sound, beats_s: Times) -> Floats:
    """Shaped (beats, FEATURES). It takes two beats or more."""
    count = len(beats_s)
    edges_s = np.append(beats_s, 2 * beats_s[-1] - beats_s[-2])
    attacks = pooled(sound.attacks, edges_s, CELLS, early=0.5)
    usual = window_means(attacks.mean(axis=1), -8, 9)
    usual = 0.7 * usual + 0.3 * usual.mean(axis=1, keepdims=True) + 0.002
    pattern = 2 * np.sqrt(np.maximum(attacks, 0) / usual[:, None]).reshape(count, -1) - 1.7

    halves = pooled(sound.levels, edges_s, 2, early=0.1)
    levels = halves.mean(axis=1)
    around = window_means(levels, -8, 9)
    steps = [window_means(levels, 0, span) - window_means(levels, -span, 0) for span in (2, 4, 12)]

    notes = pooled(sound.notes, edges_s, 2).reshape(2 * count, -1)
    bass = pooled(sound.bass, edges_s, 2).reshape(2 * count, -1)
    chroma = chroma_of(notes)
    tones = (chroma, notes[:, :16], notes[:, 16:], bass - bass.mean(axis=1, keepdims=True))
    columns = [
        pattern,
        3 * (halves - around[:, None]).reshape(count, -1),
        *(4 * np.sqrt((step**2).mean(axis=1, keepdims=True)) for step in steps),
        *(4 * step[:, :2].mean(axis=1, keepdims=True) for step in steps),
        *(1.5 * change for table in tones for change in _changes(table)),
        _likenesses(pattern),
        _likenesses(chroma.reshape(count, -1)),
        2 * np.log(np.diff(edges_s) / 0.5)[:, None],
    ]
    features: Floats = np.clip(np.hstack(columns), -4, 4).astype(np.float32)
    return features
