"""The config's `[web]`."""

from __future__ import annotations

import ipaddress
import re
from dataclasses import dataclass
from pathlib import Path

from appliance.reading.table import Table
from appliance.reading.words import folded

WEB_KEYS = ("enabled", "listen", "port", "names", "origins")
LOOPBACK, EVERYWHERE = "127.0.0.1", "0.0.0.0"
DEFAULT_PORT = 8420

_WORDS = {"local": LOOPBACK, "localhost": LOOPBACK, "network": EVERYWHERE}
_NAME = "[a-z0-9][a-z0-9.-]{0,252}"


@dataclass(frozen=True, slots=True)
class Web:
    enabled: bool = True
    listen: str = LOOPBACK
    port: int = DEFAULT_PORT
    """0 is any that is free."""
    names: tuple[str, ...] = ()
    """Host names of the box, besides its own."""
    origins: tuple[str, ...] = ()
    """Other sites whose pages may read the live feed."""

    @property
    def is_open(self) -> bool:
        return not self.listen.startswith("127.")


@dataclass(frozen=True, slots=True)
class Serving:
    """What the web server is started with."""

    web: Web
    config_path: Path
    demo: bool = False


def read_listen(table: Table) -> str:
    """The address that a server listens on."""
    listen = folded(table.text("listen", default=LOOPBACK))
    try:
        return str(ipaddress.IPv4Address(_WORDS.get(listen, listen)))
    except ValueError:
        raise table.wrong("listen", 'must be "local", "network" or an IPv4 address') from None


def read_web(web: Table) -> Web:
    listen = read_listen(web)
    origin = f"https?://{_NAME}(:[0-9]{{1,5}})?"
    return Web(
        enabled=web.flag("enabled", default=True),
        listen=listen,
        port=web.integer("port", 0, 65_535, default=DEFAULT_PORT),
        names=_words(web, "names", _NAME, "lights.example.org"),
        origins=_words(web, "origins", origin, "http://localhost:8000"),
    )


def _words(web: Table, key: str, pattern: str, example: str) -> tuple[str, ...]:
    value = web.value(key, [])
    listed = value if isinstance(value, list) else [value]
    words = tuple(folded(str(word)).rstrip("/") for word in listed)
    if not all(re.fullmatch(pattern, word) for word in words):
        raise web.wrong(key, f'must be a list such as ["{example}"]')
    return words
