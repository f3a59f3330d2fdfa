from itertools import pairwise

import numpy as np
import pytest

from appliance.hearing.frontend import FRAME_SIZE
from appliance.hearing.melody.notes import notes_of
from appliance.hearing.model import ModelError
from tests.hearing.melody import tunes
from tests.hearing.melody.tunes import BEAT_S

RATE_HZ = 16_000


def notes_in(samples):
    return notes_of(tunes.frames_of(samples, RATE_HZ))


@pytest.mark.parametrize(("timbre", "key", "vibrato"), [("square", 64, 0.0), ("voice", 55, 0.3)])
def test_a_tune_over_drums_comes_out_note_for_note(timbre, key, vibrato):
    notes = notes_in(tunes.lead(key, RATE_HZ, timbre, vibrato) + tunes.drums(RATE_HZ))
    for note, (at_s, pitch) in zip(notes, tunes.notes(key), strict=True):
        assert note.start_s == pytest.approx(at_s, abs=0.05)
        assert note.length_s == pytest.approx(BEAT_S, abs=0.1)
        assert note.hz == pytest.approx(tunes.hz(pitch), rel=0.025)
        assert 0.5 < note.strength <= 1


def test_every_note_is_found_over_a_band_and_none_overlap():
    notes = notes_in(tunes.lead(67, RATE_HZ) + tunes.band(RATE_HZ))
    for at_s, pitch in tunes.notes(67):
        near = [note.hz for note in notes if abs(note.start_s - at_s) < 0.06]
        assert near == [pytest.approx(tunes.hz(pitch), rel=0.02)]
    assert all(a.start_s + a.length_s <= b.start_s + 1e-9 for a, b in pairwise(notes))


def test_repeated_notes_stay_apart_and_a_long_note_stays_whole():
    pluck = tunes.tone(69, 0.36, RATE_HZ, decay_s=0.18)
    sounds = [(0.36 * n, pluck) for n in range(8)] + [(3.5, tunes.tone(72, 3, RATE_HZ, decay_s=9))]
    notes = notes_in(tunes.laid_out(sounds, RATE_HZ) + 0.5 * tunes.drums(RATE_HZ))
    assert [note.start_s for note in notes] == pytest.approx([at for at, _ in sounds], abs=0.05)
    assert notes[-1].length_s == pytest.approx(3, abs=0.1)


def test_drums_noise_and_silence_have_no_notes():
    noise = np.random.default_rng(3).standard_normal(5 * RATE_HZ, np.float32)
    for sound in (tunes.drums(RATE_HZ), 0.1 * noise, 0 * noise):
        assert notes_in(sound) == []


@pytest.mark.parametrize("count", [0, 1, 7, 8, 21])
def test_a_scrap_of_sound_gives_no_note_beyond_its_end(count):
    notes = notes_of(tunes.frames_of(tunes.lead(64, RATE_HZ), RATE_HZ)[:count])
    assert len(notes) == (count > 1)
    assert all(0 <= note.start_s < note.start_s + note.length_s <= count / 50 for note in notes)


def test_a_missing_model_is_named(tmp_path):
    with pytest.raises(ModelError, match=r"melody\.tflite"):
        notes_of(np.ones((50, FRAME_SIZE), np.float32), models=tmp_path)
