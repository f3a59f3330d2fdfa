"""The secret that the web page asks for once it is open to the network."""

from __future__ import annotations

import contextlib
import re
import secrets
from functools import partial
from pathlib import Path

from appliance import home
from appliance.writing import copy_owner, replace_file

LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"
"""None that could be misread as another."""
LENGTH = 20
"""99 bits, in an address whose QR code still fits the display at two pixels a square."""


def path() -> Path:
    return home.state_dir() / "web-token"


def kept() -> str | None:
    with contextlib.suppress(OSError, ValueError):
        if re.fullmatch(f"[{LETTERS}]{{{LENGTH}}}", text := path().read_text().strip()):
            return text
    return None


def current() -> str:
    """Makes one if there is none, or raises `OSError`."""
    return kept() or renew()


def renew() -> str:
    token = "".join(secrets.choice(LETTERS) for _ in range(LENGTH))
    folder = path().parent
    folder.mkdir(parents=True, exist_ok=True)
    replace_file(path(), f"{token}\n".encode(), mode=0o640, prepare=partial(copy_owner, folder))
    return token


def address(host: str, port: int, token: str | None = None) -> str:
    return f"http://{host}:{port}/" + (f"?t={token}" if token else "")
