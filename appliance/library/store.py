"""The stored tracks. Every change is one transaction, so a track is there whole or not at all."""

from __future__ import annotations

import contextlib
import os
import sqlite3
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from appliance.errors import BadInput
from appliance.library import corrections, packing, rhythm, schema
from appliance.library.corrections import Correction, SectionFix
from appliance.library.recognition import index as recognition
from appliance.library.track import Copy, Entry, Study, Tags, Track

_ENTRY = """SELECT id, digest, file, title, artist, album, seconds, bpm, genre, style,
    (SELECT count(*) FROM corrections WHERE track_id = tracks.id), analysis FROM tracks"""


@dataclass(frozen=True, slots=True)
class Heard:
    """All that the analysis makes of one track's sound."""

    study: Study
    onsets: bytes = b""
    """What its rhythm is read from, on whatever grid it is given."""
    marks: recognition.Marks | None = None
    """What it is recognised by."""
    analysis: int = 0


class Library:
    """For one thread at a time. A file that cannot be used is a `schema.LibraryError`."""

    def __init__(self, connection: sqlite3.Connection, path: Path) -> None:
        self.connection = connection
        self.path = path

    @classmethod
    def open(cls, path: Path | None = None, *, create: bool = False) -> Library:
        """With no file there and no `create`, it is empty and nothing is written."""
        path = Path(path or schema.default_path())
        return cls(schema.connect(path, create=create), path)

    def close(self) -> None:
        self.connection.close()

    def __enter__(self) -> Library:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @contextlib.contextmanager
    def transaction(self, *, writing: bool = True) -> Iterator[None]:
        with schema.reporting(self.path), schema.transaction(self.connection, writing=writing):
            yield

    def rows(self, query: str, *values: object) -> list[Any]:
        with schema.reporting(self.path):
            return self.connection.execute(query, values).fetchall()

    def check(self) -> None:
        schema.check(self.connection, self.path)

    def count(self) -> int:
        return int(self.rows("SELECT count(*) FROM tracks")[0][0])

    def entries(self) -> list[Entry]:
        """In the order in which they were added."""
        return [_entry(row) for row in self.rows(f"{_ENTRY} ORDER BY id")]

    def entry(self, track_id: int) -> Entry | None:
        if not 0 < track_id < 1 << 63:
            return None
        return next(map(_entry, self.rows(f"{_ENTRY} WHERE id = ?", track_id)), None)

    def track(self, track_id: int) -> Track | None:
        with self.transaction(writing=False):
            if (entry := self.entry(track_id)) is None:
                return None
            fixes = self.corrections(track_id)
            study = corrections.corrected(self.heard(track_id).study, fixes)
        return Track(entry.id, entry.digest, entry.file, entry.tags, study, tuple(map(str, fixes)))

    def by_digest(self, digest: str) -> Track | None:
        """By the SHA-256 of any file that it was ever added from."""
        found = self.rows("SELECT track_id FROM digests WHERE digest = ?", digest.lower())
        return self.track(found[0][0]) if found else None

    def by_sound(self, sound: str) -> Entry | None:
        return next(map(_entry, self.rows(f"{_ENTRY} WHERE sound = ?", sound)), None)

    def by_path(self, path: str, found: os.stat_result | None = None) -> Entry | None:
        """What was added from there. Given the file's `stat`, only if it has not changed since."""
        query = "SELECT track_id, size, modified_ns FROM files WHERE path = ?"
        for track_id, *stamp in self.rows(query, os.fsencode(path)):
            if found is None or stamp == [found.st_size, found.st_mtime_ns]:
                return self.entry(track_id)
        return None

    def heard(self, track_id: int) -> Heard:
        """As the analysis left it, with no corrections and no marks."""
        query = "SELECT study, onsets, analysis FROM studies JOIN tracks ON id = track_id"
        try:
            ((study, onsets, analysis),) = self.rows(f"{query} WHERE id = ?", track_id)
            return Heard(packing.unpack(study), onsets, None, analysis)
        except ValueError:
            raise schema.damaged(self.path) from None

    def fingerprint(self, track_id: int) -> bytes:
        """Its rhythm on the corrected grid, packed. Empty where it has none."""
        found = self.rows("SELECT fingerprint FROM rhythms WHERE track_id = ?", track_id)
        return bytes(found[0][0]) if found else b""

    def fingerprints(self) -> dict[int, bytes]:
        """Of every track that has one, by its id."""
        return dict(self.rows("SELECT track_id, fingerprint FROM rhythms WHERE fingerprint != x''"))

    def corrections(self, track_id: int) -> list[Correction]:
        query = "SELECT correction FROM corrections WHERE track_id = ? ORDER BY id"
        try:
            return [Correction.from_text(text) for (text,) in self.rows(query, track_id)]
        except ValueError:
            raise schema.damaged(self.path) from None

    def add(self, copy: Copy, heard: Heard) -> int:
        """Store a track, or a new analysis of one, whose id and corrections stay."""
        with self.transaction():
            track_id = self.keep(copy, heard)
            self.remember(track_id, copy)
        return track_id

    def keep(self, copy: Copy, heard: Heard) -> int:
        """As `add`, for a file that was not seen here: a known track keeps its name and tags."""
        tags = copy.tags
        sound, packed = copy.sound or copy.digest, packing.pack(heard.study)
        with self.transaction():
            if known := self.by_sound(sound):
                track_id = known.id
            else:
                self.rows(
                    "INSERT INTO tracks (sound, digest, file, title, artist, album, analysis) "
                    "VALUES (?, ?, ?, ?, ?, ?, 0)",
                    *(sound, copy.digest, os.fsencode(copy.path)),
                    *(tags.title, tags.artist, tags.album),
                )
                track_id = self.rows("SELECT last_insert_rowid()")[0][0]
            self.rows("UPDATE tracks SET analysis = ? WHERE id = ?", heard.analysis, track_id)
            self.rows("REPLACE INTO studies VALUES (?, ?, ?)", track_id, packed, heard.onsets)
            if heard.marks is not None:
                recognition.add(self.connection, track_id, heard.marks)
            self._refresh(track_id)
        return track_id

    def remember(self, track_id: int, copy: Copy) -> None:
        """The track was found in that file, which now gives it its name and tags."""
        path, tags = os.fsencode(copy.path), copy.tags
        with self.transaction():
            self.rows(
                "UPDATE tracks SET digest = ?, file = ?, title = ?, artist = ?, album = ? "
                "WHERE id = ?",
                *(copy.digest, path, tags.title, tags.artist, tags.album, track_id),
            )
            self.note(track_id, copy)

    def note(self, track_id: int, copy: Copy) -> None:
        """That file holds the track too."""
        with self.transaction():
            self.rows("REPLACE INTO digests VALUES (?, ?)", copy.digest, track_id)
            self.rows(
                "REPLACE INTO files VALUES (?, ?, ?, ?)",
                *(os.fsencode(copy.path), track_id, copy.size, copy.modified_ns),
            )

    def fix(
        self,
        track_id: int,
        *,
        bpm: float | None = None,
        downbeat_s: float | None = None,
        genre: str | None = None,
        section: SectionFix | Sequence[SectionFix] = (),
    ) -> Track:
        """Correct any of these in one step. A wrong value is `BadInput`, and changes nothing."""
        sections = [section] if isinstance(section, SectionFix) else section
        with self.transaction():
            study = self.needed(track_id).study
            step = corrections.checked(study, bpm, downbeat_s, genre, sections)
            return self.set_corrections(track_id, [*self.corrections(track_id), step])

    def undo(self, track_id: int) -> Track:
        """Take back its last correction."""
        with self.transaction():
            if not self.needed(track_id).corrections:
                raise BadInput("the track has no correction to undo")
            return self.set_corrections(track_id, self.corrections(track_id)[:-1])

    def reset(self, track_id: int) -> Track:
        """Take back all its corrections."""
        return self.set_corrections(track_id, [])

    def set_corrections(self, track_id: int, steps: Sequence[Correction]) -> Track:
        with self.transaction():
            self.needed(track_id)
            self.rows("DELETE FROM corrections WHERE track_id = ?", track_id)
            for step in steps:
                self.rows("INSERT INTO corrections VALUES (NULL, ?, ?)", track_id, step.to_text())
            return self._refresh(track_id)

    def remove(self, track_id: int) -> None:
        """Forget the track and all that belongs to it. Its audio file is not touched."""
        with self.transaction():
            recognition.remove(self.connection, track_id)
            self.rows("DELETE FROM tracks WHERE id = ?", track_id)

    def places(self, entry: Entry) -> list[str]:
        """The files that held it when they were last seen, its own first."""
        rows = self.rows("SELECT path FROM files WHERE track_id = ?", entry.id)
        return sorted((os.fsdecode(path) for (path,) in rows), key=lambda path: path != entry.file)

    def is_at_its_file(self, entry: Entry) -> bool:
        holder = self.by_path(entry.file)
        return holder is not None and holder.id == entry.id and os.path.exists(entry.file)

    def drop_if_homeless(self, track_id: int) -> Entry | None:
        """Once another track has taken its file, it moves to another copy. With none it is removed
        and returned, unless the owner has put work into it."""
        with self.transaction():
            paths = self.rows("SELECT path FROM files WHERE track_id = ?", track_id)
            if (entry := self.entry(track_id)) is None or (os.fsencode(entry.file),) in paths:
                return None
            if paths:
                self.rows("UPDATE tracks SET file = ? WHERE id = ?", paths[0][0], track_id)
            elif not entry.correction_count:
                self.remove(track_id)
                return entry
        return None

    def has_merged(self, digest: str) -> bool:
        """Whether a stick has brought the library file of that SHA-256 before."""
        return bool(self.rows("SELECT 1 FROM merged WHERE digest = ?", digest))

    def note_merged(self, digest: str) -> None:
        self.rows("REPLACE INTO merged VALUES (?)", digest)

    def needed(self, track_id: int) -> Track:
        if (track := self.track(track_id)) is None:
            raise BadInput(f'the library has no track "{track_id}"')
        return track

    def _refresh(self, track_id: int) -> Track:
        """Work out again what follows from the corrected study."""
        track = self.needed(track_id)
        study = track.study
        ((onsets,),) = self.rows("SELECT onsets FROM studies WHERE track_id = ?", track_id)
        fingerprint, style = rhythm.stored_form(study, onsets)
        self.rows("REPLACE INTO rhythms VALUES (?, ?)", track_id, fingerprint)
        self.rows(
            "UPDATE tracks SET seconds = ?, bpm = ?, genre = ?, style = ? WHERE id = ?",
            *(study.seconds, study.bpm, study.genre, style, track_id),
        )
        return track


def _entry(row: Sequence[Any]) -> Entry:
    track_id, digest, file, title, artist, album, *rest = row
    return Entry(track_id, digest, os.fsdecode(file), Tags(title, artist, album), *rest)
