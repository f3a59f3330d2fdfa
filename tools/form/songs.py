"""Whole songs and tracker modules from Debian's games. They are unpacked, never installed."""

from __future__ import annotations

import subprocess
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from appliance.hearing.frontend import Floats
from tools.form.pieces import Piece, cached, live_frames
from tools.training.clips import RATE_HZ, cache_folder

PACKAGES = (
    *("marsshooter-data", "nexuiz-music", "xmoto-data", "hedgewars-data"),
    *("extremetuxracer-data", "fretsonfire-songs-muldjord", "fretsonfire-songs-sectoid"),
    *("torus-trooper-data", "fb-music-high", "tecnoballz-data", "pekka-kana-2-data"),
    *("supertux-data", "frozen-bubble-data", "starfighter-data", "hyperrogue-music"),
    *("drascula-music", "planetblupi-music-ogg", "mu-cade-data", "titanion-data"),
)
HELD_OUT = ("supertuxkart-data", "neverball-common", "rrootage-data")
"""Only for validation."""
RECORDINGS, MODULES = (".ogg", ".mp3"), (".xm", ".mod", ".s3m", ".it")
SHORTEST_S, LONGEST_S = 70, 270


def unpacked(package: str) -> Path:
    folder = cache_folder("form", "packages", package)
    if not (folder / "usr").exists():
        subprocess.run(["apt-get", "download", package], cwd=folder, check=True)
        archive = next(folder.glob("*.deb"))
        subprocess.run(["dpkg", "-x", archive, folder], check=True)
        archive.unlink()
        for pack in list(folder.rglob("*.pk3")):
            with zipfile.ZipFile(pack) as packed:
                packed.extractall(folder)
    return folder


def decoded(path: Path) -> Floats:
    """Mono, or empty where ffmpeg cannot read it."""
    options = ["-sample_rate", str(RATE_HZ)] if path.suffix in MODULES else []
    output = f"-t {LONGEST_S} -ac 1 -ar {RATE_HZ} -f f32le -".split()
    command = ["ffmpeg", "-v", "quiet", "-nostdin", *options, "-i", str(path), *output]
    return np.frombuffer(subprocess.run(command, capture_output=True).stdout, np.float32)


def _songs(package: str) -> Iterator[Piece]:
    for path in sorted(unpacked(package).rglob("*")):
        least_bytes = 40_000 if path.suffix in MODULES else 700_000
        wanted = path.suffix in RECORDINGS + MODULES and path.name != "guitar.ogg"
        if (
            wanted
            and path.is_file()
            and not path.is_symlink()
            and path.stat().st_size > least_bytes
        ):
            samples = decoded(path)
            if path.name == "song.ogg":  # Frets on Fire keeps the guitar apart.
                guitar = decoded(path.with_name("guitar.ogg"))[: len(samples)]
                samples = samples[: len(guitar)] + guitar
            if len(samples) > SHORTEST_S * RATE_HZ:
                yield Piece(f"{package}/{path.parent.name}/{path.name}", live_frames(samples), [])


def whole_songs(packages: tuple[str, ...] = PACKAGES) -> list[Piece]:
    """Without parts: `teacher.py` finds those."""
    return [song for name in packages for song in cached(name, lambda: _songs(name))]  # noqa: B023
