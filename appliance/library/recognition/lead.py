"""One unbroken `Music` from two sources: the known track while there is one, else live hearing.

Counts are kept here, so that neither source's own show through at a hand-over.
"""

from __future__ import annotations

import math
from dataclasses import replace

from appliance.hearing.beat.follower import COASTING
from appliance.hearing.beat.steering import TempoRange
from appliance.hearing.frontend import STEP_S
from appliance.hearing.music import BeatClock, Character, Form, Music
from appliance.hearing.rhythm.style import sounds_electronic
from appliance.library.recognition.outlook import Outlook
from appliance.library.track import Part

OLD_NEWS_S = 3.5
"""A section that is named only because the source has changed is dated at least so far back, and
a drop that live hearing expects so soon after is not passed on. The show strikes for neither."""
STALE_S, CUT_S, LET_GO_S = 2.0, 1.0, 0.8
"""After a hand-back, live hearing may need so long to hear that the track has gone. The cut was at
most so long before. Meanwhile the section stays, and full tension is let go in so long."""
SAME_TRACK_S = 20.0
"""A track that is recognised so soon after live hearing heard one begin is that one."""
SAME_HIT_S = 2.0
STORED_IDENTITIES = 100
"""Keeps them apart from live hearing's."""
MOOD_A_STEP = 0.3 * STEP_S
SURER = 0.15
"""By so much live hearing must be surer of the beat than the stored grid, to take it back."""
CORRECTION_S = 0.02


class Lead:
    """Begins from what live hearing has said so far."""

    def __init__(self, live: Music, tempo_range: TempoRange | None) -> None:
        self.clock, self.form, self.character = live.clock, live.form, live.character
        self.leads_clock = False
        self.leads_form = False
        self.outlook: Outlook | None = None
        self._range = tempo_range or TempoRange()
        self._live = live.form
        self._time_s = live.time_s
        self._part_number = -1
        self._track: int | None = None
        """The known track since which no other has begun."""
        self._track_s = live.time_s
        self._handed_back_s = -math.inf
        self._stale_until_s = -math.inf

    def advance(self, live: Music, outlook: Outlook | None, *, tapped: bool) -> None:
        """Once a step."""
        self._time_s = live.time_s
        stored = None if tapped or outlook is None else self._stored_clock(live, outlook)
        self.clock = self._counted(stored or live.clock, self.leads_clock or stored is not None)
        self.leads_clock = stored is not None
        self._follow_form(live.form, outlook)
        self._follow_character(live.character, outlook)
        self.outlook = outlook

    def over(self, live: Music) -> Music:
        """At any moment until the next step."""
        music = replace(live, clock=self.clock, form=self.form, character=self.character)
        if (outlook := self.outlook) is None:
            return music
        known, style = outlook.known, outlook.chart.style
        # A stored bar may be too unclear to name, but the stored genre has the last word.
        if not style and sounds_electronic(self.character.genres):
            style = live.rhythm.style
        position_s = known.position_s + (live.time_s - self._time_s) * known.speed
        return replace(
            music,
            known=replace(known, position_s=min(max(position_s, 0.0), known.seconds)),
            rhythm=replace(live.rhythm, style=style),
        )

    def _stored_clock(self, live: Music, outlook: Outlook) -> BeatClock | None:
        clock = outlook.clock
        if clock is None or clock.confidence + SURER * self.leads_clock < live.clock.confidence:
            return None
        parts = outlook.chart.parts
        if parts and parts[outlook.part_number].label == "breakdown" and not outlook.tension:
            # The grid runs on where the drums have gone, but nobody wants flashes there.
            clock = replace(clock, confidence=max(COASTING, live.clock.confidence))
        return self._range.fold(clock, live.time_s)

    def _counted(self, clock: BeatClock, may_jump: bool) -> BeatClock:
        """With a count that goes on from the last clock's."""
        behind = self.clock.beats_at(self._time_s) - clock.beats_at(self._time_s)
        slack = CORRECTION_S / clock.period_s if may_jump else 0.5
        count = clock.beat_count + math.ceil(behind - slack)
        early = max(self.clock.beat_count - count, 0)
        return replace(
            clock,
            last_beat_s=clock.last_beat_s + early * clock.period_s,
            beat_count=count + early,
            bar_position=(clock.bar_position - 1 + early) % clock.beats_per_bar + 1,
        )

    def _follow_form(self, live: Form, outlook: Outlook | None) -> None:
        before, self._live = self._live, live
        if outlook and outlook.known.id != self._track:
            self._meet(outlook.known.id)
        elif live.track_count != before.track_count and outlook is None:
            self._begin_track(None)
        if live.hit_s != before.hit_s and not (
            self.leads_form and live.hit_s < self.form.hit_s + SAME_HIT_S
        ):
            self.form = replace(self.form, hit_s=live.hit_s, hit_confidence=live.hit_confidence)
        renewed = live.section_count != before.section_count
        if outlook and outlook.part:
            self._play_part(outlook, outlook.part)
        elif outlook is None or not outlook.chart.parts or not self.leads_form:
            if renewed or live.section_start_s > self._handed_back_s - CUT_S:
                self._stale_until_s = -math.inf
            if self._time_s >= self._stale_until_s:
                self._play_live(live, renewed=renewed)
            self.leads_form = False
        if self.leads_form:
            self._stale_until_s = self._time_s + STALE_S
        tension, due_s = live.tension, live.drop_due_s
        # What live hearing has left of a build that was let go counts only once it rises again.
        left_over = self.form.tension < before.tension and tension <= before.tension
        if outlook and outlook.chart.parts:
            tension, due_s = outlook.tension, outlook.drop_due_s
            self._handed_back_s = self._time_s
        elif self._time_s < self._stale_until_s or left_over:
            tension, due_s = min(tension, max(0.0, self.form.tension - STEP_S / LET_GO_S)), None
        elif due_s is not None and due_s < self._handed_back_s + OLD_NEWS_S:
            due_s = None
        self.form = replace(self.form, tension=tension, drop_due_s=due_s)

    def _meet(self, track: int) -> None:
        if self._track is not None or self._time_s - self._track_s > SAME_TRACK_S:
            self._begin_track(track)
            self.form = replace(self.form, section_count=self.form.section_count + 1)
            self._backdate()
        self._track, self.leads_form = track, False

    def _begin_track(self, track: int | None) -> None:
        self._track, self._track_s = track, self._time_s
        self.form = replace(self.form, track_count=self.form.track_count + 1)

    def _play_part(self, outlook: Outlook, part: Part) -> None:
        form, identity = self.form, STORED_IDENTITIES + part.identity
        played_into = self.leads_form and outlook.part_number == self._part_number + 1
        if played_into or part.label != form.section:
            self._begin_section(part.label, part.start_s, news=self.leads_form)
        if played_into and part.start_s > max(form.hit_s, self._time_s - SAME_HIT_S / 2):
            confidence = outlook.chart.hit_of(outlook.part_number)
            self.form = replace(self.form, hit_s=part.start_s, hit_confidence=confidence)
        self.form = replace(self.form, identity=identity)
        self._part_number, self.leads_form = outlook.part_number, True

    def _play_live(self, live: Form, *, renewed: bool) -> None:
        if live.section != self.form.section or (renewed and not self.leads_form):
            self._begin_section(live.section, live.section_start_s, news=renewed)
        self.form = replace(self.form, identity=live.identity)

    def _begin_section(self, label: str, start_s: float, *, news: bool) -> None:
        count = self.form.section_count + 1
        self.form = replace(self.form, section=label, section_start_s=start_s, section_count=count)
        if not news:
            self._backdate()

    def _backdate(self) -> None:
        start_s = min(self.form.section_start_s, self._time_s - OLD_NEWS_S)
        self.form = replace(self.form, section_start_s=start_s)

    def _follow_character(self, live: Character, outlook: Outlook | None) -> None:
        """Mood glides, since a leap in arousal would pass for a drop."""
        wanted = live.valence, live.arousal
        part = outlook.chart.parts[outlook.part_number] if outlook and outlook.chart.parts else None
        if part and (part.valence or part.arousal):
            wanted = part.valence, part.arousal
        valence, arousal = (
            now + min(max(to - now, -MOOD_A_STEP), MOOD_A_STEP)
            for now, to in zip(
                (self.character.valence, self.character.arousal), wanted, strict=True
            )
        )
        genres = outlook.chart.genres if outlook and any(outlook.chart.genres) else live.genres
        self.character = replace(live, valence=valence, arousal=arousal, genres=genres)
