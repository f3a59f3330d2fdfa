"""The real `beatbeam run`, as a process of its own."""

import contextlib
import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

from appliance.remote.client import NoBox, ask
from tests.dmx.pty_line import wait_for

ROOT = Path(__file__).parents[2]
BEATBEAM = [sys.executable, "-c", "from appliance.cli.main import main; exit(main())"]
NO_CARD = "alsa:no-such-card"


def pars(addresses, universe=1, profile="generic/rgb-par"):
    """Config text for three-channel RGB pars."""
    return "".join(
        f'[[fixture]]\nname = "par {universe}.{address}"\nprofile = "{profile}"\n'
        f'mode = "3-channel"\naddress = {address}\nuniverse = {universe}\n'
        for address in addresses
    )


def output(port, universe=1):
    return f'[[output]]\nuniverse = {universe}\nport = "{port}"\n'


def is_safe_frame(slots):
    """For a rig of RGB pars: all that is lit is one dim white."""
    return len(levels := set(slots) - {0}) == 1 and max(levels) < 128 and slots[0] == slots[1] > 0


def is_show(slots):
    return any(slots) and not is_safe_frame(slots)


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def children_of(pid):
    """Found by their parent, since not every kernel lists a process's children."""
    found = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError):
            if int(stat.read_text().rpartition(")")[2].split()[1]) == pid:
                found.append(int(stat.parent.name))
    return found


def status_when(condition=lambda status: True):
    """The status of the box in this test's home, once it meets the condition."""

    def look():
        with contextlib.suppress(NoBox):
            return condition(status := ask("status")) and status

    return wait_for(look)


def says(words):
    return lambda status: words in " ".join(status["problems"] + status["notes"])


def first_frame(line, after_s, kind):
    """When the first frame of a kind arrived."""
    return wait_for(lambda: [t for t, slots in line.frames() if t > after_s and kind(slots)])[0]


class Running:
    def __init__(self, *options, env=None, before=(), stderr=None):
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self.process = subprocess.Popen(
            [*before, *BEATBEAM, "run", *map(str, options)],
            cwd=ROOT,
            env=env,
            stdin=subprocess.DEVNULL,
            stderr=self._log if stderr is None else stderr,
            start_new_session=True,
        )

    @property
    def log(self):
        return os.pread(self._log.fileno(), 1 << 20, 0).decode()

    @property
    def children(self):
        return children_of(self.process.pid)

    def wait(self):
        return self.process.wait(30)

    def end(self):
        self.process.terminate()
        return self.wait()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        if self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        self._log.close()


def idling(line, **keywords):
    """A box with no sound card, which sends to that line."""
    return Running("--input", NO_CARD, "--output", f"uart:{line.path}", **keywords)
