"""Which bar lines begin sections, from the sections model's odds for each."""

from __future__ import annotations

import numpy as np

from appliance.hearing.frontend import Floats
from appliance.library.study import repeats
from appliance.library.study.bar_features import Bars, novelty_of
from appliance.library.study.sound import moved

KINDS = ("sections", "letters", "phrases")
"""The model gives the odds of a new label, of new material, and of a new phrase of any kind."""
MIX = np.array([0.5, 0.3, 0.2], np.float32)
LEAST_ODDS = -1.5
SHARED = 0.4
"""How far a bar line takes on the odds of those at which the same music returns."""
UPHEAVAL = (0.45, 0.9)
LONGEST = 64
_LENGTHS = np.arange(LONGEST + 1)
LIKINGS = np.select(
    [_LENGTHS < 2, _LENGTHS < 4, _LENGTHS % 8 == 0, _LENGTHS % 4 == 0], [-6, -2, 0.5, 0.2], 0.0
)
"""In log odds, for a section of each number of bars."""


def _upheavals(timbre: Floats) -> Floats:
    """More odds for the bar lines at which the sound changes beyond all doubt."""
    sizes = np.sqrt(novelty_of(timbre)[:, 1:3].prod(axis=1))
    peaks = (sizes > moved(sizes, -1)) & (sizes >= moved(sizes, 1))
    odds: Floats = (np.interp(sizes, UPHEAVAL, [0, 4]) * peaks).astype(np.float32)
    return odds


def odds_of(logits: Floats, bars: Bars) -> Floats:
    chances = (1 / (1 + np.exp(-logits)) @ MIX)[:, None]
    weights = repeats.attention(repeats.along(bars.tune, -2, 4))
    weights[:, np.abs(repeats.LAGS) <= 8] = 0  # The next phrase often repeats this one.
    pull = repeats.at_repeats(chances, weights) - chances * weights.sum(axis=1, keepdims=True)
    chances = np.clip(chances + SHARED * pull, 1e-4, 1 - 1e-4)[:, 0]
    odds: Floats = np.log(chances / (1 - chances)) + _upheavals(bars.timbre)
    return odds


def first_bars(odds: Floats) -> list[int]:
    """Of each section, so starting with 0."""
    totals, came_from = np.zeros(len(odds) + 1), [0] * (len(odds) + 1)
    for bar in range(1, len(odds) + 1):
        last = bar == len(odds)
        lengths = np.minimum(bar - np.arange(bar), LONGEST - 1)
        choices = totals[:bar] + (-6 * (lengths < 2) if last else LIKINGS[lengths])
        came_from[bar] = int(choices.argmax())
        totals[bar] = choices.max() + (0 if last else odds[bar] - LEAST_ODDS)
    starts = [came_from[-1]]
    while starts[-1]:
        starts.append(came_from[starts[-1]])
    return starts[::-1]
