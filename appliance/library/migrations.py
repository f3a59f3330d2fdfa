"""The library's tables, as the steps by which each version came from the one before."""

from __future__ import annotations

import sqlite3
from collections.abc import Callable

from appliance.library.recognition import index as recognition

_FIRST_TABLES = [
    # The columns from `seconds` on repeat the corrected study, so that a list unpacks none.
    """CREATE TABLE tracks (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        sound TEXT NOT NULL UNIQUE,
        digest TEXT NOT NULL,
        file BLOB NOT NULL,
        title TEXT NOT NULL,
        artist TEXT NOT NULL,
        album TEXT NOT NULL,
        analysis INTEGER NOT NULL,
        seconds REAL NOT NULL DEFAULT 0,
        bpm REAL NOT NULL DEFAULT 0,
        genre TEXT NOT NULL DEFAULT '',
        style TEXT NOT NULL DEFAULT ''
    )""",
    """CREATE TABLE studies (
        track_id INTEGER PRIMARY KEY REFERENCES tracks ON DELETE CASCADE,
        study BLOB NOT NULL,
        onsets BLOB NOT NULL
    )""",
    """CREATE TABLE digests (
        digest TEXT PRIMARY KEY,
        track_id INTEGER NOT NULL REFERENCES tracks ON DELETE CASCADE
    ) WITHOUT ROWID""",
    "CREATE INDEX digests_by_track ON digests (track_id)",
    """CREATE TABLE files (
        path BLOB PRIMARY KEY,
        track_id INTEGER NOT NULL REFERENCES tracks ON DELETE CASCADE,
        size INTEGER NOT NULL,
        modified_ns INTEGER NOT NULL
    ) WITHOUT ROWID""",
    "CREATE INDEX files_by_track ON files (track_id)",
    """CREATE TABLE corrections (
        id INTEGER PRIMARY KEY,
        track_id INTEGER NOT NULL REFERENCES tracks ON DELETE CASCADE,
        correction TEXT NOT NULL
    )""",
    "CREATE INDEX corrections_by_track ON corrections (track_id)",
]

Migration = Callable[[sqlite3.Connection], None]


def _create(connection: sqlite3.Connection) -> None:
    for statement in _FIRST_TABLES:
        connection.execute(statement)


def _add_recognition(connection: sqlite3.Connection) -> None:
    """Marks are made from the sound, so older tracks get them when they are studied again."""
    for statement in recognition.TABLES:
        connection.execute(statement)
    connection.execute("UPDATE tracks SET analysis = 0")


def _add_merged(connection: sqlite3.Connection) -> None:
    """The digests of the libraries that sticks have brought."""
    connection.execute("CREATE TABLE merged (digest TEXT PRIMARY KEY) WITHOUT ROWID")


def _add_rhythms(connection: sqlite3.Connection) -> None:
    connection.execute(
        """CREATE TABLE rhythms (
            track_id INTEGER PRIMARY KEY REFERENCES tracks ON DELETE CASCADE,
            fingerprint BLOB NOT NULL
        )"""
    )
    connection.execute("UPDATE tracks SET analysis = 0")


MIGRATIONS: tuple[Migration, ...] = (_create, _add_recognition, _add_merged, _add_rhythms)
"""Step `n` takes a file from version `n` to the next, and must not commit. A released step never
changes: to change the schema, add one."""
