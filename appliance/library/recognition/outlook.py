"""What a chart says of this moment, as far as every place that the deck may be at agrees."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from appliance.hearing.music import BeatClock, Known
from appliance.library.recognition.chart import Chart, Times
from appliance.library.recognition.follower import Follower
from appliance.library.track import Part

AHEAD_BEATS = 0.5
"""A section is named so far ahead, since the frame for its downbeat is made before it sounds."""
SAME_BEAT, MOST_PLACES = 0.15, 0.7
SAME_DROP_S = 0.1
LOOP_DOUBT_S = 0.8
"""A loop may have turned back this long before it was heard to."""


@dataclass(frozen=True, slots=True)
class Outlook:
    """Times are on the audio's clock."""

    chart: Chart
    known: Known
    clock: BeatClock | None
    part: Part | None = None
    """None where the places disagree, and just after a jump."""
    part_number: int = 0
    tension: float = 0.0
    drop_due_s: float | None = None


def outlook(chart: Chart, follower: Follower, now_s: float) -> Outlook:
    places_s, speed = follower.positions_s, follower.speed
    here_s = float(places_s[0])

    def heard_s(position_s: float) -> float:
        return now_s + (position_s - here_s) / speed

    placed = len(places_s) == 1 and follower.settled
    known = Known(chart.id, chart.title, chart.artist, chart.seconds, here_s, speed, placed)
    clock = _agreed_clock(chart, places_s)
    if clock:
        clock = replace(
            clock, last_beat_s=heard_s(clock.last_beat_s), period_s=clock.period_s / speed
        )
    if not chart.parts:
        return Outlook(chart, known, clock)
    # While the deck loops, nothing beyond the loop's end is sure to come.
    end_s = np.inf if follower.loop_end_s is None else follower.loop_end_s - LOOP_DOUBT_S
    numbers = chart.parts_at(places_s + min(AHEAD_BEATS * chart.beat_s, end_s - here_s))
    part = chart.parts[numbers[0]]
    agreed = follower.firm and all(chart.parts[each].label == part.label for each in numbers)
    rises = [chart.rise_at(place_s) for place_s in places_s.tolist()]
    drop_s = rises[0][1]
    promised = (
        drop_s is not None
        and drop_s < end_s
        and follower.firm
        and all(
            other_s is not None and abs(other_s - place_s - drop_s + here_s) < SAME_DROP_S
            for (_, other_s), place_s in zip(rises, places_s, strict=True)
        )
    )
    return Outlook(
        chart,
        known,
        clock,
        part=replace(part, start_s=heard_s(part.start_s)) if agreed else None,
        part_number=numbers[0],
        tension=min(tension for tension, _ in rises),
        drop_due_s=heard_s(drop_s) if promised and drop_s is not None else None,
    )


def _agreed_clock(chart: Chart, places_s: Times) -> BeatClock | None:
    """A lone kick drum fits every beat of the bar, and then live hearing knows as much."""
    clock = chart.clock_at(float(places_s[0]))
    if clock is None or len(places_s) == 1:
        return clock
    beats, half = chart.beats_into_bar(places_s), clock.beats_per_bar / 2
    apart = np.abs((beats - beats[0] + half) % clock.beats_per_bar - half)
    return clock if np.mean(apart < SAME_BEAT) >= MOST_PLACES else None
