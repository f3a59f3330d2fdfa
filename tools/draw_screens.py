"""Draws every screen of the display for the manual: `python -m tools.draw_screens`."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from PIL import Image

from appliance.config.model import FACTORY_ADDRESSES
from appliance.panel.reading import PartyReading, Reading
from appliance.panel.screens import LEAF_S, SIZE, SLEEP_S, draw

PICTURE = Path(__file__).parents[1] / "docs/panel.png"
ACROSS, MARGIN, SCALE = 3, 4, 2
MARKS = (100, 70, 0, 100, 100, 40)
NETWORK = ("beatbeam.local", "eth0 192.0.2.17")
FAULTS = (
    "port uart:/dev/ttyUSB0: it is not there; plug the adapter in, or correct the port's name",
    "audio input: no sound card with an input was found; plug one in",
)


def readings() -> list[Reading]:
    patch = tuple((str(address), f"par {n}") for n, address in enumerate(FACTORY_ADDRESSES, 1))
    idle = Reading("club", ports=(True,), patch=patch, fixtures=len(patch))
    playing = replace(idle, bpm=124, beat=2, section="drop", level="good", level_dbfs=-14)
    faulty = replace(idle, ports=(False,), problems=FAULTS)
    return [
        replace(playing, section="build", tension=0.6),
        replace(playing, preset="party", level="clipping", level_dbfs=-2, strobe="off"),
        replace(playing, blackout=True, level="too quiet", level_dbfs=-48),
        faulty,
        replace(faulty, page="faults"),
        replace(faulty, page="faults", page_s=LEAF_S),
        replace(idle, page="patch"),
        replace(idle, page="network"),
        replace(idle, untouched_s=SLEEP_S, silent_s=SLEEP_S, running_s=LEAF_S),
        replace(idle, message="strobe\nOFF"),
        replace(idle, message="let go for strobe\nsafe"),
        replace(idle, message="more of\nsunset"),
        replace(playing, track="Night Bus", track_left_s=151),
        replace(
            playing, track="Пачка огней (Extended Mix) - 夜の光", library_news="Studying 12/300"
        ),
        replace(playing, party=PartyReading("playing", 470, 1200, "PERFECT", 0.1, MARKS, 16)),
    ]


def main() -> None:
    screens = [draw(reading, NETWORK) for reading in readings()]
    width, height = (side + 2 * MARGIN for side in SIZE)
    sheet = Image.new("RGB", (ACROSS * width, len(screens) // ACROSS * height), "#555555")
    for place, screen in enumerate(screens):
        x, y = place % ACROSS * width + MARGIN, place // ACROSS * height + MARGIN
        sheet.paste("black", (x - 2, y - 2, x + SIZE[0] + 1, y + SIZE[1] + 1))
        sheet.paste("#bfefff", (x, y), screen)
    size = (SCALE * sheet.width, SCALE * sheet.height)
    sheet.resize(size, Image.Resampling.NEAREST).save(PICTURE, optimize=True)


if __name__ == "__main__":
    main()
