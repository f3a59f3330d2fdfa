"""Music in, looks out."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from appliance.hearing.music import Music
from appliance.show.answers import Answers
from appliance.show.burst import Burst
from appliance.show.colouring import Painter
from appliance.show.colourist import Colourist
from appliance.show.controls import SPEEDS, Controls, Showing
from appliance.show.cue_player import CuePlayer
from appliance.show.delays import DelayLine
from appliance.show.dimming import Dimmer
from appliance.show.director import Director, Scene
from appliance.show.drops import Drops
from appliance.show.drummer import Drummer
from appliance.show.easing import clamp
from appliance.show.heat import Heat
from appliance.show.hits import Drive
from appliance.show.look import Levels, Looks
from appliance.show.masters import Masters
from appliance.show.metronome import Metronome, Moment
from appliance.show.movement import Mover
from appliance.show.palettes import shipped_palettes
from appliance.show.pitch import Pitch
from appliance.show.plan import Preset
from appliance.show.rig import Rig
from appliance.show.stage import Stage
from appliance.show.zones import ZoneBlend
from appliance.strobe import FlashRule, StrobeLevel

CALM_BEATS_A_SECOND = 0.5
FLOW_BEATS_A_BAR = 4
TRUSTED_HEAT = 0.88
LEAST_GAIN = 0.2
FULL_GAIN_HEAT = 0.88
VALENCE_GAIN = 0.14
BURST_DRAMA = 0.75


class Show:
    """Plays presets on one rig. Call `looks` once a frame, `frame_s` apart."""

    def __init__(self, rig: Rig, preset: Preset, *, frame_s: float = 1 / 40) -> None:
        self.stage = stage = Stage(rig)
        self.controls = Controls()
        """Its levels, speed, palette and likes are followed here. Presets and cues are files, which
        the caller reads and hands to `preset` and `cues`."""
        self.colourist = Colourist(shipped_palettes())
        self.cues = CuePlayer(stage)
        self.picture = ZoneBlend(stage)
        self.answers = Answers(stage)
        self._preset = preset
        self._director = Director(preset)
        self._scene = Scene(preset.idle)
        self._metronome = Metronome(frame_s)
        self._heat = Heat()
        self._drops = Drops()
        self._drummer = Drummer(frame_s)
        self._pitch = Pitch()
        self._burst = Burst(frame_s)
        self._delays = DelayLine(rig, stage, frame_s)
        self._dimmer = Dimmer(stage, self._delays.spread_s)
        self._painter = Painter(stage)
        self._mover = Mover(stage)
        self._masters = Masters(stage)
        self._flow_beats = 0.0
        self._ones = np.ones(stage.fixtures)

    @property
    def preset(self) -> Preset:
        return self._preset

    @preset.setter
    def preset(self, preset: Preset) -> None:
        if preset != self._preset:
            self._preset = preset
            self._director.change(preset)

    @property
    def showing(self) -> Showing:
        look, cue = self._scene.look, self.cues.cue
        own_colours = look.colouring.palette and self.colourist.name != self.controls.palette
        palette = "" if own_colours else self.colourist.name
        return Showing(self._preset.name, look.name, palette, cue.name if cue else "")

    def looks(self, music: Music, time_s: float, rule: FlashRule) -> Looks:
        """The rig as it should look at `time_s`, on the audio's clock."""
        preset, controls, drops = self._preset, self.controls, self._drops
        rule, speed = preset.restrict(rule), SPEEDS[controls.speed]
        time_s += self._delays.lead_s
        flashes = min(rule.steady_swings, rule.burst_swings) // 2
        calm = rule.level is StrobeLevel.OFF or flashes < 2
        flashes = 3 if calm else flashes
        # A soft hit takes longer to come and go.
        hits = min(flashes, 2) if preset.soft else flashes
        moment = self._metronome.advance(music, time_s, flashes=hits, half_time=speed < 1)
        heat = self._heat.follow(music, moment.elapsed_s, controls.energy)
        drops.follow(music, moment, time_s, heat)
        drama = 0.0 if calm else preset.drama * clamp(2 * controls.energy)
        if drops.trusted and drama:
            heat += drama * max(0.0, TRUSTED_HEAT - heat)
        landed = drops.landed and drama > 0
        self._scene = scene = self._director.choose(music, moment, heat, landed=landed, calm=calm)
        self._pitch.follow(music, moment.elapsed_s)
        drive = replace(
            self._drive(music, moment, heat, speed, calm),
            flashes=flashes,
            dark=drama * drops.dark,
            flare=drama * drops.flare,
            pitch=self._pitch,
        )
        drummed = self._drummer.play(scene.look, music, time_s, moment, drive, speed)
        intensity = self._dimmer.levels(scene.look, music, *drummed)
        colour, uv = self._paint(music, moment, drive, speed)
        flash = self._burst.level(moment, rule, wanted=landed and drama >= BURST_DRAMA)
        if flash is not None:
            intensity = np.full(self.stage.pixels, flash)
            colour = np.where(self.stage.mixes_colour[:, None], 1.0, colour)
        looks = self._with_beams(intensity, colour, uv, music, moment, drive)
        looks = self.picture.over(looks, moment.elapsed_s, calm=calm)
        looks = self.answers.over(looks, moment.elapsed_s, calm=calm, allowed=not self.cues.cue)
        looks = self._masters.under_cues(looks, preset, controls, heat, moment.elapsed_s)
        looks = self.cues.merge(looks, 0.0 if controls.cue_held else moment.elapsed_s)
        return self._delays.pass_on(self._masters.over_cues(looks, controls, moment.elapsed_s))

    def _drive(self, music: Music, moment: Moment, heat: float, speed: float, calm: bool) -> Drive:
        beats_a_second = CALM_BEATS_A_SECOND * (0.5 + heat) if calm else 0.7 + 2.4 * heat
        self._flow_beats += moment.elapsed_s * beats_a_second * speed
        beats = moment.bars * moment.beats_per_bar * speed
        mood = 1 + VALENCE_GAIN * (clamp(music.character.valence, -1, 1) - 0.3)
        gain = LEAST_GAIN + (1 - LEAST_GAIN) * (heat / FULL_GAIN_HEAT) ** 1.35 * mood
        return Drive(
            heat,
            gain=min(1.0, gain),
            wash_gain=(0.22 + 1.35 * heat) * mood if music.playing else 1.0,
            beats=beats if self._scene.on_beat else self._flow_beats,
            calm=calm,
            soft=self._preset.soft,
            double=speed > 1,
            tension=0.0 if self._drops.trusted else clamp(music.form.tension),
        )

    def _paint(
        self, music: Music, moment: Moment, drive: Drive, speed: float
    ) -> tuple[Levels, Levels]:
        scene, preset, controls = self._scene, self._preset, self.controls
        palette = self.colourist.choose(music, preset.style, controls, moment.elapsed_s)
        if self.colourist.name != controls.palette:
            palette = scene.look.colouring.palette or palette
        if scene.on_beat:
            paint = self._painter.step(scene, palette, moment, speed, soft=preset.soft)
        else:
            beats = moment.elapsed_s * speed * (CALM_BEATS_A_SECOND if drive.calm else 2.0)
            bars = beats / FLOW_BEATS_A_BAR * music.playing
            paint = self._painter.drift(scene, palette, moment, bars, calm=drive.calm)
        white = self._dimmer.hits.white * self.stage.mixes_colour
        return paint[:, :3] + (1 - paint[:, :3]) * white[:, None], paint[:, 3]

    def _with_beams(
        self,
        intensity: Levels,
        colour: Levels,
        uv: Levels,
        music: Music,
        moment: Moment,
        drive: Drive,
    ) -> Looks:
        scene, ones = self._scene, self._ones
        movement = scene.look.movement
        if not music.playing:
            movement = replace(movement, shape="still")
        lively = 0.55 + 0.6 * drive.heat + 0.25 * clamp(music.character.arousal, -1, 1)
        size = self.controls.movement * (lively if music.playing else 1.0)
        pan, tilt = self._mover.aim(
            movement, moment, scene.pace * SPEEDS[self.controls.speed], size, self._pitch
        )
        gobo = ones * (1 + scene.outing if movement.gobo else 0)
        prism, zoom = ones * movement.prism, ones * movement.zoom
        return Looks(intensity, colour, uv, pan, tilt, 0 * ones, gobo, prism, zoom)
