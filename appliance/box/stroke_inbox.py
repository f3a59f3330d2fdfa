"""Holds a Tap Along player's newest hit, for the wire to pass on to the show."""

from __future__ import annotations

import math
import threading

from appliance.errors import BadInput
from appliance.remote.protocol import Request
from appliance.show.answers import Rgb, Stroke

STALE_S = 4.0
"""This long after the last note, the show has the rig back."""
MOST_LANES = 8
LONGEST_HOLD_S = 10.0


class StrokeInbox:
    """One player has the rig at a time, and keeps it until they stop hitting."""

    def __init__(self) -> None:
        self._newest: tuple[Stroke | None, float] = (None, -math.inf)
        self._sender = ""
        self._count = 0
        self._lock = threading.Lock()

    def offer(self, request: Request, now_s: float, *, wanted: bool) -> bool:
        """True if it was taken. `BadInput` if it is no stroke."""
        sender = request.text("sender", "")
        with self._lock:
            stroke = _read(request, self._count + 1)
            if not wanted or (sender != self._sender and self.at(now_s) is not None):
                return False
            self._newest = (stroke, now_s + stroke.hold_s + STALE_S)
            self._sender, self._count = sender, stroke.count
        return True

    def at(self, now_s: float) -> Stroke | None:
        """Never waits."""
        stroke, until_s = self._newest
        return stroke if now_s < until_s else None


def _read(request: Request, count: int) -> Stroke:
    lanes = int(request.number("lanes", 1, MOST_LANES, 4))
    return Stroke(
        count,
        lane=int(request.number("lane", 0, lanes - 1, 0)),
        lanes=lanes,
        colour=_colour(request, "colour"),
        scene=_colour(request, "scene"),
        strength=request.number("strength", 0, 1, 1),
        hold_s=request.number("hold_s", 0, LONGEST_HOLD_S, 0),
    )


def _colour(request: Request, key: str) -> Rgb:
    value = request.fields.get(key, [1, 1, 1])
    if (
        not isinstance(value, list)
        or len(value) != 3
        or not all(type(x) in (int, float) and 0 <= x <= 1 for x in value)
    ):
        raise BadInput(f"{key} must be a list of red, green and blue from 0 to 1")
    return float(value[0]), float(value[1]), float(value[2])
