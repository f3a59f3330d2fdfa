"""Which stored tracks would mix well with one, by rhythm and tempo."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from appliance.hearing.frontend import Floats
from appliance.hearing.music import STEPS_A_BAR, STEPS_A_BEAT
from appliance.library import listing
from appliance.library.rhythm import Fingerprint
from appliance.library.rhythm_listing import described
from appliance.library.store import Library
from appliance.library.track import Entry

Numbers = NDArray[np.float64]

BAND_WEIGHTS = np.array([3, 1, 1], np.float32) / 5
"""Kicks that clash spoil a mix more than snares or hats that do."""
FADER = 0.08
"""A pitch fader's range, as a share of the tempo."""
FADER_COST = 0.25
"""The distance that the whole of that range adds: about as much as quite another kick pattern."""
FADER_CURVE = 0.7
"""The first per cent costs most, so that of two like bars the one at the very tempo wins."""
OTHER_TIME_COST = 0.12
"""Of half or double time, where the patterns are compared in eighths only."""
OFF_BEAT_COST = 0.08
"""Of taking a grid to lie half a beat out. A misplaced downbeat costs nothing."""
FAINT = 0.1
"""A band that is hardly struck has no shape to speak of, and is not turned up."""
TIMES = {"half": 0.5, "same": 1.0, "double": 2.0}


@dataclass(frozen=True, slots=True)
class Match:
    entry: Entry
    fingerprint: bytes
    distance: float
    """Of rhythm and tempo together."""
    rhythm_distance: float
    """0 for the same bar, and 1 for bars that share no step."""
    tempo_change: float
    """0.02 says to play it 2% faster."""
    time: str
    """One of TIMES: `half` is a track at about half the tempo."""


def similar_to(library: Library, track_id: int, count: int = 10) -> list[Match]:
    """The best first. None for a track that has no fingerprint."""
    entry = library.entry(track_id)
    if entry is None or (own := Fingerprint.unpack(library.fingerprint(track_id))) is None:
        return []
    return matches(library, own, entry.bpm, count, leave_out=track_id)


def matches(
    library: Library, own: Fingerprint, bpm: float, count: int, *, leave_out: int = 0
) -> list[Match]:
    with library.transaction(writing=False):
        packed, entries = library.fingerprints(), library.entries()
    others = {
        entry: fingerprint
        for entry in entries
        if entry.id != leave_out and entry.bpm > 0
        if (fingerprint := Fingerprint.unpack(packed.get(entry.id)))
    }
    if not others or bpm <= 0:
        return []
    entries = list(others)
    ratios, changes = tempo_changes(bpm, np.array([entry.bpm for entry in entries]))
    rhythms = rhythm_distances(own, list(others.values()), ratios)
    distances = rhythms + tempo_distances(changes)
    times = {ratio: name for name, ratio in TIMES.items()}
    return [
        Match(
            entries[index],
            packed[entries[index].id],
            float(distances[index]),
            float(rhythms[index]),
            float(changes[index]),
            times[ratios[index]],
        )
        for index in np.argsort(distances, kind="stable")[:count].tolist()
    ]


def summary(match: Match) -> dict[str, Any]:
    return {
        **listing.summary(match.entry),
        "distance": round(match.distance, 3),
        "rhythm_distance": round(match.rhythm_distance, 3),
        "tempo_change": round(match.tempo_change, 4),
        "time": match.time,
        "rhythm": described(match.fingerprint),
    }


def tempo_changes(bpm: float, others: Numbers) -> tuple[Numbers, Numbers]:
    """For each other tempo: the nearest of TIMES, and how much faster it must then be played."""
    ratios = 2.0 ** np.clip(np.rint(np.log2(others / bpm)), -1, 1)
    return ratios, bpm * ratios / others - 1


def tempo_distances(changes: Numbers) -> Numbers:
    faders = np.abs(np.log1p(changes)) / FADER
    return np.asarray(FADER_COST * np.maximum(faders**FADER_CURVE, faders))


def rhythm_distances(own: Fingerprint, others: Sequence[Fingerprint], ratios: Numbers) -> Numbers:
    """At whichever beat of the bar they fit best. `ratios` has one of TIMES for each other."""
    steps = own.beats_per_bar * STEPS_A_BEAT
    shifts = range(0, steps, STEPS_A_BEAT // 2)
    turns = np.repeat(own.pattern[None], len(shifts), axis=0)
    for turn, shift in zip(turns, shifts, strict=True):
        turn[:, :steps] = np.roll(own.pattern[:, :steps], shift, axis=1)
    patterns = np.array([other.pattern for other in others])
    costs = OFF_BEAT_COST * (np.arange(len(turns)) % 2)
    distances = np.zeros(len(others))
    for ratio, own_view, other_view in (
        (0.5, _in_eighths, _folded),
        (1.0, np.asarray, np.asarray),
        (2.0, _folded, _in_eighths),
    ):
        if (chosen := ratios == ratio).any():
            apart = _apart(other_view(patterns[chosen]), own_view(turns))
            # What is half a beat of the slower track is a whole one of the faster.
            distances[chosen] = (apart + costs * (ratio < 2)).min(axis=1)
    return np.asarray(distances + OTHER_TIME_COST * (ratios != 1))


def _in_eighths(patterns: Floats) -> Floats:
    """A bar as a clock at half its tempo hears it."""
    return np.maximum(patterns[..., ::2], patterns[..., 1::2])


def _folded(patterns: Floats) -> Floats:
    """The two halves of a bar, each of which lasts a bar of a track at twice the tempo."""
    return (patterns[..., : STEPS_A_BAR // 2] + patterns[..., STEPS_A_BAR // 2 :]) / 2


def _apart(ones: Floats, others: Floats) -> Floats:
    """Each of the ones from each of the others: the bands' weighted distance in shape."""
    first, second = _shapes(ones), _shapes(others)
    squares = (
        (first**2).sum(axis=2)[:, None]
        + (second**2).sum(axis=2)
        - 2 * np.einsum("ibs,jbs->ijb", first, second)
    )
    return np.asarray(np.sqrt(np.maximum(squares, 0) / 2) @ BAND_WEIGHTS, np.float32)


def _shapes(patterns: Floats) -> Floats:
    """They are not centred: what lies between the hits tells a sparse groove from a busy one."""
    return np.asarray(patterns / np.sqrt((patterns**2).sum(axis=2, keepdims=True) + FAINT**2))
