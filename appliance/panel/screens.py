"""The display's pages as pixels. The OLED and `demo` both show what `draw` returns."""

from __future__ import annotations

import functools
import re
import textwrap
from collections.abc import Sequence

from PIL import Image

from appliance.panel.canvas import COLUMNS, HEIGHT, LINE_HEIGHT, WIDTH, Canvas, spelt
from appliance.panel.code import draw_code
from appliance.panel.party_screen import draw_party
from appliance.panel.reading import Reading

SIZE = (128, 64)
ROWS = 6
"""Of text under a page's heading."""
LEAF_S = 4
MAIN_S = 6
"""While there is a fault, the main page and its words take turns."""
METER_DBFS = 60
LONGEST_FAULT = 400
LONGEST_TITLE = 80
REST_QUARTERS = 10

WANDER_S = 60
DIM_S = 120
SLEEP_S = 600
BRIGHT, DIM = 207, 24

_FOLDERS = re.compile(r"(?<![\w:/])/(?!dev/)(?:[^/\s]+/)+(?=[^/\s])")
_WANDER = ((0, 0), (1, 1), (2, 0), (3, 1), (2, 2), (1, 0), (0, 1), (3, 2), (1, 2), (2, 1))

Leaf = tuple[str, list[str]]


def draw(reading: Reading, network: Sequence[str] = ()) -> Image.Image:
    """`network` is the box's name and its addresses."""
    canvas = Canvas()
    if reading.message:
        _message(canvas, reading.message)
    elif min(reading.untouched_s, reading.silent_s) >= SLEEP_S and not reading.library_news:
        _asleep(canvas, reading)
    elif reading.remote:
        return draw_code(reading.remote).copy()
    elif reading.party and reading.page == "main" and not _fault_takes_turn(reading):
        draw_party(canvas, reading, reading.party)
    elif leaf := _leaf(reading, network):
        canvas.banner(0, leaf[0])
        for row, line in enumerate(leaf[1], 1):
            canvas.text(0, 1 + row * LINE_HEIGHT, line)
    else:
        _main(canvas, reading)
    picture = Image.new("1", SIZE)
    picture.paste(canvas.image, _WANDER[reading.running_s // WANDER_S % len(_WANDER)])
    return picture


def contrast(reading: Reading) -> int:
    return DIM if reading.untouched_s >= DIM_S else BRIGHT


def _main(canvas: Canvas, reading: Reading) -> None:
    title = "BLACKOUT" if reading.blackout else spelt(reading.preset).upper()
    if reading.track and not reading.blackout:
        _track(canvas, reading, title)
    elif len(title) <= COLUMNS // 2:
        canvas.text(0, 0, title, scale=2)
    else:
        canvas.text(0, 4, title[:COLUMNS])
    _tempo(canvas, reading, 17)
    canvas.text(0, 26, reading.section)
    if reading.tension > 0:
        canvas.meter(64, 27, WIDTH - 64, reading.tension)
    canvas.text(0, 35, "in")
    wordy = reading.level != "good"
    share = 1 + reading.level_dbfs / METER_DBFS
    canvas.meter(15, 36, 50 if wordy else WIDTH - 15, share)
    if wordy:
        canvas.right(35, reading.level, loud=reading.level != "no music")
    canvas.text(
        0, 44, f"strobe {reading.strobe if reading.strobe == 'safe' else reading.strobe.upper()}"
    )
    sending, ports = sum(reading.ports), len(reading.ports)
    words = "DMX ok" if sending == ports else f"DMX {sending}/{ports}" if sending else "no DMX"
    canvas.right(44, words, loud=sending < ports)
    if reading.problems:
        subjects = dict.fromkeys(_subject(problem).split(" ")[0] for problem in reading.problems)
        canvas.banner(53, "! " + ", ".join(subjects))
    elif reading.library_news:
        canvas.text(0, 54, spelt(reading.library_news)[:COLUMNS])
    else:
        line = " ".join(["patch", *(address for address, _ in reading.patch[:COLUMNS])])
        canvas.text(0, 54, line if len(line) <= COLUMNS else f"{reading.fixtures} fixtures")


def _track(canvas: Canvas, reading: Reading, preset: str) -> None:
    """The preset shrinks to make room. A long title rests at either end, and scrolls between."""
    left = (
        ""
        if reading.track_left_s is None
        else "-{}:{:02}".format(*divmod(reading.track_left_s, 60))
    )
    canvas.text(0, 0, preset[: COLUMNS - len(left) - bool(left)])
    canvas.right(0, left)
    title = _romanised(reading.track)
    hidden = max(0, len(title) - COLUMNS)
    turn = reading.track_quarters % (hidden + 2 * REST_QUARTERS)
    first = min(max(turn - REST_QUARTERS, 0), hidden)
    canvas.text(0, 8, title[first : first + COLUMNS])


@functools.lru_cache(maxsize=2)
def _romanised(title: str) -> str:
    words = "".join(filter(str.isprintable, " ".join(title.split())[: 4 * LONGEST_TITLE]))
    return " ".join(spelt(words).split())[:LONGEST_TITLE] or "?"


def _tempo(canvas: Canvas, reading: Reading, y: int) -> None:
    if reading.bpm is None:
        listening = "waiting" if reading.level == "no music" else "finding beat"
        canvas.text(0, y, "starting" if reading.starting else listening)
        return
    canvas.text(0, y, f"{reading.bpm} BPM")
    step = (WIDTH + 3 - 64) // reading.beats_per_bar
    for place in range(reading.beats_per_bar):
        canvas.box(64 + place * step, y, step - 3, 7, share=place + 1 == reading.beat)


def _fault_takes_turn(reading: Reading) -> bool:
    """Between rounds only."""
    return bool(reading.party and reading.party.stage == "waiting" and _leaf(reading, ()))


def _leaf(reading: Reading, network: Sequence[str]) -> Leaf | None:
    if reading.page == "main":
        leaves = _faults(reading.problems)
        into_s = reading.page_s % (MAIN_S + LEAF_S * len(leaves)) - MAIN_S
        return leaves[into_s // LEAF_S] if into_s >= 0 else None
    if reading.page == "faults":
        leaves = _faults(reading.problems) or [("faults", ["none"])]
    elif reading.page == "patch":
        width = max((len(address) for address, _ in reading.patch), default=0)
        lines = [f"{address:>{width}} {spelt(name)}"[:COLUMNS] for address, name in reading.patch]
        leaves = _leaves("patch", lines)
    else:
        leaves = _leaves("network", [part for line in network for part in _wrapped(line)])
    return leaves[reading.page_s // LEAF_S % len(leaves)]


def _faults(problems: Sequence[str]) -> list[Leaf]:
    leaves = []
    for problem in problems:
        subject = _subject(problem)
        words = problem.removeprefix(f"{subject}: ")
        if len(subject) > COLUMNS - 7:
            subject, _, rest = subject.partition(" ")
            words = f"{rest}: {words}" if rest else words
        leaves += _leaves(f"! {subject}", _wrapped(_FOLDERS.sub("", words)[:LONGEST_FAULT]))
    return leaves


def _subject(problem: str) -> str:
    subject, found, _ = problem.partition(": ")
    return subject if found else problem.split(" ")[0]


def _leaves(heading: str, lines: list[str]) -> list[Leaf]:
    parts = [lines[start : start + ROWS] for start in range(0, len(lines) or 1, ROWS)]
    if len(parts) == 1:
        return [(heading, parts[0])]
    return [(f"{heading} {n}/{len(parts)}", part) for n, part in enumerate(parts, 1)]


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(spelt(text), COLUMNS)


def _message(canvas: Canvas, message: str) -> None:
    """Its first line is small, and the rest as large as fits."""
    heading, _, rest = message.partition("\n")
    rest = spelt(rest)
    canvas.box(0, 0, WIDTH, HEIGHT)
    if len(rest) <= (COLUMNS - 1) // 2:
        canvas.centred(14, heading)
        canvas.centred(30, rest, scale=2)
        return
    lines = [heading, *textwrap.wrap(rest, COLUMNS - 1)][:ROWS]
    for row, line in enumerate(lines):
        canvas.centred((HEIGHT + 2 - len(lines) * LINE_HEIGHT) // 2 + row * LINE_HEIGHT, line)


def _asleep(canvas: Canvas, reading: Reading) -> None:
    word, hops = "! fault" if reading.problems else "no music", reading.running_s // LEAF_S
    canvas.text(hops * 37 % (WIDTH - 48), hops * 23 % (HEIGHT - 7), word)
