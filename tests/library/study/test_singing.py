"""What the sections model is shown of the melody."""

import numpy as np
import pytest

from appliance.library.study.singing import CLASSES, SUNG, WAIT, roll_of, singing_features
from appliance.note import Note

EDGES_S = np.arange(0.0, 65, 2)


def features_of(notes):
    return np.hstack(singing_features(roll_of(notes, 3200), EDGES_S, 48))


def tune(semitones):
    steps = np.random.default_rng(0).integers(-7, 8, 32) + semitones
    return [
        Note(start_s + index / 2, 0.4, 440 * 2 ** (step / 12), 0.9)
        for start_s in (8, 40)
        for index, step in enumerate(steps)
    ]


def test_a_roll_holds_each_note_and_the_wait_for_the_next():
    roll = roll_of([Note(1, 0.5, 440, 0.8), Note(3, 9, 466, 0.6)], 200)
    assert roll[[40, 60, 100, 199], SUNG] == pytest.approx([0, 0.8, 0, 0.6])
    assert roll[[60, 199], CLASSES].argmax(axis=1).tolist() == [0, 1]
    assert np.exp(roll[[60, 140], WAIT]) == pytest.approx(2)


def test_a_melody_is_shown_alike_in_any_key_and_unlike_none():
    assert features_of(tune(5)) == pytest.approx(features_of(tune(0)), abs=1e-3)
    assert np.abs(features_of(tune(0)) - features_of([])).max() > 1


def test_no_melody_singles_out_no_bar():
    assert np.ptp(features_of([]), axis=0).max() < 0.01
