"""Bringing files into the library: pass over the known, study the new, and store each whole."""

from __future__ import annotations

import os
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum

from appliance.errors import BadInput, BeatbeamError
from appliance.library import analysis, schema
from appliance.library.finding import Found, Origin
from appliance.library.identity import identify
from appliance.library.store import Heard, Library
from appliance.library.track import ANALYSIS, Copy, Entry
from appliance.library.workers import Workers

TICK_S = 0.25
REMOVABLE = ("/media/", "/run/media/", "/Volumes/", "/mnt/")
"""Here another file under a known name is likelier another stick than a new edit."""


class Outcome(Enum):
    ADDED = "added"
    AGAIN = "studied again"
    KNOWN = "known already"
    FAILED = "failed"
    DROPPED = "dropped"
    """A track whose only file now holds another."""


@dataclass(frozen=True, slots=True)
class News:
    outcome: Outcome
    entry: Entry | None = None
    problem: str = ""
    files: int = 1


@dataclass(frozen=True, slots=True)
class _Job:
    found: Found
    copy: Copy | None = None
    """Set once the file has been identified, and is being studied."""


class Adding:
    """One run. It keeps nothing but the library, so the next run is how it resumes."""

    def __init__(
        self,
        library: Library,
        *,
        again: bool = False,
        analyse: Callable[[str], Heard] = analysis.analyse,
    ) -> None:
        self._library = library
        self._again = again
        self._analyse = analyse
        self._waiting: deque[Found] = deque()
        self._twins: dict[str, list[Found]] = {}
        """By each sound that is being studied, the other files that hold it."""
        self._studied: set[str] = set()
        self._displaced: set[int] = set()
        self._lost: Counter[Origin] = Counter()

    def run(
        self, files: Sequence[Found], jobs: int, *, idle: bool = False
    ) -> Generator[News | None, None, None]:
        """News of each file, and None now and then while there is none."""
        self._waiting.extend(files)
        workers: Workers[_Job] = Workers(jobs, idle=idle)
        with workers:
            while self._waiting or workers.busy:
                while self._waiting and workers.has_room:
                    yield self._begin(self._waiting.popleft(), workers)
                for job, result in workers.finished(TICK_S if workers.busy else 0):
                    yield self._continue(job, result, workers)
                yield None
        for origin, count in self._lost.items():
            problem = (
                f"{origin.folder} has gone, with {count} of its files unread; if it is a stick, "
                "plug it in and add it again"
            )
            yield News(Outcome.FAILED, problem=problem, files=count)
        yield from self._drop_displaced()

    def _begin(self, found: Found, workers: Workers[_Job]) -> News | None:
        if found.origin in self._lost:
            self._lost[found.origin] += 1
            return None
        try:
            known = self._library.by_path(found.path, os.stat(found.path))
        except OSError:
            known = None
        if known and not self._is_due(known) and os.path.exists(known.file):
            return News(Outcome.KNOWN, known)
        workers.start(_Job(found), identify, found.path)
        return None

    def _is_due(self, entry: Entry) -> bool:
        return self._again or entry.analysis < ANALYSIS

    def _continue(self, job: _Job, result: object, workers: Workers[_Job]) -> News | None:
        if job.copy:
            self._waiting.extendleft(reversed(self._twins.pop(job.copy.sound)))
        if isinstance(result, Copy):
            return self._identified(job.found, result, workers)
        if isinstance(result, Heard) and job.copy:
            if _is_unchanged(job.copy):
                return self._store(job.copy, result)
            result = BadInput(f"{job.found.path}: it changed while it was read; add it again")
        assert isinstance(result, BeatbeamError)
        if not isinstance(result, BadInput):
            raise result  # A damaged model would fail on every file.
        if job.found.origin.is_gone():
            self._lost[job.found.origin] += 1
            return None
        return News(Outcome.FAILED, problem=str(result))

    def _identified(self, found: Found, copy: Copy, workers: Workers[_Job]) -> News | None:
        library = self._library
        if copy.sound in self._twins:
            self._twins[copy.sound].append(found)
            return None
        with library.transaction():
            known = library.by_sound(copy.sound)
            if known and (copy.sound in self._studied or not self._is_due(known)):
                self._note_displaced(copy)
                if known.file != copy.path and library.is_at_its_file(known):
                    library.note(known.id, copy)
                else:
                    library.remember(known.id, copy)
                return News(Outcome.KNOWN, library.entry(known.id))
        self._twins[copy.sound] = []
        workers.start(_Job(found, copy), self._analyse, copy.path)
        return None

    def _store(self, copy: Copy, heard: Heard) -> News:
        library = self._library
        schema.need_room(library.connection, library.path)
        with library.transaction():
            outcome = Outcome.ADDED
            if known := library.by_sound(copy.sound):  # Another run may have stored it meanwhile.
                outcome = Outcome.AGAIN if self._is_due(known) else Outcome.KNOWN
            self._note_displaced(copy)
            entry = library.entry(library.add(copy, heard))
        self._studied.add(copy.sound)
        return News(outcome, entry)

    def _note_displaced(self, copy: Copy) -> None:
        if not copy.path.startswith(REMOVABLE) and (old := self._library.by_path(copy.path)):
            self._displaced.add(old.id)

    def _drop_displaced(self) -> Iterator[News]:
        """Last of all, since a displaced track may turn up under another name."""
        for track_id in sorted(self._displaced):
            if entry := self._library.drop_if_homeless(track_id):
                yield News(Outcome.DROPPED, entry, files=0)


def _is_unchanged(copy: Copy) -> bool:
    try:
        found = os.stat(copy.path)
    except OSError:
        return False
    return (found.st_size, found.st_mtime_ns) == (copy.size, copy.modified_ns)
