"""The real listener, on a clock that makes the board as slow as a test likes."""

import itertools

import numpy as np
import pytest

from appliance.demo.music import STEADY, synthesise
from appliance.hearing.listener import Listener
from appliance.hearing.music import Character, Tune
from appliance.hearing.shedding import Shedder
from tests.hearing.helpers import hear

RATE_HZ = 8000
BLOCK_S = 0.5
ALL = ("melody", "genre", "mood")


@pytest.fixture(scope="module")
def music():
    """With a tune over it."""
    samples = synthesise(32, bpm=120, rate_hz=RATE_HZ, arrangement=STEADY).samples
    hz = np.repeat(np.resize([330, 392, 440, 494], 64), RATE_HZ // 2)
    angle = 2 * np.pi * np.cumsum(hz) / RATE_HZ
    tune = sum(0.3 / partial * np.sin(partial * angle) for partial in range(1, 6))
    return (samples + tune[:, None]).astype(np.float32)


class Board:
    """`load` gives the share of the time that hearing takes, from how many parts are shed."""

    def __init__(self, samples):
        self.listener, self.changes, self.time_s = Listener(RATE_HZ), [], 0.0
        self._shedder = Shedder(self.listener, RATE_HZ, self._clock)
        self._blocks = itertools.cycle(np.split(samples, len(samples) / RATE_HZ / BLOCK_S))
        self._readings = itertools.cycle([0, 1])

    def play(self, seconds, load):
        self._load, events = load, []
        for _ in range(round(seconds / BLOCK_S)):
            before = self.listener.shed
            events += self._shedder.process(next(self._blocks))
            self.time_s += BLOCK_S
            if self.listener.shed != before:
                self.changes.append((self.time_s, self.listener.shed))
        return events

    def _clock(self):
        return next(self._readings) * BLOCK_S * self._load(len(self.listener.shed))


def kinds(events):
    return {event.type for event in events}


def test_a_slow_board_sheds_melody_then_genre_then_mood_and_keeps_the_very_same_beats(music):
    board = Board(music)
    stages = [board.play(4, lambda shed: 0.9) for _ in range(8)]
    assert board.changes == [(4, ALL[:1]), (8, ALL[:2]), (12, ALL)]
    assert [kinds(events) & set(ALL) for events in stages[:4]] == [
        set(ALL[count:]) for count in range(4)
    ]
    kept = [
        [e for e in each if e.type not in ALL]
        for each in (itertools.chain(*stages), hear(music, RATE_HZ))
    ]
    assert kept[0] == kept[1] and len(kept[0]) > 50
    assert board.listener.problems == [
        "the board is too slow, so it goes without melody, genre and mood"
    ]
    told = board.listener.music
    assert (told.melody, told.character.genres) == (Tune(), ())
    assert told.character.arousal == pytest.approx(Character().arousal, abs=0.01)


def test_no_more_is_shed_than_it_takes(music):
    board = Board(music)
    board.play(60, lambda shed: 0.65 - 0.1 * shed)
    assert board.listener.problems == ["the board is too slow, so it goes without melody"]
    assert len(board.changes) == 1


def test_one_long_stall_sheds_nothing(music):
    board = Board(music)
    board.play(BLOCK_S, lambda shed: 20)
    board.play(8, lambda shed: 0.1)
    assert (board.changes, board.listener.problems) == ([], [])


def test_with_room_again_the_parts_return_last_first_and_on_the_audios_clock(music):
    board = Board(music)
    board.play(12, lambda shed: 0.9)
    board.play(90, lambda shed: 0.2)
    assert board.changes[3:] == [(42, ALL[:2]), (72, ALL[:1]), (102, ())]
    events = board.play(4, lambda shed: 0.2)
    assert kinds(events) >= set(ALL)
    assert all(101.5 < event.t < 106.5 for event in events)
    assert board.listener.problems == []


def test_a_part_that_never_fits_is_tried_ever_more_seldom():
    board = Board(np.zeros((RATE_HZ, 1), np.float32))
    board.play(230, lambda shed: 0.3 if shed else 0.7)
    waits_s = np.diff([time_s for time_s, _ in board.changes])[::2]
    assert waits_s.tolist() == [30, 60, 120]
