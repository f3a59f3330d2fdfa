"""Remembers how each section of the track sounded, to know it when it returns."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from appliance.hearing.form.summary import HARMONY, SOUND, TICK_S, TIMBRE
from appliance.hearing.frontend import Floats

SURE_TICKS = round(3.7 / TICK_S)
"""Two bars or so, after which a section is compared with the others."""
ALIKE = 0.2
"""The root mean square difference under which two sections are the same."""
ALIKE_BY_LABEL = 0.3
"""The same, for two that have one label."""
HARMONY_WEIGHT = 0.3
MOST_KEPT = 24
REFRAINS = ("chorus", "drop")


@dataclass(frozen=True, slots=True)
class _Known:
    identity: int
    label: str
    opening: Floats


def _distance(one: Floats, other: Floats) -> float:
    """Between two mean sounds, whatever the fader did."""
    squares = np.square(one - other)
    return float(np.sqrt(2 * squares[TIMBRE].mean() + HARMONY_WEIGHT * squares[HARMONY].mean()))


def _kin(label: str, other: str) -> bool:
    return label == other or (label in REFRAINS and other in REFRAINS)


class SectionMemory:
    """A section is first taken for the last one of its label, and then checked by its sound."""

    def __init__(self) -> None:
        self.identity = 0
        self.earlier_label = ""
        """What this section was called when it last played, once that is known."""
        self._known: list[_Known] = []
        self._identities = 0
        self._label = ""
        self._sum = np.zeros(SOUND, np.float32)
        self._ticks = SURE_TICKS

    def forget(self) -> None:
        self._known.clear()

    def begin(self, label: str) -> None:
        alike = [known.identity for known in self._known if _kin(label, known.label)]
        self.identity = alike[-1] if alike else self._new_identity()
        self._label, self.earlier_label, self._ticks = label, "", 0
        self._sum.fill(0)

    def rename(self, label: str) -> None:
        """The section that is playing was misnamed."""
        self._label = label
        if self._ticks >= SURE_TICKS and self._known:
            self._known[-1] = _Known(self.identity, label, self._known[-1].opening)

    def hear(self, sound: Floats) -> None:
        if self._ticks < SURE_TICKS:
            self._sum += sound
            self._ticks += 1
            if self._ticks == SURE_TICKS:
                self._compare(self._sum / np.float32(SURE_TICKS))

    def _compare(self, opening: Floats) -> None:
        def unlikeness(known: _Known) -> float:
            limit = ALIKE_BY_LABEL if _kin(self._label, known.label) else ALIKE
            return _distance(opening, known.opening) / limit

        nearest = min(self._known, key=unlikeness, default=None)
        if nearest and unlikeness(nearest) < 1:
            self.identity, self.earlier_label = nearest.identity, nearest.label
        elif any(known.identity == self.identity for known in self._known):
            self.identity = self._new_identity()
        self._known = [*self._known[-MOST_KEPT:], _Known(self.identity, self._label, opening)]

    def _new_identity(self) -> int:
        self._identities += 1
        return self._identities
