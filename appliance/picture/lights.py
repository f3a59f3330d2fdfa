"""What the eye sees of a run of frames: each pixel's light, and where each head points."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from appliance.fixtures.colours import EMITTERS, linear
from appliance.fixtures.emission import PLAIN, Emission
from appliance.fixtures.encoder import indices
from appliance.fixtures.patch import Patch

Frames = NDArray[np.uint8]
"""(frames, slots), with the universes laid end to end."""
Light = NDArray[np.float32]

FRAMES_AT_ONCE = 128
GAMMA = 2.2
UV_SEEN = 0.25
"""UV is mostly invisible."""


class Eye:
    def __init__(self, patch: Patch) -> None:
        self._emission = emission = Emission(patch.placed, tint_gamma=GAMMA)
        *firsts, self._pixel_count = np.cumsum([0, *(lamp.pixels for lamp in patch.rig)]).tolist()
        named = [(i, cell, name) for i, (cell, name) in enumerate(emission.emitters) if name]
        places = [emission.places[cell] for _, cell, _ in named]
        self._seen = indices([index for index, _, _ in named])
        self._colours = np.array([_colour(name) for _, _, name in named]).reshape(-1, 3)
        pixels = indices([firsts[fixture] + place for fixture, place in places])
        self._pixels, self._starts = np.unique(pixels, return_index=True)

    def see(self, frames: Frames) -> Light:
        """(frames, pixels, 3) of linear red, green and blue, in the order of the rig's pixels."""
        light = np.zeros((len(frames), self._pixel_count, 3), np.float32)
        for at in range(0, len(frames) if self._seen.size else 0, FRAMES_AT_ONCE):
            rows = slice(at, at + FRAMES_AT_ONCE)
            parts = self._emission.read(frames[rows])[:, self._seen, None] * self._colours
            light[rows, self._pixels] = np.add.reduceat(parts, self._starts, axis=1)
        light /= np.maximum(light.max(axis=2, keepdims=True, initial=0), 1)
        return light


def light_of(patch: Patch, frames: Frames) -> Light:
    """For one look. Keep an `Eye` for many."""
    return Eye(patch).see(frames)


def aims_of(patch: Patch, frames: Frames) -> Light:
    """(frames, fixtures, 2) of pan and tilt, in radians from the middle of their travel."""
    aims = np.zeros((len(frames), len(patch.rig), 2), np.float32)
    for fixture, (start, layout) in enumerate(patch.placed):
        for axis in layout.axes:
            fine = 128 if axis.fine is None else frames[:, start + axis.fine]
            value = frames[:, start + axis.offset] + np.float32(fine) / 256
            across = (value - axis.first) / (axis.last + 1 - axis.first) - 0.5
            aims[:, fixture, int(axis.is_tilt)] = np.radians(across * axis.degrees)
    return aims


def on_screen(light: Light) -> NDArray[np.uint8]:
    return (np.clip(light, 0, 1) ** (1 / GAMMA) * 255 + 0.5).astype(np.uint8)


def _colour(name: str) -> NDArray[np.float64]:
    colour = linear(EMITTERS["White" if name == PLAIN else name])
    return np.array([part * (UV_SEEN if name == "UV" else 1) for part in colour])
