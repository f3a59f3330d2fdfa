import numpy as np
import pytest

from appliance.demo.music import STEADY, synthesise
from appliance.hearing.music import CONFIDENT
from tests.hearing.helpers import music_by_block
from tools.beat.evaluate import labelled_clips
from tools.beat.line_in import FAULTS
from tools.beat.scores import f_measure, hear_beats, shown_s

RATE_HZ = 16000


@pytest.fixture(scope="module")
def track():
    return synthesise(20, bpm=126, rate_hz=RATE_HZ, seed=2, arrangement=STEADY)


def test_beats_and_downbeats_of_dance_music_are_found(track):
    beats = hear_beats(track.samples, RATE_HZ)
    assert f_measure(track.beats_s, shown_s(beats)) > 0.95
    downbeats = [beat for beat in beats if beat.bar_position == 1]
    assert f_measure(track.downbeats_s, shown_s(downbeats)) > 0.85
    assert beats[-1].bpm == pytest.approx(126, abs=1)


def test_beats_are_announced_before_they_sound(track):
    beats = [beat for beat in hear_beats(track.samples, RATE_HZ) if beat.t > 5]
    assert np.mean([beat.known <= beat.t for beat in beats]) > 0.9


def test_the_clock_tells_the_next_beat_and_its_place_in_the_bar(track):
    for music in music_by_block(track.samples, RATE_HZ)[500::7]:
        beat = np.searchsorted(track.beats_s, music.time_s + 0.1)
        if beat < len(track.beats_s):
            place = music.clock.beats_into_bar_at(track.beats_s[beat])
            assert (place - beat + 2) % 4 - 2 == pytest.approx(0, abs=0.08)
            assert music.clock.confidence > CONFIDENT


@pytest.mark.parametrize("fault", FAULTS)
def test_a_poor_line_input_keeps_the_beat(track, fault):
    spoiled = FAULTS[fault](track.samples.mean(axis=1), RATE_HZ)
    assert f_measure(track.beats_s, shown_s(hear_beats(spoiled, RATE_HZ))) > 0.95


def test_music_on_two_of_eight_channels_is_heard(track):
    channels = np.random.default_rng(0).normal(0, 1e-4, (len(track.samples), 8))
    channels[:, 4:6] += track.samples * [1, -1]
    assert f_measure(track.beats_s, shown_s(hear_beats(channels, RATE_HZ))) > 0.95


@pytest.mark.parametrize("rate_hz", [8000, 11025, 44100, 192000])
def test_the_sample_rate_does_not_change_the_beats(track, rate_hz):
    sound = track.samples[: 12 * RATE_HZ].mean(axis=1)
    resampled = np.fft.irfft(np.fft.rfft(sound), 12 * rate_hz) * rate_hz / RATE_HZ
    expected, found = (
        [beat.t for beat in beats if 5 < beat.t < 11.7]
        for beats in (hear_beats(sound, RATE_HZ), hear_beats(resampled, rate_hz))
    )
    assert found == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("name", "beat_f", "downbeat_f"), [("gtzan", 0.79, 0.5), ("spcup", 0.75, None)]
)
def test_the_shipped_model_meets_its_targets(data_dir, name, beat_f, downbeat_f):
    clips = labelled_clips(data_dir / name, "test")
    scores = np.array([clip.score(hear_beats(clip.samples, clip.rate_hz)) for clip in clips])
    assert scores[:, 0].mean() >= beat_f
    assert downbeat_f is None or np.nanmean(scores[:, 1]) >= downbeat_f
