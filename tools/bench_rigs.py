"""The CPU and the frame rate of a real `run` with large rigs: a part of `tools.bench`.

Each universe goes by sACN to a socket of ours on the loopback interface.
"""

from __future__ import annotations

import socket
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from appliance.demo.music import STEADY, synthesise
from appliance.dmx.timing import Timing
from tests.box.running import Running, output, status_when
from tools.benching import RATE_HZ, Row, cpu_s, hurry_every_thread, write_wav

KINDS = ("rgb-par", "rgbw-par", "spot-head", "wash-head")
A_UNIVERSE = 32
SLOTS_APART = 16
COUNTS = (64, 640)
SECONDS = 10
HELD = 0.99
UNIVERSE_FIELD, SLOTS_FIELD = slice(113, 115), slice(126, None)


def rigs(folder: Path) -> Iterator[Row]:
    music = synthesise(20, rate_hz=RATE_HZ, arrangement=STEADY).samples
    sound, rate_hz, loads = write_wav(folder / "music.wav", music, 10), Timing().rate_hz, []
    for count in COUNTS:
        load, frames = _play(folder, sound, count)
        loads.append(load)
        sent_hz = min(map(len, frames)) / SECONDS
        # Every frame of a show with moving heads differs from the last, unless the show was late.
        new_hz = min(sum(map(bytes.__ne__, each, each[1:])) for each in frames) / SECONDS
        yield Row(
            f"{count} fixtures in {len(frames)} universes",
            f"{load:.1%} of a core; {sent_hz:.1f} frames a second, {new_hz:.1f} of them new",
            f"{rate_hz:.0f} Hz",
            sent_hz >= HELD * rate_hz and len(frames) == count // A_UNIVERSE,
        )
    growth, linear = loads[1] / loads[0], COUNTS[1] // COUNTS[0]
    yield Row("CPU of the larger", f"{growth:.1f} times", f"at most {linear}", growth <= linear)


def _config(count: int, port: int) -> str:
    universes, places = np.divmod(np.arange(count), A_UNIVERSE)
    text = "".join(output(f"sacn:127.0.0.1:{port}", each + 1) for each in np.unique(universes))
    return text + "".join(
        f'[[fixture]]\nname = "{number}"\nprofile = "generic/{KINDS[number % len(KINDS)]}"\n'
        f"universe = {universe + 1}\naddress = {place * SLOTS_APART + 1}\n"
        for number, (universe, place) in enumerate(zip(universes, places, strict=True))
    )


def _play(folder: Path, sound: Path, count: int) -> tuple[float, list[list[bytes]]]:
    """The whole box's share of a core, and each universe's frames."""
    frames = defaultdict(list)
    with socket.socket(type=socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        receiver.settimeout(5)
        (folder / "config.toml").write_text(_config(count, receiver.getsockname()[1]))
        with Running("--input", f"file:{sound}") as box:
            status_when(lambda status: status["showing"] == "show" and status["bpm"])
            pids = [box.process.pid, *box.children]
            hurry_every_thread()
            drained_s = time.monotonic() + 1
            while time.monotonic() < drained_s:
                receiver.recv(1024)
            start_s, before_s = time.monotonic(), cpu_s(pids)
            while time.monotonic() < start_s + SECONDS:
                packet = receiver.recv(1024)
                frames[packet[UNIVERSE_FIELD]].append(packet[SLOTS_FIELD])
            load = (cpu_s(pids) - before_s) / SECONDS
            box.end()
    return load, list(frames.values())
