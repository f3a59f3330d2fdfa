from dataclasses import replace

import numpy as np
import pytest

from appliance.hearing.music import BeatClock
from appliance.panel.buttons import Buttons
from appliance.panel.party import Party
from appliance.panel.reading import PartyReading, Reading
from appliance.panel.screens import MAIN_S, draw
from tests.panel.test_buttons import Panel

ORIGIN_S = 1000.2
FIRST_S = ORIGIN_S + 10


def played(beats, late_s=0.0, *, party=None, period_s=0.5):
    party = party or Party()
    for beat in beats:
        party.tap(FIRST_S + beat * period_s + late_s, BeatClock(10.0, period_s), ORIGIN_S)
    return party


@pytest.mark.parametrize(
    ("late_s", "word", "points", "stars"),
    [
        (0.03, "PERFECT", 1600, 5),
        (-0.06, "GREAT", 1120, 3),
        (0.11, "OK", 640, 2),
        (0.2, "LATE", 0, 0),
        (-0.2, "EARLY", 0, 0),
    ],
)
def test_a_round_of_sixteen_beats_is_scored_by_timing(late_s, word, points, stars):
    party = played(range(16), late_s)
    during, after = party.reading(FIRST_S + 7.7), party.reading(FIRST_S + 8)
    assert (during.stage, during.word) == ("playing", word) and during.error * late_s > 0
    assert (after.stage, after.points, after.stars) == ("result", points, stars)


def test_beats_that_are_left_out_score_nothing():
    party = played([0, 1, 4])
    assert party.reading(FIRST_S + 2.9).marks == (100, 100, 0, 0, 100, 0)
    assert party.reading(FIRST_S + 2.9).word == "MISSED"
    assert party.reading(FIRST_S + 8).points == 300


@pytest.mark.parametrize("taps_a_beat", [3, 4, 7])
def test_hammering_the_button_earns_no_star(taps_a_beat):
    party = played(np.arange(16 * taps_a_beat) / taps_a_beat)
    assert party.reading(FIRST_S + 8.5).stars == 0


def test_there_is_room_to_miss_at_a_high_tempo():
    assert played([0], 0.11, period_s=0.3).reading(FIRST_S + 0.12).word == "LATE"


def test_the_result_outlasts_a_guest_who_taps_on_and_the_best_is_kept():
    party = played(range(20))
    result = party.reading(FIRST_S + 10)
    assert (result.points, result.word, result.ready) == (1600, "NEW BEST!", False)
    result = played(range(30, 46), 0.06, party=party).reading(FIRST_S + 27)
    assert (result.points, result.best, result.word, result.ready) == (1120, 1600, "", True)
    assert party.reading(FIRST_S + 60) == PartyReading(best=1600)


class PartyPanel(Panel):
    party_is_on = False

    def __init__(self):
        super().__init__()
        self.buttons = Buttons(self, guests=self)
        self.hold(0.1)

    def toggle_party(self):
        self.party_is_on = not self.party_is_on


@pytest.mark.parametrize("seconds", [0.1, 3])
def test_previous_and_next_together_turn_party_mode_over_and_do_nothing_else(seconds):
    panel = PartyPanel()
    for on in (True, False):
        panel.hold(0.05, "next")
        panel.hold(seconds, "previous", "next")
        panel.hold(0.1, "previous")
        panel.hold(0.1)
        assert panel.party_is_on is on and panel.done == []
    assert panel.press("next") == [("preset", "next")]


def test_a_guests_tap_counts_at_the_touch_and_holding_it_never_shows_the_token():
    panel = PartyPanel()
    panel.party_is_on = True
    panel.hold(0.03, "tap")
    assert panel.done == [pytest.approx(0.2, abs=0.01)]
    panel.hold(5, "tap")
    panel.hold(0.005, "tap", "strobe")
    assert panel.strobe_is_off
    panel.hold(0.1)
    assert len(panel.done) == 1


def test_the_display_shows_all_of_a_round_and_gives_way_to_the_strobe_button():
    round_ = PartyReading("playing", 270, 900, "GREAT", 0.5, (100, 100, 70), 16)
    result = PartyReading("result", 1200, 1200, stars=3)
    changes = [{"points": 9}, {"best": 9}, {"word": "OK"}, {"error": -0.5}, {"marks": (100, 0, 70)}]
    parties = [None, PartyReading(), round_, *(replace(round_, **each) for each in changes)]
    parties += [result, replace(result, stars=4), replace(result, points=1190)]
    assert len({draw(Reading(party=party)).tobytes() for party in parties}) == len(parties)
    told = Reading(message="strobe\nOFF")
    assert draw(replace(told, party=round_)) == draw(told)
    faulty = Reading(problems=("port: it is gone",), page_s=MAIN_S)
    assert draw(replace(faulty, party=PartyReading())) == draw(faulty)
