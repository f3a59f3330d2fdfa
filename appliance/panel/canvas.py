"""Text and bars on a one-bit picture, in the 5 by 7 font that luma ships."""

from __future__ import annotations

import functools

from anyascii import anyascii
from luma.core.legacy.font import LCD_FONT
from PIL import Image, ImageDraw

WIDTH, HEIGHT = 125, 62
"""A little less than the display, so that the picture has room to wander."""
LETTER_WIDTH, LETTER_HEIGHT, LINE_HEIGHT = 6, 8, 9
COLUMNS = (WIDTH + 1) // LETTER_WIDTH

_SPELT = str.maketrans({"`": "'", "\n": " "})


def spelt(text: str) -> str:
    """In the letters that the font has, which are those of ASCII. Other scripts are romanised."""
    return "".join(c if c.isprintable() else "?" for c in anyascii(text).translate(_SPELT))


class Canvas:
    def __init__(self) -> None:
        self.image = Image.new("1", (WIDTH, HEIGHT))
        self._draw = ImageDraw.Draw(self.image)

    def text(self, x: int, y: int, text: str, *, scale: int = 1, ink: int = 1) -> None:
        for place, letter in enumerate(spelt(text[: COLUMNS + 1])):
            self._draw.bitmap((x + place * LETTER_WIDTH * scale, y), _glyph(letter, scale), ink)

    def right(self, y: int, text: str, *, loud: bool = False) -> None:
        """`loud` is dark on light."""
        x = WIDTH + 1 - len(text) * LETTER_WIDTH - loud
        if loud:
            self.box(x - 2, y - 1, WIDTH + 2 - x, LINE_HEIGHT, share=1)
        self.text(x, y, text, ink=not loud)

    def centred(self, y: int, text: str, *, scale: int = 1) -> None:
        self.text((WIDTH + scale - len(text) * LETTER_WIDTH * scale) // 2, y, text, scale=scale)

    def banner(self, y: int, text: str) -> None:
        self.box(0, y, WIDTH, LINE_HEIGHT, share=1)
        self.text(2, y + 1, text[: COLUMNS - 1], ink=0)

    def box(self, x: int, y: int, width: int, height: int, *, share: float = 0.0) -> None:
        """An outline, filled from the left."""
        self._draw.rectangle((x, y, x + width - 1, y + height - 1), outline=1)
        if (filled := round(width * min(share, 1.0))) > 0:
            self._draw.rectangle((x, y, x + filled - 1, y + height - 1), fill=1)

    def meter(self, x: int, y: int, width: int, share: float) -> None:
        """In segments, as the inside of a solid bar would stay lit wherever the picture wanders."""
        for left in range(0, width - 1, 3):
            lit = left < width * share
            box = (x + left, y if lit else y + 4, x + left + lit, y + 4)
            self._draw.rectangle(box, fill=1)


@functools.cache
def _glyph(letter: str, scale: int) -> Image.Image:
    columns = list(LCD_FONT[ord(letter)][:5])
    while len(columns) > 1 and not columns[-1]:
        columns.pop()
    margin = (5 - len(columns)) // 2 if columns[0] else 0
    if letter == "g":  # It would pass for a 9.
        columns = [column << 1 for column in columns]
    glyph = Image.new("1", (5, LETTER_HEIGHT))
    for x, column in enumerate(columns):
        for y in range(LETTER_HEIGHT):
            glyph.putpixel((x + margin, y), column >> y & 1)
    return glyph.resize((5 * scale, LETTER_HEIGHT * scale))
