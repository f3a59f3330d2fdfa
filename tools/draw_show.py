"""Draws the demo's show for the README: `python -m tools.draw_show`."""

from __future__ import annotations

import tempfile
from pathlib import Path

import soundfile
import tomli_w
from PIL import Image

from appliance.cli.main import main as beatbeam
from appliance.demo.music import synthesise
from appliance.demo.rig import demo_tables
from appliance.demo.sound import BPM, RATE_HZ, SONG_S

PICTURE = Path(__file__).parents[1] / "docs/demo-show.png"
HEIGHT = 738
"""Of the sheet without its close-up, which would fill the README's first screen."""


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        music, rig = Path(folder, "demo.wav"), Path(folder, "rig.toml")
        soundfile.write(music, synthesise(SONG_S, bpm=BPM, rate_hz=RATE_HZ).samples, RATE_HZ)
        rig.write_text(tomli_w.dumps({"fixture": demo_tables()}))
        sheet = Path(folder, "sheet.png")
        if failed := beatbeam(["render", str(music), f"--config={rig}", f"--picture={sheet}"]):
            return failed
        with Image.open(sheet) as image:
            image.crop((0, 0, image.width, HEIGHT)).save(PICTURE, optimize=True)
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
