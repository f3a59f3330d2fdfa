"""The start and the memory of a real `run`, which are parts of `tools.bench`.

`python -m tools.bench_box` times its buttons and its reloads.
"""

from __future__ import annotations

import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from http.client import HTTPConnection
from pathlib import Path
from statistics import median

import numpy as np

from appliance.demo.music import synthesise
from appliance.remote.client import ask
from appliance.remote.protocol import Who
from tests.box.running import NO_CARD, Running, first_frame, is_show, pars
from tests.dmx.pty_line import PtyLine, wait_for
from tests.panel.board import Board
from tools.benching import FLAT, RATE_HZ, Row, hurry_every_thread, memory_mb, write_wav

STARTS, PRESSES, RELOADS = 7, 20, 5
PERIOD_S = 0.025
MOST_TIMES_NUMPY = 3
MOST_MB = 200
SHORT_S = 7


def start_ratio(folder: Path) -> float:
    """From starting the process to its first frame, over the same for `import numpy`."""
    ratios = []
    for _ in range(STARTS):
        start_s = time.monotonic()
        code = "import numpy, time; print(time.monotonic())"
        bare_s = float(subprocess.check_output([sys.executable, "-c", code])) - start_s
        with PtyLine(folder / "dmx") as line:
            start_s = time.monotonic()
            with Running("--input", NO_CARD, "--output", f"uart:{line.path}") as box:
                ratios.append((first_frame(line, 0, any) - start_s) / bare_s)
                box.end()  # A killed helper may still be writing bytecode into the folder.
    return float(median(ratios))


def start(folder: Path) -> Iterator[Row]:
    _keep_bytecode(folder)
    ratio = start_ratio(folder)
    measured, target = f"{ratio:.2f} times `import numpy`", f"at most {MOST_TIMES_NUMPY}"
    yield Row("first safe frame", measured, target, ratio <= MOST_TIMES_NUMPY)


def box_memory(folder: Path) -> Iterator[Row]:
    """With music, the display and a visitor to the web page."""
    sound = write_wav(folder / "music.wav", synthesise(60, rate_hz=RATE_HZ).samples, 3)
    (folder / "config.toml").write_text("[web]\nport = 0\n" + pars(range(1, 48, 3)))
    board = Board(folder, display=True)
    with (
        PtyLine(folder / "dmx") as line,
        Running("--input", f"file:{sound}", "--output", f"uart:{line.path}", env=board.env) as box,
    ):
        first_frame(line, 0, is_show)
        visitor = HTTPConnection("127.0.0.1", ask("web")["port"], timeout=60)
        visitor.request("GET", "/")
        visitor.getresponse().read()
        peaks_mb = []
        for wait_s in (SHORT_S, 9 * SHORT_S):
            time.sleep(wait_s)
            peaks_mb.append(memory_mb(pids := [box.process.pid, *box.children]))
        visitor.close()
        box.end()
    short, long = peaks_mb
    measured = f"{short:.1f} MB after {SHORT_S} s, {long:.1f} MB after {10 * SHORT_S}"
    met = long <= min(MOST_MB, FLAT * short)
    yield Row(f"the box's {len(pids)} processes", measured, f"{MOST_MB} MB, flat", met)


def _keep_bytecode(folder: Path) -> None:
    """As an installed box has it."""
    os.environ["PYTHONPYCACHEPREFIX"] = str(folder / "bytecode")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


def strobe_delays_s(board: Board) -> list[float]:
    """The LED is lit from the very settings that the wire reads for its next frame."""

    delays_s = []
    for _ in range(PRESSES):
        ask("set", Who.PANEL, key="strobe", value="safe")
        time.sleep(random.uniform(0.05, 0.1))
        down_s = board.down("strobe")
        while not board.is_high("led"):
            time.sleep(0.0005)
        delays_s.append(time.monotonic() - down_s)
        board.up("strobe")
        wait_for(lambda: ask("status")["strobe_limited_by"] != "the strobe button")
    return delays_s


def main() -> None:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ["BEATBEAM_HOME"] = name
        _keep_bytecode(folder)
        board, config = Board(folder, display=True), folder / "config.toml"
        with (
            PtyLine(folder / "dmx") as line,
            Running("--input", NO_CARD, "--output", f"uart:{line.path}", env=board.env) as box,
        ):
            hurry_every_thread()
            board.wait_until_ready()
            began_s = first_frame(line, 0, is_show)
            delays = np.array(strobe_delays_s(board)) / PERIOD_S
            print(
                f"strobe button: median {np.median(delays):.2f}, worst {delays.max():.2f} periods"
            )
            middle_s = time.monotonic()
            for count in range(1, RELOADS + 1):
                config.write_text(pars(range(1, 3 * (40 + count), 3)))
                while box.log.count("config: loaded") < count:
                    time.sleep(0.1)
            times_s = np.array([time_s for time_s, _ in line.frames() if time_s > began_s])
        for what, part in (("panel", times_s < middle_s), ("reloads", times_s >= middle_s)):
            gaps = np.diff(times_s[part]) / PERIOD_S
            print(
                f"gaps, {what}: p99 {np.percentile(gaps, 99):.2f}, worst {gaps.max():.2f} periods"
            )


if __name__ == "__main__":
    main()
