"""The ways in which RPi.GPIO, rpi-lgpio and Jetson.GPIO fail."""

import importlib.util
import sys

import pytest

from appliance.errors import DeviceError
from appliance.panel import gpio
from appliance.panel.gpio import Pins
from appliance.panel.pins import DEFAULT_PINS
from tests.panel.board import FAKES, Board


@pytest.fixture
def board(tmp_path, monkeypatch):
    board = Board(tmp_path)
    monkeypatch.setenv("FAKE_BOARD", str(board.folder))
    spec = importlib.util.spec_from_file_location("RPi.GPIO", FAKES / "RPi/GPIO.py")
    monkeypatch.setitem(sys.modules, "RPi.GPIO", importlib.util.module_from_spec(spec))
    spec.loader.exec_module(sys.modules["RPi.GPIO"])
    return board


def test_the_dmx_driver_is_enabled_once_another_program_lets_go_of_its_pin(board):
    now = [0.0]
    board.occupy("dmx_enable")
    pins = Pins(DEFAULT_PINS, clock=lambda: now[0])
    pins.drive("dmx_enable", True)
    assert pins.refused == ["dmx_enable on pin 17 (GPIO busy)"]
    board.occupy("dmx_enable", False)
    now[0] += gpio.RETRY_S
    pins.drive("dmx_enable", True)
    assert board.is_high("dmx_enable") and not pins.refused
    pins.close()
    assert not board.is_high("dmx_enable")


@pytest.mark.parametrize(
    ("says", "fix"),
    [
        ("Cannot determine SOC peripheral base address", "install rpi-lgpio"),
        ("No access to /dev/mem.", "group gpio"),
        ("GPIO busy", "stop the program"),
    ],
)
def test_a_library_that_loads_but_gives_no_pin_is_a_fault_with_its_fix(board, says, fix):
    def setup(*_, **__):
        raise RuntimeError(says)

    sys.modules["RPi.GPIO"].setup = setup
    with pytest.raises(DeviceError, match=fix):
        Pins(DEFAULT_PINS)


@pytest.mark.parametrize(
    ("model", "source", "advice"),
    [
        ("NVIDIA Orin Nano Developer Kit", None, "is installed; install Jetson.GPIO"),
        ("Raspberry Pi 5 Model B", "import absent_lgpio", "needs absent_lgpio; install rpi-lgpio"),
    ],
)
def test_a_board_is_told_which_library_it_lacks(tmp_path, monkeypatch, model, source, advice):
    (tmp_path / "model").write_text(model + "\0")
    monkeypatch.setattr(gpio, "MODEL", tmp_path / "model")
    monkeypatch.setattr(gpio, "LIBRARIES", ("some_gpio",))
    if source:
        (tmp_path / "some_gpio.py").write_text(source)
        monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(DeviceError, match=advice):
        Pins(DEFAULT_PINS)
