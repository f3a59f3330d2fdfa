"""The process that reads the cable. It does nothing else, so that its time stamps are prompt."""

from __future__ import annotations

import contextlib
import os
import struct
import sys
import time

FRAME_BYTES = 513
PRIORITY = 45


def main(slots: int) -> None:
    """From frames on stdin to a time, the start code and so many slots on stdout."""
    with contextlib.suppress(OSError):
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(PRIORITY))
    os.write(2, b"\n")
    pending = b""
    with contextlib.suppress(OSError):  # A pty ends with an error.
        while more := os.read(0, 1 << 16):
            stamp, pending = struct.pack("<d", time.monotonic()), pending + more
            while len(pending) >= FRAME_BYTES:
                sys.stdout.buffer.write(stamp + pending[: 1 + slots])
                pending = pending[FRAME_BYTES:]


if __name__ == "__main__":
    main(int(sys.argv[1]))
