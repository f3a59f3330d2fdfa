"""What the form model is shown at each tick. Training runs this very code, on a batch.

Nearly all of it compares the present with this track's own past, so little depends on key or
genre. A fader moves only the level, which is kept apart from the timbre.

- the sound against what it was a bar or a phrase ago, which shows at once what came or went;
- averages of timbre, harmony and level over half a second to a minute, against each other;
- the slower comparisons of `review.py`.
"""

from __future__ import annotations

from functools import cache

import numpy as np

from appliance.hearing.form.review import REVIEW_SIZE, REVIEWS_SHOWN, Review
from appliance.hearing.form.summary import (
    BANDS,
    FRAMES_A_TICK,
    LEVEL,
    POOL,
    SOUND,
    SUMMARY,
    SUMMARY_LEAST,
    TICK_S,
    TICKS_A_REVIEW,
    averaging,
)
from appliance.hearing.form.tape import Tape
from appliance.hearing.frontend import FRAMES_A_STEP, MEL, NOTES, Floats

SPANS_S = (TICK_S, 0.5, 1.3, 3.0, 8.0, 50.0)
CONTRASTS = ((0, 2), (1, 3), (2, 4), (3, 5))
"""Pairs of SPANS_S."""
SETTLED_TICKS = round(SPANS_S[-1] / TICK_S)
FLOOR_SHARE, QUIETEST = 0.008, 1e-7
"""Detail this far under the last second's level is codec noise and hiss."""

SURPRISE_ROWS, SURPRISE_SIZE = 2, 3 * BANDS
_SIZES = (
    SURPRISE_ROWS * SURPRISE_SIZE,
    len(CONTRASTS) * SOUND,
    LEVEL,
    REVIEWS_SHOWN * REVIEW_SIZE,
)
FEATURES = sum(_SIZES)
FEATURE_RANGE = (-6.0, 4.0)

_ZERO = np.array(0, np.float32)
_MEAN = np.full(FRAMES_A_TICK, 1 / FRAMES_A_TICK, np.float32)
# From the changes and their sizes: the change in each step, and its mean size.
_SURPRISES = np.array([[2, 0, 0, 0], [0, 2, 0, 0], [0, 0, 1, 1]], np.float32) / FRAMES_A_TICK
_SURPRISES = _SURPRISES.repeat(FRAMES_A_STEP, axis=1)


@cache
def _averaging(ticks: int) -> Floats:
    """Takes the newest summary and the old averages to the new ones, and then to CONTRASTS."""
    averages = averaging(SPANS_S, ticks)
    contrasts = [2 * (averages[fast] - averages[slow]) for fast, slow in CONTRASTS]
    return np.vstack([averages, *contrasts])


class FormFeatures:
    """For one track, or for `batch` of them side by side. A tick allocates no array."""

    def __init__(self, batch: int = 1) -> None:
        def zeros(*shape: int) -> Floats:
            return np.zeros((batch, *shape), np.float32)

        self._ticks = 0
        self._features = zeros(FEATURES)
        surprises, contrasts, self._usual, reviews = np.split(
            self._features, np.cumsum(_SIZES[:-1]), axis=1
        )
        self._surprises = surprises.reshape(batch, SURPRISE_ROWS, -1, BANDS)
        self._contrasts = contrasts.reshape(batch, -1, SOUND)
        self._floor = zeros(1, 1)
        self._pooled = zeros(FRAMES_A_TICK, BANDS + NOTES)
        self._heard, self._mean = zeros(FRAMES_A_TICK, len(SUMMARY)), zeros(len(SUMMARY))
        self._logs, self._attacks = np.split(self._heard, [BANDS + NOTES], axis=2)
        self._levels = self._logs[..., :BANDS]
        self._changes = zeros(SURPRISE_ROWS, 2 * FRAMES_A_TICK, BANDS)
        self._signed, self._sizes = np.split(self._changes, 2, axis=2)
        self._averages = zeros(len(SPANS_S), SOUND)
        self._results = zeros(len(SPANS_S) + len(CONTRASTS), SOUND)
        self._new_averages, self._new_contrasts = np.split(self._results, [len(SPANS_S)], axis=1)
        self._tape = Tape(batch)
        self._review = Review(
            self._averages[:, 1:], self._tape, reviews.reshape(batch, -1, REVIEW_SIZE)
        )
        self.sound = self._averages[:, 0]
        """The summary of the last tick."""

    def process(self, frames: Floats) -> Floats:
        """From (batch, FRAMES_A_TICK, FRAME_SIZE) to (batch, FEATURES), good until the next."""
        self._ticks += 1
        if self._ticks == 1:
            self._floor[:] = FLOOR_SHARE * frames[..., MEL].mean((1, 2), keepdims=True) + QUIETEST
        np.matmul(frames, POOL, self._pooled)
        self._pooled += self._floor
        np.log(self._pooled, self._logs)
        np.maximum(self._tape.record(self._levels), _ZERO, out=self._attacks)

        np.matmul(_MEAN, self._heard, self._mean)
        np.maximum(self._mean.dot(SUMMARY), SUMMARY_LEAST, out=self.sound)
        np.matmul(_averaging(min(self._ticks, SETTLED_TICKS)), self._averages, self._results)
        self._averages[:] = self._new_averages
        self._contrasts[:] = self._new_contrasts
        if self._ticks % TICKS_A_REVIEW == 1:
            self._review.process()
            self._usual[:] = self._averages[:, 2, :LEVEL]
            self._floor[:, 0, 0] = FLOOR_SHARE * np.exp(self._averages[:, 2, LEVEL]) + QUIETEST

        np.subtract(self._levels[:, None], self._tape.echoes(), self._signed)
        np.abs(self._signed, self._sizes)
        np.matmul(_SURPRISES, self._changes, self._surprises)
        return self._features
