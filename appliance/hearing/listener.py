"""Samples in, events and Music out: the whole of hearing."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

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
from appliance.hearing.frontend import FRAMES_A_STEP, LOW_MID_HIGH, Floats, FrontEnd, Step
from appliance.hearing.melody.tracker import MelodyTracker
from appliance.hearing.model import ModelError, shipped_models
from appliance.hearing.music import BeatClock, Form, Music, Tune
from appliance.hearing.presence import Presence
from appliance.hearing.rhythm.tracker import RhythmTracker

LEVEL_STEPS = 12
STEPS_A_CHANNEL_CHECK = 6
SHEDDABLE = ("melody", "genre", "mood")
"""What hearing can do without, in the order in which a slow board gives it up."""

_Tracker = TypeVar("_Tracker")
_FLOAT = np.dtype(np.float32)
_NO_CLOCK, _NO_FORM, _NO_TUNE = BeatClock(), Form(), Tune()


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
        self._idle = True
        """As of the last step, so that reading `music` between steps changes nothing."""
        self._left_over: Samples | None = None
        self._shed: tuple[str, ...] = ()
        folder = models or shipped_models()
        self._beats = self._load(lambda: BeatTracker(folder, tempo_range))
        self._character = CharacterSense(folder)
        self.problems += self._character.problems
        self._form = self._load(lambda: FormTracker(folder))
        self._melody = self._heeded_melody = self._load(lambda: MelodyTracker(folder))
        self._rhythm = RhythmTracker()

    def process(self, samples: Samples) -> list[Event]:
        """Hear the next block, of any length, and return what was decided during it."""
        samples = np.ascontiguousarray(samples, _FLOAT)
        if samples.ndim == 1:
            samples = samples[:, None]
        if self._left_over is not None:
            samples = np.concatenate([self._left_over, samples])
        elif len(samples) == self._front_end.next_hop:
            return self._hear_hop(samples)
        events: list[Event] = []
        start = 0
        while (end := start + self._front_end.next_hop) <= len(samples):
            events += self._hear_hop(samples[start:end])
            start = end
        self._left_over = samples[start:].copy() if start < len(samples) else None
        return events

    def catch_up(self) -> None:
        """Bring the bands up to the last hop, which otherwise waits for its step or for `music`."""
        if self._front_end.waiting:
            self._hear_frames()

    def tap(self, time_s: float) -> None:
        """The owner tapped at that moment of the audio: first a downbeat, then each beat."""
        if self._beats:
            self._beats.tap(time_s)

    @property
    def tapped(self) -> bool:
        """The owner's taps rule the clock."""
        return self._beats is not None and self._beats.tapped

    @property
    def shed(self) -> tuple[str, ...]:
        """The first so many of SHEDDABLE. They are not worked out, and rest in `music`."""
        return self._shed

    @shed.setter
    def shed(self, parts: tuple[str, ...]) -> None:
        self._shed = parts
        self._heeded_melody = None if "melody" in parts else self._melody
        self._character.shed(genre="genre" in parts, mood="mood" in parts)

    @property
    def music(self) -> Music:
        self.catch_up()
        playing, clock = self._presence.playing, self._clock()
        level_dbfs, clipping = self._meter.read()
        low, mid, high = self._bands.bands(playing)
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
            form=self._form.form if self._form else _NO_FORM,
            character=self._character.character,
            melody=self._heeded_melody.tune if self._heeded_melody else _NO_TUNE,
            rhythm=self._rhythm.rhythm,
        )

    def _load(self, make: Callable[[], _Tracker]) -> _Tracker | None:
        try:
            return make()
        except ModelError as error:
            self.problems.append(str(error))
            return None

    def _clock(self) -> BeatClock:
        return self._beats.clock if self._beats else _NO_CLOCK

    def _hear_hop(self, hop: Samples) -> list[Event]:
        front_end, mixer = self._front_end, self._mixer
        count = front_end.frame_count
        if mixer is None:
            mixer = self._mixer = ChannelMixer(hop.shape[1])
            mixer.study(hop)
            front_end.hold(mixer.mix(hop))
        elif self._idle or not count % (STEPS_A_CHANNEL_CHECK * FRAMES_A_STEP):
            mixer.study(hop)
        mixer.mix_into(hop, front_end.room())
        if (count + 1) % FRAMES_A_STEP:
            return []
        self._meter.add(hop)
        return self._hear_step(Step(front_end.time_s, self._hear_frames()))

    def _hear_frames(self) -> Floats:
        front_end = self._front_end
        waiting = front_end.waiting
        first = (front_end.frame_count - waiting) % FRAMES_A_STEP
        frames = front_end.frames()
        for amplitudes in frames[first : first + waiting, LOW_MID_HIGH].tolist():
            if self._bands.process(amplitudes):
                self._presence.wake()
        return frames

    def _hear_step(self, step: Step) -> list[Event]:
        self._presence.process(step)
        playing = self._presence.playing
        self._idle = not playing
        beat = self._beats.process(step) if self._beats else None
        events: list[Event] = [beat] if beat and playing else []
        if self._form and self._form.gather(step):
            self._hear_form(self._form, step, events)
        events += self._character.process(step, playing)
        if self._heeded_melody:
            self._heeded_melody.process(step, playing, events)
        if self._rhythm.gather(step):
            genres = self._character.character.genres
            self._rhythm.process(step.time_s, self._clock(), genres, playing=playing)
        if self.on_step:
            self.on_step(step, playing, events)
        return events

    def _hear_form(self, tracker: FormTracker, step: Step, events: list[Event]) -> None:
        tracks = tracker.form.track_count
        events += tracker.process(step.time_s, self._clock(), playing=self._presence.playing)
        if tracker.form.track_count != tracks:
            self._character.new_track()
            self._rhythm.new_track()
