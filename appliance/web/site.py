"""What each part of the web page is given to add itself to.

def install(site: Site) -> None:
    site.page("/stage", menu_page("/stage", "stage"))
    site.app.router.add_get("/some/path", handler)
    site.kinds["zones"] = on_zones          # async (client, request) -> result or None
    site.stream("/feed", make_message)      # a read-only WebSocket, one message a frame
"""

from __future__ import annotations

import asyncio
import contextlib
import functools
import json
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from aiohttp import web

from appliance.config.web import Serving
from appliance.errors import BeatbeamError
from appliance.remote.protocol import LONGEST_REQUEST_BYTES, Message, Request
from appliance.web import link
from appliance.web.access import Access
from appliance.web.client import Client
from appliance.web.frame import STATIC, Page
from appliance.web.messages import Kind, converse

MOST_CLIENTS = 48
USUAL_HZ, FASTEST_HZ = 10.0, 100.0
HEARTBEAT_S = 10.0
RECHECK_S = 1.0

Shape = Callable[[Message], Message]
T = TypeVar("T")

_SHOWN_AT_ONCE = ("preset", "strobe", "blackout", "cue", "palette", "speed", "likes", "party")


class Site:
    def __init__(self, serving: Serving, port: int) -> None:
        self.serving = serving
        self.box = link.Link()
        self.kinds: dict[str, Kind] = {"clock": _clock}
        self.slow_kinds: set[str] = set()
        """A client's later messages do not wait for these."""
        self._access = Access(serving.web, port)
        self.app = web.Application(
            middlewares=[self._access.middleware], client_max_size=LONGEST_REQUEST_BYTES
        )
        self.app.on_response_prepare.append(self._access.add_headers)
        self.app.router.add_static("/static", STATIC)
        self.app.router.add_get("/live", functools.partial(self._serve, _as_frame, self.kinds))
        self._clients: dict[Client, Shape] = {}
        self._pump: asyncio.Task[None] | None = None
        self._worker = ThreadPoolExecutor(1)

    def page(self, path: str, page: Page) -> None:
        async def send(_: web.Request) -> web.StreamResponse:
            return web.Response(text=page.html(), content_type="text/html")

        self.app.router.add_get(path, send)

    def stream(self, path: str, shape: Shape) -> None:
        """A WebSocket that takes only `clock`, and so is open to the config's `origins` too."""
        self.share(path)
        self.app.router.add_get(path, functools.partial(self._serve, shape, {"clock": _clock}))

    def share(self, path: str) -> None:
        """Lets the config's `origins` read a route. It must change nothing."""
        self._access.shared.add(path)

    async def aside(self, work: Callable[[], T]) -> T:
        """For what reads the disk or is slow. One job runs at a time."""
        return await asyncio.get_running_loop().run_in_executor(self._worker, work)

    async def _serve(
        self, shape: Shape, kinds: Mapping[str, Kind], request: web.Request
    ) -> web.StreamResponse:
        if len(self._clients) >= MOST_CLIENTS:
            return web.Response(status=503, text="The box has too many open pages.\n")
        line = web.WebSocketResponse(
            heartbeat=HEARTBEAT_S, max_msg_size=LONGEST_REQUEST_BYTES, compress=False, timeout=1
        )
        await line.prepare(request)
        client = Client(request, line, _rate_hz(request))
        self._clients[client] = shape
        self._pump = self._pump or asyncio.create_task(self._pass_frames_on())
        streaming = asyncio.create_task(client.stream())
        try:
            await converse(client, line, kinds, self.slow_kinds)
        finally:
            streaming.cancel()
            del self._clients[client]
            if not self._clients and self._pump is not None:
                self._pump.cancel()
                self._pump = None
        return line

    async def _pass_frames_on(self) -> None:
        """The box is watched once, however many pages are open, and not at all with none."""
        settings, checked_s = None, time.monotonic()
        while True:
            with contextlib.suppress(BeatbeamError, OSError):
                async for frame in link.frames(FASTEST_HZ):
                    before, settings = settings, [frame["status"][key] for key in _SHOWN_AT_ONCE]
                    text = functools.cache(functools.partial(_encoded, frame))
                    for client, shape in self._clients.items():
                        client.offer(functools.partial(text, shape), urgent=settings != before)
                    if time.monotonic() - checked_s > RECHECK_S:
                        checked_s = time.monotonic()
                        self._drop_strangers()
            self._drop_strangers()
            await asyncio.sleep(0.25)

    def _drop_strangers(self) -> None:
        for client in self._clients:
            if not self._access.admits(client.request):
                client.drop()


def _rate_hz(request: web.Request) -> float:
    with contextlib.suppress(ValueError):
        if (hz := float(request.query.get("hz", ""))) > 0:
            return min(max(hz, 0.5), FASTEST_HZ)
    return USUAL_HZ


def _encoded(frame: Message, shape: Shape) -> str:
    return json.dumps(shape(frame), separators=(",", ":"))


def _as_frame(frame: Message) -> Message:
    return {"kind": "frame", **frame}


async def _clock(_: Client, __: Request) -> Message:
    return {"now_s": time.monotonic()}
