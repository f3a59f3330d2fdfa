"""The beat model's evidence over a whole track, from hearings at several speeds.

The model leans towards middling tempi and errs differently at each speed, so the sum of its
hearings is better than any one of them.
"""

from __future__ import annotations

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from appliance.hearing.beat.evidence import (
    BAR,
    GATES,
    OUTPUTS,
    PERIODS_S,
    PHASE,
    PHASES,
    TEMPI,
    TEMPO,
)
from appliance.hearing.beat.features import FEATURES, BeatFeatures
from appliance.hearing.beat.tracker import MODEL_FILE
from appliance.hearing.frontend import FRAMES_A_STEP, Floats
from appliance.hearing.model import StreamingModel

SPEEDS = (0.8, 0.89, 1.0, 1.12)
DELAY_S = 0.012
"""The model puts a beat at the very start of an attack, and listeners some 14 ms later."""
CHUNK_STEPS = 256
HARMONICS = 6
"""The evidence for the phase is smooth, so this many terms of its Fourier series hold it."""


def waves(turns: NDArray[np.float64]) -> Floats:
    """The terms of that series at each phase."""
    angles = 2 * np.pi * turns[..., None] * np.arange(1, HARMONICS + 1)
    return np.concatenate([np.cos(angles), np.sin(angles)], axis=-1).astype(np.float32)


class Votes:
    """Log-likelihoods. Row `i` speaks of the moment at which `i` frames have been heard."""

    def __init__(self, frames: int) -> None:
        self.phase = np.zeros((frames + 2, 2 * HARMONICS), np.float32)
        self.tempo = np.zeros((frames + 2, TEMPI), np.float32)
        self.bar = np.zeros((frames + 2, BAR.stop - BAR.start), np.float32)
        self.has_beat = np.zeros((frames + 2, 1), np.float32)
        """Its sum over a stretch, divided by the steps in that, is a chance."""

    def add(self, evidence: Floats, rows: NDArray[np.float64], speed: float, share: float) -> None:
        """Steps that ended at those rows, in a hearing that counts for `share` of all."""
        places = np.interp(np.log(PERIODS_S / speed), np.log(PERIODS_S), np.arange(TEMPI))
        retimed = np.maximum(1 - np.abs(np.arange(TEMPI)[:, None] - places), 0).astype(np.float32)
        tempo = evidence[:, TEMPO] @ retimed
        below = rows.astype(np.intp)
        late = (rows - below).astype(np.float32)[:, None]
        for table, values in (
            (self.phase, evidence[:, PHASE] @ waves(np.arange(PHASES) / PHASES) * (2 / PHASES)),
            (self.tempo, tempo - tempo.max(axis=1, keepdims=True)),
            (self.bar, evidence[:, BAR]),
            (self.has_beat, 1 / (1 + np.exp(-evidence[:, GATES.stop - 1, None]))),
        ):
            table[below] += values * (1 - late) * (share * speed)
            table[below + 1] += values * late * (share * speed)


def votes_of(frames: Floats, models: Path) -> Votes:
    votes, features, speeds = Votes(len(frames)), BeatFeatures((len(SPEEDS),)), np.array(SPEEDS)
    hearers = [
        StreamingModel(models / MODEL_FILE, inputs=FEATURES, outputs=OUTPUTS) for _ in SPEEDS
    ]
    lengths = (len(frames) / FRAMES_A_STEP / speeds).astype(int).tolist()
    for first in range(0, max(lengths), CHUNK_STEPS):
        stop = min(first + CHUNK_STEPS, max(lengths))
        counts = np.arange(first * FRAMES_A_STEP, stop * FRAMES_A_STEP) + 1
        rows = counts.reshape(-1, 1, FRAMES_A_STEP) * speeds[:, None]
        steps = np.stack([features.process(step) for step in _between(frames, rows - 1)], axis=1)
        for index, (hearer, length) in enumerate(zip(hearers, lengths, strict=True)):
            if evidence := [
                hearer.process(step) for step in steps[index, : max(length - first, 0)]
            ]:
                ends = rows[: len(evidence), index, -1]
                votes.add(np.array(evidence), ends, SPEEDS[index], 1 / len(SPEEDS))
    return votes


def _between(frames: Floats, places: NDArray[np.float64]) -> Floats:
    below = np.floor(places).astype(np.intp)
    early, late = (frames.take(at, axis=0, mode="clip") for at in (below, below + 1))
    blend: Floats = early + (late - early) * (places - below).astype(np.float32)[..., None]
    return blend
