"""Dance music arranged at random from Sonic Pi's drum samples and plain synthesisers.

Its beats, bars and sections are known by construction. A third of the samples are held out, so
that arrangements made for scoring share no drum with those made for training.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from appliance.hearing.frontend import Floats
from tools.training.clips import RATE_HZ, Clip, cached, dense_frames, read_mono
from tools.training.effects import filtered, with_room

SAMPLES = Path("/usr/share/sonic-pi/samples")
KITS = {
    "kick": ("bd_*", "drum_bass_*", "*_kick*"),
    "snare": ("sn_*", "*_snare*", "perc_snap*"),
    "hat": ("drum_cymbal_closed*", "drum_cymbal_pedal*", "elec_tick*", "elec_cymbal*", "tabla_te*"),
    "perc": ("elec_b*", "elec_p*", "elec_tw*", "elec_wood*", "drum_tom*", "drum_cow*", "tabla_n*"),
    "crash": ("drum_splash*", "drum_cymbal_hard*", "drum_cymbal_open*", "perc_impact*"),
}


@dataclass(frozen=True, slots=True)
class Style:
    """Patterns have one character a sixteenth: `x` always plays, and `?` in some tracks."""

    share: float
    bpm: tuple[float, float]
    kick: str
    snare: str
    hats: tuple[str, ...] = ()
    """To choose from, in place of HATS."""
    swing: float = 0.0
    """The least by which every second sixteenth is late, as a share of one."""


STYLES = {
    "four on the floor": Style(0.52, (82, 184), "x...x...x...x...", "....x.......x..."),
    "breaks": Style(0.16, (84, 140), "x..?..?.?.x?..?.", "....x..?.?..x..?"),
    "rock": Style(0.12, (84, 180), "x.?...?.x.?.....", "....x.......x..."),
    "drum and bass": Style(0.07, (160, 180), "x.?.......x?....", "....x..?....x..?"),
    "dembow": Style(0.05, (86, 110), "x...x...x...x...", "...x..x....x..x."),
    "waltz": Style(0.08, (84, 184), "x...........", "....x...x..."),
}
HATS = ("..x.", "..x.", "x.x.", "x.x.", "xxxx", "x.xx", "..xx", "x...")
BASSES = (
    "..x.",
    "..x.",
    "x.x.",
    ".xxx",
    "x...",
    "x..?..?.",
    "x.?.?.?.?.?.?.?.",
    "x...............",
)
STABS = ("x...............", "x...............", "..x.", "x..x..x.", "x..?..?...?.?...", "....x...")
PARTS = {
    "intro": {"kick": 0.8, "hat": 0.7, "snare": 0.3, "perc": 0.5, "chords": 0.3, "bass": 0.2},
    "verse": {"kick": 1, "hat": 0.8, "snare": 0.7, "perc": 0.4, "chords": 0.5, "bass": 0.9},
    "breakdown": {"chords": 1, "lead": 0.5, "hat": 0.1},
    "build": {"chords": 0.9, "lead": 0.5, "hat": 0.3, "kick": 0.25, "roll": 0.85, "riser": 0.85},
    "drop": {
        "kick": 1,
        "hat": 0.9,
        "snare": 0.9,
        "perc": 0.6,
        "chords": 0.8,
        "bass": 1,
        "lead": 0.7,
    },
    "outro": {"kick": 0.9, "hat": 0.7, "snare": 0.4, "perc": 0.4, "chords": 0.3},
}
"""The chance that a part plays in a section."""
SCALES = ((0, 2, 3, 5, 7, 8, 10), (0, 2, 4, 5, 7, 9, 11))


@dataclass(frozen=True, slots=True)
class Arrangement:
    samples: Floats
    beats_s: NDArray[np.float64]
    bar_positions: NDArray[np.int64]
    sections: list[tuple[float, str]]
    """Each one's start and label."""
    parts: dict[str, list[str]] = field(default_factory=dict)
    """What plays under each label."""


@cache
def _kit(part: str, held_out: bool) -> list[Floats]:
    paths = sorted({path for pattern in KITS[part] for path in SAMPLES.glob(pattern)})
    sounds = []
    for index, path in enumerate(paths):
        if (index % 3 == 1) == held_out:
            samples, rate_hz = read_mono(path)
            sound = signal.resample_poly(samples, RATE_HZ, rate_hz)
            sound /= np.abs(sound).max()
            sounds.append(sound[np.argmax(np.abs(sound) > 0.05) :].astype(np.float32))
    return sounds


def one_shots(part: str) -> list[Floats]:
    """The drums of one part of KITS that training may use."""
    return _kit(part, False)


class _Band:
    """One track's instruments and patterns."""

    def __init__(self, rng: np.random.Generator, style: Style, bpm: float, held_out: bool) -> None:
        self.rng = rng
        self.steps = len(style.kick)
        self.step_s = 15 / bpm
        self.swing = max(style.swing, rng.uniform(0, 0.3) * (rng.random() < 0.3))
        self.drums = {part: self._drum(part, held_out) for part in KITS}
        patterns = {
            "kick": style.kick,
            "snare": style.snare,
            "hat": rng.choice(style.hats or HATS),
            "perc": "..?..??...?..?.?",
            "bass": rng.choice(BASSES),
            "chords": rng.choice(STABS),
            "lead": "?.??..?.?.?..??.",
        }
        self.hits = {part: self._hits(str(pattern)) for part, pattern in patterns.items()}
        usual = {"kick": 1, "snare": 0.55, "hat": 0.2, "perc": 0.2, "bass": 0.35, "chords": 0.12}
        self.gains = {
            part: usual.get(part, 0.15) * np.exp(rng.normal(0, 0.4))
            for part in [*patterns, "crash", "roll", "riser"]
        }
        self.voices = {
            part: (rng.uniform(0.8, 2.5), np.exp(rng.uniform(-2.5, 1.5)), attack_s)
            for part, attack_s in (
                ("bass", 0.004),
                ("chords", rng.choice([0.004, 0.02, 0.15])),
                ("lead", 0.004),
            )
        }
        self.key = int(rng.integers(28, 40))
        self.scale = SCALES[rng.integers(2)]
        self.degrees = np.repeat([0, *rng.integers(0, 7, 3)], rng.choice([1, 1, 2]))
        self.degrees *= rng.random() > 0.15
        self.tune = rng.choice([0, 2, 4, 7, 1, 5], self.steps)
        self._notes: dict[tuple[str, int, int], Floats] = {}

    def _drum(self, part: str, held_out: bool) -> Floats:
        kit = _kit(part, held_out)
        sound = kit[self.rng.integers(len(kit))]
        if part == "hat" and self.rng.random() < 0.6:
            noise = self.rng.standard_normal(RATE_HZ // 2).astype(np.float32)
            sound = 0.5 * filtered(noise, "highpass", self.rng.uniform(3000, 7000))
        places = np.arange(0, len(sound) - 1, self.rng.uniform(0.8, 1.25))[: 2 * RATE_HZ]
        decay_s = {"hat": 0.04, "crash": 1.5}.get(part, 0.25) * np.exp(self.rng.normal(0, 0.5))
        shaped = np.interp(places, np.arange(len(sound)), sound)
        return np.asarray(shaped * np.exp(-np.arange(len(shaped)) / RATE_HZ / decay_s), np.float32)

    def _hits(self, pattern: str) -> list[int]:
        played = [mark == "x" or (mark == "?" and self.rng.random() < 0.4) for mark in pattern]
        return [step for step in range(self.steps) if played[step % len(played)]]

    def _note(self, part: str, degree: int, steps: int) -> Floats:
        if (part, degree, steps) not in self._notes:
            dullness, decay_s, attack_s = self.voices[part]
            pitch = self.key + 12 * (degree // 7) + self.scale[degree % 7]
            hz = 440 * 2 ** ((pitch - 69) / 12)
            time_s = np.arange(round(steps * self.step_s * RATE_HZ)) / RATE_HZ
            harmonics = np.arange(1, min(30, int(7000 / hz)) + 1)[:, None]
            cycle = (np.sin(harmonics * np.arange(512) * np.pi / 256) / harmonics**dullness).sum(0)
            detunes = (1.0,) if part == "bass" else (0.997, 1.004)
            tone = np.mean([cycle[(time_s * hz * d * 512).astype(int) % 512] for d in detunes], 0)
            edges = np.minimum(1, np.minimum(time_s / attack_s, time_s[::-1] / 0.01))
            self._notes[part, degree, steps] = tone * edges * np.exp(-time_s / decay_s)
        return self._notes[part, degree, steps]

    def bar(self, part: str, index: int, bars: int) -> Iterator[tuple[float, Floats]]:
        """What a part plays in one bar of a section: each sound, and the step that it starts on."""
        if part == "roll":
            every = (4, 2, 1, 0.5)[4 * index // bars]
            for at in np.arange(0, self.steps, every):
                yield float(at), self.drums["snare"][:3000] * (1 + 2 * index / bars)
        elif part == "riser":
            noise = self.rng.standard_normal(round(self.steps * self.step_s * RATE_HZ))
            progress = (index + np.linspace(0, 1, len(noise))) / bars
            yield 0, filtered(noise * progress**2, "highpass", 300 * 10 ** (index / bars))
        elif part in self.drums:
            for step in self.hits[part]:
                accent = 0.6 if step % 2 and part != "kick" else 1
                yield step + self.swing * (step % 2), self.drums[part] * accent
        else:
            root, hits = int(self.degrees[index % len(self.degrees)]), self.hits[part]
            for step, following in zip(hits, [*hits[1:], self.steps], strict=False):
                above = {"bass": [0], "chords": [14, 16, 18], "lead": [21 + self.tune[step]]}
                for interval in above[part]:
                    note = self._note(part, root + int(interval), following - step)
                    yield step + self.swing * (step % 2), note


def _add(mix: Floats, at_s: float, sound: Floats) -> None:
    place = mix[round(at_s * RATE_HZ) :][: len(sound)]
    place += sound[: len(place)]


def arrange(
    rng: np.random.Generator,
    form: Sequence[tuple[str, int]],
    *,
    style: str | Style | None = None,
    bpm: float | None = None,
    held_out: bool = False,
    tonal_gain: float = 1.0,
) -> Arrangement:
    """A track of the given sections, each a label of PARTS and a number of bars."""
    style = style or rng.choice(list(STYLES), p=[each.share for each in STYLES.values()])
    chosen = STYLES[style] if isinstance(style, str) else style
    band = _Band(rng, chosen, bpm or rng.uniform(*chosen.bpm), held_out)
    for part in band.voices:
        band.gains[part] *= tonal_gain
    bar_s, total_bars = band.steps * band.step_s, sum(bars for _, bars in form)
    mix = np.zeros(round(total_bars * bar_s * RATE_HZ), np.float32)
    playing = {
        label: [part for part, chance in chances.items() if rng.random() < chance] or ["kick"]
        for label, chances in PARTS.items()
    }
    sections, start_s = [], 0.0
    for label, bars in form:
        sections.append((start_s, label))
        for index in range(bars):
            for part in playing[label]:
                for step, sound in band.bar(part, index, bars):
                    at_s = start_s + index * bar_s + step * band.step_s
                    _add(mix, at_s, sound * np.float32(band.gains[part]))
        if start_s and rng.random() < 0.5:
            _add(mix, start_s, band.drums["crash"] * np.float32(2 * band.gains["crash"]))
        start_s += bars * bar_s
    beats = np.arange(total_bars * band.steps // 4)
    samples = with_room(mix, rng) if rng.random() < 0.7 else mix / np.abs(mix).max()
    beats_s = np.asarray(beats * 4 * band.step_s, np.float64)
    return Arrangement(samples, beats_s, beats % (band.steps // 4) + 1, sections, playing)


def metronome(rng: np.random.Generator, seconds: float) -> Arrangement:
    """Clicks, beeps or a lone drum. Bar positions are 0 unless the first beat is accented."""
    beats_s = np.arange(0, seconds, 60 / rng.uniform(60, 190), dtype=np.float64)
    time_s = np.arange(RATE_HZ // 5) / RATE_HZ
    hz, decay_s = np.exp(rng.uniform(np.log([50, 0.002]), np.log([4000, 0.06])))
    carrier = np.sin(2 * np.pi * hz * time_s) if rng.random() < 0.7 else rng.normal(0, 0.4, 3200)
    click = (carrier * np.exp(-time_s / decay_s)).astype(np.float32)
    if rng.random() < 0.3:
        kit = _kit(str(rng.choice(["kick", "kick", "perc", "snare"])), False)
        click = kit[rng.integers(len(kit))]
    metre = int(rng.choice([0, 0, 3, 4]))
    positions = np.arange(len(beats_s)) % metre + 1 if metre else np.zeros(len(beats_s), np.int64)
    mix = np.zeros(round(seconds * RATE_HZ), np.float32)
    for at_s, position in zip(beats_s, positions, strict=True):
        _add(mix, at_s, click * np.float32(0.6 if position <= 1 else 0.25))
    return Arrangement(mix, beats_s, positions, [])


def dance_clips() -> list[Clip]:
    forms = (
        [("intro", 4), ("verse", 8), ("drop", 4)],
        [("verse", 8), ("drop", 8)],
        [("drop", 8), ("outro", 8)],
        [("verse", 4), ("breakdown", 4), ("build", 4), ("drop", 4)],
        [("drop", 4), ("breakdown", 8), ("drop", 4)],
    )

    def make() -> Iterator[Clip]:
        rng = np.random.default_rng(3)
        for index in range(800):
            if index % 10 == 0:
                track = metronome(rng, 24)
            else:
                track = arrange(
                    rng, forms[rng.integers(len(forms))], tonal_gain=rng.uniform(0.2, 1)
                )
            yield Clip(str(index), dense_frames(track.samples), track.beats_s, track.bar_positions)

    return cached("dance-beats", make)
