"""The stored beats, bars and tempo, from the shipped models."""

import numpy as np
import pytest
import soundfile

from appliance.hearing.model import shipped_models
from appliance.hearing.music import CONFIDENT
from appliance.library.study.beats import grid_of
from appliance.library.study.metre import bar_positions
from appliance.library.study.sound import sound_of
from appliance.library.study.straight import straightened
from tools.beat import mixes
from tools.beat.scores import f_measure
from tools.form.pieces import live_frames
from tools.training.clips import RATE_HZ


def grid_for(samples, rate_hz=RATE_HZ):
    frames = live_frames(np.asarray(samples, np.float32), rate_hz).astype(np.float32) / 100
    return grid_of(frames, sound_of(frames), shipped_models())


def assert_exact(grid, mix):
    assert len(grid.beats_s) == len(mix.beats_s)
    assert np.abs(grid.beats_s - mix.beats_s).max() < 0.012
    assert np.ptp(np.diff(grid.beats_s[1:])) < 1e-6
    assert grid.positions.tolist() == mix.positions.tolist()


@pytest.mark.parametrize("bpm", [92, 123.37, 128, 174])
def test_a_machine_s_tempo_is_exact_from_the_first_beat_to_the_last(bpm):
    mix = mixes.house(bpm, 20, seed=3)
    grid = grid_for(mix.samples)
    assert_exact(grid, mix)
    assert grid.bpm == pytest.approx(bpm, abs=1e-6 if bpm % 1 == 0 else 0.02)
    assert grid.confidence > CONFIDENT + 0.15


def test_the_grid_runs_straight_through_a_breakdown_without_drums():
    music = mixes.house(126, 12)
    mix = music.then(mixes.pads(126, 16, 4)).then(music)
    assert_exact(grid_for(mix.samples), mix)


def test_a_waltz_is_counted_in_three():
    mix = mixes.sampled(132, 24, 1, "waltz")
    grid = grid_for(mix.samples)
    assert grid.positions.max() == 3
    assert f_measure(mix.beats_s[mix.positions == 1], grid.downbeats_s, 0) > 0.95


def test_each_side_of_a_change_of_tempo_has_its_own_straight_grid():
    first = mixes.house(122, 20)
    mix = first.then(mixes.house(140, 16, seed=1))
    grid = grid_for(mix.samples)
    assert f_measure(mix.beats_s, grid.beats_s, 0) > 0.98
    assert f_measure(mix.beats_s[mix.positions == 1], grid.downbeats_s, 0) > 0.95
    assert np.diff(grid.beats_s[2:70]) == pytest.approx(60 / 122, abs=1e-4)
    assert np.diff(grid.beats_s[-55:]) == pytest.approx(60 / 140, abs=1e-4)
    assert grid.bpm == pytest.approx(122, abs=0.02)


def test_a_tempo_that_drifts_is_followed_and_not_ruled_straight():
    mix = mixes.varispeed(mixes.house(120, 24), [0, 15, 30, 45], [1, 1.03, 0.97, 1.02])
    grid = grid_for(mix.samples)
    assert np.abs(mix.beats_s[1:-1, None] - grid.beats_s).min(axis=1).max() < 0.045


def test_a_band_s_recording_gets_the_tempo_of_its_chart():
    mix = mixes.recording("mutilated_mime", 24, 24)
    grid = grid_for(mix.samples)
    assert grid.bpm == pytest.approx(60 / (mix.beats_s[1] - mix.beats_s[0]), abs=0.1)
    assert f_measure(mix.beats_s, grid.beats_s, 0) > 0.97


def test_a_recording_that_mostly_sounds_off_beat_gets_the_beats_of_its_chart():
    folder = mixes.SONGS.parent / "sectoid/Metal madness"
    (band, rate_hz), (guitar, _) = (
        soundfile.read(folder / name, dtype="float32", always_2d=True)
        for name in ("song.ogg", "guitar.ogg")
    )
    length = min(len(band), len(guitar))
    grid = grid_for(band[:length, 0] + guitar[:length, 0], rate_hz)
    assert f_measure(np.arange(0, length / rate_hz, 60 / 150), grid.beats_s, 0) > 0.95


def test_a_track_that_opens_on_an_off_beat_keeps_its_beats():
    mix = mixes.house(125, 26)
    grid = grid_for(mix.samples[round(0.24 * RATE_HZ) :])
    assert f_measure(mix.beats_s[1:] - 0.24, grid.beats_s, 0) > 0.98


def test_the_silence_round_a_track_has_no_beats():
    mix = mixes.house(124, 12)
    grid = grid_for(np.pad(mix.samples, 4 * RATE_HZ))
    assert grid.beats_s - 4 == pytest.approx(mix.beats_s, abs=0.015)


@pytest.mark.parametrize("sound", ["hiss", "drone"])
def test_sound_without_a_pulse_has_no_tempo(sound):
    times_s = np.arange(30 * RATE_HZ) / RATE_HZ
    drone = sum(np.sin(2 * np.pi * hz * times_s) for hz in (110, 165, 277))
    hiss = np.random.default_rng(0).standard_normal(len(times_s))
    grid = grid_for(0.1 * {"hiss": hiss, "drone": drone}[sound])
    assert (grid.bpm, len(grid.beats_s), grid.confidence) == (0, 0, 0)


def test_beats_that_slipped_to_the_off_beat_are_put_back_on_the_line():
    true_s = 1 + np.arange(300) * 0.47
    found_s = np.round(true_s + 0.235 * (np.abs(np.arange(300) - 150) < 20), 2)
    ruled_s = straightened(found_s, np.ones(300), np.zeros(7500, np.float32))
    assert ruled_s == pytest.approx(true_s, abs=0.005)


def test_a_bar_of_two_is_found_but_one_misleading_beat_is_not_believed():
    true = [1, 2, 3, 4] * 6 + [1, 2] + [1, 2, 3, 4] * 6
    evidence = 2 * np.eye(7, dtype=np.float32)[np.array(true) - 1]
    evidence[6] = 4 * np.eye(7)[0]
    assert bar_positions(evidence).tolist() == true
