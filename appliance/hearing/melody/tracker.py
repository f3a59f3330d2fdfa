"""The live melody: events when its pitch changes, and its notes for the show."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from appliance.hearing.events import Event, Melody
from appliance.hearing.frontend import Step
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
from appliance.hearing.melody.features import LOWEST_PITCH, hz_of
from appliance.hearing.melody.singer import Singer
from appliance.hearing.music import Tune

START_ODDS, STOP_ODDS = 0.2, -0.8
"""A melody starts above the one and goes on down to the other."""
LEAP_ODDS = 0.8
"""By so much must a distant pitch beat the present one."""
LEAST_CHANGE = 0.25
"""In semitones: less is no event."""

_POINT_AGES_S = [(POINTS_A_CALL - n) * POINT_S - FIRST_POINT_S for n in range(POINTS_A_CALL)]


class MelodyTracker:
    def __init__(self, models: Path) -> None:
        self._model = model = ContourModel(models)
        self._first_step, self._second_step = np.split(model.frames, 2)
        self._odds, self._codes = model.codes[:, ODDS], model.codes.data
        self._values: list[float] = model.values.tolist()
        self._singer = Singer()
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
            self._first_step[...] = step.frames
            return
        self._second_step[...] = step.frames
        self._model.run()
        codes, values, now_s = self._codes, self._values, step.time_s
        for point, row in enumerate(self._odds.argmax(0).tolist()):
            time_s = max(0.0, now_s - _POINT_AGES_S[point])
            odds, pitch, onset = values[codes[row, ODDS, point]], 0.0, 0.0
            if playing and odds > (STOP_ODDS if self._pitch else START_ODDS):
                leaps = self._pitch and not -2 <= row - self._row <= 2
                if leaps and odds <= values[codes[self._row, ODDS, point]] + LEAP_ODDS:
                    row = self._row
                self._row = row
                pitch = LOWEST_PITCH + row + values[codes[row, OFFSET, point]] / OFFSETS_A_SEMITONE
                onset = values[codes[row, ONSET, point]]
            if abs(pitch - self._pitch) > LEAST_CHANGE:
                self._pitch = pitch
                events.append(Melody(time_s, now_s, pitch and hz_of(pitch)))
            self._singer.hear(time_s, pitch, onset)
