"""All that recognition asks of the library. In `run` this is the work of a process of its own."""

from __future__ import annotations

import sqlite3
import zlib
from pathlib import Path

from appliance.library import schema
from appliance.library.recognition import index, sketch
from appliance.library.recognition.chart import Chart
from appliance.library.recognition.follower import Follower
from appliance.library.recognition.messages import Answer, Find, Question
from appliance.library.recognition.search import PROOF, Search
from appliance.library.store import Library


class Finder:
    """Follows the file as it is written or replaced. A bad one is a `schema.LibraryError`."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._library: Library | None = None
        self._stamp: tuple[int, ...] = ()
        self._stream: int | None = None
        self._search = Search()
        self._charted: set[int] = set()
        """The tracks whose charts were read from the file as it is now."""

    def close(self) -> None:
        library, self._library = self._library, None
        if library:
            library.close()

    def knows_any(self) -> bool:
        return bool(self._opened().rows("SELECT 1 FROM recognition_sketches LIMIT 1"))

    def answer(self, question: Question) -> Answer:
        library = self._opened()
        if question.stream != self._stream:
            self._stream, self._search = question.stream, Search()
        try:
            with library.transaction(writing=False):
                stale = (track for track in question.held if track not in self._charted)
                charts = {track: self._chart(library, track) for track in stale}
                find = self._find(library, question)
        except (ValueError, TypeError, IndexError, OverflowError, sqlite3.DataError):
            raise schema.damaged(self._path) from None  # SQLite checks no value in a row.
        self._charted.update(charts)
        return Answer(question.stream, find, charts)

    def _opened(self) -> Library:
        stamp = schema.stamp(self._path)
        if self._library is None or stamp != self._stamp:
            self.close()
            self._library, self._stamp = Library.open(self._path), stamp
            self._charted.clear()
        return self._library

    def _find(self, library: Library, question: Question) -> Find | None:
        if question.frames is None:
            return None
        frames, connection = question.frames, library.connection
        match = self._search.best(connection, frames, question.end, but=question.playing)
        if match is None or match.strength < PROOF:
            return None
        if (chart := self._chart(library, match.track)) is None:
            return None
        changed = sketch.changes(frames)[-match.length :]
        return Find(chart, Follower(index.sketch(connection, match.track), match.line, changed))

    def _chart(self, library: Library, track_id: int) -> Chart | None:
        track, entry = library.track(track_id), library.entry(track_id)
        sound = zlib.crc32(index.sketch(library.connection, track_id))
        return Chart(track, entry.style, sound) if track and entry else None
