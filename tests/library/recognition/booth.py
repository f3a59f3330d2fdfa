"""Records whose grids and sections are known exactly, and real hearing with a library behind it."""

import functools
from dataclasses import dataclass

import numpy as np

from appliance.demo.music import synthesise
from appliance.hearing.listener import Listener
from appliance.hearing.music import GENRES
from appliance.library.recognition.index import marks_of
from appliance.library.recognition.offline import open_source
from appliance.library.store import Heard, Library
from appliance.library.track import Copy, Part, Study, Tags
from tools.recognition.deck import Deck
from tools.recognition.material import heard
from tools.training.clips import RATE_HZ

BAR_S = 2.0
SONG = (("intro", 2), ("breakdown", 4), ("build", 4), ("drop", 4), ("breakdown", 2))
DROP_S = 10 * BAR_S
BLOCK = RATE_HZ // 25
DISCO = tuple(float(name == "disco") for name in GENRES)


@functools.cache
def record(seed=0, arrangement=SONG):
    """Its samples, and what the library stores of it."""
    seconds = BAR_S * sum(bars for _, bars in arrangement)
    made = synthesise(seconds, bpm=120, rate_hz=RATE_HZ, seed=seed, arrangement=arrangement)
    beats_s = tuple(made.beats_s.tolist())
    study = Study(
        seconds=seconds,
        bpm=120.0,
        beats_s=beats_s,
        bar_positions=tuple(count % 4 + 1 for count in range(len(beats_s))),
        beat_confidence=0.9,
        parts=tuple(Part(x.start_s, x.label, len(x.label), 0.5, -0.5) for x in made.sections),
        genres=DISCO,
    )
    samples = made.samples.mean(axis=1)
    return samples, Heard(study, marks=marks_of(heard(samples, RATE_HZ)))


def shelve(title="Night Bus", *, seed=0, arrangement=SONG, path=None):
    """Into this test's library. Returns the track's id."""
    copy = Copy(f"/music/{seed}.wav", f"{seed}{arrangement}", tags=Tags(title, "The Lamps"))
    with Library.open(path, create=True) as library:
        return library.add(copy, record(seed, arrangement)[1])


def stretch(start_s, end_s, *, seed=0, arrangement=SONG):
    return record(seed, arrangement)[0][round(start_s * RATE_HZ) : round(end_s * RATE_HZ)]


def decked(samples, speed, key_lock="off", eq="shelves"):
    return Deck(speed, key_lock, eq, (-9, 3, -6), -40).play(samples, np.random.default_rng(0))


def stranger(seconds):
    """Plucked noise and tones, with nothing of any record."""
    rng, time_s = np.random.default_rng(1), np.arange(RATE_HZ * 3 // 10) / RATE_HZ
    notes = [
        (np.sin(2 * np.pi * rng.uniform(100, 900) * time_s) + rng.normal(0, 0.2, len(time_s)))
        * np.exp(-time_s / rng.uniform(0.03, 0.2))
        for _ in range(round(seconds / 0.3))
    ]
    return (0.2 * np.concatenate(notes)).astype(np.float32)


@dataclass
class Night:
    musics: list
    events: list

    def between(self, start_s, end_s=np.inf):
        chosen = [music for music in self.musics if start_s <= music.time_s < end_s]
        assert chosen
        return chosen

    def told(self, kind):
        return [event for event in self.events if event.type == kind]


def hear(*parts, tempo_range=None, at=None):
    """`at` gives, by the second, something to do with the listener."""
    samples, night, due = np.concatenate(parts), Night([], []), dict(at or {})
    with open_source() as source:
        listener = Listener(RATE_HZ, tempo_range=tempo_range)
        ears = source.join(listener, tempo_range) if source else listener
        for start in range(0, len(samples), BLOCK):
            for time_s in [time_s for time_s in due if time_s <= start / RATE_HZ]:
                due.pop(time_s)(listener)
            night.events += listener.process(samples[start : start + BLOCK])
            night.musics.append(ears.music)
    return night
