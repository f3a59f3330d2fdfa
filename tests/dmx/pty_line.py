"""The far end of a serial cable: a pty behind a fixed name, read and time-stamped by a thread."""

import math
import os
import select
import threading
import time
import tty

FRAME_BYTES = 513


def wait_for(condition, seconds=20.0):
    """The condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


class PtyLine:
    def __init__(self, path, *, plugged=True):
        self.path = path
        self.reading = True
        self.chunks = []
        self._thread = None
        if plugged:
            self.plug()

    def plug(self):
        self.chunks = []
        self.master, self.slave = os.openpty()
        tty.setraw(self.slave)
        self.path.symlink_to(os.ttyname(self.slave))
        self._pulled_s = math.inf
        self._thread = threading.Thread(target=self._read, daemon=True)
        self._thread.start()

    def unplug(self):
        if self._thread is not None:
            self._pulled_s = time.monotonic()
            self._thread.join()
            self._thread = None
            self.path.unlink()
            os.close(self.master)
            os.close(self.slave)

    @property
    def data(self):
        return b"".join(chunk for _, chunk in list(self.chunks))

    def frames(self):
        """Of a `uart:` port, as (time, slots). A pty hides breaks, so this counts bytes."""
        frames, pending = [], b""
        for time_s, chunk in list(self.chunks):
            pending += chunk
            while len(pending) >= FRAME_BYTES:
                assert pending[0] == 0, "a frame must open with start code 0"
                frames.append((time_s, pending[1:FRAME_BYTES]))
                pending = pending[FRAME_BYTES:]
        return frames

    def _read(self):
        """What is on its way when the plug is pulled still arrives, but not for ever."""
        while time.monotonic() < self._pulled_s + 1:
            if select.select([self.master] if self.reading else [], [], [], 0.05)[0]:
                chunk = os.read(self.master, 1 << 16)
                self.chunks.append((time.monotonic(), chunk))
            elif self._pulled_s < math.inf:
                return

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.unplug()
