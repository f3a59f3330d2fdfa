"""The measures of melody extraction, as MIREX defines them, and of notes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from appliance.hearing.events import Melody
from appliance.hearing.frontend import Floats
from appliance.note import Note
from tools.melody.stems import LABELS_A_SECOND, Stems

ONSET_WINDOW_S = 0.05


def pitch_of(hz: Sequence[float]) -> NDArray[np.float64]:
    """MIDI note numbers, and 0 for 0."""
    pitches: NDArray[np.float64] = 69 + 12 * np.log2(np.maximum(hz, 1) / 440)
    return np.maximum(pitches, 0)


def held(events: Sequence[Melody], labels: int, *, since: str = "t") -> NDArray[np.float64]:
    """The pitch at each label, with each event held from its `t`, or from its `known`."""
    starts_s = [getattr(event, since) for event in events]
    latest = np.searchsorted(starts_s, np.arange(labels) / LABELS_A_SECOND, side="right")
    return pitch_of([0.0, *(event.hz for event in events)])[latest]


def sounding(notes: Sequence[Note], labels: int) -> NDArray[np.float64]:
    """The pitch at each label."""
    pitches = np.zeros(labels)
    for note, pitch in zip(notes, pitch_of([note.hz for note in notes]), strict=True):
        spans_s = (note.start_s, note.start_s + note.length_s)
        pitches[slice(*(round(at_s * LABELS_A_SECOND) for at_s in spans_s))] = pitch
    return pitches


@dataclass(slots=True)
class PitchTally:
    voiced: int = 0
    unvoiced: int = 0
    right: int = 0
    recalled: int = 0
    false: int = 0

    def add(self, truth: Floats, heard: NDArray[np.float64]) -> None:
        voiced = truth > 0
        self.voiced += int(voiced.sum())
        self.unvoiced += int((~voiced).sum())
        self.right += int((np.abs(heard - truth)[voiced] <= 0.5).sum())
        self.recalled += int((heard[voiced] > 0).sum())
        self.false += int((heard[~voiced] > 0).sum())

    @property
    def accuracy(self) -> float:
        """Raw pitch accuracy. A voiced frame that is given no pitch is wrong."""
        return self.right / self.voiced

    @property
    def false_alarms(self) -> float:
        return self.false / self.unvoiced

    @property
    def overall(self) -> float:
        return (self.right + self.unvoiced - self.false) / (self.voiced + self.unvoiced)

    def __str__(self) -> str:
        return (
            f"raw pitch {self.accuracy:.1%}, voicing recall {self.recalled / self.voiced:.1%},"
            f" false alarms {self.false_alarms:.1%}, overall {self.overall:.1%}"
        )


@dataclass(slots=True)
class NoteTally:
    """A note is found if one starts within 50 ms and 50 cents of it."""

    true: int = 0
    heard: int = 0
    found: int = 0
    repeats: int = 0
    repeats_found: int = 0
    right_length: int = 0

    def add(self, stems: Stems, notes: Sequence[Note]) -> None:
        """For rendered stems, whose notes are exact."""
        unused = dict(zip(notes, pitch_of([note.hz for note in notes]).tolist(), strict=True))
        firsts = np.rint(stems.onsets_s * LABELS_A_SECOND).astype(int).tolist()
        self.heard += len(notes)
        for first, following in zip(firsts, [*firsts[1:], len(stems.pitches)], strict=True):
            if not len(span := stems.pitches[first:following]):
                continue
            repeated = bool((stems.pitches[max(0, first - 8) : first] == span[0]).any())
            self.true += 1
            self.repeats += repeated
            for note, pitch in unused.items():
                late_s = note.start_s - first / LABELS_A_SECOND
                if abs(late_s) <= ONSET_WINDOW_S and abs(pitch - span[0]) <= 0.5:
                    length_s = np.count_nonzero(span) / LABELS_A_SECOND
                    self.found += 1
                    self.repeats_found += repeated
                    error_s = abs(note.length_s + late_s - length_s)
                    self.right_length += int(error_s <= max(ONSET_WINDOW_S, 0.2 * length_s))
                    del unused[note]
                    break

    @property
    def f_measure(self) -> float:
        return 2 * self.found / (self.true + self.heard)

    def __str__(self) -> str:
        return (
            f"F {self.f_measure:.3f} (precision {self.found / self.heard:.3f}, recall"
            f" {self.found / self.true:.3f}, of repeated notes"
            f" {self.repeats_found / self.repeats:.3f});"
            f" {self.right_length / self.found:.0%} of those found end in time"
        )
