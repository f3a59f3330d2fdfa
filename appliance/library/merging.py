"""Taking another library into this one. Nothing that is here already is lost."""

from __future__ import annotations

import os
import time
from collections import Counter, deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from enum import Enum
from pathlib import Path

from appliance.errors import BadInput
from appliance.library import schema
from appliance.library.corrections import Correction
from appliance.library.recognition import index as recognition
from appliance.library.store import Library
from appliance.library.track import Copy, Entry
from appliance.reading.text import why_unreadable

BATCH_S = 0.5
"""Tracks are committed together for this long: fewer writes to the card, and a short wait for a
box that is reading."""


class Merged(Enum):
    ADDED = "added"
    UPDATED = "updated"
    KNOWN = "known already"


def open_other(path: Path) -> Library:
    """Read from end to end and found whole, or `BadInput`. Its file is never written."""
    try:
        if not path.is_file():
            path.stat()
            raise BadInput(f"{path}: is not a library's file; `beatbeam library export` makes one")
        if path.stat().st_size <= 1:  # SQLite would take it for a new database.
            raise BadInput(f"{path}: it is empty or damaged; copy it again")
    except OSError as error:
        raise BadInput(f"{path}: {why_unreadable(error)}") from None
    other = Library(schema.connect_to_read(path), path)
    try:
        other.check()
        for entry in other.entries():
            other.track(entry.id)
    except BaseException as error:
        other.close()
        if isinstance(error, schema.Damaged):
            raise schema.Damaged(f"{path}: it is damaged, or is no Beatbeam library") from None
        raise
    return other


def merge(
    library: Library, other: Library, tell: Callable[[int, int], None] = lambda done, total: None
) -> Counter[Merged]:
    """If it is stopped, running it again finishes it."""
    if os.path.samefile(library.path, other.path):
        raise BadInput(f"{other.path}: it is the library itself")
    library.check()
    if _copy_if_unused(library, other, tell):
        return Counter({Merged.ADDED: library.count()})
    waiting = deque(other.entries())
    tally: Counter[Merged] = Counter()
    while waiting:
        schema.need_room(library.connection, library.path)
        until_s = time.monotonic() + BATCH_S
        with library.transaction():
            while waiting:
                tally[_merge_track(library, other, waiting.popleft())] += 1
                if time.monotonic() > until_s:
                    break
        tell(tally.total(), tally.total() + len(waiting))
    return tally


def joined(ours: Sequence[Correction], theirs: Sequence[Correction]) -> list[Correction]:
    """All of both. Where each has changed the same thing since they parted, ours wins."""
    shared = 0
    while shared < min(len(ours), len(theirs)) and ours[shared] == theirs[shared]:
        shared += 1
    rest = iter(ours[shared:])
    if all(step in rest for step in theirs[shared:]):
        return list(ours)
    return [*theirs, *ours[shared:]]


def _copy_if_unused(library: Library, other: Library, tell: Callable[[int, int], None]) -> bool:
    """Page by page is far quicker than track by track, and keeps the tracks' numbers."""
    total = other.count()
    library.rows("PRAGMA locking_mode = EXCLUSIVE")  # No track may arrive before the copy.
    try:
        if library.rows("SELECT 1 FROM sqlite_sequence WHERE name = 'tracks'"):
            return False
        schema.need_room(library.connection, library.path, other.path.stat().st_size)
        with schema.reporting(library.path):
            other.connection.backup(
                library.connection,
                pages=1024,
                progress=lambda _, left, pages: tell(total - total * left // pages, total),
            )
        return True
    finally:
        library.rows("PRAGMA locking_mode = NORMAL")
        library.count()  # The lock goes with the next read.


def _merge_track(library: Library, other: Library, theirs: Entry) -> Merged:
    ((sound,),) = other.rows("SELECT sound FROM tracks WHERE id = ?", theirs.id)
    ours = library.by_sound(sound)
    outcome = Merged.KNOWN
    if ours is None or ours.analysis < theirs.analysis:
        with other.transaction(writing=False):
            marks = recognition.read(other.connection, theirs.id)
        copy = Copy(theirs.file, theirs.digest, sound, theirs.tags)
        track_id = library.keep(copy, replace(other.heard(theirs.id), marks=marks))
        outcome = Merged.UPDATED if ours else Merged.ADDED
    else:
        track_id = ours.id
    for (digest,) in other.rows("SELECT digest FROM digests WHERE track_id = ?", theirs.id):
        library.rows("INSERT OR IGNORE INTO digests VALUES (?, ?)", digest, track_id)
    query = "SELECT path, size, modified_ns FROM files WHERE track_id = ?"
    for path, *stamp in other.rows(query, theirs.id):
        library.rows("INSERT OR IGNORE INTO files VALUES (?, ?, ?, ?)", path, track_id, *stamp)
    before = library.corrections(track_id)
    if (after := joined(before, other.corrections(theirs.id))) != before:
        library.set_corrections(track_id, after)
        outcome = Merged.UPDATED if ours else outcome
    return outcome
