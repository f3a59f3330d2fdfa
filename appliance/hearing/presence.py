"""Whether anything is playing, and how loudly.

Level alone cannot tell: quiet music may lie under a bad input's hiss. But hiss and hum are steady,
and wander no further than chance allows, whereas music moves, or holds notes that lie
above the hum's.
"""

from __future__ import annotations

import numpy as np

from appliance.hearing.frontend import (
    FRAME_SIZE,
    FRAMES_A_STEP,
    MEL_BANDS,
    SEMITONES,
    STEP_S,
    WINDOW_S,
    Step,
    mel_edges_hz,
)

GROUPS = 16
QUIETEST = 1e-3
"""The summed mel amplitude of music near -75 dBFS."""
QUIETEST_CHORD = 0.02
FADED_SHARE = 0.03
"""What stirs this far under the last second is the noise after the music."""
ABOVE_HUM = slice(SEMITONES.start + 20, SEMITONES.stop)
"""From 415 Hz up."""
MOVING = 2.6
"""Mean square wander, in units of what noise does by chance, above which the sound is not noise."""
HOLD_S = 2.0
"""A rest this long does not end the music."""
SUSTAIN_S = 30.0
SUSTAIN_SHARE = 0.12
"""A still sound counts as music for `SUSTAIN_S` while it keeps this share of the music's level."""
SETTLE_S = 3.0
"""So much movement makes music of a sound, and earns it that patience."""
LOUDNESS_STEPS = round(1 / STEP_S)
USUAL_STEPS = round(30 / STEP_S)
_LEAST_GROUP = QUIETEST / GROUPS / 8
_ALL_FRAMES = np.ones(FRAMES_A_STEP, np.float32)


def _holds_notes(step: Step, level: float) -> bool:
    notes = sorted(_ALL_FRAMES.dot(step.frames)[ABOVE_HUM].tolist())
    return bool(notes[-2] > 4 * notes[len(notes) // 4] and notes[-2] > 0.04 * FRAMES_A_STEP * level)


class Presence:
    def __init__(self) -> None:
        self.playing = False
        self.loudness = 0.0
        width = MEL_BANDS // GROUPS
        pool = np.zeros((FRAME_SIZE, GROUPS), np.float32)
        pool[np.arange(MEL_BANDS), np.arange(MEL_BANDS) // width] = 1 / FRAMES_A_STEP
        self._pool = pool
        edges = mel_edges_hz()
        bins = (edges[width + 1 :: width] - edges[1:-1:width]) * WINDOW_S
        # Measured on noise: the variance of a group's amplitude is about 0.3 over its bins.
        self._by_chance: list[float] = (2 * bins / 0.3 / GROUPS).tolist()
        self._steps = 0
        self._average = [0.0] * GROUPS
        self._wander = 0.0
        self._still_s = float("inf")
        self._moved_s = 0.0
        self._recent = 0.0
        self._usual = 0.0
        self._usual_steps = 0

    def wake(self) -> None:
        """Something sudden was heard between two steps."""
        self._still_s = 0.0
        self.playing = True

    def process(self, step: Step) -> None:
        groups = _ALL_FRAMES.dot(step.frames).dot(self._pool).tolist()
        level = sum(groups)
        self._still_s += STEP_S
        moves = self._moves(groups) and level > max(QUIETEST, FADED_SHARE * self._recent)
        doubtful = self._still_s > HOLD_S / 2 and level > QUIETEST_CHORD
        if moves or (doubtful and _holds_notes(step, level)):
            self._still_s = 0.0
            self._moved_s += STEP_S
        self._recent += (level - self._recent) / min(self._steps, LOUDNESS_STEPS)
        sustained = (
            self._moved_s > SETTLE_S
            and self._still_s < SUSTAIN_S
            and level > SUSTAIN_SHARE * self._usual
        )
        self.playing = self._still_s < HOLD_S or (self.playing and sustained)
        if self.playing:
            self._usual_steps = min(self._usual_steps + 1, USUAL_STEPS)
            self._usual += (level - self._usual) / self._usual_steps
            self.loudness = min(4.0, self._recent / max(self._usual, QUIETEST))
        else:
            self._moved_s = self.loudness = 0.0
            self._usual_steps = min(self._usual_steps, LOUDNESS_STEPS)

    def _moves(self, groups: list[float]) -> bool:
        self._steps += 1
        if self._steps <= 2:  # The window is still filling during the first.
            self._average = groups
            return False
        averages, wander = self._average, 0.0
        for group, amplitude in enumerate(groups):
            change = amplitude - averages[group]
            averages[group] = average = amplitude - 0.7 * change
            if change > 0.0:  # The end of the music is no reason to go on.
                rise = change / (average + _LEAST_GROUP)
                wander += rise * rise * self._by_chance[group]
        self._wander += 0.35 * (min(wander, 4 * MOVING) - self._wander)
        return self._wander > MOVING and wander > MOVING
