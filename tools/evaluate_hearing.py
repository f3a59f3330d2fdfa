"""Scores all of hearing but the beat, on `test` rows: `python -m tools.evaluate_hearing DATA`."""

from __future__ import annotations

import argparse
from pathlib import Path

from tools.character import evaluate as character
from tools.form import evaluate as form
from tools.melody import evaluate as melody


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of data sets")
    data = parser.parse_args().data
    if not (data / "songs/clips.csv").is_file():
        parser.error(f"{data} is not the folder of data sets: it has no songs/clips.csv")
    character.report(data)
    form.report(data)
    melody.report(data)


if __name__ == "__main__":
    main()
