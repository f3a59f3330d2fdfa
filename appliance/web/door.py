"""Closes a connection that does not finish its first request's headers in time.

aiohttp's idle timer covers later requests, but only its newest releases start it before the first.
"""

from __future__ import annotations

import asyncio
import socket

from aiohttp import web
from aiohttp.typedefs import Handler

HEADERS_S = 10.0


class Door:
    """Make it before the application is set up."""

    def __init__(self, app: web.Application) -> None:
        self._waiting: set[web.RequestHandler] = set()

        @web.middleware
        async def heard(request: web.Request, handler: Handler) -> web.StreamResponse:
            self._waiting.discard(request.protocol)
            return await handler(request)

        app.middlewares.insert(0, heard)

    async def open(self, runner: web.AppRunner, listener: socket.socket) -> asyncio.Server:
        loop, server = asyncio.get_running_loop(), runner.server
        assert server is not None

        def admit() -> web.RequestHandler:
            self._waiting.add(connection := server())
            loop.call_later(HEADERS_S, self._give_up, connection)
            return connection

        return await loop.create_server(admit, sock=listener)

    def _give_up(self, connection: web.RequestHandler) -> None:
        if connection in self._waiting:
            self._waiting.remove(connection)
            connection.force_close()
