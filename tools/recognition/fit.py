"""Fits the two lenses: python -m tools.recognition.fit DATA

Each is an oriented PCA (Burges, Platt and Jana, "Distortion discriminant analysis for audio
fingerprinting"): the directions in which music varies most against what a deck does to it.
New lenses outdate every stored mark, so `track.ANALYSIS` must rise with them.
"""

from __future__ import annotations

import argparse
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from appliance.hearing.frontend import FRAMES_A_SECOND, Floats
from appliance.library.recognition import marks, sketch, spectrum
from tools.recognition.material import Query, queries, recordings

Pairs = tuple[Floats, Floats]
"""The same moments in the record, and as played."""

PITCH_DOUBT, SPEED_DOUBT = 0.011, 0.025
"""How far the nearest of the search's guesses may be from the truth."""


def mark_pairs(record: Floats, query: Query, rng: np.random.Generator) -> Pairs:
    heard, deck = query.heard(), query.deck
    at = np.arange(marks.REACH + 2, len(heard) - marks.REACH - 8, 5)
    there = np.round(query.start_s * FRAMES_A_SECOND + at * deck.speed).astype(np.int64)
    off = 1 + rng.uniform(-1, 1) * (PITCH_DOUBT if deck.key_lock == "off" else SPEED_DOUBT)
    pitch = deck.pitch * off if deck.key_lock == "off" else 1.0
    return (
        marks.patches(spectrum.running_sums(record), there, 1.0, 1.0),
        marks.patches(spectrum.running_sums(heard), at, deck.speed * off, pitch),
    )


def sketch_pairs(record: Floats, query: Query) -> Pairs:
    heard, deck = sketch.changes(query.heard()), query.deck
    at = np.arange(sketch.USUAL_FRAMES, len(heard) - 8)
    there = np.round(query.start_s * FRAMES_A_SECOND + at * deck.speed).astype(np.int64)
    return (
        sketch.changes(record)[there] @ spectrum.unpitch(1.0),
        heard[at] @ spectrum.unpitch(deck.pitch),
    )


def oriented(pairs: list[Pairs], count: int, ridge: float) -> NDArray[np.float64]:
    """Columns of unit variance. Every moment counts alike, however much happens in it."""
    clean, played = (np.concatenate(side) for side in zip(*pairs, strict=True))
    mean = clean.mean(axis=0)
    sizes = np.linalg.norm(clean - mean, axis=1, keepdims=True)
    sizes += 0.3 * sizes.mean()
    signal, noise = (clean - mean) / sizes, (played - clean) / sizes
    varied, spoilt = (signal.T @ signal).astype(float), (noise.T @ noise).astype(float)
    size = len(spoilt)
    spoilt += ridge * np.trace(spoilt) / size * np.eye(size)
    columns = linalg.eigh(varied, spoilt, subset_by_index=(size - count, size - 1))[1][:, ::-1]
    return np.asarray(columns / (clean @ columns.astype(np.float32)).std(axis=0))


def fitted(data: Path) -> dict[str, NDArray[np.float64]]:
    clips, rng = recordings(data), np.random.default_rng(0)
    both = [(clips[query.name].live_frames(), query) for query in queries(data, "fit")]
    pairs = [mark_pairs(record, query, rng) for record, query in both]
    columns = oriented(pairs, marks.KEY_BITS + marks.CHECK_BITS, ridge=1.0)
    mean = np.concatenate([clean for clean, _ in pairs]).mean(axis=0)
    return {
        "marks": np.vstack([columns, -mean @ columns]),
        "sketch": oriented([sketch_pairs(*each) for each in both], sketch.BITS, ridge=0.1),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    arrays = {}
    for name, weights in fitted(parser.parse_args().data).items():
        scale = np.abs(weights).max(axis=1, keepdims=True) / 127
        arrays[name] = np.round(weights / scale).astype(np.int8)
        arrays[f"{name}_scale"] = scale.astype(np.float32)
    np.savez_compressed(Path(spectrum.__file__).with_name("lenses.npz"), **arrays)


if __name__ == "__main__":
    main()
