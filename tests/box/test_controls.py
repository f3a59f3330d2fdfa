"""A real `run`, worked from the command line and the panel and judged on the wire."""

import json
import os
import signal
import socket
import time
from pathlib import Path

import numpy as np
import pytest

from appliance.box.memory import recall
from appliance.cli.main import main
from appliance.errors import BadInput
from appliance.remote.client import ask, watch
from appliance.remote.protocol import Who
from appliance.strobe import StrobeLevel
from tests.box.running import first_frame, idling, is_show, says, status_when
from tests.dmx.pty_line import wait_for
from tests.panel.board import Board


def is_dark(slots):
    return not any(slots)


def test_set_status_identify_and_watch_reach_the_wire_and_outlive_kill_9(line, capsys):
    with idling(line):
        status_when(lambda status: status["showing"] == "show")
        for words in (["preset", "party"], ["strobe", "off"], ["brightness", "80%"], ["tap"]):
            assert main(["set", *words]) == 0
        assert recall()[0].strobe is StrobeLevel.OFF
        with pytest.raises(BadInput, match="only the panel"):
            ask("set", key="strobe", value="safe")
        status_when(lambda status: status["on_stage"]["preset"] == "party")
        frame = next(watch())
        first_frame(line, 0, bytes.fromhex(frame["slots"]["1"]).__eq__)
        assert frame["sent_s"] == pytest.approx(time.monotonic(), abs=5)
        ask("identify", fixture="PAR 2", seconds=20)
        first_frame(line, 0, lambda slots: slots[:9] == bytes(3) + b"\xff" * 3 + bytes(3))
        assert main(["set", "blackout", "on"]) == 0
        first_frame(line, time.monotonic(), is_dark)
    time.sleep(0.1)
    restart_s = time.monotonic()
    with idling(line):
        status_when(says("stale"))
        capsys.readouterr()
        assert main(["status", "--json"]) == 0
        status = json.loads(capsys.readouterr().out)
        assert (status["preset"], status["strobe"], status["bpm"]) == ("party", "off", None)
        assert all(is_dark(slots) for time_s, slots in line.frames() if time_s > restart_s)
        assert main(["status"]) == 0 and "brightness 80%" in capsys.readouterr().out
        assert not any("buttons" in text or "display" in text for text in status["problems"])


def test_the_panel_works_while_the_analysis_and_the_display_both_hang(tmp_path, line):
    board = Board(tmp_path, display=True)
    with idling(line, env=board.env) as box:
        board.wait_until_ready()
        first_frame(line, 0, is_show)
        wait_for(lambda: board.pixels().any() and board.is_high("dmx_enable"))
        assert not board.is_high("led")
        board.press("next")
        analysis = status_when(lambda status: status["preset"] != "club")["analysis_pid"]
        assert ask("set", key="preset", value="club")["strobe"] == "safe"
        assert "PIL" not in Path(f"/proc/{box.process.pid}/maps").read_text()
        (board.folder / "hung").touch()
        os.kill(analysis, signal.SIGSTOP)
        board.press("strobe")
        assert ask("status")["strobe"] == "off" and board.is_high("led")
        pressed_s = board.press("blackout")
        assert first_frame(line, pressed_s, is_dark) - pressed_s < 0.5
        board.down("strobe")
        status_when(lambda status: status["strobe_limited_by"] == "the strobe button")
        assert main(["set", "strobe", "safe"]) == 2
        time.sleep(2.3)
        board.up("strobe")
        status_when(lambda status: status["strobe"] == "safe")
        status_when(says("display: it hangs"))
        (board.folder / "hung").unlink()
        status_when(lambda status: not says("display")(status))
        assert box.end() == 0
        assert not board.is_high("dmx_enable") and board.transfers()[-1] == b"\x00\xae"
    assert np.diff([time_s for time_s, _ in line.frames()]).max() < 0.5


def test_the_driver_waits_for_a_port_and_systemd_hears_from_the_wire(tmp_path, line):
    board = Board(tmp_path)
    board.occupy("led")
    line.unplug()
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(str(tmp_path / "notify"))
        systemd.settimeout(20)
        env = board.env | {"NOTIFY_SOCKET": str(tmp_path / "notify"), "WATCHDOG_USEC": "600000"}
        with idling(line, env=env) as box:
            assert systemd.recv(99).startswith(b"READY=1")
            assert systemd.recv(99) == systemd.recv(99) == b"WATCHDOG=1"
            board.wait_until_ready()
            status_when(says("cannot use led on pin 12"))
            assert not board.is_high("dmx_enable")
            line.plug()
            wait_for(lambda: board.is_high("dmx_enable"))
            box.process.terminate()
            wait_for(lambda: systemd.recv(99) == b"STOPPING=1")


def test_a_reset_is_sent_only_once_the_command_line_has_confirmed_it(beatbeam_home, line):
    head = '[[fixture]]\nname = "head"\nprofile = "generic/wash-head"\nmode = "13-channel"\n'
    (beatbeam_home / "config.toml").write_text(f"{head}address = 1")
    reset = {"fixture": "head", "action": "reset"}
    with idling(line):
        status_when()
        with pytest.raises(BadInput, match="command line"):
            ask("lamp", confirmed=True, **reset)
        plan = ask("lamp", Who.COMMAND_LINE, **reset)
        time.sleep(0.2)
        confirmed_s = time.monotonic()
        assert ask("lamp", Who.COMMAND_LINE, confirmed=True, **reset)["under_way"]
        sent_s = first_frame(line, 0, lambda slots: slots[plan["slot"] - 1] == plan["value"])
        assert sent_s > confirmed_s and not plan["under_way"]
