"""A real `run` with guests at the panel and a player on the control socket."""

import time

from appliance.cli.main import main
from appliance.remote.client import ask
from tests.box.running import NO_CARD, Running, first_frame, is_show, status_when
from tests.dmx.pty_line import wait_for
from tests.panel.board import Board


def test_hits_reach_the_wire_and_party_mode_leaves_the_strobe_button_working(tmp_path, line):
    board = Board(tmp_path)
    with Running("--input", NO_CARD, "--output", f"uart:{line.path}", env=board.env):
        board.wait_until_ready()
        first_frame(line, 0, is_show)
        board.down("previous"), board.down("next")
        assert status_when(lambda status: status["party"])["preset"] == "club"
        board.up("previous"), board.up("next")

        start_s = time.monotonic()
        assert ask("stroke", lanes=1, colour=[0, 1, 0], scene=[0, 0, 0], hold_s=10)["taken"]
        first_frame(line, start_s, lambda slots: slots[:6] == b"\x00\xff\x00" * 2)

        board.down("tap"), board.down("strobe")
        wait_for(lambda: board.is_high("led"))
        assert ask("status")["strobe"] == "off"
        assert ask("set", key="blackout", value="on")["party"]
        assert not ask("stroke")["taken"]
        assert main(["set", "party", "off"]) == 0 and not ask("status")["party"]
