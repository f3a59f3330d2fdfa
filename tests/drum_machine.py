"""Bars of the demo's drums, written as on a drum machine, and their frames."""

import functools

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from appliance.demo import instruments
from appliance.hearing.frontend import FRAMES_A_SECOND, Analyser
from appliance.hearing.music import GENRES

RATE_HZ = 16_000
BACKBEAT = "....x.......x..."
HOUSE = ("x...x...x...x...", BACKBEAT, "..x...x...x...x.")
TWO_STEP = ("x.........x.....", BACKBEAT, "x.x.x.x.x.x.x.x.")
FILL = ("x..x..x.........", "........x.x.xxxx", "." * 16)
PADS_ONLY = ("." * 16,) * 3


def genre(name):
    return tuple(float(each == name) for each in GENRES)


def drums(bars, bpm):
    """Each bar is the rows of kick, snare and hat. The first sample is a downbeat."""
    rng = np.random.default_rng(0)
    kit = (
        0.5 * instruments.kick(RATE_HZ, rng),
        0.3 * instruments.clap(RATE_HZ, rng),
        0.15 * instruments.hat(RATE_HZ, rng, 0.02),
    )
    step, length = 15 / bpm * RATE_HZ, len(bars[0][0])
    sound = 0.02 * np.sin(np.arange(round(len(bars) * length * step)) * 2 * np.pi * 440 / RATE_HZ)
    for index, bar in enumerate(bars):
        for row, drum in zip(bar, kit, strict=True):
            for at in (at for at, mark in enumerate(row) if mark == "x"):
                place = sound[round((index * length + at) * step) :][: len(drum)]
                place += drum[: len(place)]
    return sound.astype(np.float32)


@functools.cache
def frames_of(bars, bpm):
    analyser, hop = Analyser(RATE_HZ), RATE_HZ // FRAMES_A_SECOND
    padded = np.pad(drums(bars, bpm), (analyser.size, 0))
    return np.array(
        [analyser.frame(x) for x in sliding_window_view(padded, analyser.size)[hop::hop]]
    )


def written(row, least=0.6):
    return "".join("x" if level >= least else "." for level in row)
