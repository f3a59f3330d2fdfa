"""The library page and Tap Along: their pages, and their messages.

The library's code needs numpy, so it is loaded on first use, beside the loop.
"""

from __future__ import annotations

import asyncio
import importlib
from concurrent.futures import ThreadPoolExecutor

from appliance.remote.protocol import Message, Request
from appliance.web.client import Client
from appliance.web.frame import menu_page
from appliance.web.link import Link
from appliance.web.site import Site

ANSWERED_BY = {
    "tracks": "tracks",
    "track": "tracks",
    "fix": "tracks",
    "similar": "tracks",
    "match": "playing",
    "levels": "playing",
    "score": "playing",
}
"""Each kind of message is a function of that name in a module beside this one."""
STROKE_FIELDS = ("lane", "lanes", "colour", "scene", "strength", "hold_s")


def install(site: Site) -> None:
    own_line = Link()  # So that no control waits behind a player.
    own_worker = ThreadPoolExecutor(1)  # So that set-up does not wait for a busy library.

    def work(request: Request) -> Message:
        module = importlib.import_module(f"appliance.web.{ANSWERED_BY[request.command]}")
        result: Message = getattr(module, request.command)(request)
        return result

    async def answer(_: Client, request: Request) -> Message:
        return await asyncio.get_running_loop().run_in_executor(own_worker, work, request)

    async def stroke(client: Client, request: Request) -> Message:
        fields = {key: request.fields[key] for key in STROKE_FIELDS if key in request.fields}
        return await own_line.ask("stroke", **fields, sender=id(client))

    site.kinds.update(dict.fromkeys(ANSWERED_BY, answer), stroke=stroke)
    site.slow_kinds.update(ANSWERED_BY)
    site.page("/library", menu_page("/library", "library/page"))
    site.page("/game", menu_page("/game", "game/page"))
