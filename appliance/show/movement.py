"""Where the heads point: figures that take a whole number of bars."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from appliance.show.easing import ease, share
from appliance.show.look import Levels
from appliance.show.metronome import Moment
from appliance.show.pitch import Pitch
from appliance.show.plan import MELODY, Movement
from appliance.show.stage import Stage

Figure = Callable[[Levels, Levels], tuple[Levels, Levels]]
"""From each head's angle in the cycle and its place from -1 to 1: pan and tilt."""

REACH = np.array([[1.0], [0.45]])
"""Of the pan and tilt windows."""
REST = np.array([[0.0], [0.55]])
"""In mid-tilt a beam lies along the pan's axis, where panning would not move it."""
FASTEST = 2.4
"""In halves of a window a second: 144 degrees of the usual pan, which a cheap head can follow."""
SIZE_LAG_S = 0.8
SHORTEST_BARS = 0.5
CHANGE_S = 1.0
NOTE_LAG_S, TRAILING_LAG_S = 0.14, 1.2
"""Of the first head behind the melody, and what a `spread` of 1 adds for the last."""


def _mirrored(place: Levels) -> Levels:
    return np.where(place > 0, -1.0, 1.0)


FIGURES: dict[str, Figure] = {
    "still": lambda angle, place: (place, np.zeros_like(place)),
    "sway": lambda angle, place: (np.cos(angle), 0.25 * np.cos(2 * angle)),
    "cross": lambda angle, place: (np.cos(angle) * _mirrored(place), 0.3 + 0 * place),
    "nod": lambda angle, place: (0.6 * place, np.cos(angle)),
    "circle": lambda angle, place: (np.sin(angle) * _mirrored(place), np.cos(angle)),
    "eight": lambda angle, place: (np.cos(angle) * _mirrored(place), 0.7 * np.sin(2 * angle)),
    "fan": lambda angle, place: (place * np.cos(angle), 0.6 * np.sin(angle)),
}


class Mover:
    """Blends from one figure into the next, then follows it without lag."""

    def __init__(self, stage: Stage) -> None:
        self._stage = stage
        self._movement: Movement | None = None
        self._aim: Levels = REST * stage.moves
        self._start = self._aim
        self._changing_s = 0.0
        self._size = 0.0
        self._notes = np.zeros(stage.fixtures)

    def aim(
        self,
        movement: Movement,
        moment: Moment,
        pace: float,
        size: float,
        pitch: Pitch | None = None,
    ) -> Levels:
        """Pan and tilt, as two rows. `pace` and `size` scale what the look asks for."""
        stage, elapsed_s = self._stage, moment.elapsed_s
        if not stage.moves.any():
            return self._aim
        movement = replace(movement, bars=max(SHORTEST_BARS, movement.bars / pace))
        if movement != self._movement:
            self._movement, self._start, self._changing_s = movement, self._aim, 0.0
        self._changing_s += elapsed_s
        # A figure too fast for the heads is made smaller, so that it still turns on the beat.
        cycle_s = movement.bars * moment.beats_per_bar * moment.beat_s
        size = min(1.0, movement.size * size, 0.9 * FASTEST * cycle_s / (2 * np.pi))
        self._size += (size - self._size) * share(elapsed_s, SIZE_LAG_S)
        trail = movement.spread * (stage.head_across + 1) / 2
        angle = 2 * np.pi * (moment.bars / movement.bars - trail)
        figure = np.array(FIGURES[movement.shape](angle, stage.head_across))
        if movement.follow == MELODY and pitch and pitch.share:
            lags_s = NOTE_LAG_S + TRAILING_LAG_S * trail
            self._notes += (2 * pitch.height - 1 - self._notes) * (1 - np.exp(-elapsed_s / lags_s))
            figure[1] += pitch.share * (self._notes - figure[1])
        goal = (REST + REACH * self._size * figure) * stage.moves
        wanted = self._start + ease(self._changing_s / CHANGE_S) * (goal - self._start)
        most = FASTEST * elapsed_s
        self._aim = np.asarray(self._aim + np.clip(wanted - self._aim, -most, most))
        return self._aim
