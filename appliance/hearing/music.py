"""What hearing knows at one moment. All times are seconds on the audio's clock."""

from __future__ import annotations

from dataclasses import dataclass

CONFIDENT = 0.6
"""From this confidence up, the clock is good enough to flash on."""

SECTIONS = ("intro", "verse", "chorus", "bridge", "breakdown", "build", "drop", "outro", "track")
GENRES = (
    *("blues", "classical", "country", "disco", "hiphop", "jazz"),
    *("metal", "pop", "reggae", "rock", "electronic"),
)
DANCE_STYLES = ("house", "techno", "electro", "breaks", "garage", "dubstep", "drum and bass")
STEPS_A_BEAT = 4
STEPS_A_BAR = 16


@dataclass(frozen=True, slots=True)
class BeatClock:
    """Where the music is in its bar, good for a few beats ahead.

    Each new clock may correct the last by a little, in either direction, and jumps when the
    music does.
    """

    last_beat_s: float = 0.0
    period_s: float = 0.5
    beat_count: int = 0
    """Counts the beat at `last_beat_s`, rising by one a beat."""
    bar_position: int = 1
    """Of the beat at `last_beat_s`; 1 is the downbeat."""
    beats_per_bar: int = 4
    confidence: float = 0.0
    bar_confidence: float = 0.0

    @property
    def bpm(self) -> float:
        return 60.0 / self.period_s

    def beats_at(self, time_s: float) -> float:
        """The running count of beats, whole on each beat."""
        return self.beat_count + (time_s - self.last_beat_s) / self.period_s

    def beats_into_bar_at(self, time_s: float) -> float:
        """From 0 on the downbeat up to `beats_per_bar`."""
        ahead = (time_s - self.last_beat_s) / self.period_s
        return (self.bar_position - 1 + ahead) % self.beats_per_bar


@dataclass(frozen=True, slots=True)
class Band:
    """The low, mid or high part of the sound, against its own recent average."""

    energy: float = 0.0
    """Amplitude: 1 is the recent average, 0 is silence, and a kick reaches 3 or so."""
    onset_s: float = float("-inf")
    """When the last sudden rise was heard."""
    onset_strength: float = 0.0
    """Of that rise, 0 to 1."""


@dataclass(frozen=True, slots=True)
class Form:
    """Where the music is in its track."""

    section: str = ""
    """One of SECTIONS, or empty before the first is known."""
    section_start_s: float = 0.0
    section_count: int = 0
    """Rises with every section and every track."""
    identity: int = 0
    """The same number whenever the same section returns within a track."""
    track_count: int = 0
    tension: float = 0.0
    """From 0 towards 1 through a build."""
    drop_due_s: float | None = None
    """During a build, the downbeat on which the drop is expected. It may not come."""
    hit_s: float = float("-inf")
    """When instrumentation or intensity last changed suddenly."""
    hit_confidence: float = 0.0


@dataclass(frozen=True, slots=True)
class Character:
    """What kind of music it is. All of it changes slowly."""

    valence: float = 0.0
    """From -1, sad or angry, to 1, happy."""
    arousal: float = 0.0
    """From -1, calm, to 1, excited."""
    genres: tuple[float, ...] = ()
    """A probability for each of GENRES, or empty before the first guess."""
    brightness: float = 0.5
    """Of the timbre, from 0, dull, to 1."""
    consonance: float = 0.5
    """From 0, dissonant or noisy, to 1."""


@dataclass(frozen=True, slots=True)
class Tune:
    """The note that the main melody is on, about a fifth of a second after it was played."""

    hz: float = 0.0
    """0 in a rest."""
    height: float = 0.5
    """Of the latest note in the melody's recent range, from 0 to 1. It stays through a rest."""
    note_start_s: float = float("-inf")
    note_count: int = 0
    """Rises with every note, a repeated one too."""
    presence: float = 0.0
    """From 0 to 1, how much of the last few seconds had a melody."""


@dataclass(frozen=True, slots=True)
class Rhythm:
    """The bar that the drums have been playing, and so will most likely play next."""

    pattern: tuple[tuple[float, ...], ...] = ()
    """Low, mid and high by STEPS_A_BAR, each from 0 to 1. Empty until a bar has been heard. A bar
    of three beats leaves the last four steps at 0."""
    start_s: float = 0.0
    """A recent beat on which the first step fell. The clock may since have moved its downbeat."""
    period_s: float = 0.5
    """Of the beat that it was heard on."""
    beats_per_bar: int = 4
    confidence: float = 0.0
    """From 0 to 1, how well it foretold the latest bars."""
    style: str = ""
    """One of DANCE_STYLES, or empty for other music. It outlasts a breakdown."""


@dataclass(frozen=True, slots=True)
class Known:
    """The library's track that is playing."""

    id: int
    title: str
    artist: str
    seconds: float
    position_s: float
    """In the track, at `Music.time_s`."""
    speed: float
    """1 is as recorded."""
    placed: bool
    """False while the place could be any of several that sound alike."""


@dataclass(frozen=True, slots=True)
class Music:
    """Everything that the show may know of the sound."""

    time_s: float = 0.0
    """How much audio has been heard."""
    playing: bool = False
    """False for silence and for the steady hiss or hum of an idle input."""
    clock: BeatClock = BeatClock()
    low: Band = Band()
    mid: Band = Band()
    high: Band = Band()
    loudness: float = 0.0
    """Amplitude of the last second against the last half minute: 1 is usual, 0 is silence."""
    level_dbfs: float = -120.0
    clipping: bool = False
    form: Form = Form()
    character: Character = Character()
    melody: Tune = Tune()
    rhythm: Rhythm = Rhythm()
    known: Known | None = None
