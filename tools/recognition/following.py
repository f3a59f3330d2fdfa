"""How a known track is followed through a set."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field

from appliance.library.recognition.messages import Source
from tools.recognition.playing import RIGHT_PLACE_S, outlooks
from tools.recognition.sets import Set

SETTLING_S = {"start": 6.0, "fader": 0.0, "jump": 2.0, "loop": 2.0}
"""What a move is given before the track and the place are counted."""


@dataclass(slots=True)
class Tally:
    held: list[bool] = field(default_factory=list)
    placed: list[bool] = field(default_factory=list)
    errors_s: list[float] = field(default_factory=list)
    """Wherever the box says that it knows the place."""
    followed_s: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    """For each move, how long until the place was right again, if it ever was."""
    hand_backs_s: list[float] = field(default_factory=list)
    drops_s: list[float | None] = field(default_factory=list)
    """How far off each drop was expected one beat before it, or None if it was not."""
    false_drops: int = 0
    """Promised for the next beat, while the record was not there."""

    def add(self, source: Source, played: Set) -> None:
        drops_s = [part.start_s for part in played.study.parts if part.label == "drop"]
        beat_s = 60 / (played.study.bpm or 120)
        found: dict[int, float] = {}
        expected: dict[tuple[int, float], float | None] = {}
        false: set[int] = set()
        last_held_s = 0.0
        for time_s, outlook in outlooks(source, played.frames):
            number, age_s = played.leg_at(time_s)
            leg = played.legs[number]
            if leg.move == "cut":
                last_held_s = age_s if outlook else last_held_s
                continue
            true_s = leg.from_s + age_s * leg.speed
            known = outlook.known if outlook and outlook.known.title == played.title else None
            error_s = abs(known.position_s - true_s) if known else float("inf")
            if error_s < RIGHT_PLACE_S:
                found.setdefault(number, age_s)
            if age_s < SETTLING_S[leg.move]:
                continue
            self.held.append(known is not None)
            self.placed.append(known is not None and known.placed)
            if self.placed[-1]:
                self.errors_s.append(error_s)
            due_s = outlook.drop_due_s if outlook else None
            aheads_s = {drop_s: (drop_s - true_s) / leg.speed for drop_s in drops_s}
            for drop_s, ahead_s in aheads_s.items():
                if 0 < ahead_s < beat_s:
                    off_s = None if due_s is None else abs(due_s - time_s - ahead_s)
                    expected.setdefault((number, drop_s), off_s)
            if due_s is not None and due_s - time_s < beat_s:
                offs_s = (abs(due_s - time_s - ahead_s) for ahead_s in aheads_s.values())
                false.update([] if min(offs_s) < RIGHT_PLACE_S else [number])
        for number, leg in enumerate(played.legs):
            self.followed_s[leg.move].append(found.get(number, float("inf")))
        self.hand_backs_s.append(last_held_s)
        self.drops_s += expected.values()
        self.false_drops += len(false)
