"""What a process holds, and whether that has stayed flat."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from tools.benching import Row

MOST_GROWTH_MB = 3.0


class Holding(NamedTuple):
    memory_mb: float
    """Resident and its own. Pages of shared libraries come and go as the kernel likes."""
    threads: int
    handles: int


def holding(pid: int) -> Holding:
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    status = dict(line.partition(":")[::2] for line in lines)
    memory_kb = sum(int(status.get(key, "0").split()[0]) for key in ("RssAnon", "VmSwap"))
    return Holding(memory_kb / 1024, int(status["Threads"]), len(os.listdir(f"/proc/{pid}/fd")))


def least(counts: Sequence[Holding]) -> Holding:
    """A leak raises the floor. What is only in use for a moment does not."""
    return Holding(*map(min, zip(*counts, strict=True)))


def flat(name: str, counts: Sequence[Holding]) -> Row:
    """The floor of the last quarter of one life's counts against that of the second quarter."""
    if len(counts) < 2:
        return Row(name, "it did not live to be counted twice", "flat", False)
    quarter = max(len(counts) // 4, 1)
    warm = len(counts) // 4
    early, late = least(counts[warm : warm + quarter]), least(counts[-quarter:])
    words = (
        f"{early.memory_mb:.1f} to {late.memory_mb:.1f} MB, {early.threads} to {late.threads} "
        f"threads, {early.handles} to {late.handles} handles"
    )
    met = (
        late.memory_mb <= early.memory_mb + MOST_GROWTH_MB
        and late.threads <= early.threads
        and late.handles <= early.handles
    )
    return Row(name, words, "flat", met)
