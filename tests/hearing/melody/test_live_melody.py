import shutil

import numpy as np
import pytest

from appliance.hearing.events import Beat, Melody
from appliance.hearing.listener import Listener
from appliance.hearing.model import shipped_models
from tests.hearing.helpers import hear, music_by_block
from tests.hearing.melody import tunes
from tests.hearing.melody.tunes import BEAT_S, SECONDS
from tools.melody import evaluate
from tools.melody.scores import held
from tools.melody.stems import sung

RATE_HZ = 16_000


def melody_in(samples, rate_hz=RATE_HZ):
    return [event for event in hear(samples, rate_hz) if isinstance(event, Melody)]


def contour(samples, rate_hz=RATE_HZ):
    """The pitch every 10 ms."""
    return held(melody_in(samples, rate_hz), len(samples) * 100 // rate_hz)


def errors(heard, key):
    """In semitones, at every moment of every note."""
    spans = [(round(100 * at_s), pitch) for at_s, pitch in tunes.notes(key)]
    return np.concatenate([heard[at : at + round(100 * BEAT_S)] - pitch for at, pitch in spans])


@pytest.fixture(scope="module")
def song():
    return tunes.lead(67, RATE_HZ) + tunes.band(RATE_HZ)


@pytest.mark.parametrize(
    ("timbre", "key", "rate_hz"),
    [("saw", 60, 44_100), ("square", 72, 48_000), ("sine", 69, 22_050), ("voice", 55, 16_000)],
)
def test_a_lead_is_followed_over_a_band_as_loud_as_itself(timbre, key, rate_hz):
    mix = tunes.lead(key, rate_hz, timbre, 0.25 * (timbre == "voice")) + tunes.band(rate_hz)
    assert np.mean(np.abs(errors(contour(mix, rate_hz), key)) < 0.5) > 0.85


@pytest.mark.parametrize("key", [52.0, 64.35, 71.65])
def test_a_solo_is_told_in_its_own_tuning_and_its_rests_are_0(key):
    heard = contour(tunes.lead(key, RATE_HZ))
    assert np.median(np.abs(errors(heard, key))) < 0.2
    for beat, step in enumerate(tunes.TUNE):
        assert (heard[round(100 * (beat + 0.5) * BEAT_S)] == 0) == (step is None)


def test_an_event_lies_where_its_note_began_and_is_known_soon_after(song):
    events = melody_in(song)
    assert all(0 < event.known - event.t < 0.22 for event in events)
    assert [event.t for event in events] == sorted(event.t for event in events)
    for at_s, pitch in tunes.notes(67):
        near = [event.hz for event in events if abs(event.t - at_s) < 0.06]
        assert pytest.approx(tunes.hz(pitch), rel=0.03) in near


def test_drums_noise_hum_and_silence_have_no_melody():
    noise = np.random.default_rng(1).standard_normal(5 * RATE_HZ)
    claps = noise * np.exp(-(np.arange(len(noise)) % 3000) / 600)
    hum = sum(np.sin(2 * np.pi * 50 * n * np.arange(len(noise)) / RATE_HZ) / n for n in (1, 2, 3))
    assert melody_in(np.zeros(5 * RATE_HZ)) == []
    for sound in (tunes.drums(RATE_HZ), 0.1 * noise, 0.2 * claps, 0.01 * hum + 1e-4 * noise):
        assert np.mean(contour(sound) > 0) < 0.02


def test_the_melody_ends_with_the_music(song):
    last = melody_in(np.pad(song[: round(2.2 * RATE_HZ)], (0, 3 * RATE_HZ)))[-1]
    assert (last.hz, last.t) == (0, pytest.approx(2.2, abs=0.1))


@pytest.mark.parametrize("gain", [0.01, 2.0])
def test_gain_does_not_matter(song, gain):
    assert np.mean(np.abs(contour(gain * song) - contour(song)) < 0.5) > 0.97


def test_blocks_do_not_matter_and_nor_does_the_future(song):
    whole, listener = melody_in(song), Listener(RATE_HZ)
    cuts = np.sort(np.random.default_rng(2).integers(4 * RATE_HZ, size=300))
    blocks = np.split(song[: 4 * RATE_HZ], cuts)
    events = [each for block in blocks for each in listener.process(block) if each.type == "melody"]
    assert len(events) > 7
    assert events == [event for event in whole if event.known <= 4]


def test_the_show_is_told_of_each_note_and_how_high_it_lies():
    told = music_by_block(tunes.lead(55, RATE_HZ, "voice", 0.4) + tunes.drums(RATE_HZ), RATE_HZ)
    heard = [told[round(50 * (at_s + 0.44))].melody for at_s, _ in tunes.notes(55)]
    for count, (tune, (at_s, pitch)) in enumerate(zip(heard, tunes.notes(55), strict=True), 1):
        assert tune.note_count == count
        assert tune.hz == pytest.approx(tunes.hz(pitch), rel=0.03)
        assert tune.note_start_s == pytest.approx(at_s, abs=0.07 if at_s else 0.15)
    bottom, top = heard[7:9]
    assert bottom.height < 0.25
    assert top.height > 0.75
    assert heard[-1].presence > 0.5


def test_times_stay_true_after_a_slow_board_has_gone_without_the_melody(song):
    listener = Listener(RATE_HZ)
    listener.shed = ("melody",)
    listener.process(song[: round(3.6 * RATE_HZ)])
    listener.shed = ()
    events = [
        each for each in listener.process(song[round(3.6 * RATE_HZ) :]) if each.type == "melody"
    ]
    assert np.mean(np.abs(errors(held(events, round(100 * SECONDS)), 67)[-280:]) < 0.5) > 0.85


@pytest.mark.parametrize("kept", [None, 20_000], ids=["gone", "cut"])
def test_without_its_model_the_melody_is_named_and_beats_go_on(song, tmp_path, kept):
    for path in shipped_models().glob("*.tflite"):
        shutil.copy(path, tmp_path)
    broken = tmp_path / "melody.tflite"
    if kept is None:
        broken.unlink()
    else:
        broken.write_bytes(broken.read_bytes()[:kept])
    listener = Listener(RATE_HZ, models=tmp_path)
    kinds = {type(event) for event in listener.process(song)}
    assert ["melody.tflite" in problem for problem in listener.problems] == [True]
    assert Beat in kinds
    assert Melody not in kinds
    assert listener.music.melody.hz == 0


def test_unheard_singers_are_followed_through_listen(data_dir):
    clips = sung(data_dir, "test")
    score = evaluate.tally(clips, evaluate.listened(clips))
    assert score.accuracy >= 0.72
    assert score.overall >= 0.70
