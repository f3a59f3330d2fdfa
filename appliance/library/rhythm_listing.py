"""A stored fingerprint as JSON, and drawn in text."""

from __future__ import annotations

from typing import Any

from appliance.hearing.music import STEPS_A_BEAT
from appliance.hearing.rhythm.pattern import BANDS
from appliance.library.rhythm import Fingerprint

MARKS = ((0.7, "X"), (0.45, "x"), (0.28, "-"), (-1.0, "."))
"""Plain ASCII, since the box's console may have nothing else."""


def described(packed: bytes | None) -> dict[str, Any] | None:
    if (fingerprint := Fingerprint.unpack(packed)) is None:
        return None
    return {
        **{
            band: [round(level, 2) for level in row]
            for band, row in zip(BANDS, fingerprint.pattern.tolist(), strict=True)
        },
        "beats_per_bar": fingerprint.beats_per_bar,
        "bars": fingerprint.bars,
        "best_bar": round(fingerprint.best_bar_s, 3),
        "clarity": round(fingerprint.clarity, 2),
    }


def drawn(packed: bytes | None) -> list[str]:
    """Three lines as on a drum machine, with the kick at the bottom. None without a fingerprint."""
    if (fingerprint := Fingerprint.unpack(packed)) is None:
        return []
    lines = []
    for band, row in zip(BANDS, fingerprint.pattern.tolist(), strict=True):
        marks = "".join(next(mark for least, mark in MARKS if level >= least) for level in row)
        starts = range(0, fingerprint.beats_per_bar * STEPS_A_BEAT, STEPS_A_BEAT)
        lines.append(f"{band:<4} |{'|'.join(marks[at : at + STEPS_A_BEAT] for at in starts)}|")
    return lines[::-1]
