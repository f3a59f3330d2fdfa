"""What the melody model is shown.

The frame's semitones are carried on downwards and upwards from its mel bands, so that a change of
key is a plain shift, and one set of weights can serve every pitch.
"""

from __future__ import annotations

import math

import numpy as np

from appliance.hearing.frontend import (
    FRAME_SIZE,
    FRAMES_A_STEP,
    LOWEST_NOTE,
    MEL,
    MEL_BANDS,
    NOTES,
    SEMITONES,
    Floats,
    mel_edges_hz,
)

FRAMES_A_CALL = 2 * FRAMES_A_STEP
LOWEST_PITCH = 40
PITCHES = 48
"""The melody may lie from E2, 82 Hz, to D#6, 1245 Hz."""
PARTIALS = (-12, 0, 7, 12, 19, 24, 28, 31, 34, 36)
"""In semitones above a pitch: its first eight harmonics, and two that betray the octave below."""
AXIS = range(LOWEST_PITCH + PARTIALS[0] - 1, LOWEST_PITCH + PITCHES + PARTIALS[-1] + 1)
FEATURES = len(AXIS) * FRAMES_A_CALL

LEVEL_CALLS = 20
LEAST_SHARE = 0.4
"""After a pause the level jumps to this share of the sound, and does not creep up."""
QUIETEST = 2e-6
KNEE = 0.25
"""Below this share of the level, amplitudes count as they are, and above by their logarithm."""


def hz_of(pitch: float) -> float:
    """From a MIDI note number, which may have a fraction."""
    return 440 * math.pow(2, (pitch - 69) / 12)


def _to_axis() -> Floats:
    centres_hz = mel_edges_hz()[1:-1]
    weights = np.zeros((len(AXIS), FRAME_SIZE), np.float32)
    for row, pitch in zip(weights, AXIS, strict=True):
        if 0 <= pitch - LOWEST_NOTE < NOTES:
            row[SEMITONES.start + pitch - LOWEST_NOTE] = 1
        elif hz_of(pitch) < centres_hz[-1]:
            band = np.interp(hz_of(pitch), centres_hz, np.arange(MEL_BANDS))
            # A mel band is about twice as wide as the semitone beside it.
            row[MEL] = 0.6 * np.maximum(0, 1 - np.abs(np.arange(MEL_BANDS) - band))
    return weights


TO_AXIS = _to_axis()


class Leveller:
    """A feature is the `log1p` of a semitone of AXIS times this gain, which undoes the input's."""

    def __init__(self) -> None:
        self._calls = 0
        self._level = 0.0

    def gain(self, level: float) -> float:
        """What to scale the next call's frames by, given their mean semitone."""
        if self._calls < LEVEL_CALLS:
            self._calls += 1
        self._level += (level - self._level) / self._calls
        if self._level < LEAST_SHARE * level:
            self._level = LEAST_SHARE * level
        return 1 / (KNEE * self._level + QUIETEST)
