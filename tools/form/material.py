"""Makes the form model's lessons: a track from its start, and often a cut into the next."""

from __future__ import annotations

import zlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from appliance.hearing.form.features import FEATURE_RANGE, FEATURES, FormFeatures
from appliance.hearing.form.summary import FRAMES_A_TICK, TICK_S
from appliance.hearing.frontend import FRAME_SIZE, FRAMES_A_SECOND, MEL, Floats
from tools.form import targets as aims
from tools.form.pieces import Part, Piece, cached, levelled, live_frames
from tools.form.remix import loopable, looped, remixed
from tools.form.scored import dance_pieces, pop_pieces
from tools.form.songs import whole_songs
from tools.form.teacher import NOT_A_BUILD, taught
from tools.training import augment
from tools.training.clips import Clip, read_mono, rows
from tools.training.noises import noise_clips
from tools.training.recordings import MODEL_LABELLED_SETS, gtzan_train, model_labelled

Lesson = tuple[Floats, Floats]
"""Frames, in whole ticks, and the ticks' targets."""

SIDE_BY_SIDE = 24
SILENT = 0.005
"""Of a piece's mean level. The box does not listen for form before the music begins."""
VALIDATION_SHARE = 8
"""One artist, song or arrangement in so many is kept for validation."""


def _validates(key: str) -> bool:
    return zlib.crc32(key.encode()) % VALIDATION_SHARE == 0


def _voices(data: Path) -> list[Piece]:
    files = [data / "mir1k" / row["voice"] for row in rows(data / "mir1k/clips.csv", "train")]
    return cached("voices", lambda: (Piece("", live_frames(*read_mono(f)), []) for f in files))


def features_of(frames: list[Floats]) -> list[NDArray[np.float16]]:
    ticks = [len(each) // FRAMES_A_TICK for each in frames]
    stacked = np.zeros((max(ticks), len(frames), FRAMES_A_TICK, FRAME_SIZE), np.float32)
    for row, (each, count) in enumerate(zip(frames, ticks, strict=True)):
        stacked[:count, row] = each[: count * FRAMES_A_TICK].reshape(count, FRAMES_A_TICK, -1)
    features = FormFeatures(len(frames))
    table = np.empty((len(frames), len(stacked), FEATURES), np.float16)
    for index, tick in enumerate(stacked):
        table[:, index] = features.process(tick).clip(*FEATURE_RANGE)
    return [row[:count] for row, count in zip(table, ticks, strict=True)]


class Material:
    def __init__(self, data: Path, seed: int, *, validation: bool = False) -> None:
        self.rng = np.random.default_rng(seed)

        def ours(pieces: list[Piece]) -> list[Piece]:
            return [piece for piece in pieces if _validates(piece.name) == validation]

        self.songs = [taught(song, whole=True) for song in ours(whole_songs())]
        self.dances, self.pops = ours(dance_pieces()), ours(pop_pieces(data))
        self.genres: dict[str, list[Clip]] = {}
        for name in (*MODEL_LABELLED_SETS, "gtzan"):
            table = {row["file"]: row for row in rows(data / name / "clips.csv", "train")}
            for clip in gtzan_train(data) if name == "gtzan" else model_labelled(data, name):
                row = table[clip.name]
                if _validates(row.get("artist") or clip.name) == validation:
                    genre = f"{name} {row.get('genre') or row['genres']}"
                    self.genres.setdefault(genre, []).append(clip)
        self._clips = [(genre, clip) for genre, clips in self.genres.items() for clip in clips]
        self._shares = np.array([clip.seconds for _, clip in self._clips])
        self._shares /= self._shares.sum()
        self._loopable = [clip for _, clip in self._clips if loopable(clip)]
        self._taught: dict[int, Piece] = {}
        self._voices, self._noises = _voices(data), noise_clips()
        speech = [clip for clip in self._noises if clip.name == "speech"]
        self._voices += [Piece("", levelled(clip.frames[::2]), []) for clip in speech]
        self._noises = [clip for clip in self._noises if clip.name in ("hiss", "hum")]

    def kinds(self) -> dict[Callable[[], Lesson], float]:
        """Each kind of lesson, and its share of the time."""
        return {
            self.mix: 0.24,
            self.song: 0.22,
            self.pop: 0.18,
            self.dance: 0.15,
            self.remix: 0.11,
            self.steady: 0.10,
        }

    def course(self, hours: float) -> tuple[NDArray[np.float16], Floats, NDArray[np.intp]]:
        """The features and targets of many lessons end to end, and the tick that starts each."""
        total = round(hours * 3600 / TICK_S)
        features = np.empty((total + 200_000, FEATURES), np.float16)
        targets, starts = [], [0]
        for kind, share in self.kinds().items():
            end = starts[-1] + share * total
            while starts[-1] < end:
                count = 3 if kind == self.mix else 1
                lessons = [self._spoilt(kind()) for _ in range(count * SIDE_BY_SIDE)]
                lessons.sort(key=lambda lesson: len(lesson[1]))
                for first in range(0, len(lessons), SIDE_BY_SIDE):
                    group = lessons[first : first + SIDE_BY_SIDE]
                    for table in features_of([frames for frames, _ in group]):
                        features[starts[-1] : starts[-1] + len(table)] = table
                        starts.append(starts[-1] + len(table))
                targets += [aim for _, aim in lessons]
        return features[: starts[-1]], np.vstack(targets), np.array(starts[:-1])

    def mix(self) -> Lesson:
        """Two or three real clips, as often as not of one genre."""
        genre, clip = self._any_clip()
        lesson = self._excerpt(self._real(clip), 9, 30)
        for _ in range(self.rng.choice([1, 1, 2])):
            kin = [other for other in self.genres[genre] if other is not clip]
            alike = kin and self.rng.random() < 0.5
            genre, clip = (genre, kin[self.rng.integers(len(kin))]) if alike else self._any_clip()
            lesson = self._joined(lesson, self._excerpt(self._real(clip), 6, 12))
        return lesson

    def song(self) -> Lesson:
        """Up to three minutes of a whole song, at times with a jump to another part of it."""
        song = self._stretched(self.songs[self.rng.integers(len(self.songs))])
        whole = self._lesson(song, exact=False)
        lesson = self._excerpt(whole, 70, 180, from_start=0.65)
        if self.rng.random() < 0.35:
            later = self._excerpt(whole, 8, 20)
            head = self._excerpt(lesson, 15, 100, from_start=1)
            lesson = np.vstack([head[0], later[0]]), np.vstack([head[1], later[1]])
            aims.mark_splice(lesson[1], len(head[1]) * TICK_S)
        return self._followed(lesson)

    def remix(self) -> Lesson:
        piece = remixed(self._loopable[self.rng.integers(len(self._loopable))], self.rng)
        return self._followed(self._lesson(piece, exact=True))

    def steady(self) -> Lesson:
        """A loop in which nothing happens but many voices and fader moves."""
        piece = looped(self._loopable[self.rng.integers(len(self._loopable))], self.rng)
        return self._spoilt(self._lesson(piece, exact=True), 2)

    def dance(self) -> Lesson:
        piece = self.dances[self.rng.integers(len(self.dances))]
        return self._followed(self._lesson(piece, exact=True))

    def pop(self) -> Lesson:
        piece = self._stretched(self.pops[self.rng.integers(len(self.pops))])
        return self._lesson(piece, exact=True)

    def _any_clip(self) -> tuple[str, Clip]:
        return self._clips[self.rng.choice(len(self._clips), p=self._shares)]

    def _real(self, clip: Clip) -> Lesson:
        if id(clip) not in self._taught:
            frames = levelled(clip.frames[1::2]).astype(np.float16)
            whole = Piece(clip.name, frames, [Part(0.0, NOT_A_BUILD)])
            self._taught[id(clip)] = taught(whole, whole=False)
        return self._lesson(self._taught[id(clip)], exact=False)

    def _stretched(self, piece: Piece) -> Piece:
        """Slower or faster, by blending neighbouring frames."""
        pace = self.rng.uniform(0.85, 1.18)
        places = np.arange(0, len(piece.frames) - 1.01, pace)
        frames, share = piece.frames.astype(np.float32), (places % 1).astype(np.float32)[:, None]
        early, late = frames[places.astype(int)], frames[places.astype(int) + 1]
        parts = [replace(part, start_s=part.start_s / pace) for part in piece.parts]
        doubts_s = [at_s / pace for at_s in piece.doubts_s]
        return Piece(piece.name, early + share * (late - early), parts, doubts_s)

    def _lesson(self, piece: Piece, *, exact: bool) -> Lesson:
        targets = aims.targets_of(piece, exact=exact)
        frames = piece.frames[: len(targets) * FRAMES_A_TICK].astype(np.float32, copy=False)
        first = int(np.argmax(frames[:1000, MEL].mean(axis=1) > SILENT)) // FRAMES_A_TICK
        semitones = int(self.rng.integers(-3, 4))
        return augment.pitch_shifted(frames[first * FRAMES_A_TICK :], semitones), targets[first:]

    def _excerpt(
        self, lesson: Lesson, least_s: float, most_s: float, from_start: float = 0.0
    ) -> Lesson:
        frames, targets = lesson
        ticks = min(len(targets), round(self.rng.uniform(least_s, most_s) / TICK_S))
        first = 0 if self.rng.random() < from_start else self.rng.integers(len(targets) - ticks + 1)
        targets = targets[first : first + ticks].copy()
        if first:  # What came before cannot be known.
            targets[:20, aims.CHANGES] = np.maximum(targets[:20, aims.CHANGES], aims.NONE)
            targets[:20, aims.AGO_WEIGHT] = 0
            targets[:150, aims.LABEL_WEIGHT] *= 0.3
        return frames[first * FRAMES_A_TICK : (first + ticks) * FRAMES_A_TICK], targets

    def _followed(self, lesson: Lesson) -> Lesson:
        """Half of the time, by some of another track."""
        if self.rng.random() < 0.5:
            return lesson
        if self.rng.random() < 0.6:
            song = self.songs[self.rng.integers(len(self.songs))]
            following = self._lesson(replace(song, frames=song.frames[:4000]), exact=False)
        else:
            following = self._real(self._any_clip()[1])
        return self._joined(lesson, self._excerpt(following, 8, 14, from_start=0.3))

    def _joined(self, first: Lesson, second: Lesson) -> Lesson:
        """At about equal loudness, with a cut or a crossfade."""
        rng = self.rng
        faded = rng.integers(3, min(len(second[1]) - 12, len(first[1]) - 12, 60))
        ticks = int(faded) if rng.random() < 0.15 else 1
        overlap = ticks * FRAMES_A_TICK
        old, new = first[0], second[0]
        old_level, new_level = (np.linalg.norm(each[:, :64]) for each in (old[-1500:], new))
        balance = old_level / (new_level + 1e-9) * (len(new) / len(old[-1500:])) ** 0.5
        new = new * np.float32(balance * rng.lognormal(0, 0.15))
        cut = rng.uniform(0, FRAMES_A_TICK - 2)
        share = np.clip((np.arange(overlap) - cut) / (overlap - FRAMES_A_TICK + 1.5), 0, 1)[:, None]
        both = np.sqrt(old[-overlap:] ** 2 * (1 - share) + new[:overlap] ** 2 * share)
        frames = np.vstack([old[:-overlap], both.astype(np.float32), new[overlap:]])
        targets = np.vstack([first[1][:-ticks], second[1]])
        targets[-len(second[1]) :, aims.LABEL_WEIGHT] = 0
        from_s = (len(old) - overlap + cut) / FRAMES_A_SECOND
        aims.mark_track(targets, from_s, from_s + (ticks - 1) * TICK_S)
        return frames, targets

    def _spoilt(self, lesson: Lesson, often: float = 1) -> Lesson:
        """By things that are no boundary: a voice, the fader, EQ and noise."""
        rng, frames = self.rng, augment.equalised(lesson[0], self.rng, 3.5)
        targets = lesson[1].copy()
        for _ in range(rng.poisson(often * len(frames) / 6000)):
            picks = rng.integers(len(self._voices), size=rng.integers(1, 3))
            voice = np.vstack([self._voices[pick].frames for pick in picks]).astype(np.float32)
            first = rng.integers(len(frames))
            place = frames[first:][: len(voice)]
            aims.mark_decoy(targets, first / FRAMES_A_SECOND)
            aims.mark_decoy(targets, (first + len(voice)) / FRAMES_A_SECOND)
            voice *= augment.level(place) * rng.uniform(0.4, 2.2)
            place[:] = np.sqrt(place**2 + voice[: len(place)] ** 2)
        if moves := rng.poisson(often * len(frames) / 3500):
            gains = np.zeros(len(frames), np.float32)
            for at in np.sort(rng.integers(len(frames), size=moves)):
                ramp = np.minimum(np.arange(1, len(frames) - at + 1) / 150 ** rng.random(), 1)
                gains[at:] = gains[at] + ramp * (rng.uniform(-1.6, 1.2) - gains[at])
                aims.mark_decoy(targets, at / FRAMES_A_SECOND)
            frames *= np.exp(gains)[:, None]
        if rng.random() < 0.2:
            frames = augment.overlaid(frames, self._noises, rng.uniform(14, 40), rng)
        return frames, targets
