"""`beatbeam status`: what the running box is doing."""

from __future__ import annotations

import argparse
import json

from appliance.cli.text import minutes
from appliance.reading.words import printable
from appliance.remote.client import ask
from appliance.remote.protocol import Message, Who

_SHOWING = {
    "safe": "the safe frame, dim white",
    "blackout": "blackout (end it with `beatbeam set blackout off`)",
    "identify": "one fixture, to identify it",
    "dark": "dark, as the box is stopping",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> int:
    status = ask("status", Who.COMMAND_LINE)
    if args.json:
        print(json.dumps(status))
    else:
        for name, text in _rows(status):
            print(f"{name:9} {printable(text)}")
    return 0


def _rows(status: Message) -> list[tuple[str, str]]:
    stage = status["on_stage"]
    hours, rest = divmod(int(status["running_s"]) // 60, 60)
    playing = ", ".join(
        f"{part} {stage[part]}" for part in ("look", "palette", "cue") if stage[part]
    )
    tempo = "no beat" if status["bpm"] is None else f"{status['bpm']:.1f} BPM"
    levels = ("brightness", "energy", "background", "movement")
    controls = [f"{key} {status[key]:.0%}" for key in levels]
    controls += [f"{key} {status[key]}" for key in ("palette", "speed")]
    heard = map(status.get, ("section", "mood", "genre", "style"))
    return [
        ("preset", status["preset"]),
        ("strobe", f"{status['strobe']} (set by {status['strobe_limited_by']})"),
        ("lights", _SHOWING.get(status["showing"], playing)),
        ("controls", ", ".join(controls)),
        ("music", ", ".join(filter(None, [tempo, *heard]))),
        *([("track", _track(status))] if status.get("track") else []),
        ("input", f"{status['level']}, {status['level_dbfs']:.0f} dBFS"),
        *(("port", _port(port)) for port in status["ports"]),
        *((name, _traffic(status[name])) for name in ("midi", "osc") if name in status),
        *([("library", status["library_news"])] if status.get("library_news") else []),
        ("running", f"{hours} h {rest:02} min, as process {status['pid']}"),
        *(("note", note) for note in status["notes"]),
        *(("PROBLEM", problem) for problem in status["problems"]),
    ]


def _track(status: Message) -> str:
    track = status["track"]
    words = [" - ".join(filter(None, [track["artist"], track["title"]]))]
    if track["placed"]:
        words.append(f"at {minutes(track['position_s'])} of {minutes(track['seconds'])}")
    words.append(f"speed {track['speed']:.1%}")
    if status["drop_in_s"] is not None:
        words.append(f"drop in {status['drop_in_s']:.0f} s")
    return ", ".join(words)


def _traffic(counts: Message) -> str:
    said = ", ".join(f"{n} {kind}" for kind, n in counts.items() if isinstance(n, int) and n)
    fault = counts["last_fault"]
    return (said or "no messages yet") + (f" (last fault: {fault})" if fault else "")


def _port(port: Message) -> str:
    state = "not sending" if port["problem"] else f"{port['frames_sent']} frames sent"
    return f"{port['port']} (universe {port['universe']}), {state}"
