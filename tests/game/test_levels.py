import itertools
from dataclasses import replace

import numpy as np
import pytest

from appliance.game.levels import levels_of
from appliance.library.track import Note, Study
from tests.web.tapping import TUNE, study_of


def hz(pitch):
    return 440 * 2 ** ((pitch - 69) / 12)


def wandering(seed, seconds=90):
    """A loosely played tune of short and long notes."""
    dice, notes, time_s, pitch = np.random.default_rng(seed), [], 1.0, 64
    while time_s < seconds - 2:
        length_s = float(dice.choice([0.125, 0.125, 0.25, 0.25, 0.5, 1.0]))
        pitch = int(np.clip(pitch + dice.integers(-4, 5), 52, 80))
        start_s, strength = time_s + dice.normal(0, 0.012), dice.uniform(0.4, 1)
        notes.append(Note(start_s, 0.9 * length_s, hz(pitch), strength))
        time_s += length_s
    return replace(study_of(seconds=seconds), notes=tuple(notes))


def gaps_s(level):
    return [b.time_s - a.time_s - a.hold_s for a, b in itertools.pairwise(level.gems)]


def test_the_hard_level_is_the_melody_with_higher_notes_further_right_and_long_ones_held():
    hard = levels_of(study_of())[2]
    assert hard.source == "melody"
    assert [(gem.time_s, gem.lane, gem.hold_s) for gem in hard.gems] == TUNE


@pytest.mark.parametrize("seed", range(3))
def test_each_level_adds_notes_to_the_last_and_leaves_time_to_play_them(seed):
    easy, medium, hard = levels = levels_of(wandering(seed))
    times = [{gem.time_s for gem in level.gems} for level in levels]
    assert times[0] < times[1] < times[2]
    for level, lanes, gap_s in ((easy, 3, 0.29), (medium, 4, 0.17), (hard, 4, 0.11)):
        shares = np.bincount([gem.lane for gem in level.gems]) / len(level.gems)
        assert level.lanes == len(shares) == lanes and shares.min() > 0.1
        assert min(gaps_s(level)) >= gap_s and any(gem.hold_s for gem in level.gems)
    assert all(time_s * 8 == round(time_s * 8) for time_s in times[2])


def test_loose_attacks_are_put_on_a_sure_beat_and_left_alone_without_one():
    starts_s = np.cumsum(np.random.default_rng(0).uniform(0.3, 0.6, 60)).round(3).tolist()
    notes = tuple(Note(start_s, 0.2, hz(60 + n % 5)) for n, start_s in enumerate(starts_s))
    study = replace(study_of(seconds=starts_s[-1] + 1), notes=notes)
    on_beat, free = (levels_of(replace(study, beat_confidence=sure))[2] for sure in (1, 0.1))
    assert [gem.time_s for gem in on_beat.gems] == [round(4 * s) / 4 for s in starts_s]
    assert [gem.time_s for gem in free.gems] == starts_s


def test_a_rising_scale_crosses_the_lanes_from_left_to_right():
    notes = tuple(Note(1 + step / 2, 0.4, hz(50 + step)) for step in range(24))
    for level in levels_of(replace(study_of(seconds=14), notes=notes)):
        lanes = [gem.lane for gem in level.gems]
        assert lanes == sorted(lanes) and set(lanes) == set(range(level.lanes))


def test_a_long_rest_is_played_on_the_beat_unless_it_is_silent():
    study = study_of(seconds=40)
    study = replace(study, outline=((90, 90, 90),) * 30 + ((0, 0, 0),) * 10)
    easy = levels_of(study)[0]
    later = [gem.time_s for gem in easy.gems if gem.time_s > 7]
    assert len(later) > 15 and max(later) < 31.5 and set(later) <= set(study.beats_s)


@pytest.mark.parametrize(
    ("study", "source"), [(study_of(TUNE[:3], 30), "beat"), (Study(30, 0), "pulse")]
)
def test_a_track_with_no_melody_or_no_beat_still_has_three_levels(study, source):
    levels = levels_of(study)
    assert [level.source for level in levels] == [source] * 3
    assert 15 < len(levels[0].gems) < len(levels[1].gems) < len(levels[2].gems)
    assert all(len({gem.lane for gem in level.gems}) == level.lanes for level in levels)
