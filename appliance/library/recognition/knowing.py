"""Hearing with the library behind it."""

from __future__ import annotations

import math

from appliance.hearing.beat.steering import TempoRange
from appliance.hearing.events import Beat, Event
from appliance.hearing.frontend import Step
from appliance.hearing.listener import Listener
from appliance.hearing.music import Music
from appliance.library.recognition.lead import Lead
from appliance.library.recognition.messages import Source
from appliance.library.recognition.news import News
from appliance.library.recognition.recogniser import Recogniser


class Knowing:
    """Joins a listener at any step. Until a track is known, it changes nothing."""

    def __init__(self, listener: Listener, source: Source, tempo_range: TempoRange | None) -> None:
        self._listener = listener
        self._range = tempo_range
        self._recogniser = Recogniser(source)
        self._led: tuple[Lead, News] | None = None
        self._beat_s = -math.inf
        listener.on_step = self._hear

    @property
    def music(self) -> Music:
        """In place of the listener's."""
        live = self._listener.music
        return self._led[0].over(live) if self._led else live

    def _hear(self, step: Step, playing: bool, events: list[Event]) -> None:
        outlook = self._recogniser.hear(step, playing=playing)
        if self._led is None and outlook is None:
            self._beat_s = next((x.t for x in events if isinstance(x, Beat)), self._beat_s)
            return
        live = self._listener.music
        lead, news = self._led = self._led or (Lead(live, self._range), News(live, self._beat_s))
        lead.advance(live, outlook, tapped=self._listener.tapped)
        events[:] = news.retell(events, lead.over(live), leads_clock=lead.leads_clock)
