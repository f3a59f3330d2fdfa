"""Draws a track's show on one sheet: what was heard above, and each fixture's light below."""

from __future__ import annotations

from typing import BinaryIO

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image, ImageDraw, ImageFont

from appliance.picture.lights import Eye, Light, aims_of, on_screen
from appliance.picture.record import Record, Runs
from appliance.reading.words import printable

WIDTH, LEFT, RIGHT = 1600, 110, 14
COLUMNS = WIDTH - LEFT - RIGHT
BACK, LANE, TEXT, FAINT = "#101014", "#1b1b22", "#e6e6ec", "#8b8b99"
SECTION_COLOURS = {
    **{"intro": "#39465e", "verse": "#2f5d62", "chorus": "#a8572a", "bridge": "#4c4a80"},
    **{"breakdown": "#27406e", "build": "#8a7322", "drop": "#a82f4a", "outro": "#39465e"},
}
MOODS = (("valence", "#f2c14e"), ("arousal", "#ef6461"), ("tension", "#5bc0eb"))
STRIPS_HEIGHT = 330
CLOSE_UP_S = 16.0
CLOSE_UP_FROM_S = 40.0
TICKS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600, 7200)
FRAMES_AT_ONCE = 2000


def draw_timeline(record: Record, title: str, out: BinaryIO) -> None:
    """A PNG. A long track also gets a close-up of its biggest lift, where single beats show."""
    sheet = _Sheet(record)
    sheet.heading(title)
    light = sheet.span(0, len(record), whole=True)
    if len(record) > CLOSE_UP_FROM_S * record.rate_hz:
        length = round(CLOSE_UP_S * record.rate_hz)
        lift = _biggest_lift(light.mean(axis=(1, 2)), max(1, COLUMNS * length // len(record) // 2))
        start = min(len(record) - length, max(0, lift * len(record) // COLUMNS - length // 2))
        sheet.heading("Close-up of the biggest lift")
        sheet.span(start, start + length, whole=False)
    sheet.image.crop((0, 0, WIDTH, sheet.y + 6)).save(out, "PNG")


def _biggest_lift(levels: Light, reach: int) -> int:
    step = np.concatenate([np.ones(reach), -np.ones(reach)])
    return int(np.convolve(levels, step, "valid").argmax()) + reach


class _Sheet:
    """Lanes are drawn from the top down, over the frames of the current span."""

    def __init__(self, record: Record) -> None:
        self._record = record
        rig = record.patch.rig
        strip = min(26, max(4, STRIPS_HEIGHT // max(1, len(rig))))
        self._heights = [max(strip, min(2 * lamp.pixels, 2 * strip)) for lamp in rig]
        self.image = Image.new("RGB", (WIDTH, 1100 + 2 * (sum(self._heights) + len(rig))), BACK)
        self._draw = ImageDraw.Draw(self.image)
        self._font = ImageFont.load_default(13)
        self.y = 0
        self._start = self._end = 0

    def heading(self, text: str) -> None:
        self._draw.text((LEFT, self.y + 10), printable(text), TEXT, ImageFont.load_default(17))
        self.y += 36

    def span(self, start: int, end: int, *, whole: bool) -> Light:
        """Returns the light of each column."""
        record = self._record
        if end <= start:
            return np.zeros((COLUMNS, 1, 3), np.float32)
        self._start, self._end = start, end
        self._ruler()
        self._waveform(56 if whole else 36)
        self._beats()
        self._names("section", record.sections)
        self._melody()
        if whole:
            self._mood()
            self._names("genre", record.genres)
            self._names("palette", record.palettes)
        self._names("look", record.looks)
        light = self._light()
        self._strips(light)
        if any(lamp.moves for lamp in record.patch.rig):
            self._aims()
        return light

    def _x(self, frame: float) -> int:
        across = (frame - self._start) / (self._end - self._start)
        return LEFT + round(COLUMNS * min(1.0, max(0.0, across)))

    @property
    def _firsts(self) -> NDArray[np.intp]:
        """The first frame of each column."""
        return self._start + np.arange(COLUMNS) * (self._end - self._start) // COLUMNS

    def _lane(self, name: str, height: int, gap: int = 3) -> int:
        top, self.y = self.y, self.y + height + gap
        self._draw.rectangle((LEFT, top, LEFT + COLUMNS - 1, top + height - 1), LANE)
        label = self._fitted(name, LEFT - 12)
        self._draw.text((LEFT - 8, top + height // 2), label, FAINT, self._font, "rm")
        return top

    def _fitted(self, text: str, width: int) -> str:
        text = printable(text)[:60]
        while text and self._draw.textlength(text, self._font) > width:
            text = text[:-1]
        return text

    def _ruler(self) -> None:
        rate_hz = self._record.rate_hz
        start_s, end_s = self._start / rate_hz, self._end / rate_hz
        step_s = next((s for s in TICKS_S if (end_s - start_s) / s <= 20), TICKS_S[-1])
        for second in range(int(np.ceil(start_s / step_s)) * step_s, int(end_s) + 1, step_s):
            x = self._x(second * rate_hz)
            self._draw.line((x, self.y + 4, x, self.y + 16), FAINT)
            if x < WIDTH - 45:
                label = f"{second // 60}:{second % 60:02}"
                self._draw.text((x + 4, self.y), label, FAINT, self._font)
        self.y += 18

    def _waveform(self, height: int) -> None:
        middle = self._lane("sound", height) + height // 2
        peaks = np.nan_to_num(np.array(self._record.peaks), posinf=1.0)
        peaks /= max(float(peaks.max()), 1e-3)
        highest = np.maximum.reduceat(peaks[: self._end], self._firsts)
        for levels, colour in ((highest, "#4a5266"), (self._means(peaks), "#9aa6c2")):
            for x, half in enumerate((levels * (height // 2 - 1)).tolist(), LEFT):
                self._draw.line((x, middle - half, x, middle + half), colour)

    def _means(self, values: ArrayLike) -> NDArray[np.float64]:
        counts = np.maximum(1, np.diff(self._firsts, append=self._end))
        return np.asarray(np.add.reduceat(np.asarray(values)[: self._end], self._firsts) / counts)

    def _beats(self) -> None:
        top = self._lane("beats", 14)
        for frame, downbeat, sure in self._record.beats:
            if self._start <= frame < self._end:
                x = self._x(frame)
                self._draw.line(
                    (x, top + 8 * (not downbeat), x, top + 13), TEXT if sure else "#555"
                )

    def _names(self, lane: str, runs: Runs) -> None:
        top = self._lane(lane, 19)
        ends = [frame for frame, _ in runs[1:]] + [len(self._record)]
        for (frame, name), end in zip(runs, ends, strict=True):
            left, right = self._x(frame), self._x(end)
            if name and right - left > 1:
                colour = SECTION_COLOURS.get(name if lane == "section" else "", "#33333f")
                self._draw.rectangle((left, top, right - 2, top + 18), colour)
                label = self._fitted(name, right - left - 6)
                self._draw.text((left + 4, top + 9), label, TEXT, self._font, "lm")

    def _mood(self) -> None:
        top = self._lane("", 54)
        self._draw.line((LEFT, top + 27, LEFT + COLUMNS - 1, top + 27), "#33333f")
        for row, (name, colour) in enumerate(MOODS):
            self._draw.text((LEFT - 8, top + 10 + 17 * row), name, colour, self._font, "rm")
            values = self._means(getattr(self._record, name))
            if values.any():
                self._curve(2 * values - 1 if name == "tension" else values, top, 54, colour)

    def _melody(self) -> None:
        heights = np.array(self._record.melody)[self._firsts]
        if np.isnan(heights).all():
            return
        top = self._lane("melody", 30)
        for x in np.flatnonzero(~np.isnan(heights)).tolist():
            y = top + 27 - round(26 * float(heights[x]))
            self._draw.line((LEFT + x, y, LEFT + x, y + 1), TEXT)

    def _curve(self, values: ArrayLike, top: int, height: int, colour: str) -> None:
        ys = top + height / 2 - np.clip(values, -1, 1) * (height / 2 - 2)
        self._draw.line(list(enumerate(ys.tolist(), LEFT)), colour, 1)

    def _light(self) -> Light:
        """Averaged as light, which is what the eye does with a flash too short to see."""
        record, firsts = self._record, self._firsts
        lasts = np.maximum(np.append(firsts[1:], self._end), firsts + 1)
        at_once = max(1, FRAMES_AT_ONCE * COLUMNS // (self._end - self._start))
        eye, parts = Eye(record.patch), []
        for column in range(0, COLUMNS, at_once):
            starts, ends = firsts[column : column + at_once], lasts[column : column + at_once]
            light = eye.see(record.frames[starts[0] : ends[-1]])
            sums = np.add.reduceat(light, starts - starts[0])
            parts.append(sums / (ends - starts)[:, None, None])
        return np.concatenate(parts).astype(np.float32)

    def _strips(self, light: Light) -> None:
        shown = on_screen(light).transpose(1, 0, 2)
        first = 0
        for lamp, height in zip(self._record.patch.rig, self._heights, strict=True):
            top = self._lane(lamp.name if height > 9 else "", height, gap=1)
            rows = first + np.arange(height) * lamp.pixels // height
            self.image.paste(Image.fromarray(shown[rows]), (LEFT, top))
            first += lamp.pixels
        self.y += 3

    def _aims(self) -> None:
        patch = self._record.patch
        heads = [index for index, lamp in enumerate(patch.rig) if lamp.moves]
        aims = aims_of(patch, self._record.frames[self._firsts])[:, heads]
        # A tilt rests off the middle of its travel, so it is drawn round its own.
        aims[..., 1] -= (aims[..., 1].min() + aims[..., 1].max()) / 2
        for name, angles in (("pan", aims[..., 0]), ("tilt", aims[..., 1])):
            top = self._lane(name, 40)
            angles /= max(float(np.abs(angles).max()), 0.1)
            self._curve(angles[:, -1], top, 40, "#5bc0eb")
            self._curve(angles[:, 0], top, 40, TEXT)
