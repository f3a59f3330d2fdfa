"""Melodies with known pitch, each apart from its backing, so that they can be mixed anew."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from appliance.hearing.frontend import Floats
from tools.training.clips import RATE_HZ, cache_folder, pickled, read_mono, rows

LABELS_A_SECOND = 100
SAMPLES_A_LABEL = RATE_HZ // LABELS_A_SECOND
VALIDATION_SINGERS = ("Kenshin", "heycat", "davidson")
SYLLABLE_DIP = 0.45
"""A voice that falls to this share of its level on both sides has begun a new note."""


@dataclass(frozen=True, slots=True)
class Stems:
    name: str
    lead: Floats
    backing: Floats
    pitches: Floats
    """MIDI note numbers with fractions, 0 in a rest. Label `i` is at `i / LABELS_A_SECOND`."""
    onsets_s: NDArray[np.float64]


def cached_stems(name: str, make: Callable[[], Iterable[Stems]]) -> list[Stems]:
    return pickled(cache_folder("melody") / f"{name}.pickle", lambda: list(make()))


def is_held_out(stems: Stems) -> bool:
    """Three singers, and the made songs whose number ends in 0, are for validation."""
    return stems.name in VALIDATION_SINGERS or stems.name.endswith(("0", "0.mid"))


def _sung_onsets_s(voice: Floats, pitches: Floats) -> NDArray[np.float64]:
    """No one labelled these: they are where the voice starts, or recovers from a dip."""
    padded = np.pad(voice, (SAMPLES_A_LABEL, (len(pitches) + 1) * SAMPLES_A_LABEL))
    windows = sliding_window_view(padded, 2 * SAMPLES_A_LABEL)[::SAMPLES_A_LABEL][: len(pitches)]
    levels = windows.std(axis=1) * (pitches > 0)
    onsets: list[int] = []
    for at in range(1, len(levels) - 8):
        before, after = levels[max(0, at - 10) : at].max(), levels[at : at + 8].max()
        starts = pitches[at - 1] == 0 and pitches[at : at + 6].all()
        lowest = levels[at - 1] == levels[max(0, at - 4) : at + 4].min()
        recovers = lowest and 0 < levels[at - 1] < SYLLABLE_DIP * min(before, after)
        if (starts or recovers) and (not onsets or at - onsets[-1] > 10):
            onsets.append(at)
    return np.array(onsets, np.float64) / LABELS_A_SECOND


def sung(data: Path, split: str) -> list[Stems]:
    """The clips of MIR-1K, each named by its singer."""

    def read(row: dict[str, str]) -> Stems:
        voice, backing = (read_mono(data / "mir1k" / row[part])[0] for part in ("voice", "backing"))
        times_s, hz = np.loadtxt(data / "mir1k" / row["pitch"]).T
        pitches = np.zeros(len(voice) // SAMPLES_A_LABEL + 1, np.float32)
        places = np.rint(times_s * LABELS_A_SECOND).astype(int)
        voiced = (hz > 0) & (places < len(pitches))
        pitches[places[voiced]] = 69 + 12 * np.log2(hz[voiced] / 440)
        return Stems(row["singer"], voice, backing, pitches, _sung_onsets_s(voice, pitches))

    return [read(row) for row in rows(data / "mir1k/clips.csv", split)]


def equal_mix(stems: Stems) -> Floats:
    """Lead and backing at the same power."""
    mix = stems.lead / (stems.lead.std() + 1e-9) + stems.backing / (stems.backing.std() + 1e-9)
    return np.asarray(0.9 * mix / np.abs(mix).max(), np.float32)
