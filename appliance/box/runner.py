"""The running box, which `run` and `demo` share.

    with Box(config, seconds=30) as box:
        for status in box.watch():
            draw(status.slots, status.music)

The loop has a thread of its own, so a watcher that is slow or stuck misses frames and delays none.
"""

from __future__ import annotations

import contextlib
import gc
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import replace

from appliance.box.desk import Desk
from appliance.box.memory import Memory
from appliance.box.messages import Setup, SourceOpener
from appliance.box.notices import Notices
from appliance.box.reporter import Reporter
from appliance.box.status import Status
from appliance.box.supervisor import Supervisor
from appliance.box.wire import Spot, Wire
from appliance.config.model import Config
from appliance.dmx.realtime import hurry_this_thread
from appliance.fixtures.patch import Patch, Slots

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class Box:
    """Runs inside a `with` block, and leaves the rig dark however that ends.

    It runs for `seconds`, or with none until the input ends or it is stopped. Entered from the main
    thread, it takes Ctrl-C, SIGTERM and SIGHUP as `stop`. `open_source` replaces the config's
    input, `memory` is what the `desk` starts with, and with `recognise` it knows the library's
    tracks. `say` gets each problem once as it comes and once as it goes, and `on_frame` the time of
    each frame. The wire calls both, so neither may block. A box by itself has no socket, panel or
    state on disk: `Keeper` adds those.
    """

    def __init__(
        self,
        config: Config,
        *,
        seconds: float | None = None,
        open_source: SourceOpener | None = None,
        memory: Memory | None = None,
        recognise: bool = False,
        say: Callable[[str], None] = lambda line: None,
        on_frame: Callable[[float], None] = lambda now_s: None,
    ) -> None:
        self.config = config
        self.status: Status | None = None
        """Of the last frame sent."""
        self.desk = Desk(config, memory or Memory())
        self.notices = Notices(say)
        self.library_news = ""
        """A line on the studying of tracks, which `Keeper` renews."""
        self._seconds = seconds
        self._open_source = open_source
        self._recognise = recognise
        self._on_frame = on_frame
        self._wire: Wire | None = None
        self._reporter = Reporter(say)
        self._stopping = False
        self._finished = False
        self._failure: BaseException | None = None
        self._news = threading.Lock()
        self._thread = threading.Thread(target=self._run, name="wire")
        self._undo = contextlib.ExitStack()

    def __enter__(self) -> Box:
        if threading.current_thread() is threading.main_thread():
            for number in STOP_SIGNALS:
                if number == signal.SIGHUP and signal.getsignal(number) == signal.SIG_IGN:
                    continue  # Under nohup.
                before = signal.signal(number, self._on_signal)
                self._undo.callback(signal.signal, number, before)
        # Another thread, or a full garbage collection, would keep the wire out for 5 ms or more,
        # and that each of the many times in a frame that numpy lets go of the interpreter.
        self._undo.callback(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(0.0001)
        self._undo.callback(gc.unfreeze)
        gc.freeze()
        self._thread.start()
        try:
            # What reads files waits for the first frame to leave, with one period to spare.
            while (self.status is None or self.status.frame == 0) and not self._finished:
                self._news.acquire(timeout=0.1)
            if self._failure is not None:
                raise self._failure
            self.desk.open()
            self.notices.note("patch", *self.config.patch.warnings)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        with self._undo:
            self.stop()
            self.wait()
        if self._failure is not None:
            raise self._failure

    @property
    def latest(self) -> Status:
        """`status`, which inside the `with` block is always there."""
        assert self.status is not None
        return self.status

    def change_to(self, config: Config) -> None:
        """Take a new config between two frames. Call it from one thread only."""
        assert self._wire is not None
        if config.patch.fixtures == self.config.patch.fixtures:
            config = replace(config, patch=self.config.patch)
        self.desk.follow(config)
        self._wire.change_to(config)
        self.config = config
        self.notices.note("patch", *config.patch.warnings)

    def spotlight(self, patch: Patch, slots: Slots, seconds: float) -> None:
        """Send these slots, through the guard, in place of the show."""
        assert self._wire is not None
        self._wire.spot = Spot(patch, slots, time.monotonic() + seconds)

    @property
    def service(self) -> tuple[str, str] | None:
        """The lamp command under way, as fixture and action. Set it only once it is confirmed."""
        return None if self._wire is None else self._wire.service

    @service.setter
    def service(self, command: tuple[str, str]) -> None:
        assert self._wire is not None
        self._wire.service = command

    def stop(self) -> None:
        """Go dark and end. Safe in any thread and in a signal handler."""
        self._stopping = True

    def wait(self, timeout_s: float = float("inf")) -> bool:
        """True once the box has ended and the rig is dark."""
        deadline_s = time.monotonic() + timeout_s
        while self._thread.is_alive() and (left_s := deadline_s - time.monotonic()) > 0:
            # A signal that another thread took is handled only once this one wakes.
            self._thread.join(min(left_s, 0.2))
        return not self._thread.is_alive()

    def watch(self) -> Iterator[Status]:
        """The newest status after each frame, up to the last dark one. Others read `status`."""
        seen = None
        while True:
            self._news.acquire(timeout=0.1)
            finished, status = self._finished, self.status
            if status is not None and status is not seen:
                seen = status
                yield status
            if finished:
                return

    def _on_signal(self, *_: object) -> None:
        self.stop()

    def _run(self) -> None:
        try:
            with contextlib.ExitStack() as parts:
                setup = Setup(self.config, self._open_source, recognise=self._recognise)
                analysis = Supervisor(setup, lambda: self.desk.preset)
                parts.callback(analysis.close)
                wire = Wire(self.config, analysis, self.desk, self.notices, self._publish)
                parts.callback(wire.close)
                self._wire = wire
                hurry_this_thread()
                wire.run(self._seconds, lambda: self._stopping)
        except BaseException as error:
            self._failure = error
        finally:
            self._finished = True
            self._wake_watcher()

    def _publish(self, status: Status) -> None:
        self.status = status
        self._on_frame(status.sent_s)
        self._reporter.update(status.problems, status.running_s)
        self._wake_watcher()

    def _wake_watcher(self) -> None:
        """A bare lock, since its release can never wait for the watcher as an Event's could."""
        if self._news.locked():
            self._news.release()
