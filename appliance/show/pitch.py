"""Where the melody puts the light: low notes at the start of a path, and high ones at its end."""

from __future__ import annotations

import math

import numpy as np

from appliance.hearing.music import Music
from appliance.show.easing import clamp, share, towards
from appliance.show.look import Levels
from appliance.show.stage import Stage

SUNG, STILL_SUNG = 0.3, 0.1
"""Of the melody's presence: where the light takes it up, and where it lets go."""
LONGEST_NOTE_S = 8.0
"""With no new note for so long, hearing has stopped following the melody."""
HANDOVER_S = 1.2
HELD_S = 0.4
"""Each move of a wash is a swing, so it passes over the quickest notes."""
REST_LEVEL = 0.55
REST_LAG_S = 0.7
EDGE = 0.08
"""How far the pool of light spills past its lamp, as a share of the path."""


def is_sung(music: Music, least: float = SUNG) -> bool:
    tune = music.melody
    fresh = abs(music.time_s - tune.note_start_s) < LONGEST_NOTE_S
    return music.playing and fresh and tune.presence >= least


class Pitch:
    def __init__(self) -> None:
        self.sung = False
        self.share = 0.0
        """Fades to 1 while there is a melody, and back to 0, where effects play as written."""
        self.height = 0.5
        """Of the latest note, from 0 to 1."""
        self._held = 0.5
        self._held_s = math.inf
        self._level = 1.0

    def follow(self, music: Music, elapsed_s: float) -> None:
        self.sung = is_sung(music, STILL_SUNG if self.sung else SUNG)
        self.share = towards(self.share, self.sung, elapsed_s / HANDOVER_S)
        self._held_s += elapsed_s
        if not self.sung:
            return
        self.height = clamp(music.melody.height)
        if self._held_s >= HELD_S and self.height != self._held:
            self._held, self._held_s = self.height, 0.0
        level = 1.0 if music.melody.hz else REST_LEVEL
        self._level += (level - self._level) * share(elapsed_s, REST_LAG_S)

    def hit(self, stage: Stage, effect: str, shape: str) -> Levels:
        """A `chase` strikes the note's place, and a `build` all the way up to it."""
        pool = _pool(stage, shape, self.height)
        if effect == "build":
            return np.where(stage.along(shape) < self.height, 1.0, pool)
        return pool

    def wash(self, stage: Stage, shape: str, written: Levels) -> Levels:
        return written + self.share * (self._level * _pool(stage, shape, self._held) - written)


def _pool(stage: Stage, shape: str, height: float) -> Levels:
    """A lamp that stands alone shows the pitch by its brightness."""
    places = stage.places if shape in ("outward", "inward") else stage.row_length
    if shape in ("up", "down") and stage.has_height:
        places = np.full(stage.pixels, 2)
    half = 0.5 / places
    away = np.abs(stage.along(shape) - (half + (1 - 2 * half) * height))
    pool = np.exp(-((np.maximum(away - half, 0) / np.maximum(EDGE, 0.5 * half)) ** 2))
    return np.where(stage.row_length == 1, 0.3 + 0.7 * height, pool)
