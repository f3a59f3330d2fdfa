"""Which look is on. It plans by phrase and section, as an operator does."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, replace

from appliance.hearing.music import Form, Music
from appliance.show.metronome import Moment
from appliance.show.pitch import is_sung
from appliance.show.plan import MELODY, Layer, LookPlan, Preset

PATIENCE_S = 1.5
"""A look outlasts so long a doubt about the beat, though it shows no hits meanwhile."""
CALM_BELOW, PEAK_ABOVE = 0.31, 0.68
MARGIN, WIDE_MARGIN = 0.04, 0.12
SHORT_PHRASE = 4
BUILD_FROM, BUILD_UNTIL = 0.3, 0.15
LEAST_BARS = 2
LIFT_AFTER_LOOKS = 4
LIFT_ABOVE = 0.52
"""Music that never lets up or peaks still gets a peak look now and then."""
FLOW_LOOK_S = 40.0
SECTION_TIERS = {"chorus": "peak", "drop": "peak", "breakdown": "calm", "build": "build"}
"""A section whose sound bears out its name gets its look on the next beat, not the next bar."""
BEARS_OUT = 0.55
LANDING = -1
MEMORY_S = 420.0
"""In a seamless mix no new track is heard, and old sections are forgotten all the same."""
SLOW_BELOW, FAST_ABOVE = -0.25, 0.45
"""Of arousal: where figures take twice their time, and half."""
REVERSED = {"across": "back", "outward": "inward", "up": "down"}
REVERSED |= {after: before for before, after in REVERSED.items()}


@dataclass(frozen=True, slots=True)
class Scene:
    """One outing of a look. Each differs from the last in direction, colours and gobo."""

    look: LookPlan
    outing: int = 0
    pace: float = 1.0
    """How much faster than written the heads move."""
    on_beat: bool = False
    first_colour: int = 0


class Director:
    def __init__(self, preset: Preset) -> None:
        self._preset = preset
        self._idle = Scene(preset.idle)
        self._flow: Scene | None = None
        self._flow_s = 0.0
        self._scene: Scene | None = None
        self._stale = False
        self._tier = "groove"
        self._overdue_s = math.inf
        self._bars = 0
        self._looks_in_tier = 0
        self._section = (0, 0)
        """Its count and its identity."""
        self._track = 0
        self._track_s = 0.0
        self._phrase = 0
        self._memory: dict[tuple[int | None, str, int], Scene] = {}
        """What each phrase of each section of this track was given."""
        self._outings: Counter[int] = Counter()
        self._last_seen: dict[int, int] = {}

    def change(self, preset: Preset) -> None:
        """The look that is on plays until the next hit."""
        self._preset, self._idle, self._flow = preset, Scene(preset.idle), None
        self._stale = True
        for record in (self._memory, self._outings, self._last_seen):
            record.clear()

    def choose(
        self, music: Music, moment: Moment, heat: float, *, landed: bool, calm: bool
    ) -> Scene:
        """A beat look comes in on a hit. It gives way on a downbeat, or at once to a drop."""
        self._overdue_s = -moment.hit.gap_s if moment.hit else self._overdue_s + moment.elapsed_s
        if not music.playing:
            self._overdue_s = math.inf
            return self._idle
        self._track_s += moment.elapsed_s
        if music.form.track_count != self._track or self._track_s > MEMORY_S:
            self._track, self._track_s = music.form.track_count, 0.0
            self._memory.clear()
        if calm or self._overdue_s > PATIENCE_S or not self._preset.looks:
            return self._flowing(music, moment)
        if moment.hit or self._scene is None:
            downbeat = moment.hit is not None and moment.hit.step == 0
            self._scene = self._on_hit(music, heat, downbeat, landed)
        return self._scene

    def _flowing(self, music: Music, moment: Moment) -> Scene:
        self._flow_s += moment.elapsed_s
        form = music.form
        new_section = form.section_count != self._section[0] and self._flow_s > FLOW_LOOK_S / 5
        if self._flow is None or new_section or self._flow_s > FLOW_LOOK_S:
            if new_section:
                self._section, self._scene = (form.section_count, form.identity), None
            flows = _welcome(self._preset.flows, music) or self._preset.flows
            self._flow, self._flow_s = self._fresh(flows, music, on_beat=False), 0.0
        return self._flow

    def _on_hit(self, music: Music, heat: float, downbeat: bool, landed: bool) -> Scene:
        form, scene = music.form, None if self._stale else self._scene
        self._stale = False
        self._bars += downbeat
        tier = "peak" if landed else self._tier_for(heat, form)
        if form.section == "breakdown" and music.time_s - form.section_start_s < 1 and not landed:
            tier = "calm"  # It is named before the heat has had time to fall.
        early = scene is not None and self._bars < LEAST_BARS and tier == self._tier
        borne_out = tier == SECTION_TIERS.get(form.section)
        if form.section_count != self._section[0] and (downbeat or borne_out):
            self._section, self._phrase = (form.section_count, form.identity), 0
            if scene and early:  # The show was there before hearing had named the section.
                return self._memory.setdefault((form.identity, tier, 0), scene)
        elif scene is None:
            self._phrase = 0
        elif landed and not early:
            # Hearing has not named it yet, but a track's second drop is most likely its first.
            identity = LANDING if self._tier != "peak" else None
            return self._begin(music, heat, tier, identity, 0)
        elif downbeat and (tier != self._tier or self._phrase_is_over()):
            self._phrase += 1
        else:
            return scene
        identity = self._section[1] if form.section else None
        return self._begin(music, heat, tier, identity, self._phrase)

    def _begin(
        self, music: Music, heat: float, tier: str, identity: int | None, phrase: int
    ) -> Scene:
        self._looks_in_tier = self._looks_in_tier + 1 if tier == self._tier else 0
        self._tier, self._bars = tier, 0
        if (identity, tier, phrase) in self._memory:
            return self._memory[identity, tier, phrase]
        lift = self._looks_in_tier % LIFT_AFTER_LOOKS == LIFT_AFTER_LOOKS - 1
        lifted = lift and tier == "groove" and heat > LIFT_ABOVE
        suited = self._suited("peak" if lifted else tier, music)
        scene = self._fresh(suited, music, on_beat=True)
        if identity is not None:
            self._memory[identity, tier, phrase] = scene
        return scene

    def _phrase_is_over(self) -> bool:
        """A build is played through, up to twice the usual length."""
        return self._bars >= self._preset.bars_a_look * (2 if self._tier == "build" else 1)

    def _tier_for(self, heat: float, form: Form) -> str:
        """Between phrases a small change of heat counts, and within one only a large."""
        now = self._tier
        margin = MARGIN if self._bars % SHORT_PHRASE == 0 and self._bars else WIDE_MARGIN
        named = SECTION_TIERS.get(form.section)
        middle = BEARS_OUT + (margin if now == "calm" else -margin if now == "peak" else 0)
        if named == "calm" and heat < middle and form.tension <= BUILD_FROM:
            return "calm"
        if named == "peak" and heat > middle:
            return "peak"
        if heat > PEAK_ABOVE + (-1.4 * margin if now == "peak" else 0.7 * margin):
            return "peak"
        if named == "build" or form.tension > (BUILD_UNTIL if now == "build" else BUILD_FROM):
            return "build"
        return "calm" if heat < CALM_BELOW + (margin if now == "calm" else -margin) else "groove"

    def _suited(self, tier: str, music: Music) -> tuple[LookPlan, ...]:
        """A dance style's own looks get every other phrase."""
        looks = _welcome(self._preset.looks, music) or self._preset.looks
        style = music.rhythm.style
        styled = tuple(look for look in looks if style in look.when and tier in look.tiers)
        if styled and not (self._scene and style in self._scene.look.when):
            return styled
        return (
            tuple(look for look in looks if tier in look.tiers)
            or tuple(look for look in looks if "groove" in look.tiers)
            or looks
        )

    def _fresh(self, looks: tuple[LookPlan, ...], music: Music, *, on_beat: bool) -> Scene:
        """The look that has rested longest."""
        look = min(looks, key=lambda each: self._last_seen.get(id(each), -1))
        self._last_seen[id(look)] = self._outings.total()
        outing = self._outings[id(look)]
        self._outings[id(look)] += 1
        if outing % 2:
            look = replace(look, layers=tuple(map(_turned, look.layers)))
        arousal = music.character.arousal
        pace = 0.5 if arousal < SLOW_BELOW else 2.0 if arousal > FAST_ABOVE else 1.0
        # Each look starts one colour on from the last of its kind, so a new phrase shows.
        first_colour = sum(self._outings[id(each)] for each in looks) - 1
        return Scene(look, outing, pace, on_beat, first_colour + outing * (len(looks) % 2 == 0))


def _welcome(looks: tuple[LookPlan, ...], music: Music) -> tuple[LookPlan, ...]:
    """Those that this music asks for, and after them those that suit any."""
    heard = {music.rhythm.style, MELODY if is_sung(music) else ""}
    asked = tuple(look for look in looks if heard.intersection(look.when))
    return asked + tuple(look for look in looks if not look.when)


def _turned(layer: Layer) -> Layer:
    """The other way round, but high notes keep their side."""
    if layer.follow == MELODY:
        return layer
    return replace(layer, shape=REVERSED.get(layer.shape, layer.shape))
