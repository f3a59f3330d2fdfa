"""Devices that come back under another number. The kernel's and udev's lists are made up."""

import os
import signal
import time
from dataclasses import replace
from pathlib import Path

import pytest

from appliance.audio import cards
from appliance.audio.inputs import lasting_name
from appliance.box import adapters
from appliance.box.runner import Box
from appliance.config.model import Output, factory_config
from appliance.dmx.address import parse_port
from tests.box.running import Running, says, status_when
from tests.dmx.pty_line import PtyLine, wait_for


def plug_cards(folder, *keys):
    numbered = list(enumerate(keys))
    (folder / "cards").write_text("".join(f" {n} [{x} ]: USB-Audio - {x}\n" for n, x in numbered))
    (folder / "pcm").write_text("".join(f"0{n}-00: a : a : capture 1\n" for n, _ in numbered))


@pytest.mark.parametrize("text", ["alsa:hw:1", "alsa:hw:1,0", "alsa:hw:CARD=1,DEV=0"])
def test_a_card_given_by_number_is_kept_by_name(tmp_path, monkeypatch, text):
    monkeypatch.setattr(cards, "KERNEL_LISTS", tmp_path)
    plug_cards(tmp_path, "Webcam", "Mixer")
    assert lasting_name(text) == "alsa:hw:CARD=Mixer,DEV=0"


def test_the_first_card_stays_the_box_s_card_through_a_restart_of_the_analysis(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import pathlib, appliance.audio.cards as cards\n"
        "cards.KERNEL_LISTS = pathlib.Path(__file__).parent\n"
    )
    (tmp_path / "asound.conf").write_text("")
    plug_cards(tmp_path, "Mixer")
    path = os.pathsep.join([str(tmp_path), str(Path(cards.__file__).parents[2])])
    env = {**os.environ, "PYTHONPATH": path, "ALSA_CONFIG_PATH": str(tmp_path / "asound.conf")}
    wants_mixer = says('sound card "hw:CARD=Mixer')
    with Running("--output", "null:", env=env):
        first = status_when(wants_mixer)["analysis_pid"]
        plug_cards(tmp_path, "Webcam", "Mixer")
        os.kill(first, signal.SIGKILL)
        status = status_when(lambda s: s["analysis_pid"] != first and s["showing"] == "show")
        assert wants_mixer(status)


def test_adapters_that_swap_numbers_keep_their_universes(tmp_path, monkeypatch):
    monkeypatch.setattr(adapters, "BY_ID", by_id := tmp_path / "by-id")
    by_id.mkdir()
    with PtyLine(tmp_path / "ttyUSB0") as zero, PtyLine(tmp_path / "ttyUSB1") as one:
        (by_id / "lit").symlink_to(zero.path)
        (by_id / "empty").symlink_to(one.path)
        ports = tuple(Output(n, parse_port(f"uart:{x.path}")) for n, x in ((1, zero), (2, one)))
        with Box(replace(factory_config(), outputs=ports, input="alsa:no-such-card")) as box:
            wait_for(lambda: zero.frames() and one.frames())
            for link, line in (("lit", zero), ("empty", one)):
                (by_id / link).unlink()
                line.reading = False  # Or it would wait for a pause in the frames.
                line.unplug()
            wait_for(lambda: all(port.problem for port in box.latest.ports))
            for link, line in (("empty", zero), ("lit", one)):
                line.reading = True
                line.plug()
                time.sleep(0.6)  # udev is late, and the box tries in between.
                (by_id / link).symlink_to(line.path)
                wait_for(line.frames)
            assert any(one.frames()[-1][1]) and not any(any(x) for _, x in zero.frames())
