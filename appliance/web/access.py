"""Who may reach the server: rate, Host, Origin and token, checked before every route."""

from __future__ import annotations

import functools
import hmac
import ipaddress
import re
import socket

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

from appliance.config.web import Web
from appliance.remote import token
from appliance.web.allowance import Allowance
from appliance.web.frame import STATIC as STATIC
from appliance.web.frame import Page

REQUESTS_A_SECOND, REQUEST_BURST = 50, 400
MOST_PEERS = 256
COOKIE_S = 365 * 24 * 3600
PUBLIC = ("/static/style.css", "/static/icon.svg")
"""What the page that asks for the token is made of."""

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'{socket}; manifest-src 'self'; form-action 'self'; base-uri 'none'; "
    "frame-ancestors 'none'"
)
_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-cache",
    "Server": "Beatbeam",
}
_HOST = re.compile(r"(?:([a-z0-9_.-]{1,253})|\[([0-9a-f:.]{2,45})\])(?::[0-9]{1,5})?")


class Access:
    def __init__(self, settings: Web, port: int) -> None:
        self.shared: set[str] = set()
        """Paths that the config's `origins` may read too. They must change nothing."""
        self._settings = settings
        self._cookie = f"beatbeam-{port}"
        own = socket.gethostname().lower()
        short = own.partition(".")[0]
        self._names = {"localhost", *settings.names}
        if settings.is_open:
            self._names |= {own, short, f"{short}.local"}
        self._allowance = functools.lru_cache(MOST_PEERS)(
            lambda peer: Allowance(REQUESTS_A_SECOND, REQUEST_BURST)
        )

    @property
    def middleware(self) -> Middleware:
        @web.middleware
        async def check(request: web.Request, handler: Handler) -> web.StreamResponse:
            refusal = self._refusal(request)
            return await handler(request) if refusal is None else refusal

        return check

    def admits(self, request: web.Request) -> bool:
        """Ask again during a long connection: the owner may have made a new token."""
        if not self._settings.is_open:
            return True
        typed = _in_address(request)
        if typed is None:
            bearer = request.headers.get("Authorization", "").removeprefix("Bearer ")
            typed = bearer or request.cookies.get(self._cookie, "")
        kept = token.kept()
        return kept is not None and hmac.compare_digest(ascii(typed), ascii(kept))

    async def add_headers(self, request: web.Request, response: web.StreamResponse) -> None:
        host, origin = _host(request), request.headers.get("Origin", "")
        response.headers.update(_HEADERS)
        # Older Safari does not count a WebSocket as 'self'.
        own_socket = f" ws://{host}" if self._knows(host) and "[" not in host else ""
        response.headers["Content-Security-Policy"] = _POLICY.format(socket=own_socket)
        if self._is_guest(request):
            response.headers["Access-Control-Allow-Origin"] = origin
            response.headers["Vary"] = "Origin"

    def _refusal(self, request: web.Request) -> web.StreamResponse | None:
        host = _host(request)
        if not self._allowance(request.remote).take():
            return web.Response(status=429, text="Too many requests; wait a moment.\n")
        if not self._knows(host):
            words = "The box does not go by that name; use its address, or names under [web].\n"
            return web.Response(status=403, text=words)
        origin = request.headers.get("Origin")
        if origin not in (None, f"http://{host}") and not self._is_guest(request):
            return web.Response(status=403, text="Another site's page may not use the box.\n")
        if request.path in PUBLIC:
            return None
        typed = _in_address(request)
        if not self.admits(request):
            page = Page("Beatbeam", "token.html", ("style.css",), kind="gate").html()
            page = page if typed is None else page.replace(" hidden>", ">")
            return web.Response(status=401, text=page, content_type="text/html")
        if typed and self._settings.is_open and "text/html" in request.headers.get("Accept", ""):
            return self._remember(request, typed)
        return None

    def _remember(self, request: web.Request, typed: str) -> web.Response:
        """Takes the token out of the address bar, which a projector would show to the room."""
        rest = [pair for pair in request.query.items() if pair[0] not in ("t", "token")]
        target = "/" + str(request.rel_url.with_query(rest)).lstrip("/\\")
        response = web.Response(status=303, headers={"Location": target})
        response.set_cookie(self._cookie, typed, max_age=COOKIE_S, httponly=True, samesite="Lax")
        return response

    def _is_guest(self, request: web.Request) -> bool:
        origin = request.headers.get("Origin")
        return request.path in self.shared and origin in self._settings.origins

    def _knows(self, host: str) -> bool:
        """A stranger's name that points here is how a hostile page would get in."""
        if not (found := _HOST.fullmatch(host)):
            return False
        name = (found[1] or found[2]).rstrip(".")
        try:
            return ipaddress.ip_address(name).is_loopback or self._settings.is_open
        except ValueError:
            return name in self._names


def _host(request: web.Request) -> str:
    return request.headers.get("Host", "").lower()


def _in_address(request: web.Request) -> str | None:
    typed = request.query.get("t", request.query.get("token"))
    return None if typed is None else "".join(typed.lower().split())
