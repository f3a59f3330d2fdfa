"""Draws what the study finds in tracks: `python -m tools.study.draw PICTURE FILE...`."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from appliance.hearing.frontend import MEL, Floats
from appliance.library.study.frames import hear_file
from appliance.library.study.whole import study
from appliance.library.track import Study

WIDTH, TEXT, SPECTRUM, TEMPO = 1500, 28, 64, 24
ROW = TEXT + SPECTRUM + TEMPO + 6
TEMPO_SPAN = 0.1
"""The line of each beat's length spans this share of the usual, either way."""


def _row(name: str, frames: Floats, found: Study) -> Image.Image:
    row = Image.new("RGB", (WIDTH, ROW), "white")
    mel = frames[:, MEL].T[::-1]
    levels = np.log1p(2 * mel / (np.sqrt(mel.mean(axis=1, keepdims=True) * mel.mean()) + 1e-9))
    spectrum = Image.fromarray(np.clip(110 * levels, 0, 255).astype(np.uint8))
    row.paste(spectrum.resize((WIDTH, SPECTRUM), Image.Resampling.BOX), (0, TEXT))
    pen, scale = ImageDraw.Draw(row), WIDTH / found.seconds
    title = f"{name}: {found.seconds:.0f} s, {found.bpm} BPM, confidence {found.beat_confidence}"
    pen.text((2, 0), f"{title}, {found.genre}", "black")
    for part in found.parts:
        pen.line([(part.start_s * scale, TEXT / 2), (part.start_s * scale, TEXT + SPECTRUM)], "red")
        pen.text((part.start_s * scale + 3, TEXT / 2), f"{part.label} {part.identity}", "red")
    beats = zip(found.beats_s, np.diff(found.beats_s), found.bar_positions, strict=False)
    for at_s, length_s, position in beats:
        height = np.clip((length_s * found.bpm / 60 - 1) / TEMPO_SPAN, -1, 1)
        y = TEXT + SPECTRUM + TEMPO / 2 * (1 + height)
        pen.line([(at_s * scale, y), (at_s * scale, y + 3 * (position == 1))], "blue")
    return row


def picture(tracks: Sequence[tuple[str, Floats]]) -> Image.Image:
    sheet = Image.new("RGB", (WIDTH, ROW * len(tracks)))
    for index, (name, frames) in enumerate(tracks):
        sheet.paste(_row(name, frames, study(frames)), (0, ROW * index))
    return sheet


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", type=Path)
    parser.add_argument("files", type=Path, nargs="+")
    args = parser.parse_args()
    picture([(path.name, hear_file(path)) for path in args.files]).save(args.picture)


if __name__ == "__main__":
    main()
