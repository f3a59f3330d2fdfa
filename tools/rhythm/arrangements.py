"""Arrangements in each dance style, for want of labelled recordings.

The patterns are the styles' textbook ones, with chance hits, random bass lines, chords and drums.
Their tempo ranges overlap, as the real ones do.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from tools.training.dance import Arrangement, Style, arrange

FOUR = "x...x...x...x..."
BACKBEAT = "....x.......x..."
STYLES = {
    "house": Style(1, (118, 129), FOUR, BACKBEAT, ("..x.", "..x.", "x.x.", "..xx")),
    "techno": Style(1, (126, 148), FOUR, "....?.......?...", ("xxxx", "x.xx", "..x.")),
    "electro": Style(1, (114, 132), "x..?..x...?..?..", BACKBEAT, ("xxxx", "x.xx")),
    "breaks": Style(1, (124, 140), "x.x.......x?.?..", "....x..?.?..x..?", ("x.x.",)),
    "garage": Style(1, (128, 138), "x......?..x.....", BACKBEAT, ("..xx", "..x...xx"), 0.25),
    "dubstep": Style(1, (138, 146), "x..?..?.......?.", "........x.......", ("x.x.", "..x.")),
    "drum and bass": Style(1, (165, 178), "x.?.......x?....", "....x..?....x..?", ("x.x.", "xxxx")),
}
FORM = (("verse", 4), ("drop", 8))


def arrangements(each: int, *, held_out: bool) -> Iterator[tuple[str, Arrangement]]:
    """The held-out ones have other seeds and other drum samples than those that tuning used."""
    for index in range(each):
        for number, (name, style) in enumerate(STYLES.items()):
            rng = np.random.default_rng([held_out, index, number])
            gain = rng.uniform(0.4, 1)
            yield name, arrange(rng, FORM, style=style, held_out=held_out, tonal_gain=gain)
