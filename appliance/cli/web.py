"""`beatbeam web`: the page's address, with its token and QR code if it is open to the network."""

from __future__ import annotations

import argparse
import socket
import sys

import segno

from appliance.cli.options import read_config
from appliance.config.web import Web
from appliance.errors import BeatbeamError
from appliance.panel.network import reachable_at
from appliance.remote import token
from appliance.remote.client import NoBox, ask

_LIGHT_ON_DARK, _PLAIN = "\x1b[97;40m", "\x1b[0m"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--new-token", action="store_true", help="lock out every browser that has the old token"
    )


def run(args: argparse.Namespace) -> int:
    web = _running() or _configured()
    if args.new_token:
        token.renew()
    if not web.is_open:
        print(token.address(web.listen, web.port))
        print('Only this computer can open it. For a phone, set listen = "network" under [web].')
        print(
            f"Or from a laptop: ssh -L {web.port}:{web.listen}:{web.port} "
            f"USER@{socket.gethostname()}"
        )
        return 0
    secret = token.current()
    addresses = [token.address(host, web.port, secret) for host in reachable_at(web.listen)]
    _print_code(addresses[0])
    print(*addresses, f"token: {secret}", sep="\n")
    return 0


def _running() -> Web | None:
    try:
        web = ask("web")
    except NoBox:
        return None
    if web["port"] is None:
        status = ask("status")
        said = [text for text in status["problems"] + status["notes"] if text.startswith("web: ")]
        raise BeatbeamError(said[0] if said else "the page is off; see enabled under [web]")
    return Web(listen=web["listen"], port=web["port"])


def _configured() -> Web:
    web = read_config(None).web
    if not web.enabled:
        raise BeatbeamError("the page is off; see enabled under [web]")
    print("No box is running. Once `beatbeam run` has started it:", file=sys.stderr)
    return web


def _print_code(address: str) -> None:
    if not "\u2580".encode(sys.stdout.encoding or "ascii", "ignore"):
        return
    colours = sys.stdout.isatty()
    print(_LIGHT_ON_DARK if colours else "", end="")
    segno.make_qr(address).terminal(out=sys.stdout, compact=True, border=3)
    print(_PLAIN if colours else "", end="")
