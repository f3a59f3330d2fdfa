import numpy as np
import pytest

from appliance.hearing.music import CONFIDENT
from tests.hearing.helpers import music_by_block
from tools.beat import mixes
from tools.beat.dj_set import BREAKDOWNS, CASES, LOCK_S, TEMPI_BPM, plain_beats
from tools.beat.scores import hear_beats
from tools.training.clips import RATE_HZ
from tools.training.noises import applause, speech


@pytest.mark.parametrize("name", CASES)
def test_the_tracker_locks_within_four_seconds_and_stays_through(name):
    case = CASES[name]()
    beats = case.hear()
    assert case.lock_s(beats) <= LOCK_S
    assert case.beat_f(beats) >= 0.9


@pytest.mark.parametrize("name", BREAKDOWNS)
def test_the_clock_coasts_through_a_breakdown_and_meets_the_drop_on_its_downbeat(name):
    case = BREAKDOWNS[name]()
    drop = min(case.hear(), key=lambda beat: abs(beat.t - case.cut_s))
    assert drop.t == pytest.approx(case.cut_s, abs=0.05)
    assert drop.bar_position == 1


SLOW_TO_SETTLE = pytest.mark.xfail(reason="one arrangement reads as 180 for its first 6 s")


@pytest.mark.parametrize(
    "bpm", [pytest.param(bpm, marks=SLOW_TO_SETTLE) if bpm == 90 else bpm for bpm in TEMPI_BPM]
)
def test_a_plain_dance_beat_reads_as_its_tempo(bpm):
    for case in plain_beats(bpm):
        beats = [beat for beat in case.hear() if beat.t > LOCK_S]
        assert [beat.bpm for beat in beats] == pytest.approx([bpm] * len(beats), rel=0.03)
        assert beats[-1].bpm == pytest.approx(bpm, abs=0.5)
        assert case.beat_f(beats) >= 0.9
        assert np.median(np.abs(case.errors_s(beats))) <= 0.015


def test_a_metronome_at_100_reads_100():
    beats = hear_beats(mixes.clicks(100, 15).samples, RATE_HZ)
    assert {round(beat.bpm) for beat in beats if beat.t > 6} == {100}


@pytest.mark.parametrize("bpm", [96, 150, 174])
def test_a_waltz_has_three_beats(bpm):
    waltz = mixes.sampled(bpm, 12, bpm, "waltz")
    beats = [beat for beat in hear_beats(waltz.samples, RATE_HZ) if 6 < beat.t < waltz.beats_s[-1]]
    places = [np.abs(waltz.beats_s - beat.t).argmin() for beat in beats]
    assert len(beats) > 15
    assert [beat.bar_position for beat in beats] == waltz.positions[places].tolist()


@pytest.mark.parametrize("sound", [speech, applause])
def test_speech_and_applause_give_low_confidence(sound):
    told = music_by_block(sound(np.random.default_rng(99), 20), RATE_HZ)
    assert max(music.clock.confidence for music in told) < CONFIDENT / 2


def test_confidence_goes_soon_after_the_music_gives_way_to_speech():
    music = mixes.house(124, 10)
    talk = speech(np.random.default_rng(98), 12)
    told = music_by_block(np.r_[music.samples, talk], RATE_HZ)
    assert told[round(50 * music.seconds)].clock.confidence > CONFIDENT
    assert all(
        each.clock.confidence < CONFIDENT for each in told if each.time_s > music.seconds + 3
    )
