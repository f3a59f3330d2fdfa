"""The real `beatbeam run`, with everything that is plugged into it."""

from __future__ import annotations

import contextlib
import subprocess
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from appliance.errors import BeatbeamError
from appliance.remote.client import ask
from appliance.remote.protocol import Message
from tests.box.running import Running, output
from tests.dmx.pty_line import PtyLine
from tests.panel.board import Board
from tests.pulse import PulseSink
from tools.beat.mixes import Mix
from tools.endurance.cable import Cable
from tools.endurance.flashes import SAFE
from tools.endurance.rig import fixture_tables
from tools.training.clips import RATE_HZ

PATIENCE_S = 60.0
CHILDREN = {
    "appliance.box.analysis": "analysis",
    "appliance.panel.oled": "display",
    "appliance.web.server": "web",
    "appliance.box.scout": "library",
}


class Unmet(Exception):
    """The box did not do what it should."""


class Venue:
    def __init__(
        self, folder: Path, records: Sequence[Mix], parts: contextlib.ExitStack, before: list[str]
    ) -> None:
        self.folder = folder
        self.limits = [(0.0, SAFE)]
        """The swings that a second may hold from each time on, by what was done to the box."""
        self.repatches_s: list[tuple[float, float]] = []
        self.swapped = False
        self.cable = parts.enter_context(contextlib.closing(Cable(folder / "cable")))
        self.adapter = parts.enter_context(PtyLine(folder / "adapter"))
        self.card = parts.enter_context(PulseSink())
        self.board = Board(folder, display=True)
        self._sound = np.concatenate([record.samples for record in records]) / 2
        self._player: subprocess.Popen[bytes] | None = None
        self.write_config()
        env = self.card.env | self.board.env
        self.box = parts.enter_context(Running("--input", self.card.input, env=env, before=before))

    def write_config(self, more: str = "") -> None:
        ports = output(f"uart:{self.cable.path}") + output(f"usbpro:{self.adapter.path}")
        text = fixture_tables(swapped=self.swapped) + ports + "[web]\nport = 0\n" + more
        (self.folder / "config.toml").write_text(text)

    def keep_playing(self) -> None:
        if self._player is None or self._player.poll() is not None:
            self._player = self.card.play(self._sound, RATE_HZ, latency_ms=500)

    def hears_known_track(self) -> bool:
        self.keep_playing()
        return ask("status")["track"] is not None

    def children(self) -> dict[int, str]:
        """And their children, by process id. One that is dead, or none of the four, is a stray."""
        parents = {}
        for stat in Path("/proc").glob("[0-9]*/stat"):
            with contextlib.suppress(OSError):
                parents[int(stat.parent.name)] = int(stat.read_text().rpartition(")")[2].split()[1])
        names = {}
        for pid, parent in parents.items():
            if self.box.process.pid in (parent, parents.get(parent)):
                with contextlib.suppress(OSError):
                    words = Path(f"/proc/{pid}/cmdline").read_text().split("\0")
                    names[pid] = next((CHILDREN[x] for x in words if x in CHILDREN), "stray")
        return names

    def child(self, name: str, *, but: int = 0) -> int:
        def found() -> list[int]:
            return [pid for pid, each in self.children().items() if each == name and pid != but]

        self.until(f"a {name} process", found)
        return found()[0]

    def until(self, what: str, condition: Callable[[], object]) -> None:
        deadline_s = time.monotonic() + PATIENCE_S
        while self.box.process.poll() is None and time.monotonic() < deadline_s:
            with contextlib.suppress(BeatbeamError):
                if condition():
                    return
            time.sleep(0.2)
        raise Unmet(f"waited in vain for {what}")

    def until_status(self, what: str, condition: Callable[[Message], object]) -> None:
        self.until(what, lambda: condition(ask("status")))

    def until_said(self, words: str, *, said: bool = True) -> None:
        self.until_status(
            f'"{words}" to {"come" if said else "go"}',
            lambda status: (words in " ".join(status["problems"] + status["notes"])) is said,
        )
