"""The rig answers a Tap Along player: each hit lights its lane's stretch of the stage."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from appliance.show.easing import clamp, towards
from appliance.show.look import Levels, Looks
from appliance.show.stage import Stage

HANDOVER_S = 0.8
BED = 0.07
"""The level between hits. It is less than a swing, and changes colour only with a flash."""
LATEST_S = 0.08
"""A hit that cannot be answered within this time is not answered."""

Rgb = tuple[float, float, float]


@dataclass(frozen=True, slots=True)
class Stroke:
    """A note that the player has hit. Colours are linear."""

    count: int
    """Rises with each stroke."""
    lane: int
    """From 0, at the left."""
    lanes: int
    colour: Rgb
    scene: Rgb
    strength: float = 1.0
    """0 lets go of a held note."""
    hold_s: float = 0.0


@dataclass(frozen=True, slots=True)
class _Shape:
    rise_s: float
    stay_s: float
    fall_s: float


_BRISK = _Shape(0.0, 0.12, 0.24)
_CALM = _Shape(0.35, 0.45, 0.6)
"""One flash at a time, so its length sets the rate: under three a second, or under one."""


class Answers:
    """Set `stroke` to the newest, or to None when nobody plays. Both ways it cross-fades."""

    def __init__(self, stage: Stage) -> None:
        self.stroke: Stroke | None = None
        self._stage = stage
        self._share = 0.0
        self._count: int | None = None
        self._waited_s = math.inf
        self._shape = _BRISK
        self._age_s, self._falls_s = math.inf, 0.0
        self._flash: Levels = np.zeros((stage.pixels, 3))
        self._bed: Levels = np.zeros(3)

    def over(self, looks: Looks, elapsed_s: float, *, calm: bool, allowed: bool) -> Looks:
        stroke = self.stroke if allowed else None
        self._share = towards(self._share, stroke is not None, elapsed_s / HANDOVER_S)
        self._age_s += elapsed_s
        self._waited_s += elapsed_s
        if stroke is not None:
            self._follow(stroke, _CALM if calm else _BRISK)
        elif self.stroke is not None:
            self._count = self.stroke.count
        if not self._share:
            return looks
        flash = self._flash * (self._level() if allowed else 0.0)
        # The first hit is answered in full, while the show is still giving way.
        kept = (1 - self._share) * looks.intensity
        light = np.maximum(kept[:, None] * looks.colour + self._share * self._bed, flash)
        intensity = np.maximum(light.max(axis=1), kept)
        return replace(
            looks,
            intensity=intensity,
            colour=light / np.maximum(intensity, 1e-9)[:, None],
            uv=looks.uv * kept / np.maximum(intensity, 1e-9),
        )

    def _follow(self, stroke: Stroke, shape: _Shape) -> None:
        if stroke.count != self._count:
            self._count = stroke.count
            self._waited_s = 0.0 if stroke.strength else math.inf
            shortest_s = self._shape.rise_s + self._shape.stay_s
            self._falls_s = min(self._falls_s, max(self._age_s, shortest_s))
        if self._waited_s <= LATEST_S and self._age_s >= self._falls_s + self._shape.fall_s:
            self._shape, self._age_s, self._waited_s = shape, 0.0, math.inf
            self._falls_s = max(shape.rise_s + shape.stay_s, stroke.hold_s)
            self._flash = np.outer(stroke.strength * self._stretch(stroke), stroke.colour)
            self._bed = BED * np.array(stroke.scene)

    def _level(self) -> float:
        shape = self._shape
        if self._age_s < shape.rise_s:
            return self._age_s / shape.rise_s
        return clamp(1 - (self._age_s - self._falls_s) / shape.fall_s) ** 2

    def _stretch(self, stroke: Stroke) -> Levels:
        """1 for the pixels of each row that stand in the lane. Every row has some in every lane."""
        stage = self._stage
        nearest = np.floor((stroke.lane + 0.5) / stroke.lanes * stage.row_length) == stage.rank
        inside = np.floor(stage.across * stroke.lanes) == stroke.lane
        return np.asarray(nearest | inside, dtype=np.float64)
