"""What a DJ does to a record, done to the audio by ffmpeg, which shares no code with the box."""

from __future__ import annotations

import subprocess
from dataclasses import dataclass

import numpy as np

from appliance.hearing.frontend import Floats
from tools.training.clips import RATE_HZ

FADER = 0.08
KEY_LOCKS = ("off", "off", "atempo", "rubberband")
EQS = ("shelves", "shelves", "bass kill")


@dataclass(frozen=True, slots=True)
class Deck:
    speed: float
    key_lock: str
    eq: str
    gains_db: tuple[float, float, float]
    """Low shelf, mid bell and high shelf."""
    noise_db: float
    """White, against the music's RMS."""

    @property
    def pitch(self) -> float:
        return self.speed if self.key_lock == "off" else 1.0

    def play(self, samples: Floats, rng: np.random.Generator, rate_hz: int = RATE_HZ) -> Floats:
        low, mid, high = self.gains_db
        fader = {
            "off": f"asetrate={round(RATE_HZ * self.speed)},aresample={RATE_HZ}",
            "atempo": f"atempo={self.speed}",
            "rubberband": f"rubberband=tempo={self.speed}",
        }[self.key_lock]
        bass = "highpass=250,highpass=250" if self.eq == "bass kill" else f"bass=g={low}:f=200"
        chain = f"{fader},{bass},equalizer=f=1000:t=o:w=2:g={mid},treble=g={high}:f=3000"
        given, wanted = (["-f", "f32le", "-ar", str(hz), "-ac", "1"] for hz in (RATE_HZ, rate_hz))
        command = ["ffmpeg", "-v", "error", *given, "-i", "-", "-af", chain, *wanted, "-"]
        quiet = (samples / 16).astype(np.float32).tobytes()
        done = subprocess.run(command, input=quiet, capture_output=True, check=True)
        played = 4 * np.frombuffer(done.stdout, np.float32)
        noise = rng.standard_normal(len(played)) * played.std() * 10 ** (self.noise_db / 20)
        return np.asarray(played + noise, np.float32)


UNTOUCHED = Deck(1.0, "off", "shelves", (0.0, 0.0, 0.0), -np.inf)


def any_deck(rng: np.random.Generator) -> Deck:
    speed = round(RATE_HZ * rng.uniform(1 - FADER, 1 + FADER)) / RATE_HZ
    low, mid, high = rng.uniform(-12, 6, 3).round(1).tolist()
    key_lock, eq = str(rng.choice(KEY_LOCKS)), str(rng.choice(EQS))
    return Deck(speed, key_lock, eq, (low, mid, high), float(rng.uniform(-45, -25)))
