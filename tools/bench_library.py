"""How fast `library add` is on one core, and what it stores: `python -m tools.bench_library`."""

from __future__ import annotations

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import soundfile

from appliance.demo.music import synthesise
from appliance.library import schema
from appliance.library.store import Library

TARGET = 50
TRACK_S = 180
TEMPI = (100.0, 126.0, 174.0)
FORMATS = ("mp3", "flac", "wav")


def _make_tracks(folder: Path) -> dict[str, Path]:
    """The same three tracks in each format, in stereo at 44.1 kHz."""
    folders = {kind: folder / kind for kind in FORMATS}
    for seed, bpm in enumerate(TEMPI):
        track = synthesise(TRACK_S, bpm=bpm, seed=seed)
        for kind, inner in folders.items():
            inner.mkdir(exist_ok=True)
            soundfile.write(inner / f"{seed}.{kind}", track.samples, track.rate_hz)
    return folders


def _add(folder: Path, home: Path) -> tuple[float, float]:
    """CPU seconds of the command and its worker, start-up included, and the seconds it took."""
    command = [sys.executable, "-m", "appliance", "library", "add", "--jobs", "1", str(folder)]
    before, began_s = resource.getrusage(resource.RUSAGE_CHILDREN), time.monotonic()
    environment = os.environ | {"BEATBEAM_HOME": str(home)}
    result = subprocess.run(command, env=environment, capture_output=True, text=True)
    if result.returncode:
        sys.exit(result.stderr)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu_s = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return cpu_s, time.monotonic() - began_s


def _measure(name: str, folder: Path) -> float:
    with tempfile.TemporaryDirectory() as home:
        cpu_s, wall_s = _add(folder, Path(home))
        again_s, _ = _add(folder, Path(home))
        with Library.open(Path(home, schema.FILE)) as library:
            seconds = sum(entry.seconds for entry in library.entries())
            kilobytes = library.path.stat().st_size / 1000 / (seconds / 60)
    print(
        f"{name}: {seconds / 60:.0f} min at {seconds / cpu_s:.0f} times real time by CPU, and "
        f"{seconds / wall_s:.0f} by the clock; {again_s:.1f} CPU-s when all is known; "
        f"{kilobytes:.0f} kB a minute",
        flush=True,
    )
    return seconds / cpu_s


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, help="music, in place of the built-in")
    folders = {str(folder): folder for folder in parser.parse_args().folders}
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    with tempfile.TemporaryDirectory() as scratch:
        folders = folders or _make_tracks(Path(scratch))
        slowest = min(_measure(name, folder) for name, folder in folders.items())
    print(f"slowest: {slowest:.0f} times real time; the target is {TARGET}")
    return int(slowest < TARGET)


if __name__ == "__main__":
    sys.exit(main())
