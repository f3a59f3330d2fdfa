"""Phones that come, stall and go. The server may die under them, and then they try again."""

from __future__ import annotations

import base64
import contextlib
import json
import socket
import struct
import time
from collections.abc import Callable, Mapping
from functools import partial
from http.client import HTTPConnection, HTTPException
from random import Random

from websockets.exceptions import WebSocketException
from websockets.sync.client import connect

from appliance.remote.client import ask
from tools.endurance.mishaps import Act
from tools.endurance.venue import Venue

HOST = "127.0.0.1"
PAGES = ("/", "/stage", "/setup", "/library", "/game", "/visual", "/static/style.css")
PATIENCE_S = 20.0
STALLED_PHONES = 4


def pages_opened(port: int, _: Random) -> bool:
    with contextlib.closing(HTTPConnection(HOST, port, timeout=PATIENCE_S)) as phone:
        for page in PAGES:
            phone.request("GET", page)
            reply = phone.getresponse()
            if not reply.read() or reply.status != 200:
                return False
    return True


def remote_used(port: int, rng: Random) -> bool:
    choices = ask("choices")
    messages: list[Mapping[str, object]] = [
        *({"kind": kind} for kind in ("clock", "choices", "rig", "tracks", "visuals")),
        {"kind": "identify", "fixture": f"light {rng.randint(1, 5)}", "seconds": 0.3},
        {"kind": "set", "key": "cue", "value": rng.choice(choices["cues"])},
        {"kind": "set", "key": "cue", "value": "off"},
        {"kind": "set", "key": "preset", "value": rng.choice(choices["presets"])},
    ]
    with connect(f"ws://{HOST}:{port}/live", proxy=None, open_timeout=PATIENCE_S) as phone:
        for number, message in enumerate(messages):
            phone.send(json.dumps({**message, "id": number}))
            while (reply := json.loads(phone.recv(PATIENCE_S))).get("id") != number:
                pass
            if not reply["ok"]:
                return False
            time.sleep(rng.uniform(0, 0.2))
    return True


def feed_watched(port: int, rng: Random) -> bool:
    with connect(f"ws://{HOST}:{port}/feed?hz=40", proxy=None, open_timeout=PATIENCE_S) as phone:
        return all(phone.recv(PATIENCE_S) for _ in range(rng.randint(20, 80)))


def phones_stalled(port: int, rng: Random) -> bool:
    """They stop reading, or stop half way through asking, and leave without a goodbye."""
    request = (
        f"GET /live?hz=40 HTTP/1.1\r\nHost: {HOST}:{port}\r\nUpgrade: websocket\r\n"
        "Connection: Upgrade\r\nSec-WebSocket-Version: 13\r\n"
        f"Sec-WebSocket-Key: {base64.b64encode(rng.randbytes(16)).decode()}\r\n\r\n"
    ).encode()
    with contextlib.ExitStack() as phones:
        for number in range(STALLED_PHONES):
            phone = phones.enter_context(socket.socket())
            phone.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2048)
            phone.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", number % 2, 0))
            phone.settimeout(PATIENCE_S)
            phone.connect((HOST, port))
            phone.sendall(request if number else request[:40])
        time.sleep(rng.uniform(1, 5))
    return True


def _visit(visit: Callable[[int, Random], bool], venue: Venue, rng: Random) -> None:
    def served() -> bool:
        with contextlib.suppress(OSError, HTTPException, WebSocketException):
            return bool(port := ask("web")["port"]) and visit(port, rng)
        return False

    venue.until("the web server", served)


VISITS: dict[str, Act] = {
    visit.__name__.replace("_", " "): partial(_visit, visit)
    for visit in (pages_opened, remote_used, feed_watched, phones_stalled)
}
