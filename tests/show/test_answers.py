"""The rig's answers to a Tap Along player, counted from the slots."""

import numpy as np
import pytest

from appliance.box.engine import Engine
from appliance.box.stroke_inbox import STALE_S, StrokeInbox
from appliance.config.model import Config
from appliance.errors import BadInput
from appliance.remote.protocol import Request, Who
from appliance.safety.guard import Guard
from appliance.show.answers import Stroke
from appliance.strobe import FlashRule, StrobeLevel
from tests.flash_counter import most_swings, par_signals
from tests.show.playing import BLOCK_S, FRAME_S, patch_of, ticking

ADDRESSES = range(1, 24, 3)
RED, BLUE, WHITE = (1.0, 0.0, 0.0), (0.0, 0.0, 1.0), (1.0, 1.0, 1.0)
limits = pytest.mark.parametrize(
    ("strobe", "most"), [(StrobeLevel.SAFE, 6), (StrobeLevel.OFF, 2)], ids=str
)


def answered(seconds, stroke_at, strobe=StrobeLevel.SAFE):
    """The times, what the show asked for and what the guard let through, on eight pars."""
    patch, heard = patch_of(rgb_par=8), ticking(seconds, 128)
    engine = Engine(Config(patch, rule=FlashRule(strobe)))
    guard, times, asked, sent = Guard(patch, engine.rule), np.arange(0, seconds, FRAME_S), [], []
    for time_s in times.tolist():
        engine.show.answers.stroke = stroke_at(time_s)
        slots = engine.frame(heard[int(time_s / BLOCK_S)], time_s)
        asked.append(slots[0, :24].astype(int))
        sent.append(guard.check(slots, time_s)[0, :24].astype(int))
    return times, np.array(asked), np.array(sent)


def test_a_hit_lights_its_lanes_stretch_of_the_rig_at_once():
    _, _, sent = answered(6, lambda t: Stroke(int(t), int(t) % 4, 4, RED, BLUE))
    for second in (2, 3, 4, 5):
        reds = sent[round(second / FRAME_S) + 1, ::3]
        assert np.flatnonzero(reds > 128).tolist() == [second % 4 * 2, second % 4 * 2 + 1]
        assert sent[round((second + 0.6) / FRAME_S), ::3].max() == 0


def test_a_held_note_stays_lit_until_it_is_let_go_and_then_the_show_returns():
    def stroke_at(t):
        if 2 <= t < 4:
            return Stroke(1, 0, 4, RED, BLUE, hold_s=8)
        return Stroke(2, 0, 4, RED, BLUE, strength=0) if 4 <= t < 5 else None

    times, asked, _ = answered(7, stroke_at)
    assert asked[(times > 2.05) & (times < 4), 0].min() > 128
    assert asked[(times > 4.5) & (times < 5), 0].max() == 0
    assert np.array_equal(asked[times > 6], answered(7, lambda t: None)[1][times > 6])


@limits
def test_the_fastest_level_keeps_the_flash_rule_without_the_limiter(strobe, most):
    def stroke_at(t):
        count = int(t * 8.5)
        lane = count * count // 3 % 4
        return Stroke(count, lane, 4, (RED, BLUE, WHITE, RED)[lane], BLUE)

    times, asked, _ = answered(9, stroke_at, strobe)
    later = times > 1
    assert 2 <= most_swings(times[later].tolist(), par_signals(asked[later], ADDRESSES)) <= most


@limits
@pytest.mark.parametrize("hits_a_second", [9, 40])
def test_a_flood_of_any_hits_keeps_the_flash_rule(hits_a_second, strobe, most):
    def stroke_at(t):
        count = int(t * hits_a_second)
        dice = np.random.default_rng(count)
        colour, scene = map(tuple, dice.integers(0, 2, (2, 3)).astype(float))
        lanes, hold_s = int(dice.choice([1, 3, 4])), dice.choice([0.0, 0.0, 5.0])
        strength = dice.choice([0.0, 0.3, 1.0, 1.0, 1.0])
        hit = Stroke(count, count % lanes, lanes, colour, scene, strength, hold_s)
        return hit if t > 2 else None

    times, _, sent = answered(8, stroke_at, strobe)
    assert 2 <= most_swings(times.tolist(), par_signals(sent, ADDRESSES)) <= most


def stroke(**fields):
    return Request("stroke", Who.REMOTE, fields)


def test_one_player_has_the_rig_until_they_stop():
    inbox = StrokeInbox()
    assert inbox.offer(stroke(sender="a", lane=2), 10, wanted=True)
    assert not inbox.offer(stroke(sender="b"), 11, wanted=True)
    assert inbox.at(11).lane == 2 and inbox.at(10 + STALE_S) is None
    assert not inbox.offer(stroke(sender="b"), 20, wanted=False)
    assert inbox.offer(stroke(sender="b"), 20, wanted=True)


@pytest.mark.parametrize(
    "fields",
    [
        {"lane": 4},
        {"lanes": 0},
        {"colour": [1, 1]},
        {"scene": [0, 0, float("nan")]},
        {"strength": 2},
        {"hold_s": 1e9},
    ],
    ids=str,
)
def test_a_malformed_stroke_is_refused_by_name(fields):
    with pytest.raises(BadInput, match=next(iter(fields))):
        StrokeInbox().offer(stroke(**fields), 0, wanted=True)
