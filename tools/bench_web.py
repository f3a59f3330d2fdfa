"""Frame gaps of a real `run` under a crowd of remotes: `python -m tools.bench_web [SECONDS]`.

The frames are timed as they arrive on a pty: first with no client, then with 20 WebSocket
clients, one of them stalled, and a bounded flood of OSC on loopback.
"""

from __future__ import annotations

import asyncio
import contextlib
import multiprocessing
import os
import socket
import struct
import sys
import tempfile
import time
from pathlib import Path

import aiohttp
import numpy as np
import soundfile

from appliance.demo.music import synthesise
from appliance.remote.client import ask
from tests.box.running import Running, is_show, pars
from tests.dmx.pty_line import PtyLine, wait_for
from tests.web.served import PATIENCE_S, stalled_client
from tools.bench_box import PERIOD_S
from tools.benching import hurry_every_thread

CLIENTS = 20
OSC_A_SECOND = 2000
TARGET_PERIODS = 1.5


async def _follow(session: aiohttp.ClientSession, port: int, seconds: float) -> int:
    """Takes every frame, and moves a fader four times a second."""
    frames, end_s = 0, time.monotonic() + seconds
    async with session.ws_connect(f"ws://127.0.0.1:{port}/live?hz=100") as line:
        while time.monotonic() < end_s:
            await line.receive_str()
            if (frames := frames + 1) % 10 == 0:
                await line.send_json({"kind": "set", "key": "movement", "value": frames % 90 + 5})
    return frames


async def _flood(port: int, seconds: float) -> int:
    """Every fourth packet is cut short."""
    sent, start_s = 0, time.monotonic()
    with socket.socket(type=socket.SOCK_DGRAM) as line:
        while (gone_s := time.monotonic() - start_s) < seconds:
            while sent < gone_s * OSC_A_SECOND:
                packet = b"/beatbeam/energy\0\0\0\0,f\0\0" + struct.pack(">f", sent % 100 / 100)
                line.sendto(packet if sent % 4 else packet[:-3], ("127.0.0.1", port))
                sent += 1
            await asyncio.sleep(0.02)
    return sent


async def _crowd(web_port: int, osc_port: int, seconds: float) -> tuple[float, float]:
    async with aiohttp.ClientSession() as session:
        (await session.get(f"http://127.0.0.1:{web_port}/")).close()  # This starts the server.
        start_s = time.monotonic()
        with stalled_client(web_port) as stalled:
            readers = [_follow(session, web_port, seconds) for _ in range(CLIENTS - 1)]
            packets, *frames = await asyncio.gather(_flood(osc_port, seconds), *readers)
            dropped = bool(stalled.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR))
    print(f"{packets} OSC packets; the slowest reader got {min(frames) / seconds:.0f} frames/s")
    print(f"the stalled client was {'dropped' if dropped else 'NOT dropped'}")
    return start_s, start_s + seconds


def crowd(web_port: int, osc_port: int, seconds: float) -> tuple[float, float]:
    """From when to when it was there."""
    return asyncio.run(_crowd(web_port, osc_port, seconds))


def memory_mb(pids: list[int]) -> float:
    """Pages that the processes share count once."""
    rows = [x for pid in pids for x in Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines()]
    return sum(int(row.split()[1]) for row in rows if row.startswith("Pss:")) / 1024


def free_udp_port() -> int:
    with socket.socket(type=socket.SOCK_DGRAM) as line:
        line.bind(("127.0.0.1", 0))
        return int(line.getsockname()[1])


def main() -> int:
    seconds = float(sys.argv[1]) if sys.argv[1:] else 20.0
    with contextlib.ExitStack() as parts:
        folder, osc_port = Path(parts.enter_context(tempfile.TemporaryDirectory())), free_udp_port()
        os.environ["BEATBEAM_HOME"] = str(folder)
        soundfile.write(folder / "tune.wav", np.tile(synthesise(8).samples, (30, 1)), 44_100)
        tables = f"[web]\nport = 0\n[osc]\nport = {osc_port}\n"
        (folder / "config.toml").write_text(tables + pars(range(1, 48, 3)))
        line = parts.enter_context(PtyLine(folder / "dmx"))
        box = parts.enter_context(
            Running("--input", f"file:{folder}/tune.wav", "--output", f"uart:{line.path}")
        )
        # A process of its own, so that it cannot hold up the thread that times the frames.
        pool = parts.enter_context(multiprocessing.get_context("spawn").Pool(1))
        wait_for(lambda: any(is_show(slots) for _, slots in line.frames()[-1:]), PATIENCE_S)
        hurry_every_thread()
        spans_s = {"quiet": (time.monotonic(), time.monotonic() + seconds)}
        time.sleep(seconds)
        before_mb = memory_mb([box.process.pid, *box.children])
        spans_s["crowd"] = pool.apply(crowd, (ask("web")["port"], osc_port, seconds))
        after_mb = memory_mb([box.process.pid, *box.children])
        status = ask("status")
        times_s = np.array([time_s for time_s, _ in line.frames()])
    print(f"the box took it: energy {status['energy']}, movement {status['movement']}")
    print(f"memory: {before_mb:.0f} MB, and {after_mb:.0f} MB with the web server")
    for what, (start_s, end_s) in spans_s.items():
        gaps = np.diff(times_s[(times_s > start_s) & (times_s < end_s)]) / PERIOD_S
        p99 = float(np.percentile(gaps, 99))
        print(f"{what}: {len(gaps)} gaps, p99 {p99:.2f}, worst {gaps.max():.2f} periods")
    return int(p99 > TARGET_PERIODS)


if __name__ == "__main__":
    sys.exit(main())
