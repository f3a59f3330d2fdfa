"""luma's real drivers, over a bus that records."""

import importlib.util
import sys
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from appliance.panel.oled import Oled
from appliance.panel.pins import Wiring
from appliance.panel.reading import PAGES, Reading
from appliance.panel.screens import SLEEP_S, contrast, draw
from tests.panel.board import FAKES, Board

PLAYING = Reading("club", bpm=124, beat=1, level="good", level_dbfs=-14, ports=(True,))


def pixels(reading):
    return np.array(draw(reading, ["box.local"])) != 0


@pytest.fixture
def board(tmp_path, monkeypatch):
    board = Board(tmp_path, display=True)
    monkeypatch.setenv("FAKE_BOARD", str(board.folder))
    spec = importlib.util.spec_from_file_location("smbus2", FAKES / "smbus2.py")
    monkeypatch.setitem(sys.modules, "smbus2", importlib.util.module_from_spec(spec))
    spec.loader.exec_module(sys.modules["smbus2"])
    return board


@pytest.mark.parametrize("display", ["ssd1306", "sh1106"])
@pytest.mark.parametrize("turned", [False, True])
def test_the_bus_carries_exactly_the_drawn_pixels(board, display, turned):
    assert Oled(Wiring(display=display, upside_down=turned)).show(PLAYING, 0.0)
    assert np.array_equal(np.rot90(board.pixels(), 2 * turned), pixels(PLAYING))


def test_a_pulled_display_is_noticed_and_set_up_again_when_it_returns(board):
    oled = Oled(Wiring())
    assert oled.show(PLAYING, 0.0)
    (board.folder / "unplugged").touch()
    assert not oled.show(PLAYING, 5.0)
    (board.folder / "unplugged").unlink()
    board.bus.write_text("")
    assert oled.show(PLAYING, 7.0)
    assert b"\x00\xaf" in board.transfers() and np.array_equal(board.pixels(), pixels(PLAYING))


def test_a_night_of_looking_for_an_absent_display_takes_no_memory(board):
    (board.folder / "unplugged").touch()
    oled = Oled(Wiring())
    oled.show(PLAYING, 0.0)
    tracemalloc.start()
    try:
        assert not any(oled.show(PLAYING, 2.0 * attempt) for attempt in range(1, 11))
        kept_bytes = tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    assert kept_bytes < 200_000


def test_everything_that_the_main_page_must_show_changes_its_pixels():
    changes = [
        *({"preset": "party"}, {"bpm": 125}, {"beat": 2}, {"section": "drop"}, {"tension": 0.5}),
        *({"level": "too quiet"}, {"level": "clipping"}, {"level_dbfs": -30}, {"strobe": "off"}),
        *({"ports": (False,)}, {"ports": (True, False)}, {"blackout": True}, {}),
        *({"problems": ("disk: full",)}, {"patch": (("1", "par"),)}),
        *({"page": page} for page in PAGES[1:]),
    ]
    assert len({pixels(replace(PLAYING, **each)).tobytes() for each in changes}) == len(changes)


def test_a_fault_takes_turns_with_the_main_page_to_its_last_word():
    def seen(ending):
        faulty = replace(PLAYING, problems=("config: " + "wörd \x1b漢 " * 25 + ending,))
        return {pixels(replace(faulty, page_s=s)).tobytes() for s in range(30)}

    assert len(seen("mend it") - seen("bend it")) == 1


def test_against_burn_in_the_picture_wanders_dims_and_at_last_all_but_goes_out():
    minutes = [replace(PLAYING, running_s=60 * n, beat=n % 4 + 1) for n in range(20)]
    assert np.all([pixels(each) for each in minutes], axis=0).sum() < 0.01 * pixels(PLAYING).sum()
    assert contrast(replace(PLAYING, untouched_s=300)) < contrast(PLAYING) / 4
    left = replace(PLAYING, untouched_s=SLEEP_S, silent_s=SLEEP_S)
    assert np.mean([pixels(replace(left, running_s=4 * n)) for n in range(99)], axis=0).max() < 0.15
