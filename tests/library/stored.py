"""Tracks for the library's tests: made-up studies, and short files of the built-in music."""

import functools
import hashlib
import json

import soundfile

from appliance.cli.main import main
from appliance.demo.music import STEADY, synthesise
from appliance.hearing.music import GENRES
from appliance.library.store import Heard
from appliance.library.track import ANALYSIS, Copy, Note, Part, Study, Tags

RATE_HZ = 22_050


def a_study(bpm=120.0, starts_s=(0.0, 16.0, 32.0)):
    """64 s, with a downbeat at 0."""
    count = int(64 * bpm / 60)
    labels = ("intro", "verse", "chorus", "outro")
    return Study(
        seconds=64.0,
        bpm=bpm,
        beats_s=tuple(round(index * 60 / bpm, 4) for index in range(count)),
        bar_positions=tuple(index % 4 + 1 for index in range(count)),
        beat_confidence=0.9,
        parts=tuple(Part(start_s, labels[index], index) for index, start_s in enumerate(starts_s)),
        genres=tuple(float(name == "pop") for name in GENRES),
        notes=(Note(1.0, 0.5, 440.0, 0.75),),
        outline=((1, 2, 3), (4, 5, 6)),
    )


def put(library, name, study=None, *, version=ANALYSIS, folder="/music", tags=None):
    digest = hashlib.sha256(name.encode()).hexdigest()
    copy = Copy(f"{folder}/{name}.mp3", digest, tags=tags or Tags())
    return library.add(copy, Heard(study or a_study(), analysis=version))


@functools.cache
def _samples(bpm, seconds):
    return synthesise(seconds, bpm=bpm, rate_hz=RATE_HZ, arrangement=STEADY).samples


def write_track(path, bpm=124.0, seconds=12, *, gain=1.0, **tags):
    """Another gain is another sound, at no cost."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with (
        open(path, "w+b") as raw,
        soundfile.SoundFile(raw, "w", RATE_HZ, 2, format=path.suffix[1:]) as file,
    ):
        for name, text in tags.items():
            setattr(file, name, text)
        file.write(_samples(bpm, seconds) * gain)
    return path


def listed(capsys):
    capsys.readouterr()
    assert main(["library", "list", "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def refusal(capsys, *words):
    """The one line with which the command exits with 2."""
    capsys.readouterr()
    assert main(list(map(str, words))) == 2
    (line,) = capsys.readouterr().err.splitlines()
    return line
