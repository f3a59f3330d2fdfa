"""The melody model's answer: a pitch, and how sure it is, for every 40 ms."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np

from appliance.hearing.frontend import FRAME_SIZE, FRAMES_A_SECOND, NOTES, SEMITONES
from appliance.hearing.melody.features import (
    FEATURES,
    FRAMES_A_CALL,
    PITCHES,
    TO_AXIS,
    Leveller,
)
from appliance.hearing.model import StreamingModel

MODEL_FILE = "melody.tflite"
FRAMES_A_POINT = 2
POINT_S = FRAMES_A_POINT / FRAMES_A_SECOND
POINTS_A_CALL = FRAMES_A_CALL // FRAMES_A_POINT
POINTS_LATE = 1
"""The model hears this many points beyond the last one that it tells of."""
WINDOW_LAG_S = 0.012
"""A point's two windows are centred this long before the middle of its two hops."""
FIRST_POINT_S = -POINTS_LATE * POINT_S - WINDOW_LAG_S
"""Where the first point of the first call begins."""

HEADS = 3
ODDS, OFFSET, ONSET = range(HEADS)
"""For each pitch and point: its log odds against a rest, how far above it the melody lies, and the
log odds that a note begins."""
OFFSETS_A_SEMITONE = 8.0
"""So scaled, offsets share an int8 range with log odds."""

_FINITE_HALVES = 0x7F80
_TO_ROWS = np.vstack([TO_AXIS, np.zeros(FRAME_SIZE, np.float32)])
_TO_ROWS[-1, SEMITONES] = 1 / (FRAMES_A_CALL * NOTES)
"""The last row sums to the level."""


class ContourModel(StreamingModel):
    """Goes from amplitudes to int8 codes and leaves it at that, which halves the cost of a call."""

    def __init__(self, models: Path) -> None:
        shape = (PITCHES, HEADS, POINTS_A_CALL)
        super().__init__(models / MODEL_FILE, inputs=FEATURES, outputs=math.prod(shape))
        self.frames = np.zeros((FRAMES_A_CALL, FRAME_SIZE), np.float32)
        """Write here, and then call `run`."""
        self.codes = self._result.reshape(shape)
        """The answer, good until the next run."""
        self.values = self._values
        """What each code stands for. A higher code is a higher value."""

        self._leveller = Leveller()
        self._columns = self.frames.T
        self._rows = np.zeros((len(_TO_ROWS), FRAMES_A_CALL), np.float32)
        self._amplitudes, self._levels = self._rows[:-1].reshape(-1), self._rows[-1].data
        self._gain = np.zeros((), np.float32)
        # The upper half of a float is precise to 1%, and so can look up its own logarithm's code.
        self._upper_halves = self._amplitudes.view(np.uint16)[int(np.little_endian) :: 2]
        amplitudes = (np.arange(_FINITE_HALVES, dtype=np.uint32) << 16 | 1 << 15).view(np.float32)
        places = np.log1p(amplitudes) * self._to_codes + self._code_offset
        self._code_of_half = self._codes.take(places.astype(np.intp), mode="clip")

    def run(self) -> None:
        _TO_ROWS.dot(self._columns, self._rows)
        self._gain[()] = self._leveller.gain(sum(self._levels))
        np.multiply(self._amplitudes, self._gain, self._amplitudes)
        self._code_of_half.take(self._upper_halves, None, self._features, "clip")
        self._invoke()
        self._state[...] = self._next_state
