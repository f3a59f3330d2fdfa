"""One open WebSocket. It gets the newest frame or none, so that nothing piles up for it."""

from __future__ import annotations

import asyncio
import contextlib
import json
import socket
import struct
import time
from collections.abc import Callable

from aiohttp import web

from appliance.remote.protocol import Message

SLOW_S = 2.0
"""A client that leaves its buffer full for this long is dropped."""
BUFFER_BYTES = 1 << 15


class Client:
    def __init__(self, request: web.Request, line: web.WebSocketResponse, hz: float) -> None:
        self.request = request
        self._line = line
        self._gap_s = 1 / hz
        self._due_s = 0.0
        self._text = ""
        self._news = asyncio.Event()
        self._transport = request.transport
        if self._transport is not None:
            self._transport.set_write_buffer_limits(BUFFER_BYTES)
            self._set_option(socket.SO_SNDBUF, struct.pack("i", BUFFER_BYTES))

    def offer(self, text: Callable[[], str], *, urgent: bool) -> None:
        now_s = time.monotonic()
        if urgent or now_s >= self._due_s:
            self._due_s = min(max(self._due_s + self._gap_s, now_s), now_s + self._gap_s)
            self._text = text()
            self._news.set()

    async def send(self, message: Message) -> None:
        await self._write(json.dumps(message, separators=(",", ":")))

    async def stream(self) -> None:
        while True:
            await self._news.wait()
            self._news.clear()
            await self._write(self._text)

    def drop(self) -> None:
        """With a reset, since a polite close would wait behind all that it has not read."""
        if self._transport is not None:
            self._set_option(socket.SO_LINGER, struct.pack("ii", 1, 0))
            self._transport.abort()

    async def _write(self, text: str) -> None:
        alarm = asyncio.get_running_loop().call_later(SLOW_S, self.drop)
        try:
            with contextlib.suppress(ConnectionError):
                await self._line.send_str(text)
        finally:
            alarm.cancel()

    def _set_option(self, option: int, value: bytes) -> None:
        assert self._transport is not None
        with contextlib.suppress(OSError, AttributeError):
            self._transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, option, value)
