"""One hour of the night, from a seed: what is played, and what the owner does meanwhile."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from appliance.audio.source import Samples, block_frames
from appliance.show.controls import LEVELS, SPEEDS, Choices
from tools.beat.mixes import Mix
from tools.endurance.rig import Times
from tools.training.clips import RATE_HZ

BLOCK = block_frames(RATE_HZ)
DARK_S = 2.0
"""An hour ends in a blackout, so that its flashes can be judged by themselves."""
CHANGES_A_RECORD = 2
MASH_S, MASHES = 0.08, 24

Change = tuple[float, str, str]
"""The second of the hour, and a key and a value as `beatbeam set` takes them."""


@dataclass(frozen=True, slots=True)
class Hour:
    blocks: list[Samples]
    """Views of the records, so an hour takes little memory."""
    beats_s: Times
    changes: list[Change]


USUAL = (
    *(("preset", "club"), ("strobe", "safe"), ("blackout", "off"), ("palette", "auto")),
    *(("brightness", "1"), ("energy", "0.5"), ("background", "0"), ("movement", "1")),
    *(("speed", "normal"), ("cue", "off"), ("like", "reset")),
)
"""What each hour starts with."""


def plan(records: Sequence[Mix], choices: Choices, seconds: float, seed: int) -> Hour:
    rng, count = random.Random(seed), round(seconds * RATE_HZ / BLOCK)
    hiss = np.random.default_rng(seed).normal(0, 1e-4, 50 * BLOCK).astype(np.float32)
    quiets = (_cut(hiss), _cut(0 * hiss))
    blocks: list[Samples] = []
    beats_s, changes = [], [(0.0, key, value) for key, value in USUAL]
    while len(blocks) < count:
        for record in rng.sample(records, len(records)):
            start_s = len(blocks) * BLOCK / RATE_HZ
            blocks += _cut(record.samples)
            beats_s.append(start_s + record.beats_s)
            for _ in range(CHANGES_A_RECORD):
                changes += _change(rng, choices, start_s + rng.uniform(0, record.seconds))
            if rng.random() < 0.3:
                blocks += rng.choice(quiets) * rng.randint(1, max(round(record.seconds / 4), 1))
    end_s = seconds - DARK_S
    changes = sorted((each for each in changes if each[0] < end_s), key=lambda each: each[0])
    all_s = np.concatenate(beats_s)
    return Hour(blocks[:count], all_s[all_s < seconds], [*changes, (end_s, "blackout", "on")])


def _cut(samples: Samples) -> list[Samples]:
    return list(samples[: len(samples) // BLOCK * BLOCK].reshape(-1, BLOCK, 1))


def _change(rng: random.Random, choices: Choices, at_s: float) -> Iterator[Change]:
    kind = rng.choice(("preset", "preset", "strobe", "strobe", "level", "look", "cue", "mash"))
    if kind == "preset":
        yield at_s, kind, rng.choice(choices.presets)
    elif kind == "strobe":
        yield at_s, kind, rng.choice(("off", "safe", "full", "full"))
    elif kind == "level":
        key = rng.choice(LEVELS)
        yield (
            at_s,
            key,
            f"{rng.uniform(0, 0.3) if key == 'background' else rng.uniform(0.5, 1):.2f}",
        )
    elif kind == "look":
        yield at_s, "palette", rng.choice(("auto", rng.choice(choices.palettes)))
        yield at_s, "speed", rng.choice(list(SPEEDS))
        yield at_s, rng.choice(("like", "dislike")), rng.choice(choices.palettes)
    elif kind == "cue":
        yield at_s, kind, rng.choice(choices.cues)
        yield at_s + rng.uniform(0.1, 5), kind, "off"
    else:  # The show keeps within the rule by itself, so only this makes the limiter work.
        for press in range(MASHES):
            yield at_s + press * MASH_S, "blackout", "off" if press % 2 else "on"
