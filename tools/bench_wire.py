"""When things reach the wire of a real `beatbeam run`: three parts of `tools.bench`.

Sound plays into a private PulseAudio sink that `run` captures through ALSA. A second recorder on
the sink dates the sound, and a pty dates each frame.
"""

from __future__ import annotations

import argparse
import contextlib
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from appliance.demo.music import STEADY, synthesise
from appliance.dmx.timing import Timing
from tests.box.running import Running, first_frame, is_show, status_when
from tests.box.tap import Tap
from tests.dmx.pty_line import PtyLine
from tests.pulse import PulseSink
from tools import benching
from tools.benching import Row, hurry_every_thread, show, write_wav

RATE_HZ = 48_000
START_S = 1.0
SOUNDS = 15
BURST_S = 0.15
PAUSES_S = (2.0, 3.0)
"""Long and uneven, so that no burst can be predicted as a beat."""
ANSWER = 6
"""A rise of a slot in one frame that no fade makes."""
DELAY_TARGET_MS = 60
GAP_TARGET_PERIODS = 1.5
BUSY_S = 51
"""Over 2,000 frames, so that two of them are 0.1%."""
MUSIC_S, LOCKED_S = 28, 8
PULSE = 20
"""A rise of a slot in one frame that marks a beat."""
NEAR_S = 0.07
LEAST_MARKED = 0.5

Times = NDArray[np.float64]


def bursts(count: int) -> NDArray[np.float64]:
    random = np.random.default_rng(0)
    parts = []
    for _ in range(count):
        parts.append(random.uniform(-0.5, 0.5, round(BURST_S * RATE_HZ)))
        parts.append(np.zeros(round(random.uniform(*PAUSES_S) * RATE_HZ)))
    return np.concatenate(parts)


def play(count: int, folder: Path) -> tuple[Times, Times, NDArray[np.int_]]:
    """When each burst reached the input, when each frame arrived, and the frames' slots."""
    tap, times_s, slots = _through_the_box(bursts(count), folder)
    loud = np.flatnonzero(np.abs(tap.samples) > 0.05)
    starts = loud[np.diff(loud, prepend=-RATE_HZ) >= RATE_HZ]
    return np.array([tap.time_of(index) for index in starts]), times_s, slots


def sound(folder: Path, count: int = SOUNDS) -> Iterator[Row]:
    sounds_s, times_s, slots = play(count, folder)
    answers_s = np.append(_rises_s(times_s, slots, ANSWER), np.inf)
    delays_ms = 1000 * (answers_s[np.searchsorted(answers_s, sounds_s)] - sounds_s)
    measured = f"median {np.median(delays_ms):.0f} ms, worst {delays_ms.max():.0f} ms"
    met = bool(delays_ms.max() <= DELAY_TARGET_MS)
    yield Row(f"{len(delays_ms)} bursts of noise", measured, f"{DELAY_TARGET_MS} ms", met)


def beat(folder: Path) -> Iterator[Row]:
    """From each true beat to the frame nearest to it in which the light rises sharply."""
    track = synthesise(MUSIC_S, rate_hz=RATE_HZ, arrangement=STEADY)
    mono = track.samples.mean(axis=1)
    tap, times_s, slots = _through_the_box(mono, folder)
    first = np.argmax(np.abs(tap.samples) > 0.05) - np.argmax(np.abs(mono) > 0.05)
    true_s = track.beats_s[(track.beats_s > LOCKED_S) & (track.beats_s < MUSIC_S - 1)]
    beats_s = np.array([tap.time_of(first + round(time_s * RATE_HZ)) for time_s in true_s])
    apart_s = np.append(_rises_s(times_s, slots, PULSE), np.inf) - beats_s[:, None]
    errors_s = apart_s[np.arange(len(beats_s)), np.abs(apart_s).argmin(axis=1)]
    errors_ms = 1000 * errors_s[np.abs(errors_s) < NEAR_S]
    what, half_ms = f"{len(errors_ms)} of {len(beats_s)} beats marked", 500 * Timing().period_s
    if len(errors_ms) < LEAST_MARKED * len(beats_s):
        yield Row(what, "too few to judge", f"{half_ms} ms", False)
        return
    median, worst = np.percentile(np.abs(errors_ms), [50, 100])
    measured = f"median {median:.1f} ms, worst {worst:.1f}; mean lateness {errors_ms.mean():+.1f}"
    yield Row(what, measured, f"median within {half_ms} ms", median <= half_ms)


def gaps(folder: Path) -> Iterator[Row]:
    music = write_wav(folder / "music.wav", synthesise(60, rate_hz=benching.RATE_HZ).samples, 2)
    with contextlib.ExitStack() as parts:
        line = parts.enter_context(PtyLine(folder / "dmx"))
        parts.enter_context(Running("--input", f"file:{music}", "--output", f"uart:{line.path}"))
        first_frame(line, 0, is_show)
        for _ in range(cores := os.cpu_count() or 1):
            spin = f"import time\nend = time.time() + {BUSY_S}\nwhile time.time() < end: pass"
            spinner = parts.enter_context(subprocess.Popen([sys.executable, "-c", spin]))
            parts.callback(spinner.kill)
        hurry_every_thread()
        start_s = time.monotonic()
        time.sleep(BUSY_S)
    times_s = [time_s for time_s, _ in line.frames() if start_s < time_s < start_s + BUSY_S]
    periods = np.diff(times_s) / Timing().period_s
    within = float(np.mean(periods <= GAP_TARGET_PERIODS))
    yield Row(
        f"{len(periods)} gaps, {cores} cores busy",
        f"{within:.2%} within {GAP_TARGET_PERIODS} periods, worst {periods.max():.2f}",
        "99.9%",
        within >= 0.999,
    )


def _through_the_box(
    samples: NDArray[np.floating], folder: Path
) -> tuple[Tap, Times, NDArray[np.int_]]:
    with PulseSink(RATE_HZ) as sink, Tap(sink) as tap, PtyLine(folder / "dmx") as line:
        env = sink.env | {"BEATBEAM_HOME": str(folder)}
        with Running("--input", sink.input, "--output", f"uart:{line.path}", env=env) as box:
            status_when(lambda status: status["showing"] != "safe" and not status["problems"])
            hurry_every_thread()
            time.sleep(START_S)
            sink.play(samples, RATE_HZ).wait()
            box.end()
    times_s, frames = zip(*line.frames(), strict=True)
    return tap, np.array(times_s), np.array([list(slots) for slots in frames])


def _rises_s(times_s: Times, slots: NDArray[np.int_], least: int) -> Times:
    return np.asarray(times_s[1:][np.diff(slots, axis=0).max(axis=1) >= least])


def main() -> int:
    parser = argparse.ArgumentParser(description="From a sudden sound to the wire of `run`.")
    parser.add_argument("--sounds", type=int, default=20, help="how many bursts to play")
    count = parser.parse_args().sounds
    with tempfile.TemporaryDirectory() as folder:
        os.environ["BEATBEAM_HOME"] = folder
        return show(sound(Path(folder), count))


if __name__ == "__main__":
    sys.exit(main())
