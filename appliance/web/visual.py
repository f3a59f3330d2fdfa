"""The visualiser's page, its patches, the zones that it sends back, and the live feed."""

from __future__ import annotations

from appliance.remote.protocol import Message, Request
from appliance.web.client import Client
from appliance.web.frame import Page
from appliance.web.link import Link
from appliance.web.site import Site
from appliance.web.visual_feed import Feed


def install(site: Site) -> None:
    own_line = Link()  # So that no control waits behind the picture.

    async def patches(_: Client, __: Request) -> Message:
        return await site.aside(_patches)

    async def zones(client: Client, request: Request) -> Message:
        return await own_line.ask("zones", zones=request.fields.get("zones"), sender=id(client))

    site.kinds.update(visuals=patches, zones=zones)
    site.page("/visual", _page("visualiser", "index", "page", "projected"))
    site.page("/visual/example", _page("live feed", "example", "example", "example"))
    site.stream("/feed", Feed(site).message)
    site.share("/static/visual/feed.js")


def _page(title: str, content: str, script: str, kind: str) -> Page:
    files = f"visual/{content}.html", ("visual/visual.css",), f"visual/{script}.js"
    return Page(f"Beatbeam {title}", *files, kind)


def _patches() -> Message:
    from appliance.web.visual_patch import load_patches  # It brings in numpy.

    patches, problems = load_patches()
    return {"patches": patches, "problems": problems}
