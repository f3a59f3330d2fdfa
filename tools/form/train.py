"""Trains the form model and writes it as int8: `python -m tools.form.train DATA`."""

from __future__ import annotations

import argparse
import time
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from appliance.hearing.form import evidence, features, review, summary
from tools.form import targets as aims
from tools.form.material import Material
from tools.training.clips import cache_folder
from tools.training.network import Branch, Network, Shape
from tools.training.optimiser import Optimiser

SHAPE = Shape(
    branches=(
        Branch(features.SURPRISE_ROWS, features.SURPRISE_SIZE, 32),
        Branch(len(features.CONTRASTS), summary.SOUND, 24),
        Branch(1, summary.LEVEL, 16),
        Branch(1, review.REVIEW_SIZE, 48),
        Branch(review.REVIEWS_SHOWN - 1, review.REVIEW_SIZE, 16),
    ),
    width=64,
    dilations=(1, 2, 4, 8, 16, 32, 1),
    outputs=evidence.OUTPUTS,
)
SEQUENCES, SEQUENCE_TICKS, SETTLING_TICKS = 12, 256, 20
SMOOTHING = 0.002
"""Keeps the logits small, so that int8 resolves them finely."""


def _any_of(logits: Tensor, allowed: Tensor) -> Tensor:
    chances = logits.log_softmax(-1)
    return -(chances - 50 * (1 - allowed)).logsumexp(-1) - SMOOTHING * chances.mean(-1)


def losses(outputs: Tensor, targets: Tensor) -> Tensor:
    """Of the change, the hit, its age, a build's progress and the label."""
    hit = targets[..., aims.HIT].clamp(SMOOTHING / 10, 1 - SMOOTHING)
    each = {
        aims.CHANGE_WEIGHT: _any_of(outputs[..., evidence.CHANGE], targets[..., aims.CHANGES]),
        aims.HIT_WEIGHT: 3
        * functional.binary_cross_entropy_with_logits(
            outputs[..., evidence.HIT], hit, reduction="none"
        ),
        aims.AGO_WEIGHT: 0.4
        * (outputs[..., evidence.AGO] / evidence.AGO_SCALE - targets[..., aims.AGO]).abs(),
        aims.PROGRESS_WEIGHT: 0.7
        * (
            outputs[..., evidence.PROGRESS] / evidence.PROGRESS_SCALE - targets[..., aims.PROGRESS]
        ).abs(),
        aims.LABEL_WEIGHT: 0.4 * _any_of(outputs[..., evidence.LABEL], targets[..., aims.ALLOWED]),
    }
    return torch.stack([(loss * targets[..., weight]).mean() for weight, loss in each.items()])


class Course:
    """Lessons worked out once, and drawn from at random."""

    def __init__(self, material: Material, hours: float) -> None:
        self._rng = material.rng
        inputs, targets, self._starts = material.course(hours)
        self._inputs, self._targets = torch.from_numpy(inputs), torch.from_numpy(targets)

    def batch(self, sequences: int = SEQUENCES) -> tuple[Tensor, Tensor]:
        last = len(self._inputs) - SEQUENCE_TICKS
        firsts = self._rng.integers(last, size=sequences)
        firsts[0] = min(self._rng.choice(self._starts), last)  # As at the start of a file.
        ticks = torch.from_numpy(firsts[:, None] + np.arange(SEQUENCE_TICKS))
        targets = self._targets[ticks]
        targets[1:, :SETTLING_TICKS, aims.WEIGHTS] = 0
        return self._inputs[ticks].float(), targets


def train(args: argparse.Namespace) -> None:
    torch.manual_seed(args.seed)
    network = Network(SHAPE, dropout=0.08)
    if args.start_from:
        network.load_state_dict(torch.load(args.start_from))
    optimiser = Optimiser(network, [network.head], rate=args.rate, decay=0.1)
    check = Course(Material(args.data, 0, validation=True), 1).batch(80)
    material = Material(args.data, args.seed)
    steps, usual = args.courses * args.steps, torch.zeros(5)
    for step in range(steps):
        if step % args.steps == 0:
            course = Course(material, args.hours)
            print(f"new lessons at {time.process_time():.0f} CPU-s", flush=True)
        inputs, targets = course.batch()
        loss = losses(network.train()(inputs), targets)
        optimiser.step(loss.sum(), step / steps)
        usual += (loss.detach() - usual) / min(step + 1, 100)
        if (step + 1) % 500 == 0 or step + 1 == steps:
            with torch.no_grad():
                held_out = losses(network.eval()(check[0]), check[1])
            torch.save(network.state_dict(), cache_folder("form") / f"{args.name}.pt")
            scores = f"{usual.numpy().round(3)}, validation {held_out.numpy().round(3)}"
            print(f"step {step + 1}: {scores}, {time.process_time():.0f} CPU-s", flush=True)

    from tools.training.export import export  # TensorFlow is slow to load.

    export(network, course.batch(64)[0].numpy(), args.out)
    print(f"{args.out}: {args.out.stat().st_size:,} bytes")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of data sets")
    parser.add_argument("--out", type=Path, default=Path("models_tflite/form.tflite"))
    parser.add_argument("--name", default="form", help="of the checkpoint")
    parser.add_argument("--start-from", type=Path, help="another checkpoint's weights")
    parser.add_argument("--courses", type=int, default=1, help="sets of new lessons")
    parser.add_argument("--hours", type=float, default=50, help="of lessons in a course")
    parser.add_argument("--steps", type=int, default=2000, help="on each course")
    parser.add_argument("--rate", type=float, default=0.006)
    parser.add_argument("--seed", type=int, default=1)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    train(parser.parse_args())


if __name__ == "__main__":
    main()
