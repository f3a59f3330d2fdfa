"""The running self-similarity: how like its own past the music is, and what came next then.

A review holds the cosines between the averages of timbre, of harmony and of rhythm, and how well
the lag that suits one span of time suits the others, which tells when a repeat begins or ends.
Where the harmony has been heard before, the reviews from just after that place are shown too, so
that a boundary which was clear only in hindsight is foreseen when the passage returns.
"""

from __future__ import annotations

from functools import cache

import numpy as np

from appliance.hearing.form.summary import LEVEL, TICK_S, TICKS_A_REVIEW, VIEW, averaging
from appliance.hearing.form.tape import LAGS, Tape
from appliance.hearing.frontend import Floats

REVIEW_S = TICKS_A_REVIEW * TICK_S
SPANS_S = (REVIEW_S, 1.3, 3.0, 8.0, 30.0)
SPANS = len(SPANS_S)
FORGOTTEN = 8
"""Nearly three minutes are remembered, LAGS reviews, but for this many of the newest."""
TOO_RECENT = 28
"""A match among so many more is a repeat within the section, which foretells nothing."""
HINDSIGHT = 6
"""How many reviews after the like place one is shown."""
REVIEWS_SHOWN = 3
"""The present one, and those that follow the best match of the last 3 s and of the last 8 s."""

_KINDS = 3
_TIMBRE, _HARMONY, _RHYTHM = range(_KINDS)
_SQUARES = _KINDS * SPANS * SPANS
_SIZES = (_SQUARES, _SQUARES, _KINDS * SPANS, SPANS - 1, 1)
REVIEW_SIZE = sum(_SIZES)

_COSINES = 2 * _SQUARES - SPANS * SPANS
_PAST, _SPARE = LAGS + FORGOTTEN, 64
_SETTLED = round(SPANS_S[-1] / REVIEW_S)
_OLD = round(240 / REVIEW_S)
_TINY, _ALIKE, _LAG_SCALE = (np.array(value, np.float32) for value in (1e-3, 1.003, 4 / LAGS))


@cache
def _averaging(count: int) -> Floats:
    return averaging(SPANS_S, count)


class Review:
    """Reads `averages`, shaped (batch, SPANS, SOUND), and writes to `shown`."""

    def __init__(self, averages: Floats, tape: Tape, shown: Floats) -> None:
        batch = len(averages)

        def zeros(*shape: int) -> Floats:
            return np.zeros((batch, *shape), np.float32)

        self._tape = tape
        self._count, self._end = 0, _PAST
        self._views = averages[..., :LEVEL].reshape(batch, SPANS, 2, VIEW).swapaxes(1, 2)
        self._levels = averages[..., LEVEL]
        self._keys = zeros(2, _PAST + _SPARE, VIEW)
        self._reviews = zeros(_PAST + _SPARE, REVIEW_SIZE)
        self._firsts = np.arange(batch)[:, None] * (_PAST + _SPARE) + HINDSIGHT
        self._likeness, self._averaged = zeros(_KINDS, SPANS, LAGS), zeros(_KINDS, SPANS, LAGS)
        self._starts = np.arange(batch * _KINDS * SPANS).reshape(batch, _KINDS, 1, SPANS) * LAGS
        self._now, self._then = shown[:, 0], shown[:, 1:]
        grams, crossed, lags, self._contrasts, self._age = np.split(
            self._now, np.cumsum(_SIZES[:-1]), axis=1
        )
        self._grams, self._crossed = (
            each.reshape(batch, _KINDS, SPANS, SPANS) for each in (grams, crossed)
        )
        self._squares = self._grams.diagonal(axis1=2, axis2=3)
        self._lags = lags.reshape(batch, _KINDS, SPANS)
        self._cosines = self._now[:, :_COSINES]

    def process(self) -> None:
        self._count += 1
        if self._end == _PAST + _SPARE:
            self._keys[:, :, :_PAST] = self._keys[:, :, _SPARE:]
            self._reviews[:, :_PAST] = self._reviews[:, _SPARE:]
            self._end = _PAST
        np.matmul(self._views, self._views.swapaxes(2, 3), self._grams[:, :_RHYTHM])
        likeness = self._compare_at_each_lag()
        rhythms = likeness[:, _RHYTHM]
        self._tape.choose_lags(rhythms[:, 2])

        np.matmul(rhythms, rhythms.swapaxes(1, 2), self._grams[:, _RHYTHM])
        sizes = np.sqrt(self._squares + _TINY)
        self._grams /= sizes[..., None] * sizes[..., None, :]
        best = likeness.argmax(axis=3)
        self._crossed[:] = likeness.take(best[..., None] + self._starts)
        np.log(_ALIKE - self._cosines, self._cosines)
        np.multiply(best, _LAG_SCALE, self._lags, casting="unsafe")
        np.subtract(self._levels[:, :-1], self._levels[:, -1:], self._contrasts)
        self._age.fill(4 * min(self._count / _OLD, 1) ** 0.5)

        self._reviews[:, self._end] = self._now
        remembered = self._reviews.reshape(-1, REVIEW_SIZE)[self._end - _PAST :]
        places = likeness[:, _HARMONY, 2:4, :-TOO_RECENT].argmax(axis=2)
        self._then[:] = remembered.take(places + self._firsts, axis=0)
        self._end += 1

    def _compare_at_each_lag(self) -> Floats:
        end, likeness = self._end, self._likeness
        keys = self._keys[:, :, end]
        np.divide(self._views[:, :, 0], np.sqrt(self._squares[:, :_RHYTHM, :1] + _TINY), keys)
        past = self._keys[:, :, end - _PAST : end - FORGOTTEN]
        np.matmul(past, keys[..., None], likeness[:, :_RHYTHM, 0, :, None])
        self._tape.likeness(likeness[:, _RHYTHM, 0])
        np.matmul(_averaging(min(self._count, _SETTLED)), likeness, self._averaged)
        self._likeness, self._averaged = self._averaged, likeness
        return self._likeness
