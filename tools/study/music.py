"""The whole songs that the study is trained and scored on, as front-end frames."""

from __future__ import annotations

import re
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from appliance.library.study.sound import Times
from tools.form.pieces import Piece, cached
from tools.form.scored import phrase_labels, pop_songs
from tools.training.clips import read_beats, rows

VALIDATION_SHARE = 4


def validates(name: str) -> bool:
    return zlib.crc32(name.encode()) % VALIDATION_SHARE == 0


@dataclass(frozen=True, slots=True)
class PopSong:
    """A rendered POP909 song, with the phrases of its two labellers."""

    piece: Piece
    bars_s: Times
    phrases: tuple[str, str]

    def letters(self, labeller: int = 0) -> list[tuple[float, str]]:
        """The start and letter of each phrase."""
        found, bar = [], 0
        for letter, bars in re.findall(r"([A-Za-z])(\d+)", self.phrases[labeller]):
            if bar < len(self.bars_s) - 1:
                found.append((float(self.bars_s[bar]), letter))
            bar += int(bars)
        return found

    def boundaries_s(self, truth: str, labeller: int = 0) -> list[float]:
        """By one of KINDS: each change of label, each change of letter, or each phrase."""
        if truth == "sections":
            bars = [bar for bar, _ in phrase_labels(self.phrases[labeller])[1:]]
            return [float(self.bars_s[bar]) for bar in bars if bar < len(self.bars_s) - 1]
        letters = self.letters(labeller)
        pairs = zip(letters[1:], letters, strict=False)
        return [now[0] for now, before in pairs if truth == "phrases" or now[1] != before[1]]

    def beats(self) -> tuple[Times, np.ndarray]:
        """Four to the usual bar, and as many as fit to any other."""
        lengths_s = np.diff(self.bars_s)
        counts = np.maximum(np.rint(4 * lengths_s / np.median(lengths_s)), 1).astype(int)
        bars = np.repeat(np.arange(len(counts)), counts)
        places = np.concatenate([np.arange(count) for count in counts])
        return self.bars_s[bars] + places * (lengths_s / counts)[bars], places % 4 + 1


def pop909(data: Path, split: str) -> list[PopSong]:
    name = "pop909-all" if split == "train" else f"pop909-{split}"
    pieces = cached(name, lambda: (song.piece() for song in pop_songs(data, split, slice(None))))
    table = {row["midi"]: row for row in rows(data / "pop909/clips.csv", split)}
    return [
        PopSong(
            piece,
            read_beats(data / "pop909" / table[piece.name]["downbeats"])[0],
            (table[piece.name]["phrases_1"], table[piece.name]["phrases_2"]),
        )
        for piece in pieces
    ]
