"""The web server's process. The box holds the port, and hands it over for the first visitor."""

from __future__ import annotations

import asyncio
import socket

from aiohttp import web

from appliance.config.web import Serving
from appliance.remote import helper
from appliance.web import controls, files, library, visual
from appliance.web.door import Door
from appliance.web.site import Site

PARTS = [
    controls.install,
    files.install,
    library.install,
    visual.install,
]
"""Each adds its routes and kinds of message. None imports numpy until it is used."""
IDLE_S = 20.0
PULSE_S = 2.0
"""The box replaces a server that has stopped reporting."""


def make_site(serving: Serving, port: int) -> Site:
    site = Site(serving, port)
    for install in PARTS:
        install(site)
    return site


async def serve(serving: Serving, listener: socket.socket) -> None:
    site = make_site(serving, listener.getsockname()[1])
    door = Door(site.app)
    runner = web.AppRunner(site.app, access_log=None, keepalive_timeout=IDLE_S)
    await runner.setup()
    await door.open(runner, listener)
    while True:
        helper.report()
        await asyncio.sleep(PULSE_S)


def main(descriptor: str) -> None:
    asyncio.run(serve(helper.settings(), socket.socket(fileno=int(descriptor))))
