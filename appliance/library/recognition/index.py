"""The marks and sketches of all tracks, in the library's own file.

Nothing here begins or ends a transaction: the caller's holds a track and its marks together.
"""

from __future__ import annotations

import sqlite3
from dataclasses import dataclass

import numpy as np

from appliance.hearing.frontend import Floats
from appliance.library.recognition import marks
from appliance.library.recognition.sketch import changes, sketch_of
from appliance.library.recognition.spectrum import running_sums

TABLES = (
    """CREATE TABLE recognition_marks (
        key INTEGER NOT NULL,
        track INTEGER NOT NULL,
        frame INTEGER NOT NULL,
        check_bits INTEGER NOT NULL,
        PRIMARY KEY (key, track, frame)
    ) WITHOUT ROWID""",
    """CREATE TABLE recognition_sketches (
        track INTEGER PRIMARY KEY,
        keys BLOB NOT NULL,
        sketch BLOB NOT NULL
    )""",
)
"""`keys` lists a track's marks, so that removing them needs no second index."""
MOST_A_KEY = 50
"""On average over one look-up, which bounds its work whatever the library holds."""


@dataclass(frozen=True, slots=True)
class Marks:
    """All that is stored to know one track again."""

    rows: tuple[tuple[int, int, int], ...]
    """Key, frame and check bits, in the order of the keys."""
    sketch: bytes


def marks_of(frames: Floats) -> Marks:
    at = marks.onsets(changes(frames), marks.STORED_APART)
    leaning = marks.leanings(marks.patches(running_sums(frames), at, 1.0, 1.0))
    # A loop gives the same key again and again. One is enough: the sketch finds the others.
    keys, first = np.unique(marks.packed(leaning[:, : marks.KEY_BITS]), return_index=True)
    checks = marks.packed(leaning[first, marks.KEY_BITS :])
    rows = zip(keys.tolist(), at[first].tolist(), checks.tolist(), strict=True)
    return Marks(tuple(rows), sketch_of(frames))


def add(connection: sqlite3.Connection, track_id: int, found: Marks) -> None:
    """Takes the place of any marks that the track had."""
    remove(connection, track_id)
    connection.executemany(
        "INSERT INTO recognition_marks VALUES (?, ?, ?, ?)",
        ((key, track_id, frame, check) for key, frame, check in found.rows),
    )
    keys = np.array([row[0] for row in found.rows], "<u4").tobytes()
    connection.execute(
        "INSERT INTO recognition_sketches VALUES (?, ?, ?)", (track_id, keys, found.sketch)
    )


def read(connection: sqlite3.Connection, track_id: int) -> Marks | None:
    """What `add` was given, to copy a track into another library."""
    query = "SELECT keys, sketch FROM recognition_sketches WHERE track = ?"
    if (found := connection.execute(query, (track_id,)).fetchone()) is None:
        return None
    query = "SELECT key, frame, check_bits FROM recognition_marks WHERE key = ? AND track = ?"
    keys = np.frombuffer(found[0], "<u4").tolist()
    rows = (row for key in keys for row in connection.execute(query, (key, track_id)))
    return Marks(tuple(rows), found[1])


def remove(connection: sqlite3.Connection, track_id: int) -> None:
    query = "SELECT keys FROM recognition_sketches WHERE track = ?"
    for (keys,) in connection.execute(query, (track_id,)).fetchall():
        connection.executemany(
            "DELETE FROM recognition_marks WHERE key = ? AND track = ?",
            ((key, track_id) for key in np.frombuffer(keys, "<u4").tolist()),
        )
    connection.execute("DELETE FROM recognition_sketches WHERE track = ?", (track_id,))


def look_up(connection: sqlite3.Connection, keys: list[int]) -> marks.Integers:
    """Key, track, frame and check bits of the marks under these keys, which must be in order."""
    query = """SELECT marks.key, track, frame, check_bits FROM json_each(?) AS wanted
        CROSS JOIN recognition_marks AS marks ON marks.key = wanted.value LIMIT ?"""
    rows = connection.execute(query, (str(keys), MOST_A_KEY * len(keys))).fetchall()
    return np.array(rows, np.int64).reshape(-1, 4)


def sketch(connection: sqlite3.Connection, track_id: int) -> bytes:
    """Empty for a track that has none."""
    query = "SELECT sketch FROM recognition_sketches WHERE track = ?"
    return bytes((connection.execute(query, (track_id,)).fetchone() or (b"",))[0])
