"""What the parts of `tools.bench` share: the rows that they print, and readings of processes."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import soundfile

from appliance.audio.source import Samples

RATE_HZ = 44_100
FLAT = 1.05
"""Memory that grows by no more than this at ten times the length is flat."""


@dataclass(frozen=True, slots=True)
class Row:
    what: str
    measured: str
    target: str = ""
    met: bool = True


def show(rows: Iterable[Row]) -> int:
    """Print each as it comes, and return an exit code: 1 if a target was missed."""
    missed = False
    for row in rows:
        verdict = f"  [{row.target}: {'met' if row.met else 'MISSED'}]" if row.target else ""
        print(f"  {row.what:44}{row.measured}{verdict}", flush=True)
        missed |= not row.met
    return int(missed)


def write_wav(path: Path, samples: Samples, repeats: int = 1) -> Path:
    with soundfile.SoundFile(path, "w", RATE_HZ, samples.shape[1], "PCM_16") as file:
        for _ in range(repeats):
            file.write(samples)
    return path


def memory_mb(pids: list[int]) -> float:
    """The most that each of those processes has held, summed. Shared libraries count in each."""
    texts = [Path(f"/proc/{pid}/status").read_text() for pid in pids]
    return sum(int(text.split("VmHWM:")[1].split()[0]) for text in texts) / 1024


def cpu_s(pids: list[int]) -> float:
    fields = [Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split() for pid in pids]
    return sum(int(each[11]) + int(each[12]) for each in fields) / os.sysconf("SC_CLK_TCK")


def hurry_every_thread() -> None:
    """On a busy machine, a reader that is kept waiting would see gaps that are its own."""
    with contextlib.suppress(OSError):
        for task in os.listdir("/proc/self/task"):
            policy = os.SCHED_FIFO | os.SCHED_RESET_ON_FORK
            os.sched_setscheduler(int(task), policy, os.sched_param(1))
