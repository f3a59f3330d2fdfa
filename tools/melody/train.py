"""Trains the melody network, for `tools.melody.export`: `python -m tools.melody.train DATA`."""

from __future__ import annotations

import argparse
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from appliance.hearing.frontend import NOTES, SEMITONES
from appliance.hearing.melody.contour import (
    FRAMES_A_POINT,
    ODDS,
    OFFSET,
    ONSET,
    POINTS_LATE,
)
from appliance.hearing.melody.features import (
    AXIS,
    FRAMES_A_CALL,
    LOWEST_PITCH,
    PITCHES,
    TO_AXIS,
    Leveller,
)
from tools.melody.mixes import Mix, Mixer, labelled
from tools.melody.network import MelodyNetwork, checkpoint
from tools.melody.stems import equal_mix, is_held_out, sung
from tools.training.augment import CENTRES_HZ
from tools.training.optimiser import Optimiser

BATCH = 4
POOL = 1000
"""Mixes at hand. Each step replaces one, so that each is heard BATCH times."""
CALIBRATION_MIXES = 48
OFFSET_WEIGHT, ONSET_WEIGHT = 2.0, 2.5
EQ_KNOTS_HZ = (50, 150, 400, 1000, 2500, 7000)
EQ_DB = 3.0


def _equalised(mix: Mix, rng: np.random.Generator) -> Mix:
    knots_db = rng.normal(0, EQ_DB, len(EQ_KNOTS_HZ))
    gains = 10 ** (np.interp(np.log(CENTRES_HZ), np.log(EQ_KNOTS_HZ), knots_db) / 20)
    return replace(mix, frames=mix.frames * gains.astype(np.float32))


def features_of(mixes: Sequence[Mix]) -> Tensor:
    """What `ContourModel` shows the model call by call, shaped for the network."""
    rows = []
    for mix in mixes:
        levels = mix.frames[:, SEMITONES].reshape(-1, FRAMES_A_CALL * NOTES).mean(axis=1)
        gains = np.array(list(map(Leveller().gain, levels.tolist())), np.float32)
        rows.append(TO_AXIS @ mix.frames.T * np.repeat(gains, FRAMES_A_CALL))
    features = torch.from_numpy(np.stack(rows, axis=1)).log1p()
    return features.reshape(len(AXIS), len(mixes), -1, FRAMES_A_POINT)


def _loss(network: MelodyNetwork, mixes: Sequence[Mix]) -> Tensor:
    outputs = network(features_of(mixes))[:, :, POINTS_LATE:]
    pitches, onsets = (
        torch.from_numpy(np.stack([getattr(mix, name) for mix in mixes]))[:, :-POINTS_LATE, None]
        for name in ("pitches", "onsets")
    )
    offsets = pitches - LOWEST_PITCH - torch.arange(PITCHES)
    shares = (1 - offsets.abs()).clamp(min=0)
    targets = torch.cat([shares, 1 - shares.sum(-1, keepdim=True)], -1)
    which = -(targets * functional.pad(outputs[ODDS], (0, 1)).log_softmax(-1)).sum(-1)
    which = which * ((pitches[..., 0] > 0) | torch.tensor([[mix.rests_are_sure] for mix in mixes]))
    where = (shares * (outputs[OFFSET] - offsets).abs()).sum(-1)
    when = functional.softplus(outputs[ONSET]) - onsets * outputs[ONSET]
    loss: Tensor = (which + OFFSET_WEIGHT * where + ONSET_WEIGHT * (shares * when).sum(-1)).mean()
    return loss


@torch.no_grad()
def _accuracy(network: MelodyNetwork, mixes: Sequence[Mix]) -> float:
    """Of the likeliest pitch at each point, whether or not a rest is likelier."""
    right = []
    for mix in mixes:
        outputs = network(features_of([mix]))[:, 0, POINTS_LATE:]
        best = outputs[ODDS].argmax(-1, keepdim=True)
        heard = (LOWEST_PITCH + best + outputs[OFFSET].gather(1, best))[:, 0].numpy()
        truth = mix.pitches[:-POINTS_LATE]
        right.append(np.abs(heard - truth)[truth > 0] < 0.5)
    return float(np.concatenate(right).mean())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of data sets")
    parser.add_argument("--steps", type=int, default=11_000)
    parser.add_argument("--rate", type=float, default=0.007)
    args = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(0)
    rng = np.random.default_rng(0)
    held_out = [
        labelled(equal_mix(each), each) for each in sung(args.data, "train") if is_held_out(each)
    ]
    mixer, network = Mixer(args.data, rng), MelodyNetwork()
    pool = [mixer.mix() for _ in range(POOL)]
    optimiser = Optimiser(network, [network.peaks, network.head], rate=args.rate, decay=0.02)
    for step in range(args.steps):
        pool[step % POOL] = mixer.mix()
        batch = [_equalised(pool[index], rng) for index in rng.integers(POOL, size=BATCH)]
        optimiser.step(_loss(network, batch), step / args.steps)
        if (step + 1) % max(1, args.steps // 10) == 0:
            accuracy, cpu_s = _accuracy(network, held_out), time.process_time()
            print(
                f"step {step + 1}: {accuracy:.1%} on validation singers, {cpu_s:.0f} s", flush=True
            )
            calibration = features_of(pool[:CALIBRATION_MIXES])
            torch.save((network.state_dict(), calibration), checkpoint())


if __name__ == "__main__":
    main()
