"""What the metre model says of a run of beats: whether they are the beats, and where bars begin."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from appliance.hearing.beat.evidence import BAR_PLACES, BAR_PRIOR, NEXT_BAR_PLACE
from appliance.hearing.frontend import Floats
from appliance.library.study.beat_features import FEATURES, beat_features
from appliance.library.study.model import WindowModel, log_softmax
from appliance.library.study.sound import Sound, Times

MODEL_FILE = "study_metre.tflite"
STRIDES = (1.0, 1.0, 2.0, 0.5, 1.5, 2 / 3)
"""For each verdict, the true beats from one given beat to the next."""
RIGHT, OFF_BEAT = 0, 1
PLACES = slice(0, len(BAR_PLACES))
VERDICTS = slice(PLACES.stop, PLACES.stop + len(STRIDES))
OUTPUTS = VERDICTS.stop

ODD_BAR_COST = 9.0
"""In log odds, of a bar that is cut short or drawn out."""
HALF_BAR_COST = 6.0
NEW_METRE_COST = 14.0


def _moves() -> NDArray[np.float64]:
    metres = np.array([metre for _, metre in BAR_PLACES])
    costs = np.where(metres[:, None] == metres, ODD_BAR_COST, NEW_METRE_COST)
    # A bar may end at any beat, or take one more; it never skips its first.
    costs[:, [position != 1 for position, _ in BAR_PLACES]] = np.inf
    costs[BAR_PLACES.index((2, 4)), 0] = HALF_BAR_COST
    costs[NEXT_BAR_PLACE > 0] = 0
    return -costs


@dataclass(frozen=True, slots=True)
class Opinion:
    """Log probabilities, one row a beat."""

    places: Floats
    verdicts: Floats


class MetreModel:
    def __init__(self, models: Path) -> None:
        self._model = WindowModel(models / MODEL_FILE, inputs=FEATURES, outputs=OUTPUTS)

    def opinion(self, sound: Sound, beats_s: Times) -> Opinion:
        outputs = self._model.process(beat_features(sound, beats_s))
        return Opinion(log_softmax(outputs[:, PLACES]), log_softmax(outputs[:, VERDICTS]))


def bar_positions(evidence: Floats) -> NDArray[np.intp]:
    """The likeliest position of each beat, from its log-likelihood for each of BAR_PLACES."""
    moves, totals, table = _moves(), np.log(BAR_PRIOR), np.zeros(evidence.shape)
    for beat, row in enumerate(evidence):
        table[beat] = totals + row
        totals = (table[beat, :, None] + moves).max(axis=0)
    places = [int(table[-1].argmax())]
    for row in table[-2::-1]:
        places.append(int((row + moves[:, places[-1]]).argmax()))
    return np.array([BAR_PLACES[place][0] for place in reversed(places)], np.intp)
