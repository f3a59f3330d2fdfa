"""Endless new mixes of a few stems: other keys, other backing, other levels, other rooms."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft, signal

from appliance.hearing.frontend import FRAMES_A_SECOND, WINDOW_S, Floats, band_weights, taper
from appliance.hearing.melody.contour import FRAMES_A_POINT, POINT_S, WINDOW_LAG_S
from appliance.hearing.melody.features import FRAMES_A_CALL
from tools.melody.rendered import rendered
from tools.melody.stems import LABELS_A_SECOND, Stems, cached_stems, is_held_out, sung
from tools.melody.synths import synthesised
from tools.training import dance, noises
from tools.training.clips import RATE_HZ, read_mono, rows
from tools.training.effects import with_room

CALLS = 32
FRAMES = CALLS * FRAMES_A_CALL
HOP = RATE_HZ // FRAMES_A_SECOND
SIZE = round(WINDOW_S * RATE_HZ)
LENGTH = FRAMES * HOP
RESAMPLING_STEPS = 120
VOICE_SHIFTS = (-4, 7)
"""In semitones."""

_WINDOW = taper(RATE_HZ, SIZE).astype(np.float32)
_BINS_HZ = np.arange(SIZE // 2 + 1, dtype=np.float64) / WINDOW_S
_FILTERS = band_weights(_BINS_HZ, 1 / WINDOW_S).astype(np.float32)


@dataclass(frozen=True, slots=True)
class Mix:
    frames: Floats
    pitches: Floats
    """At each point of the contour, 0 in a rest."""
    onsets: NDArray[np.bool_]
    rests_are_sure: bool = True
    """Not where the backing is a record, which may have a melody of its own."""


def frames_of(samples: Floats) -> Floats:
    """The front end's frames, all at once, for sound with no offset."""
    windows = sliding_window_view(np.pad(samples, (SIZE - HOP, 0)), SIZE)[::HOP]
    frames: Floats = np.abs(fft.rfft(windows * _WINDOW)) @ _FILTERS
    return frames


def labelled(samples: Floats, stems: Stems | None, from_s: float = 0.0) -> Mix:
    frames = frames_of(samples)
    frames = frames[: len(frames) // FRAMES_A_CALL * FRAMES_A_CALL]
    count = len(frames) // FRAMES_A_POINT
    pitches, onsets = np.zeros(count, np.float32), np.zeros(count, np.bool_)
    if stems:
        middles_s = from_s + (np.arange(count) + 0.5) * POINT_S - WINDOW_LAG_S
        places = np.rint(middles_s * LABELS_A_SECOND).astype(int)
        pitches = np.append(stems.pitches, np.float32(0)).take(places, mode="clip")
        firsts = np.searchsorted(middles_s, stems.onsets_s[stems.onsets_s > from_s] + 0.005)
        onsets[firsts[firsts < count]] = True
    return Mix(frames, pitches, onsets)


def _shifted(stems: Stems, semitones: float) -> Stems:
    """Played faster or slower, as on a turntable."""
    down = round(RESAMPLING_STEPS * 2 ** (semitones / 12))
    speed = down / RESAMPLING_STEPS
    lead, backing = (
        signal.resample_poly(part, RESAMPLING_STEPS, down).astype(np.float32)
        for part in (stems.lead, stems.backing)
    )
    places = np.rint(np.arange(0, len(stems.pitches) - 1, speed)).astype(int)
    pitches = stems.pitches[places]
    pitches[pitches > 0] += 12 * np.log2(speed)
    return Stems(stems.name, lead, backing, pitches, stems.onsets_s / speed)


def _other_backing(data: Path) -> Iterator[Stems]:
    """Named `drums` or `noise` where it surely has no melody, and `record` where it may have."""
    rng = np.random.default_rng(9)

    def alone(name: str, samples: Floats) -> Stems:
        return Stems(name, samples[:0], samples.astype(np.float32), samples[:0], np.zeros(0))

    for _ in range(70):
        yield alone("drums", dance.arrange(rng, [("drop", 4)], tonal_gain=0.0).samples)
    for _ in range(20):
        yield alone("drums", dance.metronome(rng, 6).samples)
    for kind in (noises.hiss, noises.hum, noises.applause):
        for _ in range(10):
            yield alone("noise", kind(rng, 6))
    electronic = [
        row for row in rows(data / "deam/clips.csv", "train") if "Electronic" in row["genres"]
    ]
    for row in electronic[:200]:
        yield alone("record", read_mono(data / "deam" / row["file"])[0])


def _unit(samples: Floats) -> Floats:
    return samples / np.float32(samples[::7].std() + 1e-6)


class Mixer:
    def __init__(self, data: Path, rng: np.random.Generator) -> None:
        self._rng = rng
        voices = [stems for stems in sung(data, "train") if not is_held_out(stems)]
        songs, self._synths = (
            [stems for stems in made if not is_held_out(stems)]
            for made in (rendered(data, "train"), synthesised("train"))
        )
        self._voices = [
            _shifted(stems, shift + rng.uniform(-0.5, 0.5))
            for stems in voices
            for shift in range(VOICE_SHIFTS[0], VOICE_SHIFTS[1] + 1)
        ]
        self._songs = songs + [_shifted(stems, rng.uniform(-4, 4)) for stems in songs]
        others = cached_stems("others", lambda: _other_backing(data))
        self._drums, self._noises, self._records = (
            [stems for stems in others if stems.name == name]
            for name in ("drums", "noise", "record")
        )

    def mix(self) -> Mix:
        rng = self._rng
        kind = rng.random()
        if kind < 0.06:
            return labelled(self._backing(self._drums if kind < 0.045 else self._noises), None)
        is_sung = kind < 0.72
        stems = self._pick(
            self._voices if is_sung else self._songs if kind < 0.88 else self._synths
        )
        start = self._start(stems.lead)
        lead = self._cut(stems.lead, start) / np.float32(stems.lead[::7].std() + 1e-6)
        if rng.random() < 0.25:
            lead = _unit(with_room(0.1 * lead, rng)) * lead.std()
        lead_db = rng.normal(0 if is_sung else -2, 3.5)
        if rng.random() < (0.04 if is_sung else 0.1):
            lead_db = rng.uniform(10, 60)
        choices = None
        if rng.random() < (0.25 if is_sung else 0.7):
            backing = _unit(self._cut(stems.backing, start))
        else:
            kinds = (self._voices, self._songs, self._synths, self._drums, self._records)
            choices = kinds[rng.choice(len(kinds), p=[0.45, 0.25, 0.05, 0.05, 0.2])]
            backing = self._backing(choices)
            if choices is self._records or (choices is self._voices and not is_sung):
                lead_db = max(lead_db, 0)
        if rng.random() < 0.2:
            backing = backing + self._backing(self._drums) * np.float32(rng.uniform(0.3, 1.5))
        samples = lead * np.float32(10 ** (lead_db / 20)) + backing
        mix = labelled(samples.astype(np.float32), stems, start / RATE_HZ)
        return replace(mix, rests_are_sure=choices is not self._records)

    def _pick(self, choices: list[Stems]) -> Stems:
        return choices[self._rng.integers(len(choices))]

    def _start(self, samples: Floats) -> int:
        return int(self._rng.integers(max(RATE_HZ // 10, len(samples) - LENGTH + RATE_HZ // 4)))

    def _cut(self, samples: Floats, start: int) -> Floats:
        piece = samples[start : start + LENGTH]
        return np.pad(piece, (0, LENGTH - len(piece)))

    def _backing(self, choices: list[Stems]) -> Floats:
        samples = self._pick(choices).backing
        return _unit(np.resize(samples[self._start(samples) :], LENGTH))
