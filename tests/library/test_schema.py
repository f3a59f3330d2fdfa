import contextlib
import hashlib
import os
import shutil
import sqlite3
import zlib

import pytest

from appliance.cli.main import main
from appliance.library import schema
from appliance.library.migrations import MIGRATIONS
from appliance.library.store import Library
from tests.library.stored import listed, put, refusal, write_track

FIRST_VERSION = """
PRAGMA application_id = 0x42626561;
PRAGMA user_version = 1;
CREATE TABLE tracks (id INTEGER PRIMARY KEY AUTOINCREMENT, sound TEXT NOT NULL UNIQUE,
    digest TEXT NOT NULL, file BLOB NOT NULL, title TEXT NOT NULL, artist TEXT NOT NULL,
    album TEXT NOT NULL, analysis INTEGER NOT NULL, seconds REAL NOT NULL DEFAULT 0,
    bpm REAL NOT NULL DEFAULT 0, genre TEXT NOT NULL DEFAULT '', style TEXT NOT NULL DEFAULT '');
CREATE TABLE studies (track_id INTEGER PRIMARY KEY REFERENCES tracks ON DELETE CASCADE,
    study BLOB NOT NULL, onsets BLOB NOT NULL);
CREATE TABLE digests (digest TEXT PRIMARY KEY,
    track_id INTEGER NOT NULL REFERENCES tracks ON DELETE CASCADE) WITHOUT ROWID;
CREATE INDEX digests_by_track ON digests (track_id);
CREATE TABLE files (path BLOB PRIMARY KEY,
    track_id INTEGER NOT NULL REFERENCES tracks ON DELETE CASCADE, size INTEGER NOT NULL,
    modified_ns INTEGER NOT NULL) WITHOUT ROWID;
CREATE INDEX files_by_track ON files (track_id);
CREATE TABLE corrections (id INTEGER PRIMARY KEY,
    track_id INTEGER NOT NULL REFERENCES tracks ON DELETE CASCADE, correction TEXT NOT NULL);
CREATE INDEX corrections_by_track ON corrections (track_id);
INSERT INTO tracks VALUES
    (7, 's', 'd', CAST('/a.mp3' AS BLOB), 'A', 'Zoë', '', 1, 2, 120, 'rock', '');
INSERT INTO digests VALUES ('d', 7);
INSERT INTO corrections VALUES
    (1, 7, '{"bpm": null, "downbeat_s": null, "genre": "rock", "spans": []}');
"""
FIRST_STUDY = """{"seconds": 2.0, "bpm": 120.0, "beats_s": [0.0, 0.5, 1.0, 1.5],
    "bar_positions": [1, 2, 3, 4], "beat_confidence": 1.0, "genres": [],
    "notes": [[0.0, 1.0, 220.0, 1.0]], "outline": [[1, 2, 3]],
    "parts": [{"start_s": 0.0, "label": "drop", "identity": 0, "valence": 0.5, "arousal": 0.0}]}"""


def run_sql(path, script):
    with contextlib.closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)


def tables(connection):
    names = connection.execute("SELECT name FROM sqlite_master ORDER BY name").fetchall()
    query = "SELECT * FROM pragma_table_info(?)"
    return {name: connection.execute(query, name).fetchall() for name in names}


@pytest.fixture
def path():
    return schema.default_path()


@pytest.fixture
def first_version(path):
    study = zlib.compress(FIRST_STUDY.encode()).hex()
    run_sql(path, f"{FIRST_VERSION} INSERT INTO studies VALUES (7, x'{study}', x'');")
    return path


def test_reading_makes_no_library(beatbeam_home, capsys):
    assert listed(capsys) == []
    assert main(["library", "list"]) == 0
    assert "empty" in capsys.readouterr().out
    assert main(["library", "refresh"]) == 0
    for verb in ("show", "similar", "fix", "remove", "add", "merge", "export"):
        refusal(capsys, "library", verb, beatbeam_home / "absent")
    assert list(beatbeam_home.iterdir()) == []


def test_the_first_version_opens_whole_and_a_copy_of_it_is_kept(first_version, tmp_path, capsys):
    with Library.open() as library, Library.open(tmp_path / "new", create=True) as new:
        track = library.by_digest("d")
        assert (track.id, track.tags.artist, track.study.genre) == (7, "Zoë", "rock")
        assert (track.study.parts[0].valence, track.study.notes[0].hz) == (0.5, 220)
        assert tables(library.connection) == tables(new.connection)
        assert put(library, "next") == 8
    with contextlib.closing(sqlite3.connect(f"{first_version}.version-1")) as kept:
        assert kept.execute("SELECT * FROM pragma_user_version").fetchall() == [(1,)]
        assert kept.execute("SELECT title FROM tracks").fetchall() == [("A",)]
    assert main(["library", "list"]) == 0
    assert "older release studied 1 of them" in capsys.readouterr().out


@pytest.mark.parametrize("version", range(1, len(MIGRATIONS)))
def test_every_version_comes_to_the_newest_tables(version, path, tmp_path):
    schema.connect(path, create=True, migrations=MIGRATIONS[:version]).close()
    with Library.open() as old, Library.open(tmp_path / "new", create=True) as new:
        assert tables(old.connection) == tables(new.connection)


def test_no_step_is_changed_once_libraries_have_been_made_with_it(tmp_path):
    """To change the tables, add a step, and its digest here."""
    digests = []
    for version in range(1, len(MIGRATIONS) + 1):
        made = schema.connect(tmp_path / str(version), create=True, migrations=MIGRATIONS[:version])
        with contextlib.closing(made):
            rows = made.execute("SELECT sql FROM sqlite_master WHERE sql NOT NULL ORDER BY name")
            words = " ".join(sql for (sql,) in rows).split()
        digests.append(hashlib.sha256(" ".join(words).encode()).hexdigest()[:8])
    assert digests == ["970a6ecb", "3d18fab2", "4648183c", "616daf4e"]


def test_a_migration_that_fails_leaves_the_file_as_it_was(first_version):
    def failing(connection):
        connection.execute("DELETE FROM tracks")
        raise RuntimeError

    before = first_version.read_bytes()
    with pytest.raises(RuntimeError):
        schema.connect(first_version, migrations=(*MIGRATIONS, failing))
    assert first_version.read_bytes() == before


def test_an_old_library_is_merged_without_being_written(first_version, tmp_path, capsys):
    other = shutil.move(first_version, tmp_path / "old.sqlite")
    before = other.read_bytes()
    assert main(["library", "merge", str(other)]) == 0
    assert [(each["file"], each["genre"]) for each in listed(capsys)] == [("/a.mp3", "rock")]
    assert (other.read_bytes(), os.listdir(tmp_path)) == (before, ["old.sqlite"])


def test_an_old_library_on_a_read_only_disk_is_read_and_takes_no_change(
    first_version, monkeypatch, capsys
):
    before = first_version.read_bytes()
    monkeypatch.setattr(os, "access", lambda *_: False)  # Modes do not stop root.
    assert [each["id"] for each in listed(capsys)] == [7]
    assert "read-only" in refusal(capsys, "library", "fix", "7", "--genre", "pop")
    assert first_version.read_bytes() == before


def newer(path):
    run_sql(path, "PRAGMA user_version = 99")


def foreign(path):
    path.unlink()
    run_sql(path, "CREATE TABLE songs (name)")


def cut_off(path):
    os.truncate(path, path.stat().st_size // 2)


SPOILT = [
    (newer, "version 99"),
    (foreign, "no Beatbeam library"),
    (cut_off, "damaged"),
    (lambda path: path.write_text("my notes\n" * 100), "damaged"),
    (lambda path: path.write_text("x"), "damaged"),
]


@pytest.mark.parametrize(("spoil", "why"), SPOILT)
def test_a_file_that_cannot_be_used_is_refused_and_left_alone(spoil, why, path, tmp_path, capsys):
    with Library.open(create=True) as library:
        put(library, "a")
    spoil(path)
    before, track = path.read_bytes(), write_track(tmp_path / "a.wav", seconds=2)
    for words in (["list"], ["add", track], ["fix", "1", "--bpm", "99"], ["export", tmp_path]):
        line = refusal(capsys, "library", *words)
        assert str(path) in line
        assert why in line
    assert (path.read_bytes(), list(path.parent.iterdir())) == (before, [path])
    other = shutil.move(path, tmp_path / "other.sqlite")
    assert why in refusal(capsys, "library", "merge", other)
    assert not path.exists()


def test_nothing_is_added_to_a_library_with_one_bad_page(path, tmp_path, capsys):
    with Library.open(create=True) as library:
        put(library, "a")
        ((page,),) = library.rows("SELECT rootpage FROM sqlite_master WHERE name = 'merged'")
    with open(path, "r+b") as file:
        file.seek((page - 1) * 4096)
        file.write(b"\xff" * 4096)
    before = path.read_bytes()
    assert "damaged" in refusal(capsys, "library", "add", write_track(tmp_path / "a.wav"))
    assert path.read_bytes() == before


def test_a_library_that_another_program_holds_is_reported(path, monkeypatch, capsys):
    monkeypatch.setattr(schema, "BUSY_S", 0.01)
    with Library.open(create=True) as library:
        library.rows("BEGIN EXCLUSIVE")
        assert "another program" in refusal(capsys, "library", "list")
