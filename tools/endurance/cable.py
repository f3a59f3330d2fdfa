"""A `uart:` port that is never unplugged, and what was sent down it."""

from __future__ import annotations

import os
import subprocess
import sys
import tty
from pathlib import Path

import numpy as np

from tools.endurance import stamper
from tools.endurance.rig import PERIOD_S, SLOTS, Frames, Times

_RECORD = np.dtype([("time_s", "<f8"), ("start_code", "u1"), ("slots", "u1", SLOTS)])


class Cable:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._record = path.with_suffix(".frames")
        far_end, self._near_end = os.openpty()
        tty.setraw(self._near_end)
        path.symlink_to(os.ttyname(self._near_end))
        with self._record.open("wb") as record:
            self._reader = subprocess.Popen(
                [sys.executable, "-I", stamper.__file__, str(SLOTS)],
                stdin=far_end,
                stdout=record,
                stderr=subprocess.PIPE,
            )
        os.close(far_end)
        assert self._reader.stderr is not None
        self._reader.stderr.readline()

    def close(self) -> None:
        """Once the box has ended."""
        os.close(self._near_end)
        self._reader.communicate(timeout=60)

    def frames(self) -> tuple[Times, Frames]:
        """With the times at which they were read."""
        sent = np.fromfile(self._record, _RECORD)
        if sent["start_code"].any():
            raise ValueError("a frame on the cable was cut short")
        return sent["time_s"], sent["slots"]


def unbunched(read_s: Times) -> Times:
    """The latest times at which frames can have been sent.

    A frame is never read early, and the box sends one a period. So of frames that were read in a
    heap, each left a period before the next. A real pause leaves no heap, and stays.
    """
    grid_s = np.arange(len(read_s)) * PERIOD_S
    sent_s: Times = np.minimum.accumulate((read_s - grid_s)[::-1])[::-1] + grid_s
    return sent_s
