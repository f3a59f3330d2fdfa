"""The light that is struck on a beat and then fades, and the small ticks between the beats."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from appliance.show.accents import Accents
from appliance.show.easing import clamp
from appliance.show.effects import HITS
from appliance.show.look import Levels
from appliance.show.metronome import Hit
from appliance.show.pitch import Pitch
from appliance.show.plan import BANDS, MELODY, Layer, LookPlan
from appliance.show.stage import Stage

RULE_WINDOW_S = 1.03
"""The flash rule's second, and the frame by which hits may be uneven."""
BEAT_SOUND_S = 0.09
"""An onset so soon after a hit is the beat that it showed."""
OVERDUE = 1.2
"""After so many gaps with no hit, whatever was held for the next one is let go."""
SOFT_ATTACK_S = 0.08
SOFT_MOST = 0.42
"""As far as a soft hit can climb in its attack."""
FLARE_DECAY = 0.7
BUILD_GAIN = 0.3
BUILD_WHITE = 0.35
"""A build bleaches the hits, and the drop gives the colour back."""
PAUSE_GAPS = 1.3
PAUSED_LEVEL = 0.3
TICK_DECAY = 0.6
DRUM_BEAT_S = (0.3, 0.55)
"""A drum's hit counts its decay in the gap to the next, within these limits."""
WEAKEST_DRUM = 0.5


@dataclass(frozen=True, slots=True)
class Drumming:
    """One frame of a bar that is played from the drum pattern."""

    step: int | None
    """The sixteenth that is due in this frame."""
    strengths: dict[str, float]
    """Of each drum that the pattern has, on that sixteenth."""
    stride: int
    """The sixteenths from one of the metronome's hits to the next."""
    beat: Hit | None
    """The metronome's own hit in this frame."""
    spans_s: tuple[float, float] | None = None
    """Of a planned hit: since the first and until the last that share its second's flashes."""


@dataclass(frozen=True, slots=True)
class Drive:
    """How the director wants this frame played."""

    heat: float
    gain: float
    """Of hits."""
    wash_gain: float
    beats: float
    """The time that washes run in."""
    flashes: int = 3
    """How many the rule allows in a second."""
    calm: bool = False
    soft: bool = False
    double: bool = False
    dark: float = 0.0
    flare: float = 0.0
    tension: float = 0.0
    drums: Drumming | None = None
    pitch: Pitch | None = None


class Hits:
    def __init__(self, stage: Stage, spread_s: float) -> None:
        """`spread_s` is how far apart the lamps are sent one hit, for the sake of their delays."""
        self.levels = np.zeros(stage.pixels)
        self.white = np.zeros(stage.pixels)
        """How pale each pixel's hit has made it."""
        self.ticks = np.zeros(stage.pixels)
        self.since_s = math.inf
        self.gap_s = 1.0
        self.struck = False
        """The last hit lit something."""
        self.attack_s = 0.0
        self._stage = stage
        self._spread_s = spread_s
        self._decay_s = np.ones(stage.pixels)
        self._since_first_s, self._until_lapse_s = 2.0, 3.0
        self._beat_s = 1.0
        self._turns: Counter[int] = Counter()
        """How often each layer that follows a drum has struck, by its place in the look."""
        self._count = 0
        self._phase = 0.0
        self._first_bar = 0
        self._look: LookPlan | None = None
        self._stalled_s = 0.0

    @property
    def turn_from_s(self) -> float:
        """A rise reserves a fall, for which there is room once the hit before last has lapsed."""
        if not self.struck:
            return 0.0
        return max(BEAT_SOUND_S, RULE_WINDOW_S - self._since_first_s)

    @property
    def _fall_s(self) -> float:
        """A hit's fall must have lapsed three hits later. At a high tempo it has to end early."""
        return min(self.gap_s, self._until_lapse_s - RULE_WINDOW_S)

    @property
    def holding(self) -> bool:
        return self._fall_s < self.gap_s and self._fall_s < self.since_s < OVERDUE * self.gap_s

    @property
    def still_to_fall(self) -> Levels:
        """Before the next hit."""
        left_s = max(0.0, self._fall_s - self.since_s) * math.sqrt(self.gap_s / self._fall_s)
        fall: Levels = self.levels * (1 - np.exp(-left_s / self._decay_s))
        return fall

    def stall(self, seconds: float) -> None:
        self._stalled_s = seconds

    def follow(
        self, look: LookPlan, hit: Hit | None, elapsed_s: float, drive: Drive, heard: Accents
    ) -> None:
        self.since_s += elapsed_s
        self._stalled_s -= elapsed_s
        at_peak = self.since_s <= max(self.attack_s, self._spread_s) + 1e-6
        if not (self.holding or at_peak or self._stalled_s > 0):
            hurry = math.sqrt(self.gap_s / self._fall_s)
            kept = np.exp(-hurry * elapsed_s / self._decay_s)
            self.levels, self.white = self.levels * kept, self.white * kept
        self.ticks = self.ticks * math.exp(-elapsed_s / (TICK_DECAY * self._beat_s / 4))
        if hit:
            self._time(hit, drive)
            self.struck, self._stalled_s, self._phase = False, 0.0, 0.0
            self.attack_s = 0.0 if hit.sharp and not drive.soft else SOFT_ATTACK_S
            if drive.dark:
                self.levels = self.levels * (1 - drive.dark)
            if not drive.calm:
                self._strike(look, hit, drive, heard)
        elif drive.drums:
            self._tick_with_drums(look, drive.drums, drive)
        elif self.since_s < self.gap_s and not drive.calm:
            self._tick(look, (self.since_s + elapsed_s / 2) / self.gap_s, drive)

    def _time(self, hit: Hit, drive: Drive) -> None:
        self.since_s, self.gap_s, self._beat_s = 0.0, hit.gap_s, hit.gap_s
        spans_s = (drive.flashes - 1) * hit.gap_s, drive.flashes * hit.gap_s
        if drive.drums and drive.drums.spans_s:
            spans_s, self._beat_s = drive.drums.spans_s, clamp(hit.gap_s, *DRUM_BEAT_S)
        self._since_first_s, self._until_lapse_s = spans_s

    def _strike(self, look: LookPlan, hit: Hit, drive: Drive, heard: Accents) -> None:
        if look is not self._look:
            self._look, self._first_bar = look, hit.bar
            self._turns.clear()
        beat = drive.drums.beat if drive.drums else hit
        if beat:
            self._count = (beat.bar - self._first_bar) * beat.steps_a_bar + beat.step
        gain = min(1.0, drive.gain + BUILD_GAIN * drive.tension**2) * (1 - drive.dark)
        # The downbeat is spared, since the band may come back on it.
        if hit.step and heard.pause_s > PAUSE_GAPS * self._beat_s:
            gain *= PAUSED_LEVEL
        for index, layer in enumerate(look.layers):
            if layer.effect not in HITS or layer.beats < 1:
                continue
            if drive.drums and layer.follow in drive.drums.strengths:
                turn, strength = self._drum_turn(index, drive.drums.strengths[layer.follow])
            else:
                turn, strength = self._beat_turn(layer, beat, drive)
            if not strength:
                continue
            loud = heard.loud[BANDS.index(layer.band)] if layer.band else sum(heard.loud) / 3
            shape, stretch = self._shape(layer, turn, loud, drive)
            level = layer.level * gain * strength
            if layer.band and layer.effect != "meter":
                level *= min(1.0, 0.15 + 1.4 * loud)
            levels = shape * self._stage.part(layer.on, layer.group) * level
            white = max(layer.white * drive.heat, BUILD_WHITE * drive.tension**3)
            self._light(levels, layer.decay * self._beat_s * stretch, white)
        if drive.flare:
            everything = np.full(self._stage.pixels, min(1.0, 0.4 + drive.flare) * drive.flare**0.2)
            self._light(everything, FLARE_DECAY * self._beat_s, 0.8 * drive.flare)

    def _beat_turn(self, layer: Layer, beat: Hit | None, drive: Drive) -> tuple[int, float]:
        """The number of the layer's hit, and its strength, which is 0 where it has none."""
        if beat is None:
            return 0, 0.0
        period = layer.bars * beat.steps_a_bar or int(layer.beats)
        faster = 2 if drive.double and period % 2 == 0 else 1
        turn, between = divmod(self._count - layer.delay // faster, period // faster)
        return turn, float(not between)

    def _drum_turn(self, index: int, struck: float) -> tuple[int, float]:
        turn = self._turns[index]
        self._turns[index] += struck > 0
        return turn, struck and WEAKEST_DRUM + (1 - WEAKEST_DRUM) * struck

    def _shape(
        self, layer: Layer, turn: int, loud: float, drive: Drive
    ) -> tuple[Levels, Levels | float]:
        if layer.follow == MELODY and drive.pitch and drive.pitch.sung:
            return drive.pitch.hit(self._stage, layer.effect, layer.shape), 1.0
        return HITS[layer.effect](self._stage, layer, turn, loud)

    def _light(self, levels: Levels, decay_s: Levels | float, white: float) -> None:
        if self.attack_s:
            levels = levels * min(1.0, 1.3 * SOFT_MOST / max(levels.max(initial=0), 1e-9) ** 0.5)
        brighter = levels > self.levels
        self.struck |= bool(brighter.any())
        self.levels = np.where(brighter, levels, self.levels)
        if not self.attack_s:
            self.white = np.where(brighter, white, self.white)
        self._decay_s = np.where(brighter, decay_s, self._decay_s)

    def _tick(self, look: LookPlan, phase: float, drive: Drive) -> None:
        """Strike the layers whose half or quarter beat has come since the last frame."""
        before, self._phase = self._phase, phase
        for layer in look.layers:
            ticks = _ticks_a_beat(layer, drive)
            tick = math.floor(phase * ticks)
            if layer.effect in HITS and math.floor(before * ticks) < tick < ticks:
                self._lift(layer, self._count * ticks + tick, 1.0, drive)

    def _tick_with_drums(self, look: LookPlan, drums: Drumming, drive: Drive) -> None:
        """A drum that the rule has no room for is a tick too."""
        self._phase = self.since_s / self.gap_s
        for index, layer in enumerate(look.layers):
            if drums.step is None or layer.effect not in HITS:
                continue
            if layer.follow in drums.strengths:
                # A tick leaves a chase of hits where it is, for the next hit to move on.
                struck = drums.strengths[layer.follow]
                turn = self._drum_turn(index, struck * (layer.beats < 1))[0]
                if struck:
                    self._lift(layer, turn, struck, drive)
            elif (ticks := _ticks_a_beat(layer, drive)) > 1:
                tick, between = divmod(drums.step % drums.stride * ticks, drums.stride)
                if tick and not between:
                    self._lift(layer, self._count * ticks + tick, 1.0, drive)

    def _lift(self, layer: Layer, turn: int, strength: float, drive: Drive) -> None:
        shape, _ = self._shape(layer, turn, 1.0, drive)
        lit = shape * self._stage.part(layer.on, layer.group) * layer.level * strength
        self.ticks = np.maximum(self.ticks, lit * min(1.0, 0.5 + drive.heat))


def _ticks_a_beat(layer: Layer, drive: Drive) -> int:
    """Double time halves each step, and so does the top of a build, as its drum roll does."""
    faster = drive.double or (drive.tension > 0.6 and layer.beats < 1)
    return 1 if layer.bars else max(1, min(4, int((2 if faster else 1) / layer.beats)))
