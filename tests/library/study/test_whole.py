"""The whole-track pass, from a file to its study."""

import shutil
import tracemalloc
from itertools import pairwise

import numpy as np
import pytest
import soundfile

from appliance.demo.music import synthesise
from appliance.hearing.frontend import FRAME_SIZE, FrontEnd
from appliance.hearing.model import ModelError, shipped_models
from appliance.library import packing
from appliance.library.study.bar_features import bars_of
from appliance.library.study.frames import hear_file
from appliance.library.study.singing import roll_of
from appliance.library.study.sound import sound_of
from appliance.library.study.whole import study
from tools.beat.scores import beat_and_downbeat_f, f_measure, hear_beats
from tools.training.clips import read_beats, read_mono, rows

FORM = (("intro", 16), ("build", 8), ("drop", 16), ("breakdown", 8), ("build", 8), ("drop", 16))


@pytest.fixture(scope="module")
def track():
    return synthesise(72 * 240 / 127, bpm=127, rate_hz=22_050, seed=7, arrangement=FORM)


@pytest.fixture(scope="module")
def frames(track, tmp_path_factory):
    path = tmp_path_factory.mktemp("study") / "track.wav"
    soundfile.write(path, track.samples, track.rate_hz)
    return hear_file(path)


@pytest.fixture(scope="module")
def found(frames):
    return study(frames)


def test_a_dance_track_s_sections_are_named_and_start_on_their_downbeats(track, found):
    assert [part.label for part in found.parts] == [label for label, _ in FORM]
    starts_s = [part.start_s for part in found.parts]
    assert starts_s == pytest.approx([each.start_s for each in track.sections], abs=0.012)
    assert set(starts_s[1:]) <= set(found.downbeats_s)


def test_a_section_that_returns_keeps_its_identity(found):
    assert [part.identity for part in found.parts] == [0, 1, 2, 3, 1, 2]


def test_the_drop_is_more_excited_and_drawn_with_more_bass_than_the_breakdown(found):
    drop, breakdown = found.parts[2:4]
    assert drop.arousal > breakdown.arousal
    lows = [low for low, _, _ in found.outline]
    places = [round((part.start_s + 5) / found.seconds * len(lows)) for part in (drop, breakdown)]
    assert np.mean(lows[places[0] :][:20]) > 2 * np.mean(lows[places[1] :][:20])


def test_genre_and_melody_are_stored(found):
    assert sum(found.genres) == pytest.approx(1)
    assert found.notes
    assert all(a.start_s + a.length_s <= b.start_s + 1e-6 for a, b in pairwise(found.notes))


def test_the_same_frames_give_the_same_study_and_gain_does_not_move_it(frames):
    loud, again, quiet = (study(gain * frames[1500:4000]) for gain in (1, 1, 0.1))
    assert loud == again
    assert quiet.beats_s == pytest.approx(loud.beats_s, abs=0.003)
    assert [part.label for part in quiet.parts] == [part.label for part in loud.parts]


@pytest.mark.parametrize("count", [0, 1, 3, 20, 50, 99, 130, 260, 500, 640])
@pytest.mark.parametrize("gain", [0, 1])
def test_silence_and_the_shortest_files_give_a_study_that_can_be_stored(frames, count, gain):
    found = study(gain * frames[2500 : 2500 + count])
    assert packing.unpack(packing.pack(found)).seconds == count / 50
    assert found.parts[0].start_s == 0
    assert len(found.beats_s) == len(found.bar_positions)
    assert all(0 <= at_s < found.seconds for at_s in found.beats_s)
    if not gain:
        assert (found.bpm, found.beats_s, found.notes, len(found.parts)) == (0, (), (), 1)


def test_beatless_music_has_sections_but_no_drop():
    levels = np.random.default_rng(0).uniform(0.008, 0.01, (4500, FRAME_SIZE)).astype(np.float32)
    levels[:1500, 12:] *= 0.02
    levels[3000:, :30] *= 0.02
    found = study(levels)
    assert found.bpm == 0
    assert [part.start_s for part in found.parts] == pytest.approx([0, 30, 60], abs=2)
    assert not {part.label for part in found.parts} & {"build", "drop"}


def test_the_memory_for_comparing_bars_grows_only_in_step_with_their_number(frames):
    sound, roll, peaks = sound_of(frames), roll_of([], len(frames)), []
    for count in (900, 3600):
        tracemalloc.start()
        bars_of(sound, roll, np.linspace(0, sound.seconds, count + 1))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 4.4 * peaks[0]


@pytest.mark.parametrize("rate_hz", [11_025, 44_100])
def test_a_file_s_frames_are_those_of_the_live_front_end(rate_hz, tmp_path):
    samples = np.random.default_rng(0).uniform(-0.5, 0.5, round(1.03 * rate_hz)).astype(np.float32)
    soundfile.write(tmp_path / "noise.wav", samples, rate_hz, "FLOAT")
    front_end, live = FrontEnd(rate_hz), []
    while len(samples) >= front_end.next_hop:
        hop, samples = np.split(samples, [front_end.next_hop])
        live.append(front_end.process(hop).copy())
    assert hear_file(tmp_path / "noise.wav") == pytest.approx(np.array(live), rel=1e-4)


@pytest.mark.parametrize("name", ["study_metre.tflite", "study_sections.tflite"])
@pytest.mark.parametrize("fault", ["missing", "cut off", "another model"])
def test_a_model_that_cannot_be_used_is_named(frames, tmp_path, name, fault):
    models = shutil.copytree(shipped_models(), tmp_path / "models")
    content = (models / ("mood.tflite" if fault == "another model" else name)).read_bytes()
    (models / name).unlink()
    if fault != "missing":
        (models / name).write_bytes(content[:-100] if fault == "cut off" else content)
    with pytest.raises(ModelError, match=name):
        study(frames[2500:2800], models=models)


def test_stored_beats_and_bars_are_better_than_live_ones(data_dir):
    gains = []
    for row in rows(data_dir / "gtzan/clips.csv", "train")[::4]:
        path = data_dir / "gtzan" / row["file"]
        true_s, positions = read_beats(data_dir / "gtzan" / row["beats"])
        found = study(hear_file(path))
        live = beat_and_downbeat_f(hear_beats(*read_mono(path)), true_s, positions)
        beat_f = f_measure(true_s, np.array(found.beats_s))
        downbeat_f = f_measure(true_s[positions == 1], np.array(found.downbeats_s))
        gains.append(np.subtract([beat_f, downbeat_f], live))
    assert np.nanmean(gains, axis=0).min() > 0.01
