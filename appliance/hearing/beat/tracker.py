"""The beat tracker, put together."""

from __future__ import annotations

from pathlib import Path

from appliance.hearing.beat.decoder import BeatDecoder
from appliance.hearing.beat.evidence import OUTPUTS
from appliance.hearing.beat.features import FEATURES, BeatFeatures
from appliance.hearing.beat.steering import TempoRange
from appliance.hearing.events import Beat
from appliance.hearing.frontend import Step
from appliance.hearing.model import StreamingModel
from appliance.hearing.music import BeatClock

MODEL_FILE = "beat.tflite"


class BeatTracker:
    def __init__(self, models: Path, tempo_range: TempoRange | None = None) -> None:
        self._model = StreamingModel(models / MODEL_FILE, inputs=FEATURES, outputs=OUTPUTS)
        self._features = BeatFeatures()
        self._decoder = BeatDecoder(tempo_range)

    @property
    def clock(self) -> BeatClock:
        return self._decoder.clock

    @property
    def tapped(self) -> bool:
        return self._decoder.tapped

    def tap(self, time_s: float) -> None:
        self._decoder.tap(time_s)

    def process(self, step: Step) -> Beat | None:
        """The beat that falls before the next step, if one does."""
        evidence = self._model.process(self._features.process(step.frames))
        return self._decoder.process(evidence, step.time_s)
