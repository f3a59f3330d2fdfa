"""Samples in, events and Music out: the whole of hearing."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from appliance.audio.channels import ChannelMixer
from appliance.audio.level import LevelMeter
from appliance.audio.source import Samples
from appliance.hearing.bands import BandFollower
from appliance.hearing.beat.steering import TempoRange
from appliance.hearing.beat.tracker import BeatTracker
from appliance.hearing.character.sense import CharacterSense
from appliance.hearing.events import Event
from appliance.hearing.form.tracker import FormTracker
from appliance.hearing.frontend import (
    FRAME_SIZE,
    FRAMES_A_STEP,
    LOW_MID_HIGH,
    FrontEnd,
    Step,
)
from appliance.hearing.model import ModelError, shipped_models
from appliance.hearing.music import BeatClock, Form, Music
from appliance.hearing.presence import Presence

LEVEL_STEPS = 12
FRAMES_A_CHANNEL_CHECK = 25


class Listener:
    """Hears one stream. The same samples give the same events, however they are cut into blocks."""

    def __init__(
        self, rate_hz: int, *, models: Path | None = None, tempo_range: TempoRange | None = None
    ) -> None:
        self.problems: list[str] = []
        """What hearing has to do without, such as a model that would not load."""
        self.on_step: Callable[[Step, bool, list[Event]], None] | None = None
        """Called last in each step, with whether anything plays and the step's own events.

        It may keep the step, read `music`, and change the list, which `process` then returns.
        """
        self._front_end = FrontEnd(rate_hz)
        self._mixer: ChannelMixer | None = None
        self._meter = LevelMeter(LEVEL_STEPS)
        self._bands = BandFollower()
        self._presence = Presence()
        self._frames = np.zeros((FRAMES_A_STEP, FRAME_SIZE), np.float32)
        self._left_over: Samples | None = None
        self._beats: BeatTracker | None = None
        try:
            self._beats = BeatTracker(models or shipped_models(), tempo_range)
        except ModelError as error:
            self.problems.append(str(error))
        self._character = CharacterSense(models or shipped_models())
        self.problems += self._character.problems
        self._form: FormTracker | None = None
        try:
            self._form = FormTracker(models or shipped_models())
        except ModelError as error:
            self.problems.append(str(error))

    def process(self, samples: Samples) -> list[Event]:
        """Hear the next block, of any length, and return what was decided during it."""
        if samples.ndim == 1:
            samples = samples[:, None]
        if self._left_over is not None:
            samples = np.concatenate([self._left_over, samples])
        events: list[Event] = []
        start = 0
        while (end := start + self._front_end.next_hop) <= len(samples):
            self._hear_hop(samples[start:end], events)
            start = end
        self._left_over = samples[start:].copy() if start < len(samples) else None
        return events

    def tap(self, time_s: float) -> None:
        """The owner tapped at that moment of the audio: first a downbeat, then each beat."""
        if self._beats:
            self._beats.tap(time_s)

    @property
    def music(self) -> Music:
        playing = self._presence.playing
        level_dbfs, clipping = self._meter.read()
        low, mid, high = self._bands.bands(playing)
        clock = self._beats.clock if self._beats else BeatClock()
        return Music(
            time_s=self._front_end.time_s,
            playing=playing,
            clock=clock if playing else replace(clock, confidence=0.0, bar_confidence=0.0),
            low=low,
            mid=mid,
            high=high,
            loudness=self._presence.loudness,
            level_dbfs=level_dbfs,
            clipping=clipping,
            form=self._form.form if self._form else Form(),
            character=self._character.character,
        )

    def _hear_hop(self, hop: Samples, events: list[Event]) -> None:
        count = self._front_end.frame_count
        if self._mixer is None:
            self._mixer = ChannelMixer(hop.shape[1])
        if count % FRAMES_A_CHANNEL_CHECK == 0 or not self._presence.playing:
            self._mixer.study(hop)
        frame = self._front_end.process(self._mixer.mix(hop))
        if self._bands.process(frame[LOW_MID_HIGH].tolist()):
            self._presence.wake()
        self._frames[count % FRAMES_A_STEP] = frame
        if count % FRAMES_A_STEP == FRAMES_A_STEP - 1:
            self._meter.add(hop)
            events += self._hear_step(Step(self._front_end.time_s, self._frames.copy()))

    def _hear_step(self, step: Step) -> list[Event]:
        events: list[Event] = []
        self._presence.process(step)
        beat = self._beats.process(step) if self._beats else None
        if beat and self._presence.playing:
            events.append(beat)
        if self._form and self._form.gather(step):
            self._hear_form(self._form, step, events)
        events += self._character.process(step, self._presence.playing)
        if self.on_step:
            self.on_step(step, self._presence.playing, events)
        return events

    def _hear_form(self, tracker: FormTracker, step: Step, events: list[Event]) -> None:
        tracks = tracker.form.track_count
        clock = self._beats.clock if self._beats else BeatClock()
        events += tracker.process(step.time_s, clock, playing=self._presence.playing)
        if tracker.form.track_count != tracks:
            self._character.new_track()
