"""Measures the show, as `render` makes it.

    python -m tools.bench_show beats GTZAN_FOLDER [--split test] [--genres disco,pop]
    python -m tools.bench_show peaks SONGS_FOLDER
    python -m tools.bench_show limiter FILE... [--seconds N]
    python -m tools.bench_show colours GTZAN_FOLDER [--split test] [--each 2]
    python -m tools.bench_show speed

The rig is the factory's six RGB pars, but for `limiter` and `speed`, which use mixed ones.
"""

from __future__ import annotations

import argparse
import itertools
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from appliance.audio.files import FileSource
from appliance.audio.source import Samples, block_frames
from appliance.box.engine import Engine
from appliance.box.offline import Rendering
from appliance.config.model import DEFAULT_PRESET, Config, factory_config
from appliance.demo.music import synthesise
from appliance.fixtures.catalogue import find_profile
from appliance.fixtures.patch import UNIVERSE_SLOTS, Fixture, Patch
from appliance.hearing.listener import Listener
from appliance.hearing.music import Music
from appliance.safety.guard import Guard
from appliance.show.presets import preset_names
from appliance.strobe import FlashRule, StrobeLevel
from tools.training.clips import rows

Floats = NDArray[np.float64]

RATE_HZ = 40
SHARP = 40
TOLERANCE_S = 0.07
BEFORE_S = 15
LUMINANCE = np.array([0.2126, 0.7152, 0.0722])
MIXED = ("rgb-par", "rgbw-par", "dimmer-rgbwa-uv-par", "wash-head", "spot-head", "pixel-bar")
NOISE_DB = -30


def beats(args: argparse.Namespace) -> None:
    """Sharp rises, of 40 or more on a slot in one frame, against labelled beats."""
    clips = [row for row in _clips(args) if row["genre"] in args.genres.split(",")]
    errors_s: list[float] = []
    rates, bars = [], 0.0
    for clip in clips:
        labels = np.loadtxt(args.folder / clip["beats"], ndmin=2)
        slots = _render(args.folder / clip["file"], args.preset)
        rises_s = (np.flatnonzero((np.diff(slots, axis=0) >= SHARP).any(axis=1)) + 1) / RATE_HZ
        errors_s += np.abs(rises_s[:, None] - labels[:, 0]).min(axis=1).tolist()
        own_bars = (labels[:, 1] == 1).sum() if labels.shape[1] > 1 else len(labels) / 4
        bars += own_bars
        rates.append(len(rises_s) / own_bars)
    print(f"{len(clips)} clips, {len(errors_s) / bars:.2f} sharp rises a bar")
    print(f"clips with at least one a bar: {sum(rate >= 1 for rate in rates)}")
    if errors_s:
        print(f"within 70 ms of a beat: {np.mean(np.array(errors_s) <= TOLERANCE_S):.1%}")
        print(f"median error: {1000 * np.median(errors_s):.1f} ms")


def peaks(args: argparse.Namespace) -> None:
    """Each labelled peak over the 15 s before it: mean slot, mean change, and mean luminance."""
    ratios = []
    for clip in filter(lambda row: row["peaks"], _clips(args)):
        spans = [[float(s) for s in span.split("-")] for span in clip["peaks"].split(";")]
        slots = _render(args.folder / clip["file"], args.preset, spans[-1][1])
        for start_s, end_s in spans:
            start, end = round(start_s * RATE_HZ), round(end_s * RATE_HZ)
            before = slots[max(0, start - BEFORE_S * RATE_HZ) : start]
            ratios.append(_liveliness(slots[start:end]) / _liveliness(before))
            shown = "brightness x{:.2f}, change x{:.2f}, luminance x{:.2f}".format(*ratios[-1])
            print(f"{clip['file']} at {start_s:.0f} s: {shown}")
    print(f"brighter and busier: {sum(min(each[:2]) > 1 for each in ratios)} of {len(ratios)}")


def limiter(args: argparse.Namespace) -> None:
    """The share of frames that the guard alters, in every preset."""
    tracks = [_hear(*_samples(path, args.seconds)) for path in args.files]
    patch = _mixed_patch(2 * len(MIXED))
    rule = FlashRule(StrobeLevel[args.strobe.upper()])
    for preset in preset_names():
        altered = sum(_play(heard, Config(patch, preset=preset, rule=rule))[1] for heard in tracks)
        print(f"{preset}: {altered / sum(map(len, tracks)):.2%}")


def colours(args: argparse.Namespace) -> None:
    """How far the shares of red, green and blue move, of at most 1, when a clip is changed."""
    rng = np.random.default_rng(0)
    moved: dict[str, list[float]] = {"noise 30 dB down": [], "3% faster and higher": []}
    shares = []
    for genre, clips in itertools.groupby(_clips(args), key=lambda row: row["genre"]):
        for clip in itertools.islice(clips, args.each):
            samples, rate_hz = _samples(args.folder / clip["file"])
            noise = rng.normal(0, samples.std() * 10 ** (NOISE_DB / 20), samples.shape)
            times = np.arange(0, len(samples) - 1, 1.03)
            faster = np.interp(times, np.arange(len(samples)), samples[:, 0])[:, None]
            clean, *changed = (
                _shares(_play(_hear(sound.astype(np.float32), rate_hz), factory_config())[0])
                for sound in (samples, samples + noise, faster)
            )
            shares.append((genre, clean))
            for distances, other in zip(moved.values(), changed, strict=True):
                distances.append(np.abs(clean - other).sum() / 2)
    moved["a clip of another genre"] = [
        np.abs(a - b).sum() / 2 for (x, a), (y, b) in itertools.combinations(shares, 2) if x != y
    ]
    for change, distances in moved.items():
        print(f"{change}: median {np.median(distances):.3f}, most {max(distances):.3f}")


def speed(args: argparse.Namespace) -> None:
    """CPU of show, fixtures and safety, as a share of real time."""
    track = synthesise(20)
    heard = _hear(track.samples, track.rate_hz)
    pars = UNIVERSE_SLOTS // 3
    rigs = {f"{n} RGB pars": _mixed_patch(n, MIXED[:1]) for n in (pars // 10, pars, 10 * pars)}
    rigs |= {f"{n} mixed fixtures": _mixed_patch(n) for n in (6, 60)}
    for name, patch in rigs.items():
        config = Config(patch, preset=args.preset)
        engine, guard = Engine(config), Guard(patch, config.rule)
        started_s = time.process_time()
        for frame, music in enumerate(heard):
            guard.check(engine.frame(music, frame / RATE_HZ), frame / RATE_HZ)
        load = (time.process_time() - started_s) / track.seconds
        print(f"{name}, {sum(map(patch.footprint, patch.universes))} slots: {load:.1%} of a core")


def _clips(args: argparse.Namespace) -> list[dict[str, str]]:
    return rows(args.folder / "clips.csv", args.split)


def _render(path: Path, preset: str, until_s: float = np.inf) -> Floats:
    config = replace(factory_config(), preset=preset)
    with FileSource(path) as source:
        frames = itertools.takewhile(lambda each: each[0] < until_s, Rendering(source, config))
        return np.array([slots[0, : config.patch.footprint(1)] for _, slots in frames], float)


def _samples(path: Path, seconds: float = 600) -> tuple[Samples, int]:
    with FileSource(path) as source:
        most = round(seconds * source.rate_hz / block_frames(source.rate_hz))
        return np.concatenate(list(itertools.islice(source, most))), source.rate_hz


def _hear(samples: Samples, rate_hz: int) -> list[Music]:
    """What is known at each frame, so that several shows can share one hearing."""
    listener, size = Listener(rate_hz), block_frames(rate_hz)
    heard: list[Music] = []
    for start in range(0, len(samples), size):
        while len(heard) * rate_hz < (start + size) * RATE_HZ:
            heard.append(listener.music)
        listener.process(samples[start : start + size])
    return heard


def _play(heard: Sequence[Music], config: Config) -> tuple[Floats, int]:
    engine = Engine(config)
    guard = Guard(config.patch, engine.rule)
    frames = [guard.check(engine.frame(m, n / RATE_HZ), n / RATE_HZ) for n, m in enumerate(heard)]
    return np.array(frames, float)[:, 0, : config.patch.footprint(1)], guard.altered_frames


def _liveliness(slots: Floats) -> Floats:
    luminance = (slots.reshape(-1, 3) @ LUMINANCE).mean()
    return np.array([slots.mean(), np.abs(np.diff(slots, axis=0)).mean(), luminance])


def _shares(slots: Floats) -> Floats:
    return np.asarray(slots.reshape(-1, 3).sum(axis=0) / slots.sum())


def _mixed_patch(count: int, kinds: Sequence[str] = MIXED) -> Patch:
    profiles = [find_profile(f"generic/{kind}", Path()) for kind in kinds]
    fixtures, address, universe = [], 1, 1
    for number, profile in zip(range(count), itertools.cycle(profiles)):
        mode = profile.modes[0]
        if address + len(mode.slots) > UNIVERSE_SLOTS + 1:
            address, universe = 1, universe + 1
        fixtures.append(Fixture(str(number), profile, mode.name, address, universe))
        address += len(mode.slots)
    return Patch(fixtures)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True)
    options = {}
    for run in (beats, peaks, limiter, colours, speed):
        options[run] = commands.add_parser(run.__name__, help=run.__doc__)
        options[run].set_defaults(run=run)
    for run in (beats, peaks, colours):
        options[run].add_argument("folder", type=Path, help="holds clips.csv")
        options[run].add_argument("--split", default="test")
    for run in (beats, peaks, speed):
        options[run].add_argument("--preset", default=DEFAULT_PRESET)
    options[beats].add_argument("--genres", default="disco,pop")
    options[colours].add_argument("--each", type=int, default=2, help="clips of each genre")
    options[limiter].add_argument("files", type=Path, nargs="+")
    options[limiter].add_argument("--seconds", type=float, default=600)
    options[limiter].add_argument("--strobe", default="safe", choices=list(map(str, StrobeLevel)))
    args = parser.parse_args()
    args.run(args)


if __name__ == "__main__":
    main()
