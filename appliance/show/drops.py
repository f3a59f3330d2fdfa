"""The big moments: a beat of dark before a drop, the landing, and a flare after a sudden change."""

from __future__ import annotations

import math

from appliance.hearing.music import Music
from appliance.show.metronome import Moment

LEAST_TENSION = 0.45
CLOSEST_DROPS_S = 6.0
ON_TRUST_BEATS = 6
"""How long an expected drop is played as one. After that the music has to bear it out."""
LATE_DROP_S = 3.0
"""A drop that is named later than this after its start gets its look, but no landing."""
LEAST_HIT_CONFIDENCE = 0.5
FRESH_HIT_S = 1.2
CLOSEST_FLARES_S = 4.0
SURGE = 0.25
"""A rise in heat of so much within a few seconds is a drop, whatever the models say."""
SURGE_TO = 0.82
SURGE_FADE_A_SECOND = 0.06
SETTLED_S = 8.0


class Drops:
    def __init__(self) -> None:
        self.dark = False
        self.landed = False
        """In this frame, on a hit."""
        self.flare = 0.0
        """How much this frame's hit adds of full white, 0 to 1."""
        self.trusted = False
        """A drop has just landed, and is played as one whatever is heard."""
        self._due_s: float | None = None
        self._since_drop_s = math.inf
        self._since_flare_s = math.inf
        self._section_count = 0
        self._hit_s = -math.inf
        self._low_heat = 1.0
        self._played_s = 0.0

    def follow(self, music: Music, moment: Moment, time_s: float, heat: float) -> None:
        self._since_drop_s += moment.elapsed_s
        self._since_flare_s += moment.elapsed_s
        self._played_s = self._played_s + moment.elapsed_s if music.playing else 0.0
        self._low_heat = min(heat, self._low_heat + SURGE_FADE_A_SECOND * moment.elapsed_s)
        rested = self._since_drop_s > CLOSEST_DROPS_S
        expected = self._expect(music, moment, time_s, rested)
        self.landed, self.flare = False, 0.0
        if moment.hit:
            unforeseen = self._unforeseen(music, heat)
            self.landed = expected or (unforeseen and rested)
            self.flare = 1.0 if self.landed else self._after_change(music)
        if self.landed:
            self._since_drop_s = 0.0
        if self.flare:
            self._since_flare_s = 0.0
        self.trusted = self._since_drop_s < ON_TRUST_BEATS * moment.beat_s

    def _expect(self, music: Music, moment: Moment, time_s: float, rested: bool) -> bool:
        """Once it is dark the drop is landed, even if hearing thinks again."""
        form, beat_s = music.form, moment.beat_s
        if not self.dark:
            tense = form.tension >= LEAST_TENSION and rested and moment.on_beat
            self._due_s = form.drop_due_s if tense else None
        if self._due_s is None:
            return False
        beats_left = (self._due_s - time_s) / beat_s
        gap_beats = moment.hit.gap_s / beat_s if moment.hit else 1.0
        if not self.dark:
            # It begins in place of the last hit, so that it costs the flash rule nothing.
            self.dark = 0.5 < beats_left < (1.3 if moment.hit and gap_beats < 1.5 else 0.9)
            return False
        lands = moment.hit is not None and beats_left < 0.5
        self.dark = not lands and -0.6 < beats_left < 1.5
        return lands

    def _unforeseen(self, music: Music, heat: float) -> bool:
        form = music.form
        named = (
            form.section_count != self._section_count
            and form.section == "drop"
            and music.time_s - form.section_start_s < LATE_DROP_S
        )
        self._section_count = form.section_count
        surge = heat > SURGE_TO and heat - self._low_heat > SURGE and self._played_s > SETTLED_S
        if surge:
            self._low_heat = heat
        return named or surge

    def _after_change(self, music: Music) -> float:
        form = music.form
        if form.hit_s == self._hit_s or form.hit_confidence < LEAST_HIT_CONFIDENCE:
            return 0.0
        self._hit_s = form.hit_s
        fresh = abs(music.time_s - form.hit_s) < FRESH_HIT_S
        # A change may as well be the band falling away, which a flare would spoil.
        falling = music.loudness <= 0.9 or form.section == "breakdown"
        wanted = fresh and not falling and self._since_flare_s > CLOSEST_FLARES_S
        return 0.6 * form.hit_confidence if wanted else 0.0
