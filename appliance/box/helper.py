"""Keeps a helper process alive beside the box: the web server, say. The show needs none of them.

    Helper("osc", "appliance.desk.osc.process", lambda: box.config.osc, box.notices)

runs that module's `main()` while the function gives anything but None, and starts it again when
it dies or the value changes. `appliance.remote.helper` is the process's own side.
"""

from __future__ import annotations

import contextlib
import json
import math
import os
import pickle
import select
import signal
import subprocess
import threading
import time
from collections.abc import Callable, Mapping
from typing import IO, Any

from appliance.box.child import launch
from appliance.box.notices import Notices
from appliance.box.priority import uninterrupted

LOOK_S = 0.25
STEADY_S = 10.0
"""A life this long is no part of a crash loop, and ends the fault of the one before."""
PAUSES_S = (0.5, 1.0, 2.0, 5.0, 15.0)
NICENESS = 5
_KEPT_BYTES = 1 << 16


class Helper:
    """The process dies with the box, however that ends."""

    def __init__(
        self,
        name: str,
        module: str,
        wanted: Callable[[], object | None],
        notices: Notices,
        *,
        niceness: int = NICENESS,
        environment: Mapping[str, str] | None = None,
        farewell_s: float = 0.0,
        hung_s: float = math.inf,
    ) -> None:
        """With a `farewell_s`, it is sent SIGTERM that long before it is killed.

        With a `hung_s` it must report more often than that, or it is replaced.
        """
        self._farewell_s = farewell_s
        self._hung_s = hung_s
        self.pid: int | None = None
        self._name = name
        self._module = module
        self._wanted = wanted
        self._notices = notices
        self._niceness = niceness
        self._environment = dict(environment or {})
        self._ending = threading.Event()
        self._thread = threading.Thread(target=self._serve, name=name, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._ending.set()
        self._thread.join(1.0)

    def _holds(self, settings: object, wait_s: float = 0.0) -> bool:
        return not self._ending.wait(wait_s) and self._wanted() == settings

    @uninterrupted()
    def _serve(self) -> None:
        while not self._ending.is_set():
            settings = self._wanted()
            if settings is None:
                self._ending.wait(LOOK_S)
                continue
            self._keep_alive(settings)
            self._notices.problem(f"{self._name} process", None)
            self._take(None, [])

    def _keep_alive(self, settings: object, *descriptors: int) -> None:
        """Until the settings change. The process inherits the descriptors."""
        failures = 0
        while self._holds(settings):
            started_s = time.monotonic()
            try:
                cause = self._one_life(settings, descriptors)
            except OSError as error:
                cause = f"it cannot be started: {error.strerror}"
            if not self._holds(settings):
                return
            self._notices.problem(
                f"{self._name} process",
                f"{self._name}: stopped ({cause}), and is started again; the show goes on",
            )
            failures = 0 if time.monotonic() - started_s > STEADY_S else failures + 1
            until_s = time.monotonic() + PAUSES_S[min(failures, len(PAUSES_S) - 1)]
            while time.monotonic() < until_s and self._holds(settings, LOOK_S):
                pass

    def _one_life(self, settings: object, descriptors: tuple[int, ...]) -> str:
        pipes: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        argument = ",".join(map(str, descriptors))
        env = {"OPENBLAS_NUM_THREADS": "1", **os.environ, **self._environment}
        with launch(self._module, argument, pass_fds=descriptors, env=env, **pipes) as process:
            assert process.stdin and process.stdout and process.stderr
            self.pid = process.pid
            try:
                with contextlib.suppress(OSError):
                    os.setpriority(os.PRIO_PROCESS, process.pid, self._niceness)
                with contextlib.suppress(BrokenPipeError), process.stdin:
                    pickle.dump(settings, process.stdin)
                last_words = self._follow(settings, process.stdout, process.stderr)
                if self._farewell_s and not self._holds(settings):
                    process.terminate()
                with contextlib.suppress(subprocess.TimeoutExpired):
                    process.wait(LOOK_S if self._holds(settings) else self._farewell_s)
            finally:
                self.pid = None
                process.kill()
        if last_words is None:
            return "it hung"
        if process.returncode < 0:
            return f"signal {-process.returncode}, {signal.strsignal(-process.returncode)}"
        return last_words or f"exit code {process.returncode}"

    def _follow(self, settings: object, reports: IO[bytes], errors: IO[bytes]) -> str | None:
        """Until it ends or is no longer wanted. Gives its last line of errors, or None if hung."""
        unread = {reports: b"", errors: b""}
        open_pipes, steady_s = [reports, errors], time.monotonic() + STEADY_S
        heard_s = time.monotonic()
        while open_pipes and self._holds(settings, 0.02):
            for pipe in select.select(open_pipes, [], [], LOOK_S)[0]:
                more = os.read(pipe.fileno(), _KEPT_BYTES)
                unread[pipe] = (unread[pipe] + more)[-_KEPT_BYTES:]
                if not more:
                    open_pipes.remove(pipe)
            *lines, unread[reports] = unread[reports].split(b"\n")
            for line in lines[-1:]:
                heard_s = time.monotonic()
                with contextlib.suppress(ValueError, TypeError):
                    self._take(*json.loads(line))
            if time.monotonic() - heard_s > self._hung_s:
                return None
            if time.monotonic() > steady_s:
                self._notices.problem(f"{self._name} process", None)
        return unread[errors].decode(errors="replace").strip().rpartition("\n")[2][:200]

    def _take(self, problem: str | None, notes: list[str], counts: object = None) -> None:
        self._notices.count(self._name, counts)
        self._notices.problem(self._name, problem)
        self._notices.note(self._name, *notes)
