"""Reads from a frame's slots every signal that the flash rule counts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from appliance.fixtures.colours import EMITTERS, PRIMARIES, linear, luminance
from appliance.fixtures.emission import PLAIN, Emission
from appliance.fixtures.encoder import indices
from appliance.fixtures.layout import Placed

Floats = NDArray[np.float64]


class _Sums:
    """Weighted sums of some of a vector's elements."""

    def __init__(self, sums: Sequence[dict[int, float]]) -> None:
        self.size = len(sums)
        self.rows = indices([row for row, terms in enumerate(sums) for _ in terms])
        self.columns = indices([column for terms in sums for column in terms])
        self._weights = np.array([weight for terms in sums for weight in terms.values()])

    def of(self, vector: Floats) -> Floats:
        sums = np.bincount(self.rows, vector[self.columns] * self._weights, self.size)
        return sums.astype(np.float64, copy=False)


class LightMeter:
    """Signals come in three runs: emitters, each cell's luminances, and the rig's means.

    Where the rule leaves a weight or a divisor open, each likely reading is a signal of its own.
    No signal falls when an emitter rises, which is why darkness can always be reserved.
    """

    def __init__(self, placed: Sequence[Placed]) -> None:
        self._emission = emission = Emission(placed)
        self.cell_slots = emission.cell_slots
        self.has_fine = emission.has_fine
        self.fixture_of_cell = indices([fixture for fixture, _ in emission.places])
        self._weigh(emission.emitters, unlit=sum(not layout.cells for _, layout in placed))

    def _weigh(self, emitters: list[tuple[int, str]], unlit: int) -> None:
        cells: dict[int, dict[int, str]] = defaultdict(dict)
        groups: dict[str, list[int]] = defaultdict(list)
        for index, (cell, name) in enumerate(emitters):
            if name:
                cells[cell][index] = name
                for group in _groups(name):
                    groups[group].append(index)
        owners = [cell for cell, _ in emitters]
        sums: list[dict[int, float]] = []
        ceilings: list[float] = []
        for cell, own in cells.items():
            seen: dict[tuple[tuple[float, ...], float], int] = {}
            for reading, (weights, ceiling) in enumerate(_luminances(list(own.values()))):
                if (weights, ceiling) not in seen:
                    seen[weights, ceiling] = len(owners)
                    owners.append(cell)
                    sums.append(dict(zip(own, weights, strict=True)))
                    ceilings.append(ceiling)
                groups[f"luminance {reading}"].append(seen[weights, ceiling])
        means = dict.fromkeys(
            (tuple(members), divisor)
            for members in groups.values()
            for divisor in (len(members), len(cells), len(cells) + unlit)
        )
        self._luminances, self._ceilings = _Sums(sums), np.array(ceilings)
        self._means = _Sums([dict.fromkeys(members, 1 / divisor) for members, divisor in means])
        self._owners = indices(owners)
        self.signals = len(owners) + len(means)

    def read(self, frame: NDArray[np.uint8]) -> Floats:
        if not self.signals:
            return np.zeros(0)
        emitters = self._emission.read(frame)
        luminances = np.minimum(self._luminances.of(emitters), self._ceilings)
        own = np.concatenate((emitters, luminances))
        return np.concatenate((own, self._means.of(own)))

    def culprits(self, refused: NDArray[np.bool_], change: Floats) -> NDArray[np.bool_]:
        """The cells with a refused signal; failing those, the cells that push a refused mean."""
        cells = np.zeros(len(self.cell_slots), bool)
        own = len(self._owners)
        if refused[:own].any():
            cells[self._owners[refused[:own]]] = True
        else:
            means, members = own + self._means.rows, self._means.columns
            pushing = refused[means] & (change[members] * change[means] > 0)
            cells[self._owners[members[pushing]]] = True
        return cells


def _groups(name: str) -> list[str]:
    """A plain lamp may be taken for a kind of its own, for white, or for red, green and blue."""
    if name == PLAIN:
        return [name, *(f"{colour} or plain" for colour in ("White", *PRIMARIES))]
    return [name, f"{name} or plain"]


def _luminances(names: list[str]) -> list[tuple[tuple[float, ...], float]]:
    """Weights and a ceiling: by sRGB or by linear colour, each summed, clipped and scaled to 1."""
    colours = [EMITTERS["White" if name == PLAIN else name] for name in names]
    readings = []
    for parts in (colours, [linear(colour) for colour in colours]):
        weights = tuple(round(luminance(colour), 9) for colour in parts)
        most = max(1.0, round(sum(weights), 6))
        readings += [(weights, most), (weights, 1.0), (tuple(w / most for w in weights), 1.0)]
    return readings
