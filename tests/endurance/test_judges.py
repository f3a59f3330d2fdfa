"""The judges of the long runs, on recordings whose truth is known."""

import numpy as np
import pytest

from tools.endurance import census, timing
from tools.endurance.cable import unbunched
from tools.endurance.flashes import OFF, SAFE, Judge
from tools.endurance.rig import PERIOD_S, SLOTS


def blinking(*spells, seconds=5):
    """Times and frames. A spell is its start, its end, and the frames between two swings."""
    times_s = np.arange(round(seconds / PERIOD_S)) * PERIOD_S
    frames = np.zeros((len(times_s), SLOTS), np.uint8)
    for start_s, end_s, apart in spells:
        during = np.flatnonzero((times_s >= start_s) & (times_s < end_s))
        frames[during, 2] = 255 * (np.arange(len(during)) // apart % 2)
    return times_s, frames


def passes(times_s, frames, limits):
    judge = Judge()
    judge.watch(times_s, frames, np.broadcast_to(limits, len(frames)))
    return all(row.met for row in judge.rows())


@pytest.mark.parametrize(("limit", "fastest"), [(SAFE, 7), (OFF, 21)])
def test_one_swing_too_many_is_found(limit, fastest):
    assert passes(*blinking((0, 5, fastest)), limit)
    assert not passes(*blinking((0, 5, fastest - 1)), limit)


def test_a_stricter_level_counts_from_a_second_after_it_was_set():
    for end_s, good in ((2.0, True), (3.5, False)):
        times_s, frames = blinking((0, end_s, 8))
        assert passes(times_s, frames, np.where(times_s < 2, SAFE, OFF)) is good


@pytest.mark.parametrize(
    ("spells", "good"),
    [([(1, 5, 3), (37, 40, 3)], True), ([(1, 7, 3)], False), ([(1, 4, 3), (25, 28, 3)], False)],
    ids=["kept", "too long", "too soon"],
)
def test_bursts_must_be_short_and_far_apart(spells, good):
    assert passes(*blinking(*spells, seconds=42), 16) is good


@pytest.mark.parametrize(("apart", "good"), [(7, True), (6, False)])
def test_a_reader_that_was_held_up_neither_makes_nor_hides_a_flash(apart, good):
    sent_s, frames = blinking((0, 5, apart))
    read_s = np.where((sent_s > 2) & (sent_s < 2.6), 2.6, sent_s)
    assert not passes(read_s, frames, SAFE)
    assert unbunched(read_s) == pytest.approx(sent_s)
    assert passes(unbunched(read_s), frames, SAFE) is good


def test_a_real_pause_stays_and_a_box_that_is_too_fast_shows():
    times_s = np.arange(4000) * PERIOD_S
    paused_s = times_s + 0.6 * (times_s > 2)
    assert unbunched(paused_s) == pytest.approx(paused_s)
    assert (0.98 * times_s - unbunched(0.98 * times_s)).max() > 1


@pytest.mark.parametrize("step", [(0.5, 0, 0), (0, 1, 0), (0, 0, 1)])
def test_each_kind_of_leak_is_found_but_warming_up_and_a_busy_moment_pass(step):
    counts = np.tile([50, 4, 9], (16, 1))
    leaking = counts + np.outer(range(16), step)
    counts[0], counts[-1] = (20, 1, 3), (90, 8, 20)
    assert census.flat("", [census.Holding(*each) for each in counts]).met
    assert not census.flat("", [census.Holding(*each) for each in leaking]).met


def test_a_last_hour_that_is_later_looser_or_off_the_beat_is_found():
    first_s, last_s = np.random.default_rng(0).normal(0.004, 0.01, (2, 7000))

    def same(errors_s):
        errors = map(timing.summary, (first_s, errors_s))
        return timing.unchanged("", *errors, timing.HEARING).met

    assert same(last_s)
    assert not same(last_s + 0.002)
    assert not same(1.2 * last_s - 0.0008)
    assert not same(np.where(np.arange(7000) % 20, last_s, np.inf))
