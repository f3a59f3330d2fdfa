"""What the box is doing at one frame, for whoever watches."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from appliance.config.model import Config
from appliance.dmx.sender import PortState
from appliance.fixtures.patch import Slots
from appliance.hearing.music import CONFIDENT, GENRES, Music
from appliance.show.controls import Showing

Sending = Literal["show", "safe", "blackout", "identify", "dark"]

QUIET_DBFS = -42.0


@dataclass(frozen=True, slots=True)
class Status:
    """Made anew for each frame, and never changed."""

    frame: int
    """Counts from 0. A slow watcher sees gaps."""
    running_s: float
    sent_s: float
    """On the monotonic clock."""
    showing: Sending
    slots: Slots
    """As sent, after the guard: one read-only row for each of `config.patch.universes`."""
    config: Config
    music: Music
    audio_time_s: float
    """The moment that the slots show, at which to read `music.clock`."""
    audio_origin_s: float
    """The monotonic time at which the audio's clock read 0."""
    on_stage: Showing
    ports: tuple[PortState, ...]
    problems: tuple[str, ...]
    """All that is wrong now, each as one line for the owner."""
    analysis_pid: int | None

    @property
    def bpm(self) -> float | None:
        """None while the box is unsure of the beat."""
        clock = self.music.clock
        return clock.bpm if self.music.playing and clock.confidence >= CONFIDENT else None

    @property
    def beat(self) -> int | None:
        """The beat of the bar that the frame shows, from 1."""
        if self.bpm is None:
            return None
        # A beat is shown by the nearest frame, which may come just before it.
        clock, nearest_s = self.music.clock, self.audio_time_s + self.config.timing.period_s / 2
        return int(clock.beats_into_bar_at(nearest_s)) % clock.beats_per_bar + 1

    @property
    def level(self) -> str:
        """The input's, in the words that the owner sets the mixer by."""
        if self.music.clipping:
            return "clipping"
        if not self.music.playing:
            return "no music"
        return "too quiet" if self.music.level_dbfs < QUIET_DBFS else "good"

    @property
    def genre(self) -> str | None:
        chances = self.music.character.genres
        return GENRES[chances.index(max(chances))] if chances and self.music.playing else None

    @property
    def drop_in_s(self) -> float | None:
        due_s = self.music.form.drop_due_s
        return None if due_s is None else max(0.0, due_s - self.audio_time_s)

    @property
    def mood(self) -> str | None:
        character = self.music.character
        if not self.music.playing or character.valence == character.arousal == 0:
            return None
        if character.arousal >= 0:
            return "joyful" if character.valence >= 0 else "fierce"
        return "relaxed" if character.valence >= 0 else "sombre"
