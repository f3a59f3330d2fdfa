"""A track's frames as levels, attacks and notes, which can be averaged over any grid."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from appliance.hearing.beat.features import blur
from appliance.hearing.frontend import FRAMES_A_SECOND, MEL, MEL_BANDS, NOTES, SEMITONES, Floats

Times = NDArray[np.float64]

LEVEL_EDGES = (0, 2, 4, 7, 11, 16, 22, 30, 40, 52)
ATTACK_EDGES = (0, 3, 8, 18, 32, 48)
"""Of groups of mel bands: narrow in the bass, where arrangements differ most."""
BASS_BANDS = 8
ATTACK_LAG_S = 0.018
"""From a beat to the middle of the rise that it makes in the frames."""
CHUNK = 4096


def _groups(edges: tuple[int, ...], size: int) -> Floats:
    members = np.eye(len(edges))[np.searchsorted(edges, np.arange(size), "right") - 1]
    means: Floats = (members / members.sum(axis=0)).astype(np.float32)
    return means


_LEVELS, _ATTACKS = _groups(LEVEL_EDGES, MEL_BANDS), _groups(ATTACK_EDGES, MEL_BANDS)
_REGISTERS = _groups((0, 20), NOTES)
_REFERENCE = (3 * blur(MEL_BANDS, 1) + blur(MEL_BANDS, MEL_BANDS)) / 16
_PEAKS = np.eye(NOTES, dtype=np.float32) - blur(NOTES, 2)


@dataclass(frozen=True, slots=True)
class Sound:
    """One row a frame. All are logarithms against the track's mean, so deaf to gain and EQ."""

    levels: Floats
    attacks: Floats
    """In the groups of ATTACK_EDGES, and then of low and of high notes."""
    notes: Floats
    """How far each semitone stands above its neighbours."""
    bass: Floats

    @property
    def seconds(self) -> float:
        return len(self.levels) / FRAMES_A_SECOND


def sound_of(frames: Floats) -> Sound:
    widths = len(LEVEL_EDGES), len(ATTACK_EDGES) + 2, NOTES, BASS_BANDS
    sound = Sound(*(np.zeros((len(frames), width), np.float32) for width in widths))
    usual = (frames.sum(axis=0, dtype=np.float64) / max(len(frames), 1)).astype(np.float32)
    reference = usual[MEL] @ _REFERENCE + np.float32(1e-9)
    note_reference = usual[SEMITONES].mean() / 2 + np.float32(1e-9)
    for start in range(0, len(frames), CHUNK):
        rows = slice(start, start + CHUNK)
        chunk = frames[np.maximum(np.arange(start - 1, min(rows.stop, len(frames))), 0)]
        mel = np.log(chunk[:, MEL] / reference + 1)
        notes = np.log(chunk[:, SEMITONES] / note_reference + 1)
        sound.levels[rows] = mel[1:] @ _LEVELS
        sound.attacks[rows, :-2] = np.maximum(mel[1:] - mel[:-1], 0) @ _ATTACKS
        sound.attacks[rows, -2:] = np.maximum(notes[1:] - notes[:-1], 0) @ _REGISTERS
        sound.notes[rows] = np.maximum(notes[1:] @ _PEAKS, 0)
        sound.bass[rows] = mel[1:, :BASS_BANDS]
    return sound


def pooled(table: Floats, edges_s: Times, cells: int, early: float = 0.0) -> Floats:
    """The means over equal cells between each two edges, shaped (spans, cells, columns).

    Each cell starts `early`, as a share of its length, so that it can hold the whole of an attack.
    """
    spans = len(edges_s) - 1
    places = np.interp(np.arange(spans * cells + 1) / cells, np.arange(spans + 1), edges_s)
    places -= early * np.gradient(places)
    places = np.clip((places + ATTACK_LAG_S) * FRAMES_A_SECOND - 0.5, 0, len(table) - 1e-6)
    means = np.zeros((spans * cells, table.shape[1]), np.float32)
    for start in range(0, len(means), CHUNK // 4):
        at = places[start : start + CHUNK // 4 + 1]
        rows = at.astype(np.intp)
        stretch = table[rows[0] : rows[-1] + 1]
        rest = (rows + 1 - at).astype(np.float32)[:, None]
        sums = stretch.cumsum(axis=0)[rows - rows[0]] - rest * table[rows]
        lengths = np.maximum(np.diff(at), 0.1)[:, None]
        means[start : start + len(lengths)] = np.diff(sums, axis=0) / lengths
    return means.reshape(spans, cells, -1)


def moved(table: Floats, rows: int) -> Floats:
    """Each row is given the one that many later. The ends repeat."""
    return table.take(np.arange(len(table)) + rows, axis=0, mode="clip")


def window_means(table: Floats, first: int, stop: int) -> Floats:
    """For each row, the mean of those from `first` to before `stop` rows after it."""
    sums = np.concatenate([np.zeros((1, *table.shape[1:])), table.cumsum(axis=0, dtype=np.float64)])
    low = np.clip(np.arange(len(table)) + first, 0, len(table) - 1)
    high = np.clip(np.arange(len(table)) + stop, low + 1, len(table))
    counts = (high - low).reshape(-1, *[1] * (table.ndim - 1))
    means: Floats = ((sums[high] - sums[low]) / counts).astype(np.float32)
    return means


def unit(table: Floats, least: float = 1e-3) -> Floats:
    """Rows of length 1, but for those much shorter than `least`."""
    units: Floats = table / np.sqrt((table * table).sum(axis=-1, keepdims=True) + least**2)
    return units


def chroma_of(notes: Floats) -> Floats:
    chroma: Floats = notes.reshape(*notes.shape[:-1], -1, 12).sum(axis=-2)
    chroma -= chroma.mean(axis=-1, keepdims=True)
    return chroma
