"""The server's line to the box. Whatever it asks, it asks as a remote."""

from __future__ import annotations

import asyncio
import contextlib
from collections.abc import AsyncIterator

from appliance.errors import BadInput, BeatbeamError
from appliance.remote.client import PATIENCE_S, connect
from appliance.remote.protocol import LONGEST_REPLY_BYTES, Message, Who, encode, read_reply

Streams = tuple[asyncio.StreamReader, asyncio.StreamWriter]


class Link:
    """One request at a time, so that no crowd of pages can crowd the box."""

    def __init__(self) -> None:
        self._streams: Streams | None = None
        self._turn = asyncio.Lock()

    async def ask(self, command: str, **fields: object) -> Message:
        """The result, or `BadInput` if the box refuses, or another `BeatbeamError`."""
        try:
            request = encode({**fields, "command": command, "who": Who.REMOTE.value})
        except ValueError:
            raise BadInput(f"{command} was given a number that is none") from None
        async with self._turn:
            if self._streams is not None and self._streams[0].at_eof():
                self._hang_up()
            reader, writer = self._streams = self._streams or await _open()
            line = b""
            try:
                with contextlib.suppress(OSError, asyncio.TimeoutError):
                    writer.write(request)
                    line = await asyncio.wait_for(reader.readline(), PATIENCE_S)
            finally:
                if not line.endswith(b"\n"):
                    self._hang_up()
        return _result(line)

    def _hang_up(self) -> None:
        if self._streams is not None:
            self._streams[1].close()
        self._streams = None


async def frames(hz: float) -> AsyncIterator[Message]:
    """Ends with a `BeatbeamError` or an `OSError` when the box stops sending."""
    reader, writer = await _open()
    try:
        writer.write(encode({"command": "watch", "hz": hz}))
        while True:
            yield _result(await reader.readline())
    finally:
        writer.close()


async def _open() -> Streams:
    return await asyncio.open_unix_connection(sock=connect(), limit=LONGEST_REPLY_BYTES)


def _result(line: bytes) -> Message:
    if not line.endswith(b"\n"):
        raise BeatbeamError("the box does not answer")
    return read_reply(line)
