"""Which of a bar's drums the lights play. The flash rule seldom has room for all of them."""

from __future__ import annotations

from collections.abc import Sequence

from appliance.hearing.music import STEPS_A_BEAT, BeatClock, Rhythm
from appliance.show.easing import clamp
from appliance.show.metronome import FLASHES_SPAN_S

Kit = dict[str, list[float]]
"""How hard each of `plan.DRUMS` is struck on each sixteenth from the downbeat: 0 where it is not.
A drum that does not play is left out."""

LEAST_CONFIDENCE = 0.65
SAME_TEMPO, SAME_BEAT = 0.06, 0.2
STALE_BARS = 4
LEAST_PEAK = 0.45
LEAST_CONTRAST = 0.25
STRUCK = 0.65
"""Of the way from a band's quiet steps to its hardest."""
KICKED = 0.45
"""The same for the low band on a beat, where a kick is likely, though the bass may be louder."""
HAT = 0.45
KICK_IN_SNARE = 0.4
"""So much of a kick is heard in the middle band."""
DOWNBEAT = 0.7
"""A bar whose first step is empty still begins with a hit, of this strength."""
CLOSEST_S = 0.21
SOFT_LEAD_S = 0.04
"""A hit between the beats swells, so it starts early and is half way up when its drum sounds."""
KICK_ON_BEAT, KICK_FOR_BEAT, ON_BEAT = 1.2, 0.8, 0.4
"""What goes first: a kick on a beat, then one that is played in place of a beat, then the beats."""


def kit_of(rhythm: Rhythm, clock: BeatClock) -> Kit:
    """Empty unless the pattern is sure, and was heard on this very clock."""
    beats = clock.beats_per_bar
    downbeat_s = clock.last_beat_s - (clock.bar_position - 1) * clock.period_s
    moved = (downbeat_s - rhythm.start_s) / clock.period_s
    if not (
        rhythm.pattern
        and rhythm.confidence >= LEAST_CONFIDENCE
        and rhythm.beats_per_bar == beats
        and abs(rhythm.period_s / clock.period_s - 1) < SAME_TEMPO
        and abs(moved) < STALE_BARS * beats
        and abs(moved - round(moved)) < SAME_BEAT
    ):
        return {}
    first, steps = round(moved) % beats * STEPS_A_BEAT, beats * STEPS_A_BEAT
    low, mid, high = ([*row[first:steps], *row[:first]] for row in rhythm.pattern)
    kit = {}
    if kick := _struck(low, max(low), KICKED):
        kit["kick"] = [max(kick[0], DOWNBEAT), *kick[1:]]
    unkicked = [max(0.0, m - KICK_IN_SNARE * k) for m, k in zip(mid, low, strict=True)]
    if snare := _struck(unkicked, max(mid), STRUCK):
        kit["snare"] = snare
    if kit:
        both = [max(each) for each in zip(*kit.values(), strict=True)]
        kit["drums"] = [max(both[0], DOWNBEAT), *both[1:]]
    if (top := max(high)) >= LEAST_PEAK:
        kit["hats"] = [level / top if level >= HAT * top else 0.0 for level in high]
    return kit


def _struck(levels: list[float], peak: float, on_beat: float) -> list[float]:
    usual, top = sorted(levels)[len(levels) // 4], max(levels)
    if peak < LEAST_PEAK or top - usual < LEAST_CONTRAST:
        return []
    shares = (clamp((level - usual) / (top - usual)) for level in levels)
    return [
        each if each >= (STRUCK if step % STEPS_A_BEAT else on_beat) else 0.0
        for step, each in enumerate(shares)
    ]


def start_of(step: int, step_s: float) -> float:
    """When the hit on that sixteenth starts, from the downbeat."""
    return step * step_s - (SOFT_LEAD_S if step % STEPS_A_BEAT else 0.0)


def plan_bar(
    wanted: Sequence[float],
    kick: Sequence[float],
    step_s: float,
    flashes: int,
    before_s: Sequence[float],
) -> list[int]:
    """The sixteenths to hit, the downbeat among them, such that the bar could go round for ever.

    `wanted` says how much each step is, and `before_s` when the last hits were, from the downbeat.
    """
    steps, chosen = len(wanted), [0]

    def rank(step: int) -> float:
        aside = step % STEPS_A_BEAT
        beats = (step - aside, (step - aside + STEPS_A_BEAT) % steps)
        if not kick[step]:
            kind = 0.0 if aside else ON_BEAT
        elif aside:
            kind = 0.0 if all(wanted[beat] >= KICKED for beat in beats) else KICK_FOR_BEAT
        else:
            kind = KICK_ON_BEAT
        room = min(abs(step - other) for other in (*chosen, steps))
        return kind + 0.25 * wanted[step] + 0.03 * min(room, STEPS_A_BEAT)

    left = [step for step in range(1, steps) if wanted[step]]
    while left:
        left.remove(step := max(left, key=rank))
        tried = sorted([*chosen, step])
        starts_s = [start_of(each + bar * steps, step_s) for bar in (0, 1, 2) for each in tried]
        if _fits([*before_s, *starts_s], len(before_s) + 1, flashes):
            chosen = tried
    return chosen


def _fits(times_s: Sequence[float], first: int, flashes: int) -> bool:
    return all(
        times_s[index] - times_s[index - 1] >= CLOSEST_S
        and (index < flashes or times_s[index] - times_s[index - flashes] >= FLASHES_SPAN_S)
        for index in range(first, len(times_s))
    )
