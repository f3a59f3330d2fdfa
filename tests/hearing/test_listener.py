import numpy as np
import pytest

from appliance.demo.music import STEADY, synthesise
from appliance.hearing.listener import Listener
from tests.hearing.helpers import hear, music_by_block
from tools.beat import mixes
from tools.beat.scores import hear_beats

RATE_HZ = 22050


@pytest.fixture(scope="module")
def music():
    return synthesise(14, rate_hz=RATE_HZ, arrangement=STEADY).samples


def idle_input(seconds, dbfs, *, slope=0.0, hum=0.0):
    length = seconds * RATE_HZ
    spectrum = np.fft.rfft(np.random.default_rng(1).standard_normal(length))
    noise = np.fft.irfft(spectrum / (np.arange(len(spectrum)) + 20 * seconds) ** slope)
    angle = 2 * np.pi * 50 * np.arange(length) / RATE_HZ
    sound = noise / noise.std() + hum * (np.sin(angle) + 0.5 * np.sin(3 * angle))
    return np.repeat(sound[:, None] / sound.std() * 10 ** (dbfs / 20), 2, axis=1)


@pytest.mark.parametrize("seed", range(3))
def test_the_same_audio_cut_into_different_blocks_gives_the_same_events(music, seed):
    cuts = np.sort(np.random.default_rng(seed).integers(0, len(music), 20 * 10**seed))
    listener = Listener(RATE_HZ)
    events = [event for block in np.split(music, cuts) for event in listener.process(block)]
    assert len(events) > 20
    assert events == hear(music, RATE_HZ)


@pytest.mark.parametrize("rate_hz", [11025, 44100])
def test_when_the_music_is_read_changes_neither_it_nor_the_events(rate_hz):
    samples = synthesise(6, rate_hz=rate_hz, arrangement=STEADY).samples * [1, -1]
    blocks = np.array_split(np.pad(samples, ((rate_hz // 2 + 300, 0), (0, 0))), 330)
    always, seldom, compared = Listener(rate_hz), Listener(rate_hz), 0
    for number, block in enumerate(blocks):
        assert always.process(block) == seldom.process(block)
        told = always.music
        if number % 7 == 0:
            assert seldom.music == told
            compared += told.playing
    assert compared > 30


def test_a_follower_of_the_steps_sees_each_once_and_may_change_its_events(music):
    listener, steps = Listener(RATE_HZ), []

    def keep_beats(step, playing, events):
        steps.append((step, step.frames.copy()))
        events[:] = [event for event in events if event.type == "beat"]

    listener.on_step = keep_beats
    assert listener.process(music) == hear_beats(music, RATE_HZ)
    assert [step.time_s for step, _ in steps] == pytest.approx(0.08 * np.arange(1, 176))
    assert all((step.frames == as_given).all() for step, as_given in steps)


def test_changing_later_audio_changes_no_earlier_event(music):
    changed = music.copy()
    changed[8 * RATE_HZ :] = music[::-1][8 * RATE_HZ :] * 3
    before, after = hear(music, RATE_HZ), hear(changed, RATE_HZ)
    early = [event for event in before if event.known <= 8]
    assert len(early) > 10
    assert early == [event for event in after if event.known <= 8]
    assert before != after


def test_an_event_is_known_in_the_block_that_gives_it(music):
    listener, given = Listener(RATE_HZ), 0
    for end in range(441, len(music), 441):
        for event in listener.process(music[end - 441 : end]):
            assert event.known == pytest.approx(end / RATE_HZ)
            given += 1
    assert given > 20


def test_silence_gives_no_events():
    assert hear(np.zeros((10 * RATE_HZ, 2)), RATE_HZ) == []


@pytest.mark.parametrize(
    ("dbfs", "slope", "hum"), [(-70, 0, 0), (-50, 0, 0), (-30, 0.5, 0), (-45, 1, 0), (-40, 0, 10)]
)
def test_an_idle_input_gives_no_events_and_drives_no_light(dbfs, slope, hum):
    sound = idle_input(30, dbfs, slope=slope, hum=hum)
    assert hear(sound, RATE_HZ) == []
    told = music_by_block(sound, RATE_HZ)
    assert not any(music.playing or music.low.energy or music.loudness for music in told)


def test_the_gain_does_not_climb_into_the_hiss_after_the_music_stops(music):
    sound = idle_input(54, -55)
    sound[: len(music)] += music
    sound[-len(music) :] += music
    told = music_by_block(sound, RATE_HZ)
    assert not any(each.playing for each in told if 16.5 < each.time_s < 40)
    assert max(each.high.energy for each in told if 14.2 < each.time_s < 40) < 0.3
    assert all(each.playing for each in told if 0.5 < each.time_s < 14 or each.time_s > 40.01)
    beats = hear_beats(sound, RATE_HZ)
    assert not [beat for beat in beats if 16.5 < beat.t < 40]
    assert len([beat for beat in beats if beat.t > 44]) >= 20


def test_a_held_chord_in_a_breakdown_is_still_music(music):
    time_s = np.arange(12 * RATE_HZ)[:, None] / RATE_HZ
    chord = sum(0.1 * np.sin(2 * np.pi * hz * time_s) for hz in (220, 330, 440, 554, 880, 1320))
    told = music_by_block(np.vstack([music, np.hstack([chord, chord])]), RATE_HZ)
    assert all(each.playing for each in told[25:])


def test_slow_chords_from_a_cold_start_are_music():
    told = music_by_block(mixes.pads(90, 4, 2).samples, 16000)
    assert all(each.playing for each in told[25:])


@pytest.mark.parametrize(("hz", "band"), [(70, "low"), (800, "mid"), (5000, "high")])
def test_a_sudden_sound_shows_in_its_band_in_the_next_block(hz, band):
    sound = idle_input(4, -60)
    sound[3 * RATE_HZ :] += 0.3 * np.sin(2 * np.pi * hz * np.arange(RATE_HZ) / RATE_HZ)[:, None]
    told = music_by_block(sound, RATE_HZ)
    assert getattr(told[149], band).energy == 0
    heard = getattr(told[150], band)
    assert (heard.onset_s, heard.onset_strength) == (3.02, 1.0)
    assert heard.energy > 3
    others = {"low", "mid", "high"} - {band}
    assert all(getattr(told[-1], other).energy < 0.3 * heard.energy for other in others)


def test_the_bands_do_not_depend_on_the_gain(music):
    loud, quiet = (music_by_block(music * gain, RATE_HZ) for gain in (1, 0.05))
    for band in ("low", "mid", "high"):
        energies = [[getattr(each, band).energy for each in told[50:]] for told in (loud, quiet)]
        assert energies[1] == pytest.approx(energies[0], abs=0.01)
        assert np.mean(energies[0][300:]) == pytest.approx(1, abs=0.1)


def test_the_level_is_that_of_the_loudest_channel_less_its_offset():
    sound = idle_input(2, -30) * [0, 1] + 0.2
    assert music_by_block(sound, RATE_HZ)[-1].level_dbfs == pytest.approx(-30, abs=0.5)


def test_clipping_is_reported_only_when_it_happens(music):
    assert not music_by_block(music[: 2 * RATE_HZ], RATE_HZ)[-1].clipping
    assert music_by_block(np.clip(8 * music[: 2 * RATE_HZ], -1, 1), RATE_HZ)[-1].clipping
