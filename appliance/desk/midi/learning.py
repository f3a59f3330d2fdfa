"""Learn mode: which control moves next?

Only one program can have a raw MIDI device open, so while the box has them its MIDI process
answers, on a socket of its own.
"""

from __future__ import annotations

import contextlib
import queue
import socket
import threading
import time
from collections.abc import Callable, Generator
from pathlib import Path

from appliance import home
from appliance.config.desk import Midi
from appliance.desk.midi.cables import Cable, Cables
from appliance.desk.midi.inbox import Inbox
from appliance.desk.midi.sources import SLIDING, Source, source_named
from appliance.desk.relay import Relay
from appliance.desk.tally import Tally
from appliance.errors import BeatbeamError, DeviceError
from appliance.remote.client import PATIENCE_S
from appliance.remote.place import address_of
from appliance.remote.protocol import Message, Request, encode, read_reply

LOOK_S = 0.25
LONGEST_S = 600.0


def socket_path() -> Path:
    return home.socket_dir() / "midi.sock"


class Learning:
    def __init__(self, inbox: Inbox) -> None:
        self._inbox = inbox
        self._one_at_a_time = threading.Lock()

    def answer(self, request: Request) -> Generator[Message, None, None]:
        return self.moves(request.number("seconds", 0, LONGEST_S, LONGEST_S))

    def moves(self, seconds: float) -> Generator[Message, None, None]:
        """It also yields while nothing moves, and so finds out when its reader has left."""
        if not self._one_at_a_time.acquire(timeout=4 * LOOK_S):
            raise BeatbeamError("another `beatbeam midi learn` is waiting for a control")
        heard: queue.SimpleQueue[Source] = queue.SimpleQueue()
        self._inbox.learner, until_s = heard.put, time.monotonic() + seconds
        try:
            yield {"source": None}
            while time.monotonic() < until_s:
                try:
                    yield {"source": str(heard.get(timeout=LOOK_S))}
                except queue.Empty:
                    yield {"source": None}
        finally:
            self._inbox.learner = None
            self._one_at_a_time.release()


def learn(midi: Midi, seconds: float, ready: Callable[[], None], *, knob: bool) -> Source:
    """From the running box's inputs, or else from those of `midi`."""
    line = _connect()
    with contextlib.closing(_ask(line, seconds) if line else _listen(midi, seconds)) as moves:
        for count, move in enumerate(moves):
            if not count:
                ready()
            # A fader that senses touch sends a note before it moves.
            source = move["source"] and source_named(move["source"])
            if isinstance(source, Source) and (not knob or source.kind in SLIDING):
                return source
    what = "knob or fader" if knob else "control"
    raise BeatbeamError(f"no {what} moved within {seconds:g} s, so nothing was learnt")


def _connect() -> socket.socket | None:
    line = socket.socket(socket.AF_UNIX)
    line.settimeout(PATIENCE_S)
    try:
        with address_of(socket_path()) as address:
            line.connect(address)
    except OSError:
        line.close()
        return None
    return line


def _ask(line: socket.socket, seconds: float) -> Generator[Message, None, None]:
    until_s = time.monotonic() + seconds
    with line, line.makefile("rb") as replies:
        line.sendall(encode({"command": "learn", "seconds": min(LONGEST_S, seconds + 1)}))
        while time.monotonic() < until_s and (text := replies.readline()):
            yield read_reply(text)


def _listen(midi: Midi, seconds: float) -> Generator[Message, None, None]:
    tally = Tally()
    inbox = Inbox(midi, Relay(tally), tally)
    opened: list[Cable] = []
    faults = Cables(midi.inputs, opened.append, output=False).tend()
    if not opened:
        why = "; ".join(faults) or "no MIDI device is plugged in"
        raise DeviceError(f"{why}; `beatbeam midi devices` lists them")
    try:
        for cable in opened:
            inbox.listen(cable)
        yield from Learning(inbox).moves(seconds)
    finally:
        for cable in opened:
            cable.gone.set()
