"""Mood, genre and timbre, put together."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from appliance.hearing.character.features import BLOCK_FRAMES, FEATURES, WINDOW_FRAMES, describe
from appliance.hearing.character.genre import GenreBelief
from appliance.hearing.character.timbre import brightness, consonance
from appliance.hearing.events import Event, Genre, Mood
from appliance.hearing.frontend import (
    FRAME_SIZE,
    FRAMES_A_STEP,
    LOW_MID_HIGH,
    MEL,
    STEP_S,
    Floats,
    Step,
)
from appliance.hearing.model import ModelError, StreamingModel
from appliance.hearing.music import GENRES, Character

MOOD_FILE, GENRE_FILE = "mood.tflite", "genre.tflite"
BLOCK_STEPS = BLOCK_FRAMES // FRAMES_A_STEP
REPORT_STEPS = BLOCK_STEPS // 2
FIRST_REPORT_STEPS = 3 * REPORT_STEPS
"""Longer than a click, or the start of a hiss, can pass for music."""
GAP_STEPS = round(1.5 / STEP_S)
"""Once nothing has played for this long, what follows is another track."""
MOOD_BLOCKS = 5
"""Mood and timbre are a running mean over about this many blocks."""
GLIDE = 0.6
"""How far each report moves towards that mean."""
FADED = 0.02
"""A block this far under the one before is the end of the music, and says nothing about it."""
ALIKE = 0.12
"""Once a track is known, a block whose spectrum is this near to the last takes its answers."""
NEUTRAL = (0.0, 0.0, 0.5, 0.5)
_ALL_FRAMES = np.ones(BLOCK_FRAMES, np.float32)


def _apart(one: Floats, other: Floats) -> float:
    """From 0 to 1. By their roots, so that the bass does not decide alone."""
    one, other = np.sqrt(one), np.sqrt(other)
    return float(np.abs(one - other).sum()) / (float((one + other).sum()) + 1e-9)


class CharacterSense:
    """Studies the sound once a block, and reports twice a block. Either model may be missing."""

    def __init__(self, models: Path) -> None:
        self.problems: list[str] = []
        self.character = Character()
        self._mood = self._load(models / MOOD_FILE, outputs=2)
        self._genre = self._load(models / GENRE_FILE, outputs=len(GENRES))
        self._window = np.zeros((WINDOW_FRAMES, FRAME_SIZE), np.float32)
        self._slots = self._window[BLOCK_FRAMES:].reshape(BLOCK_STEPS, FRAMES_A_STEP, FRAME_SIZE)
        self._belief = GenreBelief()
        self._steps = 0
        self._idle_steps = 0
        self._blocks = 0.0
        self._mean = np.zeros(4)
        """Valence, arousal, brightness and consonance."""
        self._heard = np.zeros(4)
        self._logits: Floats | None = None
        self._spectrum = np.zeros(FRAME_SIZE, np.float32)
        """Of the last block, summed over its frames."""
        self._repeated = False
        self._shown: np.ndarray | None = None
        self._without_genre = self._without_mood = False

    def shed(self, *, genre: bool, mood: bool) -> None:
        """Without mood nothing is studied, and `character` glides to the middle."""
        if (genre, mood) != (self._without_genre, self._without_mood):
            self._without_genre, self._without_mood = genre, mood
            self._start_again()

    def new_track(self) -> None:
        """Begin genre afresh, and let the mood move quickly."""
        self._belief.new_track()
        self._blocks = min(self._blocks, 1)

    def process(self, step: Step, playing: bool) -> list[Event]:
        if not playing:
            self._idle_steps += 1
            if self._idle_steps == GAP_STEPS or self._steps < FIRST_REPORT_STEPS:
                self._start_again()
            return []
        self._idle_steps = 0
        self._slots[self._steps % BLOCK_STEPS] = step.frames
        self._steps += 1
        if self._steps % REPORT_STEPS:
            return []
        if self._without_mood:
            self._mean[:] = NEUTRAL
        elif self._steps % BLOCK_STEPS == 0:
            self._study()
        return self._report(step.time_s) if self._steps >= FIRST_REPORT_STEPS else []

    def _load(self, path: Path, outputs: int) -> StreamingModel | None:
        try:
            return StreamingModel(path, inputs=FEATURES, outputs=outputs)
        except ModelError as error:
            self.problems.append(str(error))
            return None

    def _start_again(self) -> None:
        """`character` keeps its last value, so that the show has nothing to jump to."""
        if self._steps:
            self._steps = 0
            self._blocks = 0
            self._belief = GenreBelief()

    def _study(self) -> None:
        before, now = self._window[:BLOCK_FRAMES], self._window[BLOCK_FRAMES:]
        first = self._steps == BLOCK_STEPS
        if first:
            before[:] = now
        last, self._spectrum = self._spectrum, _ALL_FRAMES.dot(now)
        if first or self._spectrum[LOW_MID_HIGH].sum() > FADED * last[LOW_MID_HIGH].sum():
            may_repeat = self._blocks == MOOD_BLOCKS and not self._repeated
            self._repeated = may_repeat and _apart(self._spectrum[MEL], last[MEL]) < ALIKE
            if not self._repeated:
                self._ask(first)
            self._weigh(0.5 if first else 1.0)
        before[:] = now

    def _ask(self, first: bool) -> None:
        description = describe(self._window)
        features = description.features()

        def ask(model: StreamingModel) -> Floats:
            if first:  # Its state is the block before, for which this one stands in.
                model.process(features)
            return model.process(features)

        self._logits = ask(self._genre) if self._genre and not self._without_genre else None
        valence, arousal = ask(self._mood).tolist() if self._mood else (0.0, 0.0)
        self._heard = np.array([valence, arousal, brightness(description), consonance(description)])

    def _weigh(self, weight: float) -> None:
        if self._logits is not None:
            self._belief.add(self._logits, weight)
        self._blocks = min(self._blocks + weight, MOOD_BLOCKS)
        self._mean += (self._heard - self._mean) * (weight / self._blocks)

    def _report(self, time_s: float) -> list[Event]:
        shown = self._mean if self._shown is None else self._shown
        self._shown = shown + GLIDE * (self._mean - shown)
        valence, arousal, *timbre = (min(1.0, max(-1.0, value)) for value in self._shown.tolist())
        genres = self._belief.probabilities
        self.character = Character(valence, arousal, genres, *timbre)
        events: list[Event] = []
        if self._mood and not self._without_mood:
            events.append(Mood(time_s, time_s, valence, arousal))
        if genres:
            events.append(Genre(time_s, time_s, dict(zip(GENRES, genres, strict=True))))
        return events
