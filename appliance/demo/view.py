"""What the demo shows of each frame: the stage on a terminal, and plain lines anywhere else."""

from __future__ import annotations

import math
import os
from itertools import zip_longest
from typing import TextIO

import numpy as np

from appliance.box.front import Front
from appliance.box.status import Status
from appliance.demo.keys import HELP, Keys
from appliance.demo.picture import StagePicture
from appliance.demo.rig import lights_of
from appliance.demo.terminal import BRAILLE, HALF_BLOCK, PLAIN, dot_rows, text_rows
from appliance.panel.network import network_lines
from appliance.panel.reading import Reading
from appliance.panel.screens import draw
from appliance.reading.words import printable

WIDEST, TALLEST = 120, 30
"""In characters. A larger stage would cost more than the show that it shows."""
TEXT_ROWS = 5
OLED_COLUMNS, OLED_ROWS = 64, 16
NARROWEST, LOWEST = 56, 10
"""The least stage that shares the terminal with the display all the time."""
METER_CELLS = 8
LONGEST_LINE_GAP_S = 1.0
_BOLD, _FAINT = "\x1b[1m", "\x1b[2m"
_OLED = "\x1b[48;5;234;38;5;159m"


def shows_colour(out: TextIO) -> bool:
    return out.isatty() and os.environ.get("TERM") != "dumb" and not os.environ.get("NO_COLOR")


def tempo_of(status: Status) -> str:
    if status.showing != "show":
        return "starting" if status.showing == "safe" else status.showing
    if status.bpm is not None:
        return f"{status.bpm:.1f} BPM"
    return "finding beat" if status.music.playing else "no music"


def heard_in(status: Status) -> dict[str, str]:
    form = status.music.form
    return {
        "section": form.section or "-",
        "tension": f"{form.tension:.0%}",
        "mood": status.mood or "-",
        "genre": status.genre or "-",
    }


def track_of(status: Status) -> str:
    known = status.music.known
    return printable(" - ".join(filter(None, [known.artist, known.title]))) if known else ""


class LineView:
    """A line on each beat, and each second without one, with the colours of the pars."""

    def __init__(self, out: TextIO, title: str) -> None:
        self._out = out
        self._beat: int | None = None
        self._written_s = -math.inf
        self._track = ""
        print(printable(title), file=out, flush=True)

    def show(self, status: Status) -> None:
        if (track := track_of(status)) != self._track:
            self._track = track
            print(f"Recognised: {track}" if track else "No known track", file=self._out, flush=True)
        beat, waited_s = status.beat, status.running_s - self._written_s
        if waited_s < (LONGEST_LINE_GAP_S if beat in (None, self._beat) else 0.15):
            return
        self._beat, self._written_s = beat, status.running_s
        pars = np.rint(lights_of(status.slots).pars * 255).astype(np.uint8)
        colours = " ".join(par.tobytes().hex() for par in pars)
        line = f"{status.running_s:6.2f} s  {tempo_of(status):12}  beat {beat or '-'}  {colours}"
        heard = "  ".join(f"{name} {word}" for name, word in heard_in(status).items())
        print(f"{line}  {heard}", file=self._out, flush=True)


class StageView:
    """Fits the terminal, also when that is resized, and rewrites only the rows that changed.

    The display stands beside the stage or under it, or where neither fits comes up on demand.
    """

    def __init__(
        self, out: TextIO, title: str, seconds: float | None, front: Front, keys: Keys
    ) -> None:
        self._out = out
        self._title = printable(title)
        self._length = "" if seconds is None else f" / {_minutes(seconds)}"
        self._front = front
        self._keys = keys
        self._true_colour = os.environ.get("COLORTERM") in ("truecolor", "24bit")
        self._unicode = bool((HALF_BLOCK + chr(BRAILLE)).encode(out.encoding or "ascii", "ignore"))
        self._size = (0, 0)
        self._display = ""
        self._margin = 1
        self._stage = StagePicture(2, 4)
        self._drawn: dict[int, str] = {}
        self._oled: tuple[Reading | None, list[str]] = (None, [])

    def show(self, status: Status) -> None:
        self._keys.poll()
        wipe, reading = self._fit(), self._front.reading()
        heard = "  ".join(f"{_FAINT}{name}{PLAIN} {x:9}" for name, x in heard_in(status).items())
        playing = f"{printable(reading.preset)}, strobe {reading.strobe}"
        track = track_of(status)
        rows = [
            f"{_BOLD}{self._title}{PLAIN}"
            + (f"  {_FAINT}known as{PLAIN} {track}" if track else ""),
            *self._picture_rows(status, reading),
            self._music_row(status),
            heard,
            f"{_minutes(status.running_s)}{self._length}  {playing}  {_FAINT}Ctrl-C stops{PLAIN}  "
            + printable("; ".join(status.problems)),
            f"{_FAINT}{HELP}{PLAIN}",
        ][-self._size[1] :]
        changes = [
            f"\x1b[{number};{self._margin}H{row}" + ("" if "\x1b[48" in row[:5] else "\x1b[K")
            for number, row in enumerate(rows, 1)
            if self._drawn.get(number) != row
        ]
        self._drawn = dict(enumerate(rows, 1))
        self._out.write(wipe + "".join(changes))
        self._out.flush()

    def _picture_rows(self, status: Status, reading: Reading) -> list[str]:
        picture = self._stage.draw(lights_of(status.slots))
        rows = text_rows(picture, true_colour=self._true_colour, half_blocks=self._unicode)
        if not self._display:
            return rows
        if reading != self._oled[0]:
            lines = network_lines() if reading.page == "network" else []
            dots = dot_rows(np.array(draw(reading, lines)) != 0)
            self._oled = (reading, [f"{_OLED}{row}{PLAIN}" for row in dots])
        oled = self._oled[1]
        if self._display == "beside":
            return [f"{row}  {dots}" for row, dots in zip_longest(rows, oled, fillvalue="")]
        indent = " " * ((self._stage.size[0] - OLED_COLUMNS) // 2)
        return [*rows, *(indent + row for row in oled)]

    def _fit(self) -> str:
        """Returns what wipes the screen, if the layout has changed."""
        columns, lines = os.get_terminal_size(self._out.fileno())
        size = (columns or 80, lines or 24)
        width, height, display = size[0], size[1] - TEXT_ROWS, ""
        if self._unicode and width >= OLED_COLUMNS and height >= OLED_ROWS:
            if width >= NARROWEST + OLED_COLUMNS + 2:
                width, display = width - OLED_COLUMNS - 2, "beside"
            elif height >= LOWEST + OLED_ROWS or self._keys.wants_display:
                height, display = height - OLED_ROWS, "under"
        if (size, display) == (self._size, self._display):
            return ""
        self._size, self._display, self._drawn = size, display, {}
        self._stage = StagePicture(min(WIDEST, width), 2 * min(TALLEST, max(2, height)))
        self._margin = (width - self._stage.size[0]) // 2 + 1
        return "\x1b[2J"

    def _music_row(self, status: Status) -> str:
        music, beat = status.music, status.beat
        row = f"{_BOLD}{tempo_of(status):12}{PLAIN} "
        for number in range(1, music.clock.beats_per_bar + 1):
            lit = "38;5;16;48;5;214" if number == 1 else "38;5;16;48;5;51"
            row += f"\x1b[{lit if number == beat else '38;5;244;48;5;236'}m {number} {PLAIN} "
        bands = (("low", music.low, 161), ("mid", music.mid, 41), ("high", music.high, 33))
        for name, band, colour in bands:
            cells = min(METER_CELLS, round(METER_CELLS * math.sqrt(band.energy / 3)))
            meter = f"\x1b[48;5;{colour}m{'':{cells}}\x1b[48;5;236m{'':{METER_CELLS - cells}}"
            row += f"  {name} {meter}{PLAIN}"
        return row


def _minutes(seconds: float) -> str:
    return f"{int(seconds) // 60}:{int(seconds) % 60:02}"
