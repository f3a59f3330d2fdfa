"""From the front end's steps to an `Outlook`: when to search, and which track to believe."""

from __future__ import annotations

import itertools
from collections import deque

import numpy as np

from appliance.hearing.frontend import FRAMES_A_STEP, Floats, Step
from appliance.library.recognition import sketch
from appliance.library.recognition.messages import Answer, Find, Question, Source
from appliance.library.recognition.outlook import Outlook, outlook

KEPT_STEPS = 64
"""About five seconds, which is all the sound that recognition ever holds."""
SEARCH_STEPS, REFRESH_STEPS = 6, 24
LEAST_STEPS = 18
CONTEXT_STEPS = -(-sketch.USUAL_FRAMES // FRAMES_A_STEP)
CATCH_UP_STEPS = 4
"""An answer comes a little late. Its follower makes up so many steps in each."""
CLEAR = 0.42
"""A track that is less alike than this may be in a mix, so the search goes on."""
CLEARLY_BETTER = 0.08
PATIENCE_S = 12.0
"""A lost track is followed in the dark so long, in case the DJ brings it back."""

_streams = itertools.count()


class Recogniser:
    """For one stream. It holds two tracks at most, as a mix does, and the first leads."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._stream = next(_streams)
        self._steps: deque[Floats] = deque(maxlen=KEPT_STEPS)
        self._count = 0
        self._finds: list[Find] = []

    def hear(self, step: Step, *, playing: bool) -> Outlook | None:
        self._steps.append(step.frames)
        self._count += 1
        self._ask(playing)
        if (answer := self._source.take()) and answer.stream == self._stream:
            self._learn(answer)
        self._finds = [find for find in self._finds if self._follow(find)]
        if len(self._finds) == 2 and self._merit(self._finds[1]) > (
            self._merit(self._finds[0]) + CLEARLY_BETTER
        ):
            self._finds.reverse()
        if playing and self._finds and self._merit(first := self._finds[0]):
            return outlook(first.chart, first.follower, step.time_s)
        return None

    def _merit(self, find: Find) -> float:
        follower = find.follower
        present = follower.frame == self._count * FRAMES_A_STEP - 1
        return 1 + follower.likeness if follower.holds and present else 0.0

    def _ask(self, playing: bool) -> None:
        if self._count % SEARCH_STEPS or len(self._steps) < LEAST_STEPS:
            return
        holding = [find for find in self._finds if find.follower.holds]
        clear = len(holding) == 2 or any(find.follower.likeness > CLEAR for find in holding)
        frames = np.concatenate(self._steps) if playing and not clear else None
        if frames is not None or (self._finds and not self._count % REFRESH_STEPS):
            held = tuple(find.chart.id for find in self._finds)
            end, but = self._count * FRAMES_A_STEP, holding[0].chart.id if holding else None
            self._source.ask(Question(self._stream, frames, end, held, but))

    def _learn(self, answer: Answer) -> None:
        charts = ((answer.charts.get(find.chart.id, find.chart), find) for find in self._finds)
        self._finds = [
            Find(chart, find.follower)
            for chart, find in charts
            if chart and chart.sound == find.chart.sound
        ]
        if (new := answer.find) is None:
            return
        others = [find for find in self._finds if find.chart.id != new.chart.id]
        if not any(find.follower.holds for find in self._finds if find not in others):
            self._finds = [*sorted(others, key=self._holding)[-1:], new]

    @staticmethod
    def _holding(find: Find) -> bool:
        return find.follower.holds

    def _follow(self, find: Find) -> bool:
        """False once it is of no more use."""
        follower = find.follower
        behind = self._count - (follower.frame + 1) // FRAMES_A_STEP
        if (first := len(self._steps) - behind - CONTEXT_STEPS) < 0:
            return False
        if steps := min(behind, CATCH_UP_STEPS):
            frames = itertools.islice(self._steps, first, first + CONTEXT_STEPS + steps)
            changed = sketch.changes(np.concatenate(list(frames)), last=steps * FRAMES_A_STEP)
            for step in changed.reshape(steps, FRAMES_A_STEP, -1):
                follower.hear(step)
        return follower.holds or follower.lost_s < PATIENCE_S
