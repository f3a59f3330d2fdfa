"""A running box answers every line on its socket, and plays on."""

import json
import socket
from contextlib import closing
from dataclasses import replace

from appliance.box.commands import Commands
from appliance.box.memory import Memory
from appliance.box.runner import Box
from appliance.config.model import Config, Output
from appliance.dmx.address import parse_port
from appliance.remote.client import ask
from appliance.remote.place import address_of, socket_path
from appliance.remote.protocol import LONGEST_REQUEST_BYTES
from appliance.remote.server import Server
from appliance.strobe import StrobeLevel
from tests.dmx.pty_line import wait_for
from tests.fuzz import mutation, trials
from tests.show.playing import patch_of

REQUESTS = [
    *({"command": name} for name in ("status", "choices", "patch", "rig")),
    *(
        {"command": "set", "who": "remote", "key": key, "value": value}
        for key, value in [("strobe", "safe"), ("brightness", 0.5), ("blackout", False)]
    ),
    {"command": "set", "key": "like", "value": "this"},
    {"command": "set", "key": "tap", "at_s": 1.0},
    {"command": "identify", "fixture": "rgb_par 0", "seconds": 0.1},
    {"command": "lamp", "who": "command line", "fixture": "spot_head 0", "action": "reset"},
    {"command": "zones", "sender": "a", "zones": [[1, 0, 0.5, 3] for _ in range(8)]},
    {"command": "stroke", "lanes": 4, "lane": 3, "colour": [1, 0, 0], "hold_s": 0.1},
    {"command": "watch", "hz": 50},
]


def test_control_socket(tmp_path):
    config = Config(patch_of(rgb_par=1, spot_head=1), input=f"file:{tmp_path / 'none.wav'}")
    config = replace(config, outputs=(Output(1, parse_port("null:")),))

    def trial(dice):
        line = mutation.as_json(dice, dice.choice(REQUESTS)).replace(b"\n", b" ")
        line = line[: LONGEST_REQUEST_BYTES + 1]
        with socket.socket(socket.AF_UNIX) as client, address_of(socket_path()) as address:
            client.settimeout(20)
            client.connect(address)
            too_long = len(line) >= LONGEST_REQUEST_BYTES
            more = b"" if too_long else b'\n{"command": "choices"}\n'
            for data in mutation.pieces(dice, line + more) if more else [line + b"\n"]:
                client.sendall(data)
            with client.makefile("rb") as replies:
                if (reply := json.loads(replies.readline()))["ok"]:
                    return "done"
                trials.check_reason(reply["error"])
                assert "failed at it" not in reply["error"]
                assert too_long or "keys" in json.loads(replies.readline())["result"]
        return "refused"

    with (
        Box(config, memory=Memory(StrobeLevel.OFF)) as box,
        closing(Server(Commands(box, None).table)),
    ):
        assert trials.run(trial, 120).keys() == {"done", "refused"}
        frame = box.latest.frame
        wait_for(lambda: box.latest.frame > frame)
        assert ask("status")["strobe"] == "off"
