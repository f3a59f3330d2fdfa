"""Where songs tend to change, and to what.

The shares are rounded counts from the Harmonix Set's 912 songs (Nieto and others, 2019), which
`python -m tools.form.priors DATA` prints.
"""

from __future__ import annotations

from math import inf, log

from appliance.hearing.music import CONFIDENT, BeatClock

LENGTH_SHARES = {4: 0.12, 8: 0.42, 12: 0.06, 16: 0.12}
"""Of sections, by their bars."""
OTHER_LENGTH_SHARE = 0.03
FOLLOWING_SHARES = {
    "intro": {"verse": 0.72, "chorus": 0.21, "bridge": 0.07},
    "verse": {"verse": 0.3, "chorus": 0.66, "bridge": 0.04},
    "chorus": {"verse": 0.31, "chorus": 0.29, "bridge": 0.28, "outro": 0.11},
    "bridge": {"verse": 0.36, "chorus": 0.45, "bridge": 0.14, "outro": 0.04},
}
SURE_BAR, LEAST_SURE = 0.6, 0.4
SNAP_BEATS = 1.1


def bar_s(clock: BeatClock) -> float:
    return clock.period_s * clock.beats_per_bar


def snapped_s(time_s: float, now_s: float, clock: BeatClock) -> float:
    """The downbeat near that time, where the clock is sure of it and it is not yet to come."""
    if clock.confidence < CONFIDENT or clock.bar_confidence < SURE_BAR:
        return time_s
    half = clock.beats_per_bar / 2
    late = (clock.beats_into_bar_at(time_s) + half) % clock.beats_per_bar - half
    downbeat_s = time_s - late * clock.period_s
    return downbeat_s if abs(late) <= SNAP_BEATS and downbeat_s <= now_s else time_s


def downbeats_around_s(now_s: float, clock: BeatClock) -> tuple[float, float]:
    """How long since the last downbeat and until the next, or infinity if the clock is unsure."""
    if clock.confidence < LEAST_SURE or clock.bar_confidence < SURE_BAR:
        return inf, inf
    past_s = clock.beats_into_bar_at(now_s) * clock.period_s
    return past_s, bar_s(clock) - past_s


def length_odds(length_s: float, clock: BeatClock) -> float:
    """The log odds of a section that long against one of an odd length, or 0 with no clock."""
    bars = length_s / bar_s(clock)
    if clock.confidence < CONFIDENT or abs(bars - round(bars)) > 0.25:
        return 0.0
    return log(LENGTH_SHARES.get(round(bars), OTHER_LENGTH_SHARE) / OTHER_LENGTH_SHARE)


def following_odds(label: str, following: str) -> float:
    """How much likelier than usual one label is after another. Dance labels are not counted."""
    shares = FOLLOWING_SHARES.get(label)
    if shares is None or following not in FOLLOWING_SHARES["chorus"]:
        return 1.0
    return shares.get(following, 0.01) * len(shares)
