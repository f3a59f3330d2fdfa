"""The events of `listen`, told from the led `Music` in place of live hearing's."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import ClassVar

from appliance.hearing.beat.decoder import LATEST_S, LEAST_GAP
from appliance.hearing.events import Beat, Event, Genre, Hit, Mood, Section, Tension
from appliance.hearing.frontend import STEP_S
from appliance.hearing.music import GENRES, Known, Music

TENSION_EVERY_S = 0.95
JUMP_S = 0.2


@dataclass(frozen=True, slots=True)
class Recognised(Event):
    """A track is known, or has jumped. When it is lost, `track` is 0."""

    type: ClassVar[str] = "recognised"
    track: int = 0
    title: str = ""
    artist: str = ""
    position: float = 0.0
    speed: float = 0.0


class News:
    def __init__(self, music: Music, last_beat_s: float) -> None:
        self._before = music
        self._beat_s = last_beat_s
        self._section_s = music.time_s
        self._tension_s = -math.inf

    def retell(self, events: list[Event], music: Music, *, leads_clock: bool) -> list[Event]:
        """One step's."""
        told = [*self._of_track(music), *self._of_beats(events, music, leads_clock)]
        told += self._of_form(music)
        for event in events:
            if isinstance(event, Mood):
                character = music.character
                told.append(replace(event, valence=character.valence, arousal=character.arousal))
            elif isinstance(event, Genre) and music.known:
                chances = dict(zip(GENRES, music.character.genres, strict=False))
                told.append(replace(event, probabilities=chances))
            elif not isinstance(event, Beat | Section | Hit | Tension):
                told.append(event)
        self._before = music
        return told

    def _of_track(self, music: Music) -> list[Event]:
        now_s, known, before = music.time_s, music.known, self._before.known
        if known is None:
            return [Recognised(now_s, now_s)] if before else []
        if before and _goes_on(before, known):
            return []
        about = known.id, known.title, known.artist, known.position_s, known.speed
        return [Recognised(now_s, now_s, *about)]

    def _of_beats(self, events: list[Event], music: Music, leads_clock: bool) -> list[Event]:
        clock, now_s = music.clock, music.time_s
        earliest_s = self._beat_s + LEAST_GAP * clock.period_s
        beats = [event for event in events if isinstance(event, Beat)]
        if leads_clock:
            ahead = math.ceil(
                (max(now_s - LATEST_S, earliest_s) - clock.last_beat_s) / clock.period_s
            )
            beat_s = clock.last_beat_s + ahead * clock.period_s
            position = (clock.bar_position - 1 + ahead) % clock.beats_per_bar + 1
            due = beat_s <= now_s + STEP_S
            beats = [Beat(beat_s, now_s, position, clock.bpm, clock.confidence)] if due else []
        if not beats or beats[0].t < earliest_s:
            return []
        self._beat_s = beats[0].t
        return [beats[0]]

    def _of_form(self, music: Music) -> list[Event]:
        now_s, form, before = music.time_s, music.form, self._before.form
        events: list[Event] = []
        if form.hit_s != before.hit_s:
            events.append(Hit(form.hit_s, now_s, form.hit_confidence))
        new_track = form.track_count != before.track_count
        if new_track and form.section != "track":
            events.append(Section(now_s, now_s, "track"))
        if form.section_count != before.section_count and form.section:
            # What a hand-over names began earlier, but must not be told as before the last.
            late = (new_track and music.known) or form.section_start_s < self._section_s
            self._section_s = now_s if late else form.section_start_s
            events.append(Section(self._section_s, now_s, form.section))
        due = now_s - self._tension_s >= TENSION_EVERY_S if form.tension else before.tension > 0
        if due:
            self._tension_s = now_s
            events.append(Tension(now_s, now_s, form.tension))
        return events


def _goes_on(before: Known, known: Known) -> bool:
    return before.id == known.id and abs(known.position_s - before.position_s - STEP_S) < JUMP_S
