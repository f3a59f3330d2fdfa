"""Holds the web port, and starts the server for its first visitor: unused, it costs nothing."""

from __future__ import annotations

import errno
import os
import select
import socket
import time
from collections.abc import Callable, Mapping
from dataclasses import replace

from appliance.box.helper import LOOK_S, Helper
from appliance.box.notices import Notices
from appliance.config.web import Serving, Web
from appliance.panel.network import reachable_at
from appliance.remote import token
from appliance.remote.protocol import Message, Request

RETRY_S = 2.0
BACKLOG = 64
HUNG_S = 20.0
"""Longer than a slow and busy board takes to start the server."""


class WebHelper(Helper):
    def __init__(
        self,
        wanted: Callable[[], Serving],
        notices: Notices,
        environment: Mapping[str, str] | None = None,
    ) -> None:
        self.listening: Web | None = None
        """With the port that it really has."""
        self.for_phones = ""
        """The address with its token, while the page is open to the network."""
        self._looked_s = 0.0
        super().__init__(
            "web",
            "appliance.web.server",
            lambda: serving if (serving := wanted()).web.enabled else None,
            notices,
            environment=environment,
            hung_s=HUNG_S,
        )

    def _holds(self, settings: object, wait_s: float = 0.0) -> bool:
        if time.monotonic() - self._looked_s > RETRY_S:
            self._look()
        return super()._holds(settings, wait_s)

    def _look(self) -> None:
        """The token and the box's address may both change, and the panel must not read the disk."""
        web, self._looked_s = self.listening, time.monotonic()
        if web and web.is_open and (secret := token.kept()):
            self.for_phones = token.address(reachable_at(web.listen)[0], web.port, secret)
        else:
            self.for_phones = ""

    def report(self, _: Request) -> Message:
        """For the control socket. The port is None while there is no page."""
        web = self.listening
        return {"listen": web and web.listen, "port": web and web.port, "pid": self.pid}

    def _keep_alive(self, settings: object, *descriptors: int) -> None:
        assert isinstance(settings, Serving)
        while why := self._hold_port(settings):
            words = f"web: {why}, so there is no page"
            # It is a fault only to an owner who has asked for the page.
            self._take(*((None, [words]) if settings.web == Web() else (words, [])))
            if not self._holds(settings, RETRY_S):
                return

    def _hold_port(self, settings: Serving) -> str | None:
        """Until the settings change, or else says why it cannot."""
        web = settings.web
        try:
            if web.is_open:
                token.current()
        except OSError as error:
            return f"no token can be kept in {token.path()} ({error.strerror})"
        try:
            listener = _listen(settings)
        except OSError as error:
            if error.errno == errno.EADDRINUSE:
                return f"port {web.port} is taken (change port under [web])"
            return f"{web.listen} port {web.port} cannot be used ({os.strerror(error.errno or 0)})"
        with listener:
            self._take(None, [])
            self.listening = replace(web, port=listener.getsockname()[1])
            self._look()
            while self._holds(settings) and not select.select([listener], [], [], LOOK_S)[0]:
                pass
            super()._keep_alive(settings, listener.fileno())
            self.listening, self.for_phones = None, ""
        return None


def _listen(settings: Serving) -> socket.socket:
    web = settings.web
    try:
        return socket.create_server((web.listen, web.port), backlog=BACKLOG)
    except OSError:
        if not settings.demo:
            raise
    return socket.create_server((web.listen, 0), backlog=BACKLOG)
