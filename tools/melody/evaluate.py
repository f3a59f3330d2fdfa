"""Scores the melody that `listen --json` prints: `python -m tools.melody.evaluate DATA`.

Lead and backing are mixed at the same power, and each event is held from its `t`.
"""

from __future__ import annotations

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import soundfile

from appliance.hearing.events import Melody
from appliance.hearing.melody.notes import notes_of
from tools.melody.scores import NoteTally, PitchTally, held, sounding
from tools.melody.stems import Stems, equal_mix, sung
from tools.training.clips import RATE_HZ, Clip, dense_frames

COMMAND = "import sys; from appliance.cli.main import main; sys.exit(main(sys.argv[1:]))"


def listened(clips: Sequence[Stems]) -> list[list[Melody]]:
    """The events of each clip's mix."""
    with tempfile.TemporaryDirectory() as folder:
        events: dict[str, list[Melody]] = {f"{folder}/{n}.wav": [] for n in range(len(clips))}
        for name, stems in zip(events, clips, strict=True):
            soundfile.write(name, equal_mix(stems), RATE_HZ)
        command = [sys.executable, "-c", COMMAND, "listen", "--json", *events]
        output = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
    for line in map(json.loads, output.splitlines()):
        if line["type"] == Melody.type:
            events[line["file"]].append(Melody(line["t"], line["known"], line["hz"]))
    return list(events.values())


def tally(clips: Sequence[Stems], heard: Sequence[list[Melody]], since: str = "t") -> PitchTally:
    pitch = PitchTally()
    for stems, events in zip(clips, heard, strict=True):
        pitch.add(stems.pitches, held(events, len(stems.pitches), since=since))
    return pitch


def _report(title: str, clips: Sequence[Stems], *, exact_notes: bool) -> None:
    heard = listened(clips)
    lags_s = [event.known - event.t for events in heard for event in events]
    seconds = sum(len(stems.lead) for stems in clips) / RATE_HZ
    print(f"{title}, {len(clips)} clips")
    print(f"  events:         {tally(clips, heard)}")
    print(f"  from `known`:   {tally(clips, heard, 'known')}")
    print(f"  {len(lags_s) / seconds:.1f} a second, known {statistics.fmean(lags_s):.3f} s late")
    pitch, starts = PitchTally(), NoteTally()
    for stems in clips:
        notes = notes_of(Clip(stems.name, dense_frames(equal_mix(stems))).live_frames())
        pitch.add(stems.pitches, sounding(notes, len(stems.pitches)))
        if exact_notes:
            starts.add(stems, notes)
    print(f"  stored notes:   {pitch}")
    if exact_notes:
        print(f"                  {starts}")


def report(data: Path, *, instruments: bool = False) -> None:
    _report("MIR-1K", sung(data, "test"), exact_notes=False)
    if instruments:  # These need the training packages, FluidSynth and Sonic Pi's samples.
        from tools.melody.rendered import rendered
        from tools.melody.synths import synthesised

        _report("Rendered POP909", rendered(data, "test"), exact_notes=True)
        _report("Synthesisers over dance backing", synthesised("test"), exact_notes=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of data sets")
    parser.add_argument("--instruments", action="store_true", help="rendered leads as well")
    args = parser.parse_args()
    if not (args.data / "mir1k/clips.csv").is_file():
        parser.error(f"{args.data} is not the folder of data sets: it has no mir1k/clips.csv")
    report(args.data, instruments=args.instruments)


if __name__ == "__main__":
    main()
