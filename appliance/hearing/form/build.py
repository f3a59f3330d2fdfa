"""The tension of a build, and the downbeat on which its drop is due."""

from __future__ import annotations

from math import ceil

from appliance.hearing.events import Tension
from appliance.hearing.form.phrases import bar_s
from appliance.hearing.form.summary import TICK_S
from appliance.hearing.music import CONFIDENT, BeatClock

LEAST_TENSION, FULL_PROGRESS = 0.1, 0.9
"""The model cannot know a build's length, so it seldom says that one is further on."""
RISE_S, LET_GO_S = 0.4, 2.5
REPORT_S = 0.95
PHRASE_BARS = 4
DUE_PROGRESS = 0.72
"""The drop is due at a phrase's end if the build will be this far on by then."""
OVERDUE_BEATS = 0.75


class Build:
    def __init__(self) -> None:
        self.tension = 0.0
        self.drop_due_s: float | None = None
        self._reported_s = float("-inf")

    def rise(self, progress: float, start_s: float, now_s: float, clock: BeatClock) -> None:
        wanted = min(max(progress / FULL_PROGRESS, LEAST_TENSION), 1.0)
        self.tension += max(0.0, wanted - self.tension) * TICK_S / RISE_S
        self.drop_due_s = self._due_s(start_s, now_s, clock)

    def let_go(self) -> None:
        self.tension = max(0.0, self.tension - TICK_S / LET_GO_S)
        self.drop_due_s = None

    def land(self) -> None:
        self.tension, self.drop_due_s = 0.0, None

    def report(self, now_s: float) -> Tension | None:
        """About once a second while there is tension, and once more when it is gone."""
        if not self.tension:
            ended, self._reported_s = self._reported_s > float("-inf"), float("-inf")
            return Tension(now_s, now_s, 0.0) if ended else None
        if now_s - self._reported_s < REPORT_S:
            return None
        self._reported_s = now_s
        return Tension(now_s, now_s, self.tension)

    def _due_s(self, start_s: float, now_s: float, clock: BeatClock) -> float | None:
        if clock.confidence < CONFIDENT / 2:
            return None
        phrase_s = PHRASE_BARS * bar_s(clock)
        waited_s = now_s - start_s - OVERDUE_BEATS * clock.period_s
        end_s = start_s + phrase_s * max(1, ceil(waited_s / phrase_s))
        beats = clock.beats_at(end_s)
        end_s += (round(beats) - beats) * clock.period_s
        by_then = self.tension * (end_s - start_s) / max(now_s - start_s, TICK_S)
        return end_s if by_then >= DUE_PROGRESS else None
