"""The messages that read or change the owner's files.

Their code needs numpy and the fixture library, so it is loaded on first use, beside the loop.
"""

from __future__ import annotations

import importlib
from typing import Any

from appliance.remote.protocol import Message, Request
from appliance.web.client import Client
from appliance.web.frame import menu_page
from appliance.web.site import Site


def install(site: Site) -> None:
    path = site.serving.config_path

    async def module(name: str) -> Any:
        return await site.aside(lambda: importlib.import_module(f"appliance.web.{name}"))

    async def call(name: str, function: str, *arguments: object) -> Message:
        work = getattr(await module(name), function)
        result: Message = await site.aside(lambda: work(*arguments))
        return result

    async def search(_: Client, request: Request) -> Message:
        return await call("patching", "search", request.text("words", ""))

    async def patch(_: Client, request: Request) -> Message:
        if "edits" in request.fields:
            ceiling = (await site.box.ask("status"))["strobe_ceiling"]
            revision, edits = request.fields.get("revision"), request.fields["edits"]
            result = await call("patching", "edit", path, revision, edits, ceiling)
        else:
            result = await call("patching", "describe", path)
        return {**result, "is_demo": site.serving.demo}

    async def palettes(_: Client, __: Request) -> Message:
        return await call("palettes", "describe")

    async def palette(_: Client, request: Request) -> Message:
        return await call("palettes", "edit", request)

    kinds = {"search": search, "patch": patch, "palettes": palettes, "palette": palette}
    site.kinds.update(kinds)
    site.slow_kinds.update(kinds)
    site.page("/setup", menu_page("/setup", "setup"))
