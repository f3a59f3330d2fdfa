"""Progress of long work, on stderr. Work that ends quickly shows none."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable
from typing import TextIO

from appliance.cli.text import minutes
from appliance.reading.words import printable

TERMINAL_INTERVAL_S = 0.25
LOG_INTERVAL_S = 5.0
_WIPE_LINE = "\r\x1b[K"


class Progress:
    """One line that rewrites itself on a terminal, and a plain line now and then elsewhere.

    `done` and `total` are seconds of audio; `total` is None where it is not known.
    """

    def __init__(
        self,
        label: str,
        total: float | None,
        *,
        stream: TextIO | None = None,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._label = printable(label)
        self._total = total
        self._stream = stream or sys.stderr
        self._clock = clock
        self._terminal = self._stream.isatty() and os.environ.get("TERM") != "dumb"
        self._interval_s = TERMINAL_INTERVAL_S if self._terminal else LOG_INTERVAL_S
        self._due_s = clock() + self._interval_s
        self._drawn = self._wiped = self._updated = False
        self._logged = ""

    def update(self, done: float) -> None:
        """Cheap enough to call for every block."""
        if self._clock() >= self._due_s:
            figures = minutes(done)
            if self._total:
                figures += f" of {minutes(self._total)} ({min(done / self._total, 1.0):.0%})"
            self._draw(figures)
            self._updated = True

    def tell(self, figures: str) -> None:
        """For work that is not measured in seconds."""
        if self._clock() >= self._due_s or (self._terminal and self._wiped):
            self._draw(figures)

    def _draw(self, figures: str) -> None:
        self._due_s, self._wiped = self._clock() + self._interval_s, False
        line = f"{self._label}: {figures}"
        if self._terminal:
            # A line that wrapped could not be rewritten, so it loses its start instead.
            self._stream.write(_WIPE_LINE + line[1 - self._columns() :])
            self._drawn = True
        elif line != self._logged:
            self._stream.write(line + "\n")
            self._logged = line
        self._stream.flush()

    def close(self) -> None:
        """Wipe the line, so that other output can take its place."""
        if self._drawn:
            self._stream.write(_WIPE_LINE)
            self._stream.flush()
            self._drawn, self._wiped = False, True

    def _columns(self) -> int:
        try:
            return os.get_terminal_size(self._stream.fileno()).columns or 80
        except OSError:
            return 80

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        # A log that ended on 55% would read as if the work had stopped there.
        if self._updated and not self._terminal and failure is None:
            self._draw("done")
        self.close()
