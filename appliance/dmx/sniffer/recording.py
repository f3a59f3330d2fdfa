"""Frames as CSV, for `sniff` and `render`."""

from __future__ import annotations

from collections.abc import Iterable

from appliance.dmx.timing import SLOTS
from appliance.errors import BadInput
from appliance.reading.words import quoted

HEADER = "time,universe," + ",".join(map(str, range(1, SLOTS + 1))) + "\n"
_CELLS = [f",{value}" for value in range(256)]
_WHY_NOT = {
    FileExistsError: "it exists already; choose a new name",
    FileNotFoundError: "no such folder",
}


def row_of(time_s: float, universe: int, slots: Iterable[int]) -> str:
    return f"{time_s:.4f},{universe}{''.join([_CELLS[v] for v in slots])}\n"


class Recording:
    """A recording cannot be made twice, so none is replaced, and each row is written at once."""

    def __init__(self, path: str, universe: int) -> None:
        self._universe = universe
        try:
            self._file = open(path, "x", buffering=1, encoding="ascii", newline="")  # noqa: SIM115
        except OSError as error:
            why = _WHY_NOT.get(type(error), str(error.strerror).lower())
            raise BadInput(f"cannot record to {quoted(path)}: {why}") from None
        self._file.write(HEADER)

    def add(self, time_s: float, slots: bytes) -> None:
        self._file.write(row_of(time_s, self._universe, slots))

    def close(self) -> None:
        self._file.close()
