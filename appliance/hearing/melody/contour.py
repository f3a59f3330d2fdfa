"""The melody model's answer: a pitch, and how sure it is, for every 40 ms."""

from __future__ import annotations

from pathlib import Path

from appliance.hearing.frontend import FRAMES_A_SECOND, Floats
from appliance.hearing.melody.features import (
    FEATURES,
    FRAMES_A_CALL,
    PITCHES,
    MelodyFeatures,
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


class ContourModel:
    def __init__(self, models: Path) -> None:
        outputs = PITCHES * HEADS * POINTS_A_CALL
        self._model = StreamingModel(models / MODEL_FILE, inputs=FEATURES, outputs=outputs)
        self._features = MelodyFeatures()

    def process(self, frames: Floats) -> Floats:
        """From the next FRAMES_A_CALL frames to (PITCHES, HEADS, POINTS_A_CALL)."""
        outputs = self._model.process(self._features.process(frames))
        return outputs.reshape(PITCHES, HEADS, POINTS_A_CALL)
