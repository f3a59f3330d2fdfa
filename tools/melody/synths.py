"""Synthesiser leads over dance backing: the saws, squares, plucks and sines that MIDI lacks."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from appliance.hearing.frontend import Floats
from appliance.hearing.melody.features import hz_of
from tools.melody.stems import LABELS_A_SECOND, Stems, cached_stems
from tools.training import dance
from tools.training.clips import RATE_HZ

TRACKS = {"train": 240, "test": 40}
BARS = 4
CYCLE = 1024
HIGHEST_HZ = 7500
TAIL_S = 0.15
RHYTHMS = ((1, 1, 2, 2, 3), (2, 2, 2, 4), (2, 3, 4, 6), (4, 4, 8), (2, 4, 8, 16))
"""The lengths of a tune's notes, in sixteenths."""


class _Synth:
    def __init__(self, rng: np.random.Generator) -> None:
        self._rng = rng
        harmonics = np.arange(1, 41)
        levels = harmonics ** -rng.uniform(0.6, 2.2) * np.exp(rng.normal(0, rng.random(), 40) / 2)
        shape = rng.choice(["saw", "pulse", "square", "few"], p=[0.4, 0.15, 0.2, 0.25])
        if shape == "pulse":
            levels *= np.abs(np.sin(np.pi * harmonics * rng.uniform(0.1, 0.45)))
        elif shape == "square":
            levels[1::2] = 0
        elif shape == "few":
            levels[rng.choice([1, 1, 2, 3, 4, 6]) :] = 0
        self._levels = levels
        self._voices = 1 if shape == "few" else int(rng.choice([1, 1, 2, 5]))
        self._detune = rng.uniform(0.05, 0.25)
        self._attack_s = rng.choice([0.003, 0.01, 0.03])
        self._decay_s = rng.choice([0.15, 0.4, 1.5, 100, 100])
        self._closes_s = rng.choice([0.08, 0.25, 100, 100])
        self._release_s = rng.uniform(0.004, 0.04)
        self._vibrato = rng.choice([0, 0, 0.15, 0.35])
        self._vibrato_hz = rng.uniform(4.5, 7)
        self._glide_s = rng.choice([1e-4, 1e-4, 1e-4, 0.015])
        self.longest_s = 2.5 * self._decay_s

    def note(self, pitch: float, before: float, length_s: float) -> Floats:
        time_s = np.arange(round((length_s + TAIL_S) * RATE_HZ)) / RATE_HZ
        levels = self._levels[: int(HIGHEST_HZ / hz_of(pitch))]
        spectra = np.pad([levels, levels / np.arange(1, len(levels) + 1) ** 1.5], ((0, 0), (1, 0)))
        bright, dull = np.fft.irfft(1j * spectra, CYCLE) * CYCLE
        bend = self._vibrato * np.sin(2 * np.pi * self._vibrato_hz * time_s)
        bend += (before - pitch) * np.exp(-np.minimum(time_s / self._glide_s, 30))
        places = np.cumsum(hz_of(pitch) * 2 ** (bend / 12)) * CYCLE / RATE_HZ
        opening = np.exp(-time_s / self._closes_s)
        tone = np.zeros(len(time_s))
        for away in np.linspace(-1, 1, self._voices) * self._detune * (self._voices > 1):
            at = (places * 2 ** (away / 12) + self._rng.integers(CYCLE)).astype(int) % CYCLE
            tone += dull[at] + opening * (bright - dull)[at]
        fading = time_s / self._decay_s + np.maximum(time_s - length_s, 0) / self._release_s
        return np.asarray(
            tone * np.minimum(1, time_s / self._attack_s) / np.exp(fading), np.float32
        )


def _track(name: str, rng: np.random.Generator, held_out: bool) -> Stems:
    """The tune keeps to a scale of its own, so the harmony cannot give it away."""
    bpm = rng.uniform(100, 150)
    style = str(rng.choice(["four on the floor", "four on the floor", "breaks"]))
    backing = dance.arrange(rng, [("verse", BARS)], style=style, bpm=bpm, held_out=held_out).samples
    synth, rhythm = _Synth(rng), RHYTHMS[rng.integers(len(RHYTHMS))]
    key, scale = rng.uniform(53, 74), dance.SCALES[rng.integers(2)]
    gate, rests = rng.choice([0.6, 0.8, 0.95, 1.0]), rng.choice([0.0, 0.15, 0.3])
    lead = np.zeros(len(backing), np.float32)
    pitches = np.zeros(len(backing) * LABELS_A_SECOND // RATE_HZ, np.float32)
    onsets_s: list[float] = []
    start_s, degree, before = 0.0, 3, key
    while start_s < len(lead) / RATE_HZ - TAIL_S:
        span_s = rng.choice(rhythm) * 15 / bpm
        if rng.random() >= rests or not onsets_s:
            degree += int(rng.choice([-4, -2, -1, -1, 0, 1, 1, 2, 4, 7, -7]))
            degree = 7 - abs(7 - abs(degree)) % 8
            pitch = key + 12 * (degree // 7) + scale[degree % 7]
            length_s = min(gate * span_s, synth.longest_s)
            place = lead[round(start_s * RATE_HZ) :]
            sound = synth.note(pitch, before, length_s)[: len(place)]
            place[: len(sound)] += sound
            first, last = (round(at_s * LABELS_A_SECOND) for at_s in (start_s, start_s + length_s))
            pitches[first : last + 1] = before = pitch
            onsets_s.append(start_s)
        start_s += span_s
    if rng.random() < 0.3:
        echo = round(45 / bpm * RATE_HZ)
        lead[echo:] += np.float32(rng.uniform(0.1, 0.3)) * lead[:-echo]
    return Stems(name, lead, backing.astype(np.float32), pitches, np.array(onsets_s))


def synthesised(split: str) -> list[Stems]:
    """The `test` tracks share no drum with the others."""

    def make() -> Iterator[Stems]:
        rng = np.random.default_rng(len(split))
        for index in range(TRACKS[split]):
            yield _track(f"synth/{index}", rng, split == "test")

    return cached_stems(f"synths-{split}", make)
