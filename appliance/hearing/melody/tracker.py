"""The live melody: events when its pitch changes, and its notes for the show."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from appliance.hearing.events import Event, Melody
from appliance.hearing.frontend import FRAME_SIZE, FRAMES_A_STEP, Step
from appliance.hearing.melody.contour import (
    FIRST_POINT_S,
    ODDS,
    OFFSET,
    OFFSETS_A_SEMITONE,
    ONSET,
    POINT_S,
    POINTS_A_CALL,
    ContourModel,
)
from appliance.hearing.melody.features import FRAMES_A_CALL, LOWEST_PITCH, hz_of
from appliance.hearing.melody.singer import Singer
from appliance.hearing.music import Tune

START_ODDS, STOP_ODDS = -0.5, -1.5
"""A melody starts above the one and goes on down to the other."""
LEAP_ODDS = 0.8
"""By so much must a distant pitch beat the present one."""
LEAST_CHANGE = 0.25
"""In semitones: less is no event."""


class MelodyTracker:
    def __init__(self, models: Path) -> None:
        self._model = ContourModel(models)
        self._singer = Singer()
        self._frames = np.zeros((FRAMES_A_CALL, FRAME_SIZE), np.float32)
        self._half_full = False
        self._row = 0
        self._pitch = 0.0
        """Of the last event."""

    @property
    def tune(self) -> Tune:
        return self._singer.tune

    def process(self, step: Step, playing: bool, events: list[Event]) -> None:
        """Adds to `events`. The model runs on every second step."""
        self._half_full = not self._half_full
        if self._half_full:
            self._frames[:FRAMES_A_STEP] = step.frames
            return
        self._frames[FRAMES_A_STEP:] = step.frames
        outputs = self._model.process(self._frames)
        value = outputs.item
        for point, row in enumerate(outputs[:, ODDS].argmax(0).tolist()):
            time_s = max(0.0, step.time_s + FIRST_POINT_S + (point - POINTS_A_CALL) * POINT_S)
            odds, pitch, onset = value(row, ODDS, point), 0.0, 0.0
            if playing and odds > (STOP_ODDS if self._pitch else START_ODDS):
                leaps = self._pitch and abs(row - self._row) > 2
                if not leaps or odds > value(self._row, ODDS, point) + LEAP_ODDS:
                    self._row = row
                offset = value(self._row, OFFSET, point) / OFFSETS_A_SEMITONE
                pitch, onset = LOWEST_PITCH + self._row + offset, value(self._row, ONSET, point)
            if abs(pitch - self._pitch) > LEAST_CHANGE:
                self._pitch = pitch
                events.append(Melody(time_s, step.time_s, round(pitch and hz_of(pitch), 2)))
            self._singer.hear(time_s, pitch, onset)
