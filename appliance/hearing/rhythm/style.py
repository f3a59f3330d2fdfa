"""Names the dance style from the typical bar, the tempo and the genre."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from appliance.hearing.frontend import Floats
from appliance.hearing.music import DANCE_STYLES, GENRES, STEPS_A_BAR, STEPS_A_BEAT


@dataclass(frozen=True, slots=True)
class Groove:
    """A style's textbook bar. Each character is a sixteenth, struck from 0 (`.`) to 9."""

    style: str
    bpm: tuple[float, float]
    low: str
    mid: str
    high: str


GROOVES = (
    Groove("house", (116, 128), "9.2.9.2.9.2.9.2.", "3.2.9.2.3.2.9.2.", "2.9.6.9.2.9.6.9."),
    Groove("techno", (128, 150), "9.1.9.1.9.1.9.1.", "7.3.7.3.7.3.7.3.", "5494549454945494"),
    Groove("electro", (112, 132), "9..3..9...4..3..", "4..19.4...2.9...", "6464946464649464"),
    Groove("breaks", (122, 142), "9.7.......9..2..", "4.3.9..4.43.9..2", "6.6.9.63636.9.62"),
    Groove("garage", (128, 138), "9......4..9.....", "4...9..2..4.9...", "2.857.85..857.85"),
    Groove("dubstep", (136, 150), "9..2..2.2.....2.", "4.......9.......", "5.4.5.4.9.4.5.4."),
    Groove("drum and bass", (160, 182), "9.1.......9.....", "4...9..2..4.9..2", "6.6.9.6.6.6.9.6."),
)
WEIGHTS = (0.55, 0.33, 0.12)
"""Of low, mid and high: the hats say least about a style."""
TEMPO_SLACK = 0.05
"""A tempo this far outside a style's range costs as much as TEMPO_COST of likeness."""
TEMPO_COST = 0.25
LEAST_FIT = 0.5
LEAST_ELECTRONIC = 0.3
"""A rock beat at 130 BPM has the bar of breaks, so the genre has its say."""
ELECTRONIC = GENRES.index("electronic")


def _variants() -> tuple[Floats, list[tuple[int, float, float]]]:
    """Each groove from each of its beats, and as a clock at half its tempo would hear it."""
    bars, tempi = [], []
    for groove in GROOVES:
        rows = (groove.low, groove.mid, groove.high)
        bar = np.array([[int(mark.replace(".", "0")) for mark in row] for row in rows], float)
        slowest, fastest = groove.bpm
        halved = np.tile(bar.reshape(3, -1, 2).max(axis=2), 2)
        for heard, ratio, apart in ((bar, 1.0, STEPS_A_BEAT), (halved, 0.5, STEPS_A_BEAT // 2)):
            turns = np.array([np.roll(heard, apart * beat, axis=1) for beat in range(4)])
            turns -= turns.mean(axis=2, keepdims=True)
            turns /= np.maximum(np.linalg.norm(turns, axis=2, keepdims=True), 1e-9)
            bars.append((turns * np.array(WEIGHTS)[:, None]).reshape(4, -1))
            tempi.append((DANCE_STYLES.index(groove.style), ratio * slowest, ratio * fastest))
    return np.array(bars, np.float32).reshape(-1, 3 * STEPS_A_BAR), tempi


_BARS, _TEMPI = _variants()
_CENTRE = (np.eye(STEPS_A_BAR) - 1 / STEPS_A_BAR).astype(np.float32)


def sounds_electronic(genres: Sequence[float], least: float = LEAST_ELECTRONIC) -> bool:
    return len(genres) == len(GENRES) and genres[ELECTRONIC] >= least


def fits(pattern: Floats, bpm: float) -> list[float]:
    """For each of DANCE_STYLES, up to 1. `pattern` is (3, STEPS_A_BAR), of four beats."""
    centred = pattern.dot(_CENTRE)
    centred /= np.sqrt((centred * centred).sum(axis=1, keepdims=True) + 0.05)
    likeness = _BARS.dot(centred.ravel()).reshape(-1, 4).max(axis=1).tolist()
    best = [-1.0] * len(DANCE_STYLES)
    for alike, (style, slowest, fastest) in zip(likeness, _TEMPI, strict=True):
        outside = slowest / bpm - 1 if bpm < slowest else bpm / fastest - 1
        if outside > 0:
            alike -= TEMPO_COST * outside / TEMPO_SLACK
        if alike > best[style]:
            best[style] = alike
    return best


def style_of(pattern: Floats, bpm: float, genres: Sequence[float]) -> str:
    """One of DANCE_STYLES, or empty."""
    if not sounds_electronic(genres):
        return ""
    scores = fits(pattern, bpm)
    return DANCE_STYLES[scores.index(max(scores))] if max(scores) >= LEAST_FIT else ""
