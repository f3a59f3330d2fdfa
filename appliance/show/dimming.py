"""How bright each pixel is: a wash, hits on top of it, and accents on top of both."""

from __future__ import annotations

import math

import numpy as np

from appliance.hearing.music import Music
from appliance.show.accents import Accents
from appliance.show.easing import share
from appliance.show.effects import ACCENT, WASHES
from appliance.show.hits import OVERDUE, Drive, Hits
from appliance.show.look import Levels
from appliance.show.metronome import Moment
from appliance.show.plan import BANDS, MELODY, LookPlan
from appliance.show.stage import Stage

SOFT_RISE = 0.10
"""The most that a level climbs in one frame off the beat: 26 on a slot."""
ACCENT_LEVEL = 0.07
"""A full accent. With a slot's rounding it is still short of a swing."""
STARTLE_LEVEL = 0.08
LEAST_ACCENT = 0.6
"""The share of an accent that the strongest sound gives to pixels that no layer has claimed."""
FALL_AFTER_ACCENT = 0.085
"""An accent cuts a hit's fall in two, and the second part must stay short of a swing."""
STALL_S = 0.04
WASH_LAG_S = 0.12
WASH_CHANGE_S = 0.4
IDLE_FADE_S = 1.0
DARK_LAG_S = 0.03
SURPRISE_AFTER_S = 2.0
"""A sound after so long without one is met with a swell."""
SWELL_LEVEL = 0.25
SWELL_DECAY_S = 0.5

CALM_SLOPE = 0.055
"""A second. At strobe level `off`, even with an accent on top, a swing then takes a second."""
CALM_ACCENT_LEVEL = 0.035
CALM_PULSE_S = 0.2
CALM_SWELL_LEVEL = 0.05


class Dimmer:
    def __init__(self, stage: Stage, spread_s: float = 0.0) -> None:
        self.hits = Hits(stage, spread_s)
        self._stage = stage
        self._look: LookPlan | None = None
        self._level = np.ones(stage.pixels)
        """Of the last frame. It starts full, so that the first frame need not climb."""
        self._wash = np.zeros(stage.pixels)
        self._wash_lag_s = WASH_CHANGE_S
        self._floor = np.zeros(stage.pixels)
        self._turned = np.zeros(stage.pixels, dtype=bool)
        """The pixels that have risen since the last hit."""
        self._held = False
        self._startle_due = False
        self._accents = Accents()
        self._swell = 0.0
        self._startle = 0.0

    def levels(self, look: LookPlan, music: Music, moment: Moment, drive: Drive) -> Levels:
        hits, calm = self.hits, drive.calm
        self._accents.follow(music, moment.elapsed_s)
        if self._accents.began and hits.struck and hits.since_s > hits.attack_s + 0.06:
            hits.stall(STALL_S)  # Where there is no room for a rise, the fall catches instead.
        hits.follow(look, moment.hit, moment.elapsed_s, drive, self._accents)
        self._follow_wash(look, music, moment.elapsed_s, drive)
        self._follow_swell(moment, calm)
        body = 1 - (1 - self._wash) * (1 - hits.levels) * (1 - self._swell)
        accents = np.maximum(self._accent_levels(look, moment, drive), hits.ticks)
        accents = accents * (1 - drive.dark)
        level = body * (1 - ACCENT_LEVEL) + accents * (CALM_ACCENT_LEVEL if calm else ACCENT_LEVEL)
        if moment.hit:
            self._floor, self._turned = np.zeros_like(level), np.zeros_like(self._turned)
            self._held = self._startle_due = False
        if calm or moment.hit is None or hits.attack_s:
            if not calm and hits.attack_s < hits.since_s < OVERDUE * hits.gap_s:
                level = self._between_hits(level, drive)
            elif not calm and self._accents.startled:
                level = np.maximum(level, np.minimum(self._level + STARTLE_LEVEL, 1.0))
            level = np.minimum(level, self._level + SOFT_RISE)
        self._level = level
        return level

    def _between_hits(self, level: Levels, drive: Drive) -> Levels:
        """One fall, and after it nothing that could count as a swing until the next hit."""
        hits, last = self.hits, self._level
        may_turn = hits.since_s >= hits.turn_from_s
        self._startle_due |= self._accents.startled and (may_turn or hits.since_s > 0.06)
        left = hits.still_to_fall
        # The rig's mean must not turn while it has a swing to fall, any more than a pixel.
        free = (left < FALL_AFTER_ACCENT) & (may_turn and left.sum() < 0.06 * len(left))
        level = np.where(free, level, np.minimum(level, last))
        if self._startle_due:
            level = np.maximum(level, np.minimum(last + STARTLE_LEVEL * may_turn, 1.0))
            self._startle_due = not may_turn
        if hits.holding and not self._held and not drive.dark:
            self._floor = np.maximum(self._floor, last)
        self._held = hits.holding
        self._turned |= level > last + 1e-9
        self._floor = np.maximum(self._floor, (level - FALL_AFTER_ACCENT) * self._turned)
        return level if drive.dark else np.maximum(level, self._floor)

    def _follow_wash(self, look: LookPlan, music: Music, elapsed_s: float, drive: Drive) -> None:
        dark = np.ones(self._stage.pixels)
        for layer in look.layers:
            if effect := WASHES.get(layer.effect):
                level = layer.level
                if layer.band:
                    level *= min(1.0, 1.5 * self._accents.steady[BANDS.index(layer.band)])
                part = self._stage.part(layer.on, layer.group)
                shape = effect(self._stage, layer, drive.beats)
                if layer.follow == MELODY and drive.pitch and drive.pitch.share:
                    shape = drive.pitch.wash(self._stage, layer.shape, shape)
                dark *= 1 - level * part * shape
        wanted = np.minimum((1 - dark) * drive.wash_gain, 1.0) * (1 - drive.dark)
        if self._look is None:
            self._wash = wanted
        if look is not self._look:
            self._look = look
            self._wash_lag_s = WASH_CHANGE_S if music.playing else IDLE_FADE_S
        self._wash_lag_s += (WASH_LAG_S - self._wash_lag_s) * share(elapsed_s, 3.0)
        lag_s = DARK_LAG_S if drive.dark else self._wash_lag_s
        change = (wanted - self._wash) * share(elapsed_s, lag_s)
        most = CALM_SLOPE * elapsed_s
        self._wash = self._wash + (np.clip(change, -most, most) if drive.calm else change)

    def _follow_swell(self, moment: Moment, calm: bool) -> None:
        accents = self._accents
        self._swell *= math.exp(-moment.elapsed_s / (2 * SWELL_DECAY_S if calm else SWELL_DECAY_S))
        if accents.began and accents.quiet_s > SURPRISE_AFTER_S and not moment.on_beat:
            self._swell = (CALM_SWELL_LEVEL if calm else SWELL_LEVEL) * max(accents.levels)

    def _accent_levels(self, look: LookPlan, moment: Moment, drive: Drive) -> Levels:
        heard = self._accents.levels
        common = LEAST_ACCENT * max(math.prod(sorted(heard)[1:]), max(heard) / 2)
        if drive.calm:
            common = max(common, math.exp(-self.hits.since_s / CALM_PULSE_S))
        levels: Levels = np.full(self._stage.pixels, common)
        for layer in look.layers:
            if layer.effect == ACCENT:
                strength = layer.level * heard[BANDS.index(layer.band)]
                levels = np.maximum(levels, strength * self._stage.part(layer.on, layer.group))
        self._startle *= math.exp(-moment.elapsed_s / 0.15)
        if self._accents.startled:
            self._startle = 1.0
        return np.maximum(levels * min(1.0, 0.35 + drive.heat), self._startle)
