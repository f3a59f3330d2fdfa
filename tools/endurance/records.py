"""The DJ's crate: records whose beats are known, made once and played again and again."""

from __future__ import annotations

import subprocess
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import soundfile

from appliance.demo.music import SONG, synthesise
from appliance.library.schema import default_path
from tests.box.running import BEATBEAM, ROOT
from tools.beat.mixes import Mix, house, recording, varispeed
from tools.training.clips import RATE_HZ

TEMPOS_BPM = (124, 92, 140, 110, 174, 128)
SONGS = ("mutilated_mime", "armygeddon", "internal_degeneration", "chaos_god")
FIRST_BAR = 8


def crate(seconds: float, size: int) -> list[Mix]:
    """Records of about that length: the demo's synthesiser, a band, and a ridden pitch fader."""
    records = []
    for number in range(size):
        bpm, bars = TEMPOS_BPM[number // 2 % len(TEMPOS_BPM)], round(seconds / 2)
        if number % 3 == 0:
            records.append(dance(seconds, bpm, seed=number))
        elif number % 3 == 1:
            records.append(recording(SONGS[number // 3 % len(SONGS)], FIRST_BAR, bars))
        else:
            fader_s = [0.0, seconds / 3, 2 * seconds / 3]
            records.append(varispeed(house(bpm, bars, number), fader_s, [1.0, 1.06, 0.95]))
    return records


def stock(records: Sequence[Mix], home: Path) -> None:
    """The first record and every third from the fifth on, unless there is a library already."""
    if not default_path().exists():
        shelve([records[0], *records[4::3]], home / "music")


def dance(seconds: float, bpm: float, seed: int) -> Mix:
    track = synthesise(seconds, bpm=bpm, rate_hz=RATE_HZ, seed=seed, arrangement=SONG)
    return Mix(track.samples.mean(axis=1), track.beats_s, np.arange(len(track.beats_s)) % 4 + 1)


def shelve(records: Sequence[Mix], folder: Path) -> None:
    """Into the library of this `BEATBEAM_HOME`, by the owner's own command."""
    folder.mkdir(parents=True)
    for number, record in enumerate(records):
        soundfile.write(folder / f"record {number}.wav", record.samples / 2, RATE_HZ)
    command = [*BEATBEAM, "library", "add", "--jobs", "1", str(folder)]
    subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
