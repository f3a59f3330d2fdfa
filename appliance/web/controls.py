"""The remote and the stage view: their pages, and what they may ask of the box."""

from __future__ import annotations

from appliance.remote.protocol import Message, Request
from appliance.web.client import Client
from appliance.web.frame import menu_page
from appliance.web.link import Link
from appliance.web.site import Site

PASSED_ON = {
    "set": ("key", "value", "at_s"),
    "choices": (),
    "rig": (),
    "identify": ("fixture", "seconds"),
}
"""Commands of the control socket, each with the only fields that a page may give it."""
URGENT = ("strobe", "blackout")


def install(site: Site) -> None:
    fast_lane = Link()

    async def pass_on(_: Client, request: Request) -> Message:
        given = request.fields
        fields = {key: given[key] for key in PASSED_ON[request.command] if key in given}
        line = fast_lane if fields.get("key") in URGENT else site.box
        return await line.ask(request.command, **fields)

    site.kinds.update(dict.fromkeys(PASSED_ON, pass_on))
    site.page("/", menu_page("/", "remote"))
    site.page("/stage", menu_page("/stage", "stage"))
