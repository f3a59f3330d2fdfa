"""What the beat model is shown at each step. Training runs this very code, on a batch.

Beside the log-mel frames and their rises, it gets two things that a stack of convolutions learns
badly because they are products: how the rhythm resembles its own past at each lag, which tells
the tempo, and how the harmony does, which tells the bar. Neither depends on key or instrument.

The time goes to numpy's calls and not to their sums. So values that one call can treat together
lie side by side, running means are rows of a matrix product, and every view is made beforehand.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from appliance.hearing.frontend import (
    FRAME_SIZE,
    FRAMES_A_STEP,
    MEL,
    MEL_BANDS,
    NOTES,
    SEMITONES,
    Floats,
)

LEVEL_STEPS = 50
QUIETEST = 2e-6
FLUX_GROUPS = 16
SHORTEST_LAG = 8
RHYTHM_LAGS = 192
"""In frames, so up to 4 s: a slow bar."""
RHYTHM_KEEP = 0.975
HARMONY_LAGS = 32
"""In steps."""

FRAME_FEATURES = 2 * MEL_BANDS
FEATURES = FRAMES_A_STEP * FRAME_FEATURES + RHYTHM_LAGS + HARMONY_LAGS

_Dot = Callable[[Floats, Floats, Floats], object]


def blur(size: int, reach: int) -> Floats:
    """The matrix that gives each band the mean of those within `reach` of it."""
    near = np.abs(np.subtract.outer(np.arange(size), np.arange(size))) <= reach
    weights: Floats = (near / near.sum(axis=0)).astype(np.float32)
    return weights


# Half of each band's reference is its own neighbourhood, which undoes EQ and hum; the other half
# is the whole spectrum, which keeps an empty band from being turned up.
_REFERENCE = ((blur(MEL_BANDS, 1) + blur(MEL_BANDS, MEL_BANDS)) / 8).T.copy()
_NOTES_REFERENCE = 16
_PEAKS = (np.eye(NOTES, dtype=np.float32) - blur(NOTES, 2)).T.copy()
_CHROMA = np.hstack([np.eye(12) / 2, np.tile(np.eye(12) - 1 / 12, NOTES // 12)]).astype(np.float32)
"""From the last chroma and the notes' peaks to the next."""
_LEAST_CHROMA = 0.1
_CORRELATE = np.array([1 / FRAMES_A_STEP] * FRAMES_A_STEP + [RHYTHM_KEEP, 1], np.float32)
# numpy takes a 0-d array in half the time of a Python number.
_ZERO, _ONE = np.array(0, np.float32), np.array(1, np.float32)

_MELS = FRAMES_A_STEP * MEL_BANDS
_GROUP_BANDS = MEL_BANDS // FLUX_GROUPS
_BAND_ORDER = np.arange(MEL_BANDS).reshape(FLUX_GROUPS, _GROUP_BANDS).T.ravel()
"""Levels are kept so, which makes each flux group a column."""
_LAGS = SHORTEST_LAG + RHYTHM_LAGS
_PAST_FRAMES = _LAGS + FRAMES_A_STEP - 1
_RESULTS = {
    "last levels": MEL_BANDS,
    "levels": _MELS,
    "notes": NOTES,
    "chroma": 12,
    "peaks": NOTES,
    "rises": _MELS,
    "usual flux": FLUX_GROUPS,
    "rhythm": RHYTHM_LAGS,
    "harmony": HARMONY_LAGS,
}
"""The parts of the one array in which a step's results lie, and their sizes."""
_STARTS = dict(zip(_RESULTS, accumulate(_RESULTS.values(), initial=0), strict=False))


def _averaging(pace: float) -> Floats:
    """From the frames, their running mean and its floor, to the next running mean and their own."""
    frames = np.full(FRAMES_A_STEP, 1 / FRAMES_A_STEP)
    return np.array([[*pace * frames, 1 - pace, pace], [*frames, 0, 0]], np.float32)


def _centring(pace: float) -> Floats:
    """From the rises and the usual flux, to each frame's flux less the usual, and the usual."""
    flux = np.repeat(np.eye(FRAMES_A_STEP), _GROUP_BANDS, axis=1)
    usual = np.append(pace * flux.mean(axis=0), 1 - pace)
    return np.vstack([np.pad(flux, ((0, 0), (0, 1))) - usual, usual]).astype(np.float32)


def _sounds_and_references() -> NDArray[np.intp]:
    """Their places among the rows of `_averaging`, in and out, and the reference after those."""
    mean, reference = (FRAMES_A_STEP + 3) * FRAME_SIZE, (FRAMES_A_STEP + 4) * FRAME_SIZE
    places: NDArray[np.intp] = np.r_[
        np.add.outer(FRAME_SIZE * np.arange(FRAMES_A_STEP), MEL.start + _BAND_ORDER).ravel(),
        mean + SEMITONES.start + np.arange(NOTES),
        reference + np.tile(_BAND_ORDER, FRAMES_A_STEP),
        np.full(NOTES, reference + _NOTES_REFERENCE),
    ]
    return places


def _features_and_scales() -> tuple[NDArray[np.intp], Floats]:
    """Where each feature is among the results, and what it is multiplied by."""
    bands = np.add.outer(MEL_BANDS * np.arange(FRAMES_A_STEP), np.argsort(_BAND_ORDER))
    levels, rises = _STARTS["levels"] + bands, _STARTS["rises"] + bands
    rhythm = _STARTS["rhythm"] + np.arange(RHYTHM_LAGS)[::-1]
    harmony = _STARTS["harmony"] + np.arange(HARMONY_LAGS)[::-1]
    frames = np.tile(np.repeat([1, 2], MEL_BANDS), FRAMES_A_STEP)
    scales = np.r_[frames, [4] * RHYTHM_LAGS, [2] * HARMONY_LAGS].astype(np.float32)
    return np.r_[np.hstack([levels, rises]).ravel(), rhythm, harmony], scales


_PACES = [(_averaging(1 / steps), _centring(1 / steps)) for steps in range(1, LEVEL_STEPS + 1)]
_PAIRS = _sounds_and_references()
_PLACES, _SCALES = _features_and_scales()


def _products(rows: Floats, columns: Floats, out: Floats) -> None:
    """`dot`, for each of a batch in the last axis."""
    np.einsum("ikb,k...b->i...b", rows, columns, out=out)


class BeatFeatures:
    """`batch` is the shape of any leading axes. Inside, it is one axis, and the last."""

    def __init__(self, batch: tuple[int, ...] = ()) -> None:
        self._batch, self._steps = batch, 0
        last = (math.prod(batch),) if batch else ()
        dot: _Dot = _products if batch else np.ndarray.dot

        def zeros(*shape: int) -> Floats:
            return np.zeros(shape + last, np.float32)

        self._results = zeros(sum(_RESULTS.values()))

        def part(*names: str) -> Floats:
            return self._results[_STARTS[names[0]] :][: sum(_RESULTS[name] for name in names)]

        self._levels = _Levels(zeros, part("last levels", "levels", "notes"), part("rises"))
        self._notes, self._peaks = part("notes"), part("peaks")
        self._rising = part("peaks", "rises")
        self._rhythm = _Rhythm(zeros, dot, part("rises", "usual flux"), part("rhythm"))
        self._harmony = _Harmony(zeros, dot, part("chroma", "peaks"), part("harmony"))

    def process(self, frames: Floats) -> Floats:
        """From (..., FRAMES_A_STEP, FRAME_SIZE) to (..., FEATURES)."""
        averaging, centring = _PACES[self._steps]
        self._steps += self._steps < LEVEL_STEPS - 1
        if self._batch:
            frames = frames.reshape(-1, FRAMES_A_STEP, FRAME_SIZE).transpose(1, 2, 0)
        self._levels.process(frames, averaging)
        _PEAKS.dot(self._notes, self._peaks)
        np.maximum(self._rising, _ZERO, out=self._rising)
        self._rhythm.process(centring)
        self._harmony.process()
        features: Floats = self._results.take(_PLACES, 0)
        if self._batch:
            features = features.T.copy().reshape(*self._batch, FEATURES)
        return np.multiply(features, _SCALES, features)


class _Levels:
    """Fills `logs` with the frame before, the step's frames and its notes, and `changes`."""

    def __init__(self, zeros: Callable[..., Floats], logs: Floats, changes: Floats) -> None:
        self._all = zeros((FRAMES_A_STEP + 4) * FRAME_SIZE + MEL_BANDS)
        rows = self._all[:-MEL_BANDS].reshape(-1, FRAME_SIZE, *logs.shape[1:])
        self._frames, (self._average, floor, self._next_average, _) = rows[:-4], rows[-4:]
        floor[:] = QUIETEST / _REFERENCE[0].sum()
        self._given, self._means = rows[:-2].reshape(len(rows) - 2, -1), rows[-2:].reshape(2, -1)
        self._mel_average, self._reference = self._next_average[MEL], self._all[-MEL_BANDS:]
        self._pairs = zeros(len(_PAIRS))
        self._sounds, self._references = np.split(self._pairs, 2)
        self._logs, self._changes = logs[MEL_BANDS:], changes
        self._now, self._earlier = self._logs[:_MELS], logs[:_MELS]
        self._before, self._newest = logs[:MEL_BANDS], self._now[-MEL_BANDS:]

    def process(self, frames: Floats, averaging: Floats) -> None:
        self._frames[...] = frames
        averaging.dot(self._given, self._means)
        self._average[...] = self._next_average
        _REFERENCE.dot(self._mel_average, self._reference)
        self._all.take(_PAIRS, 0, self._pairs, "clip")
        self._before[...] = self._newest
        logs = self._logs
        np.divide(self._sounds, self._references, logs)
        np.add(logs, _ONE, logs)
        np.log(logs, logs)
        np.subtract(self._now, self._earlier, self._changes)


class _Rhythm:
    """From the rises, with the usual flux after them, to a likeness for each lag, longest first."""

    def __init__(self, zeros: Callable[..., Floats], dot: _Dot, rises: Floats, out: Floats) -> None:
        self._dot, self._out, self._usual = dot, out, rises[-FLUX_GROUPS:]
        self._rises = rises.reshape(len(rises) // FLUX_GROUPS, -1)
        past = zeros(_PAST_FRAMES + 1, FLUX_GROUPS)
        self._older, self._newer = past[: _LAGS - 1].ravel(), past[FRAMES_A_STEP:-1].ravel()
        self._centred, self._next_usual = past[_LAGS - 1 :].reshape(FRAMES_A_STEP + 1, -1), past[-1]
        self._flux, self._past = past[_LAGS - 1 : -1], past[:-1].swapaxes(0, 1)
        # Read with rows that are one longer, the frames' products line up by lag.
        terms = zeros(len(_CORRELATE), _PAST_FRAMES + 1)
        products = terms.reshape(-1, *out.shape[1:])[: FRAMES_A_STEP * _PAST_FRAMES]
        self._products = products.reshape(FRAMES_A_STEP, _PAST_FRAMES, *out.shape[1:])
        terms[-2:, _LAGS - 1].T[:] = 1, 1 - RHYTHM_KEEP  # Holds the power 1 above its true value.
        self._terms, sums = terms.reshape(len(terms), -1), zeros(_PAST_FRAMES + 1)
        self._correlation, self._sums = self._terms[-2], sums.ravel()
        self._lagged, self._power = sums[:RHYTHM_LAGS], sums[_LAGS - 1, ...]

    def process(self, centring: Floats) -> None:
        self._older[...] = self._newer
        centring.dot(self._rises, self._centred)
        self._usual[...] = self._next_usual
        self._dot(self._flux, self._past, self._products)
        _CORRELATE.dot(self._terms, self._sums)
        self._correlation[...] = self._sums
        np.divide(self._lagged, self._power, self._out)


class _Harmony:
    """From the last chroma, with the notes' peaks after it, to a likeness for each lag."""

    def __init__(self, zeros: Callable[..., Floats], dot: _Dot, peaks: Floats, out: Floats) -> None:
        self._dot, self._peaks, self._last_chroma, self._out = dot, peaks, peaks[:12], out
        # The last row is the present, so one product gives its own square too. Its extra value
        # keeps that above 0.
        self._rows = rows = zeros(HARMONY_LAGS + 1, 13)
        rows[-1, -1] = _LEAST_CHROMA
        self._present, self._chroma, self._unit = rows[-1], rows[-1, :12], rows[-2, :12]
        self._older, self._newer = rows[:-2].ravel(), rows[1:-1].ravel()
        self._products = products = zeros(HARMONY_LAGS + 1)
        self._lagged, self._length = products[:-1], products[-1, ...]

    def process(self) -> None:
        _CHROMA.dot(self._peaks, self._chroma)
        self._last_chroma[...] = self._chroma
        self._dot(self._rows, self._present, self._products)
        np.sqrt(self._length, self._length)
        np.divide(self._lagged, self._length, self._out)
        self._older[...] = self._newer
        np.divide(self._chroma, self._length, self._unit)
