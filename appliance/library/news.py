"""One line about the library's work, left where the running box can put it on its display."""

from __future__ import annotations

import contextlib
import os
import time
from collections.abc import Callable
from pathlib import Path

from appliance import home

FILE = "library-news.txt"
WORKING_S = 10.0
"""How long a line of progress stands, so that one from a killed run goes by itself."""
RESULT_S = 60.0
INTERVAL_S = 1.0
LONGEST = 60


def latest(clock: Callable[[], float] = time.time) -> str:
    """Empty if there is none. It reads a file, so keep it off the wire's thread."""
    try:
        with open(_path(), encoding="utf-8") as file:
            until_s, _, line = file.read(4 * LONGEST + 40).partition(" ")
        # The upper bound is for a box whose clock has been set back.
        return line if 0 < float(until_s) - clock() <= RESULT_S else ""
    except (OSError, ValueError):
        return ""


class Herald:
    """The writer's side. A line that cannot be left is not worth an error."""

    def __init__(self, clock: Callable[[], float] = time.time) -> None:
        self._clock = clock
        self._told_s = -INTERVAL_S

    def working(self, line: str) -> None:
        if abs(self._clock() - self._told_s) >= INTERVAL_S:
            self._leave(line, WORKING_S)

    def result(self, line: str) -> None:
        self._leave(line, RESULT_S)

    def _leave(self, line: str, seconds: float) -> None:
        self._told_s = self._clock()
        draft = _path().with_suffix(f".{os.getpid()}")
        with contextlib.suppress(OSError):
            try:
                draft.write_text(f"{self._told_s + seconds} {line[:LONGEST]}", "utf-8")
                draft.replace(_path())
            finally:
                draft.unlink(missing_ok=True)


def _path() -> Path:
    return home.socket_dir() / FILE
