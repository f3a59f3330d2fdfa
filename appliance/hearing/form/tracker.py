"""The hearing of sections, tracks, hits and builds, put together."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from appliance.hearing.events import Event
from appliance.hearing.form.decoder import FormDecoder
from appliance.hearing.form.evidence import OUTPUTS, read_evidence
from appliance.hearing.form.features import FEATURES, FormFeatures
from appliance.hearing.form.summary import STEPS_A_TICK
from appliance.hearing.frontend import FRAME_SIZE, FRAMES_A_STEP, Step
from appliance.hearing.model import StreamingModel
from appliance.hearing.music import BeatClock, Form

MODEL_FILE = "form.tflite"


class FormTracker:
    def __init__(self, models: Path) -> None:
        self._model = StreamingModel(models / MODEL_FILE, inputs=FEATURES, outputs=OUTPUTS)
        self._decoder = FormDecoder()
        self._features: FormFeatures | None = None
        self._steps = np.zeros((STEPS_A_TICK, FRAMES_A_STEP, FRAME_SIZE), np.float32)
        self._frames = self._steps.reshape(1, -1, FRAME_SIZE)
        self._count = 0

    @property
    def form(self) -> Form:
        return self._decoder.form

    def gather(self, step: Step) -> bool:
        """True when that step completes a tick, which `process` must then be given."""
        self._steps[self._count] = step.frames
        self._count = (self._count + 1) % STEPS_A_TICK
        return not self._count

    def process(self, time_s: float, clock: BeatClock, *, playing: bool) -> list[Event]:
        if not playing:
            self._features = None
            return self._decoder.rest(time_s)
        if self._features is None:
            self._features = FormFeatures()
        features = self._features
        evidence = read_evidence(self._model.process(features.process(self._frames)[0]))
        tracks = self.form.track_count
        events = self._decoder.process(evidence, features.sound[0], clock, time_s)
        if self.form.track_count != tracks:  # A track is compared only with itself.
            self._features = None
        return events
