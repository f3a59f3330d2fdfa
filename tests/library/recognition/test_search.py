"""The index, on real recordings."""

import contextlib
from pathlib import Path

import numpy as np
import pytest
import soundfile
from scipy import signal

from appliance.errors import BadInput
from appliance.library import schema
from appliance.library.recognition import index
from appliance.library.recognition.offline import open_source
from appliance.library.store import Library
from tests.library.recognition.booth import decked, hear, record, shelve, stretch
from tools.recognition import shelves
from tools.recognition.material import heard
from tools.recognition.playing import outlooks
from tools.training.clips import RATE_HZ

SONGS = sorted(Path("/usr/share/games/fretsonfire/data/songs").glob("*/*/song.ogg"))
DECKS = [(0.92, "off"), (1.08, "off"), (1.03, "atempo"), (0.92, "rubberband"), (1.08, "rubberband")]


@pytest.fixture(scope="module")
def songs():
    cuts = [soundfile.read(path, 20 * 44_100, 30 * 44_100, dtype="float32") for path in SONGS[:7]]
    return [signal.resample_poly(x.mean(axis=1), RATE_HZ, rate_hz) for x, rate_hz in cuts]


@pytest.fixture(scope="module")
def shelf(songs, tmp_path_factory):
    entries = [(str(n), heard(song, RATE_HZ), None) for n, song in enumerate(songs[: len(DECKS)])]
    return shelves.fill(tmp_path_factory.mktemp("shelf") / "library.sqlite", entries)


@pytest.mark.parametrize("number", range(len(DECKS)))
def test_a_song_and_its_place_are_known_in_six_seconds(songs, shelf, number):
    speed, key_lock = DECKS[number]
    played = decked(songs[number][7 * RATE_HZ : 14 * RATE_HZ], speed, key_lock, "bass kill")
    with open_source(shelf) as source:
        *_, (time_s, outlook) = outlooks(source, heard(played[: 6 * RATE_HZ], RATE_HZ))
    assert outlook.known.title == str(number)
    assert outlook.known.position_s == pytest.approx(7 + time_s * speed, abs=0.06)
    assert outlook.known.speed == pytest.approx(speed, abs=0.01)


def test_other_songs_of_the_same_band_and_noise_are_not_named(songs, shelf):
    noise = np.random.default_rng(0).normal(0, 0.1, 5 * RATE_HZ)
    frames = heard(np.concatenate([*songs[len(DECKS) :], noise, 0 * noise]), RATE_HZ)
    with open_source(shelf) as source:
        assert not any(outlook for _, outlook in outlooks(source, frames))


def test_a_look_up_reads_only_the_keys_that_it_asks_for(shelf):
    with Library.open(shelf) as library:
        (key,) = library.rows("SELECT max(key) FROM recognition_marks")[0]
        steps = []
        library.connection.set_progress_handler(lambda: steps.append(1), 1)
        assert index.look_up(library.connection, [key])[0, 0] == key
        assert len(steps) < library.rows("SELECT count(*) FROM recognition_marks")[0][0]


def test_marks_come_and_go_with_their_track():
    track, stored = shelve(), record()[1].marks
    with Library.open() as library:
        assert index.read(library.connection, track) == stored
        library.remove(track)
        assert index.read(library.connection, track) is None
        assert library.rows("SELECT count(*) FROM recognition_marks") == [(0,)]
    with open_source() as source:
        assert source is None


def test_what_is_stored_is_too_little_for_sound_and_deaf_to_the_level():
    samples, stored = record()
    assert len(stored.marks.sketch) + 12 * len(stored.marks.rows) < 200 * stored.study.seconds
    quiet = index.marks_of(heard(samples / 8, RATE_HZ)).sketch
    bits = (np.unpackbits(np.frombuffer(x, np.uint8)) for x in (quiet, stored.marks.sketch))
    assert np.mean(np.equal(*bits)) > 0.99


@pytest.mark.parametrize("count", [0, 1, 60, 500])
def test_silence_of_any_length_has_no_marks(count):
    assert index.marks_of(np.zeros((count, 115), np.float32)).rows == ()


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE recognition_marks SET frame = 'x'",
        "UPDATE studies SET study = x'00'",
        "DROP TABLE recognition_marks",
    ],
)
def test_damage_within_the_file_is_named(damage):
    shelve()
    with contextlib.closing(schema.connect(schema.default_path())) as connection:
        connection.execute(damage)
    with pytest.raises(BadInput, match="damaged"):
        hear(stretch(12, 18))
