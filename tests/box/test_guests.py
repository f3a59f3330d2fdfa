"""A real `run` with guests at the panel and a player on the control socket."""

import time

from appliance.box.front import Front
from appliance.box.runner import Box
from appliance.cli.main import main
from appliance.demo.music import STEADY, synthesise
from appliance.remote.client import ask
from tests.box.running import first_frame, idling, is_show, status_when
from tests.box.test_runner import Hiss, config_to
from tests.dmx.pty_line import wait_for
from tests.panel.board import Board


def test_hits_reach_the_wire_and_party_mode_leaves_the_strobe_button_working(tmp_path, line):
    board = Board(tmp_path)
    with idling(line, env=board.env):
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


class Drums(Hiss):
    """120 BPM, with a beat on the first sample."""

    rate_hz, channels = 16_000, 2

    def __init__(self):
        self._bars = synthesise(4, bpm=120, rate_hz=self.rate_hz, arrangement=STEADY).samples
        self._count, self._start_s = 0, time.monotonic()

    def read(self):
        self._count += 1
        time.sleep(max(0, self._start_s + 0.02 * self._count - time.monotonic()))
        return self._bars[(self._count - 1) % 200 * 320 :][:320]


def test_a_guest_is_scored_against_the_live_music_and_leaves_its_beat_alone():
    with Box(config_to("null:"), open_source=Drums) as box:
        front = Front(box)
        front.toggle_party()
        wait_for(lambda: box.latest.music.time_s > 5 and box.latest.bpm, 60)
        status = box.latest
        beat_s = status.audio_origin_s + status.music.time_s // 0.5 * 0.5
        front.tap(beat_s)
        assert not box.desk.taps and front.reading().party.marks[0] >= 70
        front.tap(beat_s + 0.7)
        assert front.reading().party.marks[1] == 0
