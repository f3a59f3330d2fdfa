"""All that `run` keeps round the wire: socket, saving, the panel, and the config as it changes."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable
from dataclasses import replace

from appliance.box.commands import Commands
from appliance.box.front import Front
from appliance.box.hardware import Hardware
from appliance.box.memory import Memory
from appliance.box.priority import uninterrupted
from appliance.box.reload import Files, Loading
from appliance.box.runner import Box
from appliance.box.saver import Saver
from appliance.box.show_control import show_control
from appliance.box.startup import Choice, keep_in_background, says_strobe_off
from appliance.box.web import WebHelper
from appliance.config.model import Config
from appliance.config.web import Serving
from appliance.library import news
from appliance.remote.place import socket_path
from appliance.remote.server import Server
from appliance.strobe import StrobeLevel

LOOK_S = 0.25
SAVE_S = 1.0
"""How long a slow disk may hold up the exit."""
JUMP_S = 5.0


class Keeper:
    """Made once the first frame has left. `options` lays the command line's over a config."""

    def __init__(self, box: Box, files: Files, options: Callable[[Config], Config]) -> None:
        self._box = box
        self._notices = box.notices
        self._files = files
        self._options = options
        self._never_had_one = False
        self._clock_offset_s = time.time() - time.monotonic()

    def serve(self, choice: Choice, memory: Memory) -> None:
        """Until the box has ended."""
        box = self._box
        with contextlib.ExitStack() as parts:
            saver = Saver(box.desk, replace(box.desk.memory, strobe=memory.strobe), self._notices)
            parts.callback(saver.close, SAVE_S)
            path = self._files.path.absolute()
            web = WebHelper(lambda: Serving(box.config.web, path), self._notices)
            parts.callback(web.close)
            parts.callback(Hardware(box, Front(box, lambda: web.for_phones)).close)
            self._keep(choice)
            parts.callback(lambda: self._keeping.join(SAVE_S))
            commands = Commands(box, saver).table | {"web": web.report}
            server = Server(commands, uninterrupted)
            parts.callback(server.close)
            parts.enter_context(show_control(box))
            if server.replaced_stale:
                stale = f"control socket: a stale {socket_path()} was replaced"
                self._notices.note("stale", f"{stale}; the last run did not end cleanly")
            while not box.wait(LOOK_S):
                server.mend()
                self._notices.problem("socket", server.problem)
                self._watch_the_clock()
                box.library_news = news.latest()
                try:
                    if self._files.changed():
                        self._reload()
                except Exception as error:  # Not even a fault of ours in it may end the show.
                    self._refuse(f"{self._files.path} cannot be used ({error!r})")

    def _reload(self) -> None:
        loaded: Choice | str | None = None
        try:
            with contextlib.closing(Loading(self._files.path)) as loading:
                while loaded is None and not self._box.wait(0):
                    loaded = loading.result(LOOK_S)
        except OSError as error:
            loaded = f"{self._files.path} could not be read ({error.strerror}); save it again"
        if isinstance(loaded, Choice):
            self._box.change_to(self._options(loaded.config))
            self._notices.problem("config", None)
            self._notices.note("config")
            self._notices.say(f"config: loaded {self._files.path}")
            self._keep(loaded)
        elif self._never_had_one and not self._files.path.exists():
            self._box.change_to(self._box.config)  # It was a preset that changed.
        elif loaded is not None:
            self._refuse(loaded)

    def _refuse(self, why: str) -> None:
        self._notices.problem("config", f"config: {why}; the show goes on as it was")
        if says_strobe_off(self._files.path):
            self._box.desk.cap_strobe(StrobeLevel.OFF)

    def _keep(self, choice: Choice) -> None:
        self._never_had_one = choice.note is not None
        self._keeping = keep_in_background(choice, self._notices.say)

    def _watch_the_clock(self) -> None:
        before_s, self._clock_offset_s = self._clock_offset_s, time.time() - time.monotonic()
        if abs(jump_s := self._clock_offset_s - before_s) > JUMP_S:
            self._notices.note(
                "clock", f"clock: the date jumped by {jump_s:+.0f} s; the show does not use it"
            )
