"""The CPU and the memory of hearing: the first two parts of `tools.bench`."""

from __future__ import annotations

import argparse
import contextlib
import os
import resource
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from types import FrameType

import aubio
import numpy as np

from appliance.audio.source import Samples, block_frames
from appliance.cli.main import main as beatbeam
from appliance.demo.music import synthesise
from appliance.hearing.listener import Listener
from tools.benching import FLAT, RATE_HZ, Row, show, write_wav

SECONDS = 60
REPEATS = 3
MOST_TIMES_AUBIO = 3
MOST_MB = 90
SAMPLE_S = 0.00043
STAGES = {
    "hearing/frontend": "front end",
    "audio/channels": "channels and level",
    "audio/level": "channels and level",
    "hearing/bands": "bands",
    "hearing/presence": "presence",
    "hearing/beat/features": "beat features",
    "hearing/beat/decoder": "beat decoder",
    "hearing/beat/": "beat model",
    "hearing/form/": "sections",
    "hearing/character/": "mood and genre",
    "hearing/melody/": "melody",
    "hearing/rhythm/": "rhythm",
    "audio/": "reading the file",
    "hearing/listener": "listener",
    "cli/listen": "JSON",
}
"""A moment belongs to the first of these that is on the stack."""
# A child inherits its parent's peak from the kernel's account, so it reads its own from /proc.
LISTEN = """
import sys
from appliance.cli.main import main
assert main(["listen", "--json", sys.argv[1]]) == 0
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""
MADMOM = """
import sys, time, numpy
numpy.float, numpy.int = float, int
from madmom.audio.signal import Signal
from madmom.features.beats import DBNBeatTrackingProcessor, RNNBeatProcessor
from madmom.models import BEATS_LSTM
signal = Signal(sys.argv[1], num_channels=1)
network = RNNBeatProcessor(online=True, nn_files=BEATS_LSTM[:1])
tracker = DBNBeatTrackingProcessor(online=True, fps=100)
start_s = time.process_time()
assert len(tracker.process_online(network(signal)))
print(time.process_time() - start_s)
"""


def hearing(folder: Path, rounds: int, madmom: Path | None = None) -> Iterator[Row]:
    """Each round of ours lies between two of aubio, so that a change of load strikes both."""
    music = synthesise(SECONDS, rate_hz=RATE_HZ).samples
    blink = write_wav(folder / "blink.wav", music[: RATE_HZ // 10])
    long = write_wav(folder / "long.wav", music, REPEATS)
    _listen(blink)
    aubios, ours, live = [_aubio_load(music)], [], []
    for _ in range(rounds):
        ours.append((_listen(long)[0] - _listen(blink)[0]) / (REPEATS * SECONDS))
        live.append(_live_load(music))
        aubios.append(_aubio_load(music))
    beside = np.convolve(aubios, [0.5, 0.5], "valid")

    def against_aubio(loads: list[float]) -> str:
        times = loads / beside
        spread = f"{times.min():.2f} to {times.max():.2f}"
        return f"{np.median(times):.2f} times aubio ({spread}), {1000 * np.median(loads):.1f} ms/s"

    ratio = float(np.median(ours / beside))
    yield Row("aubio's beat tracker", f"{1000 * np.median(aubios):.2f} ms of CPU a second")
    target = f"at most {MOST_TIMES_AUBIO}"
    yield Row("all hearing, in `listen`", against_aubio(ours), target, ratio <= MOST_TIMES_AUBIO)
    for stage, share in _shares(long).items():
        yield Row(f"  {stage}", f"{share * ratio:.2f}")
    yield Row("all hearing, with `Music` after every block", against_aubio(live))
    if madmom:
        yield _madmom(madmom, write_wav(folder / "short.wav", music), float(np.median(aubios)))


def listen_memory(folder: Path) -> Iterator[Row]:
    music = synthesise(SECONDS, rate_hz=RATE_HZ).samples
    short, long = (_listen(write_wav(folder / "music.wav", music, n))[1] for n in (1, 10))
    measured = f"{short:.1f} MB for 1 min, {long:.1f} MB for 10"
    yield Row("`listen`", measured, f"{MOST_MB} MB, flat", long <= min(MOST_MB, FLAT * short))


def _listen(path: Path) -> tuple[float, float]:
    """CPU seconds and peak megabytes."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sys.executable, "-c", LISTEN, str(path)]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu_s = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return cpu_s, int(output.split()[-1]) / 1024


def _aubio_load(samples: Samples) -> float:
    hops = np.ascontiguousarray(samples.mean(axis=1)[: len(samples) // 512 * 512]).reshape(-1, 512)
    tracker = aubio.tempo("default", 1024, 512, RATE_HZ)
    start_s = time.process_time()
    for _ in range(REPEATS):
        for hop in hops:
            tracker(hop)
    return (time.process_time() - start_s) / (REPEATS * SECONDS)


def _live_load(samples: Samples) -> float:
    """As the running box hears, but without its waits between blocks."""
    listener, heard_s = Listener(RATE_HZ), 0.0
    start_s = time.process_time()
    for block in samples.reshape(-1, block_frames(RATE_HZ), samples.shape[1]):
        listener.process(block)
        heard_s = listener.music.time_s
    return (time.process_time() - start_s) / heard_s


def _shares(path: Path) -> dict[str, float]:
    """Found by sampling the stack, which costs the stages less than timing each would."""
    counts: Counter[str] = Counter()

    def sample(_: int, frame: FrameType | None) -> None:
        stack = []
        while frame:
            stack.append(frame.f_code)
            frame = frame.f_back
        places = "\n".join(code.co_filename.rpartition("appliance/")[2] for code in stack)
        if any(code is Listener.__init__.__code__ for code in stack):
            return
        if stage := next((name for place, name in STAGES.items() if place in places), None):
            counts[stage] += 1

    with (
        open(os.devnull, "w") as nowhere,
        contextlib.redirect_stdout(nowhere),
        contextlib.redirect_stderr(nowhere),
    ):
        beatbeam(["listen", "--json", str(path.with_name("blink.wav"))])
        signal.signal(signal.SIGALRM, sample)
        signal.setitimer(signal.ITIMER_REAL, SAMPLE_S, SAMPLE_S)
        beatbeam(["listen", "--json", str(path)])
        signal.setitimer(signal.ITIMER_REAL, 0)
    return {stage: counts[stage] / counts.total() for stage in STAGES.values()}


def _madmom(python: Path, path: Path, aubio_load: float) -> Row:
    what = "madmom online, beats alone, one network"
    try:
        done = subprocess.run([python, "-c", MADMOM, path], capture_output=True, text=True)
    except OSError as error:
        return Row(what, f"{python}: {error.strerror}", "runs", False)
    if done.returncode:
        return Row(what, done.stderr.strip().rpartition("\n")[2], "runs", False)
    load = float(done.stdout) / SECONDS
    return Row(what, f"{load / aubio_load:.2f} times aubio, {1000 * load:.1f} ms/s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    rounds = parser.parse_args().rounds
    with tempfile.TemporaryDirectory() as folder:
        show(hearing(Path(folder), rounds))
        show(listen_memory(Path(folder)))


if __name__ == "__main__":
    main()
