"""Talks to the running box.

ask("status")["preset"]
ask("set", Who.COMMAND_LINE, key="strobe", value="off")
ask("identify", fixture="left par", seconds=3)
for frame in watch(hz=20):
    print(frame["status"]["bpm"], bytes.fromhex(frame["slots"]["1"])[:3])
"""

from __future__ import annotations

import contextlib
import socket
from collections.abc import Generator

from appliance.errors import BeatbeamError
from appliance.remote.place import address_of, known_paths, socket_path
from appliance.remote.protocol import LONGEST_REPLY_BYTES, Message, Who, encode, read_reply

PATIENCE_S = 10.0


class NoBox(BeatbeamError):
    """No box is running."""


def ask(command: str, who: Who = Who.REMOTE, **fields: object) -> Message:
    """The result. Raises `NoBox`, `BadInput` if the box refuses, or another `BeatbeamError`."""
    with contextlib.closing(_replies({**fields, "command": command, "who": who.value})) as replies:
        for result in replies:
            return result
    raise BeatbeamError("the box stopped before it answered")


def watch(*, hz: float = 10.0) -> Generator[Message, None, None]:
    """Frames, until the box stops or drops a reader that has fallen behind."""
    return _replies({"command": "watch", "hz": hz})


def connect() -> socket.socket:
    for path in known_paths():
        line = socket.socket(socket.AF_UNIX)
        line.settimeout(PATIENCE_S)
        try:
            with address_of(path) as address:
                line.connect(address)
        except OSError as error:
            line.close()
            if isinstance(error, PermissionError):
                raise BeatbeamError(
                    f"{path} is only for the box's own group; add this user to it and log in again"
                ) from None
            if isinstance(error, BlockingIOError | TimeoutError):
                raise BeatbeamError("the box does not answer") from None
        else:
            return line
    raise NoBox(f"no box is running (none answers at {socket_path()}); `beatbeam run` starts it")


def _replies(request: Message) -> Generator[Message, None, None]:
    with connect() as line, line.makefile("rb") as lines:
        try:
            with contextlib.suppress(ConnectionError):  # Its reason may be waiting to be read.
                line.sendall(encode(request))
            while (text := lines.readline(LONGEST_REPLY_BYTES)).endswith(b"\n"):
                yield read_reply(text)
        except TimeoutError:
            raise BeatbeamError(f"the box did not answer within {PATIENCE_S:.0f} s") from None
        except ConnectionError:
            return
