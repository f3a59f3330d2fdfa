"""Decides on sections, tracks and hits from the model's evidence and the beat clock."""

from __future__ import annotations

from math import exp, log

from appliance.hearing.events import Event, Hit, Section
from appliance.hearing.form import phrases
from appliance.hearing.form.build import Build
from appliance.hearing.form.changes import SHORTEST_TRACK_S, TrackWatch
from appliance.hearing.form.evidence import LABELS, Evidence
from appliance.hearing.form.fader import Fader
from appliance.hearing.form.memory import REFRAINS, SectionMemory
from appliance.hearing.form.summary import LEVEL, TICK_S
from appliance.hearing.frontend import Floats
from appliance.hearing.music import BeatClock, Form

# `python -m tools.form.validate` scores a change to any of these.
FIRST_S = 1.0
"""So much sound makes a beginning."""
FALTER_S = 1.5
"""A drone at a track's start can pass for hum so long."""
HIT_CHANCE, SURE_HIT, HIT_GAP_S, HIT_DELAY_S = 0.65, 0.9, 1.0, 0.1

# The log odds of a boundary, which must come to more than 0.
LEAST_CHANCE, SECTION_PACE = 0.04, 0.4
PHRASE_WEIGHT, REFRAIN_ODDS = 0.8, 1.2
LIFT_ODDS, FULL_LIFT = 1.7, 0.3
"""A rise in level, up to so many nepers, is the change that the lights must not miss."""
DOWNBEAT_ODDS, ON_THE_DOWNBEAT_S = 0.8, 0.4
DOUBT_ODDS, FULL_DOUBT_S = 1.5, 1.5
BUSY_ODDS, BUSY_S = 0.8, 60.0
"""Each recent section raises the bar for the next, so that restless music is not all changes."""
TOO_BUSY, TOO_BUSY_ODDS, KEPT_FOR_LIFTS = 1.4, 4.0, 1.2
"""And steeply from this many on, or so many more for a rise in level."""
BUSY_KEPT = 0.5
"""Over a new track, in case that was a false one."""

# When a boundary waits.
SHORTEST_SECTION_S, SHORTEST_GAP_S = 4.5, 1.5
FILL_S = 2.0
"""A shorter fall in level is a fill, or the gap before a drop."""
PICKUP_S, LATEST_S = 1.6, 4.0
"""A soft change so shortly before a downbeat leads into it, unless waiting makes it so late."""
CLEAR_CHANCE, DATING_S = 0.85, 0.35
"""A change so clear is dated that well."""
UNSURE_CHANCE, UNSURE_S = 0.4, 1.5
"""It waits so long for its label, while the model still gives the old one that chance."""
CLEAR_LABEL, CLEAR_DANCE_LABEL, UNCLEAR_S = 0.5, 0.9, 0.5
"""And so long while no label has that chance: a build's first kick sounds like a drop."""

# Labels.
ORDER_WEIGHT, RETURN_SHARE = 0.3, 0.15
DOUBT_MARGIN, DOUBT_S, STRUCK_DOUBT_S, DOUBT_A_RESTRAINT = 0.2, 1.0, 0.15, 0.4
"""A label gives way to one that has led it by more than the margin for long enough."""
THIN = ("breakdown", "build")
LONG_DOUBT_S = 1.0
"""Any other label needs so much more, and then changes on a downbeat."""
RENAME_S, MISHEARD_S = 6.0, 2.5
"""A section may be renamed for so long, and for so long however busy the music has been."""
REPEATING = ("verse", *REFRAINS)
LONGEST_BUILD_S, FADED_S = 36.0, 0.6
"""A build that is so long in doubt lets go, even while no new section may begin."""


class FormDecoder:
    def __init__(self) -> None:
        self.form = Form()
        self._memory = SectionMemory()
        self._build = Build()
        self._label = ""
        self._start_s = 0.0
        self._sections = self._tracks = 0
        self._track_s = 0.0
        self._heard_s: float | None = None
        self._opened = self._lifted = False
        self._hit = Hit(float("-inf"), float("-inf"), 0.0)
        self._watch, self._fader = TrackWatch(), Fader()
        self._section_chance = self._busy = 0.0
        self._due_s: float | None = None
        """The downbeat for which a boundary waits."""
        self._doubts = [0.0] * len(LABELS)

    def process(
        self, evidence: Evidence, sound: Floats, clock: BeatClock, now_s: float
    ) -> list[Event]:
        """One tick of music."""
        events: list[Event] = []
        if self._heard_s is None or now_s - self._heard_s > 1.5 * TICK_S:
            self._resume(now_s)
        self._heard_s = now_s
        self._fader.hear(sound)
        age_s = now_s - self._track_s
        changed = self._watch.process(evidence.track, sound.item(LEVEL), clock, age_s, now_s)
        if not self._opened:
            if age_s >= FIRST_S:
                events.append(
                    self._begin("track" if self._label else "intro", now_s - age_s, now_s)
                )
        else:
            if evidence.hit > HIT_CHANCE and now_s - self._hit.known > HIT_GAP_S:
                self._hit = Hit(now_s - HIT_DELAY_S, now_s, evidence.hit)
                events.append(self._hit)
            self._busy *= exp(-TICK_S / BUSY_S)
            if changed:
                events.append(self._begin("track", now_s - evidence.ago_s, now_s))
            elif section := (
                self._new_section(evidence, clock, now_s) or self._new_label(evidence, clock, now_s)
            ):
                events.append(section)
            self._memory.hear(sound)
        building = self._label == "build" and max(self._doubts) < FADED_S
        if building and now_s - self._start_s < LONGEST_BUILD_S:
            self._build.rise(evidence.progress, self._start_s, now_s, clock)
        else:
            self._build.let_go()
        return self._publish(events, now_s)

    def rest(self, now_s: float) -> list[Event]:
        """One tick of silence."""
        self._build.let_go()
        return self._publish([], now_s)

    def _resume(self, now_s: float) -> None:
        """What plays after a silence is a new track, unless the last had hardly begun."""
        if (
            self._heard_s is None
            or now_s - self._heard_s > FALTER_S
            or self._heard_s - self._track_s > SHORTEST_TRACK_S
        ):
            self._track_s, self._opened = max(0.0, now_s - TICK_S), False

    def _new_section(self, evidence: Evidence, clock: BeatClock, now_s: float) -> Section | None:
        # What might have been a new track, and by now is not, is at least a new section.
        chance = evidence.section + evidence.track * (evidence.ago_s > 2)
        self._section_chance += SECTION_PACE * (chance - self._section_chance)
        struck = evidence.hit > SURE_HIT
        if self._due_s is not None and (struck or now_s + TICK_S / 2 >= self._due_s):
            start_s = self._dated_s(min(now_s, self._due_s), now_s, clock)
            return self._begin(self._next_label(evidence), start_s, now_s)
        chance = min(max(self._section_chance, chance if struck or chance > 0.9 else 0), 0.999)
        lift = min(max(self._watch.lift / FULL_LIFT, 0), 1)
        after_gap = lift == 1 and (self._label in THIN or not self._lifted)
        shortest_s = SHORTEST_GAP_S if after_gap else SHORTEST_SECTION_S
        if chance < LEAST_CHANCE or now_s - evidence.ago_s - self._start_s < shortest_s:
            return None
        if 0 < self._watch.fallen_s < FILL_S:
            return None
        if self._due_s is not None or self._awaits_label(evidence, now_s):
            return None
        start_s = self._dated_s(now_s - evidence.ago_s, now_s, clock)
        label = self._next_label(evidence)
        if label == self._label in THIN:
            return None
        past_s, ahead_s = phrases.downbeats_around_s(now_s, clock)
        odds = log(chance / (1 - chance)) - self._restraint(lift)
        odds += PHRASE_WEIGHT * phrases.length_odds(start_s - self._start_s, clock)
        odds += REFRAIN_ODDS * (label in REFRAINS and self._label not in REFRAINS)
        odds += LIFT_ODDS * lift
        odds += DOUBT_ODDS * min(max(self._doubts) / FULL_DOUBT_S, 1)
        odds += DOWNBEAT_ODDS * (past_s < ON_THE_DOWNBEAT_S)
        if odds < 0 or (self._label not in THIN and self._fader.moved()):
            return None
        sudden = now_s - self._hit.t < evidence.ago_s + 0.6
        leads_in = ahead_s < PICKUP_S and evidence.ago_s + ahead_s < LATEST_S
        began_on_it = past_s < ON_THE_DOWNBEAT_S or (
            chance > CLEAR_CHANCE and abs(past_s - evidence.ago_s) < DATING_S
        )
        if leads_in and not sudden and not began_on_it:
            self._due_s = now_s + ahead_s
            return None
        return self._begin(label, start_s, now_s)

    def _restraint(self, lift: float = 0.0) -> float:
        excess = self._busy - TOO_BUSY - KEPT_FOR_LIFTS * lift
        return BUSY_ODDS * self._busy + TOO_BUSY_ODDS * max(0.0, excess)

    def _next_label(self, evidence: Evidence) -> str:
        """Only a track's beginning is its intro."""
        chances = {
            label: chance * phrases.following_odds(self._label, label) ** ORDER_WEIGHT
            for label, chance in zip(LABELS, evidence.labels, strict=True)
            if label != "intro"
        }
        if self._label in ("bridge", "breakdown", "build", "outro"):  # These seldom repeat.
            chances[self._label] *= 0.2
        return max(chances, key=chances.__getitem__)

    def _awaits_label(self, evidence: Evidence, now_s: float) -> bool:
        """A verse or a chorus may follow itself, and a build that ends in a hit cannot wait."""
        struck = now_s - self._hit.t < 0.5 and self._hit.confidence > SURE_HIT
        if self._label == "build" and struck:
            return False
        unclear = max(evidence.labels) < (CLEAR_DANCE_LABEL if self._label in THIN else CLEAR_LABEL)
        if unclear and evidence.ago_s < UNCLEAR_S and (struck or self._label not in REPEATING):
            return True
        if self._label in REPEATING:
            return False
        return evidence.labels[_SAME[self._label][0]] > UNSURE_CHANCE and evidence.ago_s < UNSURE_S

    def _new_label(self, evidence: Evidence, clock: BeatClock, now_s: float) -> Section | None:
        """For a section that was misnamed, or that came in too softly to make a boundary."""
        chances = list(evidence.labels)
        if self._memory.earlier_label in LABELS:
            chances[LABELS.index(self._memory.earlier_label)] += RETURN_SHARE
        own = sum(chances[place] for place in _SAME[self._label]) + DOUBT_MARGIN
        self._doubts = [
            max(0.0, doubt + TICK_S * (chance - own))
            for doubt, chance in zip(self._doubts, chances, strict=True)
        ]
        self._doubts[_INTRO] = 0.0
        doubt_s = max(self._doubts)
        if not doubt_s:
            return None
        label = LABELS[self._doubts.index(doubt_s)]
        # A drop cannot wait: the gap before it may have been taken for a section of its own.
        struck = label in REFRAINS and now_s - self._hit.t < 1.5
        misheard = now_s - self._start_s < MISHEARD_S and (label in THIN or self._label in THIN)
        needed_s = DOUBT_S + (0 if misheard else DOUBT_A_RESTRAINT * self._restraint())
        if struck:
            needed_s = STRUCK_DOUBT_S
        elif label in _URGENT:
            needed_s /= 2
        if doubt_s < needed_s:
            return None
        if struck:
            return self._begin(label, self._dated_s(self._hit.t, now_s, clock), now_s)
        if now_s - self._start_s < RENAME_S:
            return self._begin(label, self._start_s, now_s, renamed=True)
        if self._label not in THIN and (label not in THIN or self._fader.moved()):
            past_s, _ = phrases.downbeats_around_s(now_s, clock)
            overdue = doubt_s > LONG_DOUBT_S + needed_s and self._label not in ("intro", "track")
            return (
                self._begin(label, now_s - past_s, now_s) if overdue and past_s < TICK_S else None
            )
        start_s = phrases.snapped_s(now_s - min(2 * doubt_s, RENAME_S / 2), now_s, clock)
        return self._begin(label, start_s, now_s)

    def _dated_s(self, guess_s: float, now_s: float, clock: BeatClock) -> float:
        """A hit nearby dates a change better than the model's guess."""
        start_s = self._hit.t if abs(self._hit.t - guess_s) < 0.6 else guess_s
        return phrases.snapped_s(start_s, now_s, clock)

    def _begin(self, label: str, start_s: float, now_s: float, *, renamed: bool = False) -> Section:
        if label in ("intro", "track"):
            self._tracks += label == "track"
            self._track_s, self._opened = start_s, True
            self._busy *= BUSY_KEPT
            self._memory.forget()
        else:
            self._busy += 1
        if label in (*REFRAINS, "track"):
            self._build.land()
        if renamed:
            self._memory.rename(label)
        else:
            self._memory.begin(label)
        self._label, self._start_s = label, start_s
        self._sections += 1
        self._lifted = self._watch.lift > FULL_LIFT / 2
        self._section_chance, self._due_s = 0.0, None
        self._doubts = [0.0] * len(LABELS)
        return Section(start_s, now_s, label)

    def _publish(self, events: list[Event], now_s: float) -> list[Event]:
        if tension := self._build.report(now_s):
            events.append(tension)
        if events or self._build.tension or self._memory.identity != self.form.identity:
            self.form = Form(
                section=self._label,
                section_start_s=self._start_s,
                section_count=self._sections,
                identity=self._memory.identity,
                track_count=self._tracks,
                tension=self._build.tension,
                drop_due_s=self._build.drop_due_s,
                hit_s=self._hit.t,
                hit_confidence=self._hit.confidence,
            )
        return events


_INTRO = LABELS.index("intro")
_URGENT = ("build", *REFRAINS)
_SAME = {
    **{label: [place] for place, label in enumerate(LABELS)},
    **{label: [LABELS.index(each) for each in REFRAINS] for label in REFRAINS},
    "track": [_INTRO],
}
"""The places of the labels that are no reason to change each one."""
