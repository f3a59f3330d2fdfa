import shutil
from functools import cache

import numpy as np
import pytest

from appliance.demo.music import STEADY, synthesise
from appliance.hearing.character.features import describe
from appliance.hearing.character.sense import CharacterSense
from appliance.hearing.events import Beat, Genre, Mood
from appliance.hearing.frontend import FRAMES_A_STEP, STEP_S, FrontEnd, Step
from appliance.hearing.listener import Listener
from appliance.hearing.model import shipped_models
from appliance.hearing.music import GENRES, Character
from tests.hearing.helpers import hear
from tools.character.evaluate import noisy

RATE_HZ = 16_000
MAJOR, CLUSTER = (0, 4, 7, 12), (0, 1, 2, 3, 6, 11, 13)


@cache
def dance(seconds=12, rate_hz=RATE_HZ, bpm=124):
    return synthesise(seconds, rate_hz=rate_hz, bpm=bpm, arrangement=STEADY).samples.mean(axis=1)


@cache
def keys(seconds=12, chord=MAJOR, fall=2.0):
    """Slow, soft chords, whose overtones fall off with that power."""
    times = np.arange(round(1.5 * RATE_HZ)) / RATE_HZ
    envelope = np.minimum(times / 0.03, 1) * np.exp(-1.5 * times)
    strikes = [
        sum(
            np.sin(2 * np.pi * 220 * 2 ** ((root + note) / 12) * partial * times) / partial**fall
            for note in chord
            for partial in range(1, 9)
        )
        for root in (0, 5, 7, -2)
    ]
    sound = np.concatenate([0.04 * envelope * strike for strike in strikes])
    return np.resize(sound, seconds * RATE_HZ).astype(np.float32)


def only(kind, events):
    return [event for event in events if isinstance(event, kind)]


def character_of(samples, rate_hz=RATE_HZ):
    listener = Listener(rate_hz)
    listener.process(samples.astype(np.float32))
    return listener.music.character


def figures(character):
    return [character.valence, character.arousal, character.brightness, character.consonance]


def apart(first, second):
    """The share of probability that would have to move."""
    return np.abs(np.subtract(first.genres, second.genres)).sum() / 2


def fed(sense, samples):
    """Without the rest of hearing, which would announce tracks of its own accord."""
    front_end = FrontEnd(RATE_HZ)
    frames = [front_end.process(hop) for hop in samples.reshape(-1, front_end.next_hop)]
    for start in range(0, len(frames) - FRAMES_A_STEP + 1, FRAMES_A_STEP):
        step = Step(start / FRAMES_A_STEP * STEP_S, np.array(frames[start : start + FRAMES_A_STEP]))
        sense.process(step, playing=True)
    return sense.character


@pytest.mark.parametrize("kind", [Mood, Genre])
def test_events_start_within_five_seconds_and_come_about_once_a_second(kind):
    times = [event.known for event in only(kind, hear(dance(), RATE_HZ))]
    assert times[0] < 5
    assert times[-1] > 11
    assert np.diff(times) == pytest.approx(1, abs=0.1)


def test_the_show_is_told_what_the_last_events_said():
    listener = Listener(RATE_HZ)
    assert listener.music.character == Character()
    events = listener.process(dance())
    mood, genre, told = only(Mood, events)[-1], only(Genre, events)[-1], listener.music.character
    assert (told.valence, told.arousal) == (mood.valence, mood.arousal)
    assert dict(zip(GENRES, told.genres, strict=True)) == genre.probabilities
    assert sum(told.genres) == pytest.approx(1)


def test_dance_music_is_livelier_and_more_electronic_than_slow_chords():
    lively, calm = character_of(dance()), character_of(keys())
    assert lively.arousal > calm.arousal + 0.3
    assert GENRES[np.argmax(lively.genres)] in ("electronic", "disco")
    assert lively.genres[GENRES.index("classical")] < calm.genres[GENRES.index("classical")] / 5


def test_overtones_are_bright_and_clashing_notes_are_dissonant():
    plain = character_of(keys())
    assert character_of(keys(fall=0.3)).brightness > plain.brightness + 0.2
    assert character_of(keys(chord=CLUSTER)).consonance < plain.consonance - 0.05


@pytest.mark.parametrize("gain", [0.01, 4])
def test_gain_changes_nothing(gain):
    usual, other = character_of(dance()), character_of(gain * dance())
    assert figures(other) == pytest.approx(figures(usual), abs=0.02)
    assert apart(usual, other) < 0.04


CHANGES = {
    "slight noise": lambda: (dance() + (noisy(dance()) - dance()) / 3, RATE_HZ),
    "pitch up": lambda: (dance(), round(1.03 * RATE_HZ)),
    "pitch down": lambda: (dance(), round(0.97 * RATE_HZ)),
    "tempo": lambda: (dance(bpm=124 * 1.03), RATE_HZ),
    "48 kHz": lambda: (3 * np.fft.irfft(np.fft.rfft(dance()), 3 * len(dance())), 3 * RATE_HZ),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_slight_change_leaves_the_character_much_the_same(change):
    usual, other = character_of(dance()), character_of(*CHANGES[change]())
    assert figures(other) == pytest.approx(figures(usual), abs=0.15)
    assert apart(usual, other) < 0.2


def test_steady_music_is_studied_half_as_often_and_a_change_at_once(monkeypatch):
    front_end, sense, studied = FrontEnd(RATE_HZ), CharacterSense(shipped_models()), []

    def describing(window):
        studied.append(round(front_end.time_s / 1.92))
        return describe(window)

    monkeypatch.setattr("appliance.hearing.character.sense.describe", describing)
    sound = np.concatenate([dance(24, bpm=125)[: 12 * 30720], keys()[:30720]])
    for hops in sound.reshape(-1, FRAMES_A_STEP, front_end.next_hop):
        frames = np.array([front_end.process(hop) for hop in hops])
        sense.process(Step(front_end.time_s, frames), True)
    assert studied == [1, 2, 3, 4, 5, 6, 8, 10, 12, 13]


def test_a_new_track_begins_genre_afresh():
    told, untold, fresh = (CharacterSense(shipped_models()) for _ in range(3))
    for sense in (told, untold):
        fed(sense, np.tile(dance(), 3))
    told.new_track()
    alone = fed(fresh, keys(18))
    assert apart(fed(told, keys(18)), alone) < 0.2
    assert apart(fed(untold, keys(18)), alone) > 0.4


def test_a_false_new_track_before_an_odd_bar_does_not_overturn_the_genre():
    sense = CharacterSense(shipped_models())
    before = fed(sense, dance())
    sense.new_track()
    assert np.argmax(fed(sense, keys(2)).genres) == np.argmax(before.genres)


def test_a_long_silence_stops_the_events_and_begins_everything_afresh():
    night = np.concatenate([dance(), np.zeros(6 * RATE_HZ), keys()])
    assert not [each for each in only((Mood, Genre), hear(night, RATE_HZ)) if 14.5 < each.t < 18]
    after, alone = character_of(night), character_of(keys())
    assert figures(after) == pytest.approx(figures(alone), abs=0.06)
    assert apart(after, alone) < 0.15


def test_a_hiss_that_starts_suddenly_has_no_character():
    hiss = np.random.default_rng(0).normal(0, 0.02, 10 * RATE_HZ)
    assert not only((Mood, Genre), hear(np.append(np.zeros(RATE_HZ), hiss), RATE_HZ))


@pytest.mark.parametrize("broken", [Mood, Genre, Beat])
def test_each_model_goes_on_when_another_is_corrupt(tmp_path, broken):
    for path in shipped_models().glob("*.tflite"):
        shutil.copy(path, tmp_path)
    (tmp_path / f"{broken.type}.tflite").write_bytes(b"not a model")
    listener = Listener(RATE_HZ, models=tmp_path)
    events = listener.process(dance())
    (problem,) = listener.problems
    assert f"{broken.type}.tflite" in problem
    assert {type(each) for each in only((Mood, Genre, Beat), events)} == {Mood, Genre, Beat} - {
        broken
    }
    assert listener.music.character.brightness == pytest.approx(
        character_of(dance()).brightness, abs=0.02
    )
