from dataclasses import replace

import numpy as np
import pytest

from appliance.hearing.frontend import FRAMES_A_STEP, STEP_S, Step
from appliance.hearing.listener import Listener
from appliance.hearing.music import BeatClock, Rhythm
from appliance.hearing.rhythm.tracker import RhythmTracker
from appliance.show.drum_plan import kit_of
from tests.drum_machine import (
    BACKBEAT,
    HOUSE,
    PADS_ONLY,
    RATE_HZ,
    TWO_STEP,
    drums,
    frames_of,
    genre,
    written,
)
from tests.show.playing import clock_at


def follow(bars, bpm, clock=None, genres=lambda t: "electronic", playing=lambda t: True):
    """The rhythm and the clock at the end of each bar. The clock is the true one unless given."""
    clock = clock or (lambda t: clock_at(t, bpm))
    frames, tracker, heard = frames_of(bars, bpm), RhythmTracker(), {}
    for count in range(1, len(frames) // FRAMES_A_STEP + 1):
        t = count * STEP_S
        if tracker.gather(Step(t, frames[(count - 1) * FRAMES_A_STEP : count * FRAMES_A_STEP])):
            tracker.process(t, clock(t), genre(genres(t)), playing=playing(t))
        heard[int((t - 0.01) * bpm / 15 / len(bars[0][0]))] = tracker.rhythm, clock(t)
    return list(heard.values())


def test_the_real_listener_hears_the_pattern_and_names_the_style_however_the_sound_is_cut():
    sound, whole, cut = drums((HOUSE,) * 8, 124), Listener(RATE_HZ), Listener(RATE_HZ)
    whole.process(sound)
    for start in range(0, len(sound), 1237):
        cut.process(sound[start : start + 1237])
    rhythm = whole.music.rhythm
    assert rhythm == cut.music.rhythm
    assert (written(rhythm.pattern[0]), rhythm.style) == (HOUSE[0], "house")


def test_the_pattern_is_sure_within_four_bars_and_tells_kick_from_snare():
    heard = follow((TWO_STEP,) * 4, 130)
    assert heard[0][0] == Rhythm()
    kit = kit_of(*heard[-1])
    assert (written(kit["kick"], 0.1), written(kit["snare"], 0.1)) == TWO_STEP[:2]


def test_the_votes_turn_with_a_downbeat_that_the_clock_corrects():
    late_s = 60 / 130
    heard = follow((TWO_STEP,) * 9, 130, lambda t: clock_at(t, 130, offset_s=late_s * (t < 9.5)))
    assert written(kit_of(*heard[3])["snare"], 0.1) == "x.......x......."
    assert all(written(kit_of(*each)["kick"], 0.1) == TWO_STEP[0] for each in heard[5:])


def test_a_new_pattern_takes_over_within_a_phrase():
    heard = follow((HOUSE,) * 6 + (TWO_STEP,) * 8, 130)
    assert written(kit_of(*heard[5])["kick"], 0.1) == HOUSE[0]
    assert written(kit_of(*heard[-1])["kick"], 0.1) == TWO_STEP[0]


def test_in_a_breakdown_the_pattern_is_let_go_and_the_style_stays():
    heard = follow((HOUSE,) * 6 + (PADS_ONLY,) * 8, 124)
    assert kit_of(*heard[5])
    assert not any(kit_of(*each) for each in heard[9:])
    assert {rhythm.style for rhythm, _ in heard[5:]} == {"house"}


def test_the_style_goes_when_the_music_is_no_longer_electronic_or_stops():
    bars = (HOUSE,) * 14
    rock = follow(bars, 124, genres=lambda t: "electronic" if t < 11 else "rock")
    assert (rock[5][0].style, rock[-1][0].style) == ("house", "")
    assert follow(bars, 124, playing=lambda t: t < 22)[-1][0] == Rhythm()


def test_a_waltz_has_a_pattern_of_twelve_steps_and_no_style():
    waltz = ("x...........", "....x...x...", "." * 12)
    rhythm, clock = follow((waltz,) * 7, 124, lambda t: clock_at(t, 124, beats_per_bar=3))[-1]
    assert (written(rhythm.pattern[0]), rhythm.style) == ("x" + "." * 15, "")
    assert written(kit_of(rhythm, clock)["snare"], 0.1) == BACKBEAT[:4] + "x...x..."


@pytest.mark.parametrize(
    "clock",
    [
        lambda t: BeatClock(),
        lambda t: clock_at(t, 20),
        lambda t: clock_at(t, 400),
        lambda t: clock_at(t, 124, beats_per_bar=7),
        lambda t: replace(clock_at(t, 60 + 13 * (t // 1)), last_beat_s=t + 0.07),
    ],
    ids=["no beat", "slow", "fast", "seven beats", "lurching"],
)
def test_any_clock_gives_values_in_range_and_no_style(clock):
    for rhythm, _ in follow((HOUSE,) * 8, 124, clock):
        values = np.array([rhythm.confidence, *np.ravel(rhythm.pattern)])
        assert ((values >= 0) & (values <= 1.0001)).all()
    assert rhythm.style == ""
