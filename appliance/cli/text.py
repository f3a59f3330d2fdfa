"""Lines, tables and times as the commands print them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from unicodedata import combining, east_asian_width

from appliance.reading.words import printable


def say(lines: Iterable[str]) -> None:
    """Whatever a line holds, it cannot steer the terminal."""
    for line in lines:
        print(printable(line))


def columns(rows: Sequence[tuple[str, ...]]) -> Iterator[str]:
    rows = [tuple(map(printable, row)) for row in rows]
    widths = [max(map(_cells, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        padded = (
            text + " " * (width - _cells(text)) for text, width in zip(row, widths, strict=True)
        )
        yield "  ".join(padded).rstrip()


def _cells(text: str) -> int:
    """Its width in a terminal."""
    return sum(1 + (east_asian_width(char) in "WF") - bool(combining(char)) for char in text)


def minutes(seconds: float) -> str:
    """As a player shows it: 3:07."""
    return "{}:{:02}".format(*divmod(int(seconds), 60))


def to_the_tenth(seconds: float) -> str:
    """As in 3:07.5."""
    whole, tenths = divmod(round(10 * seconds), 10)
    return f"{minutes(whole)}.{tenths}"
