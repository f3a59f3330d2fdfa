"""The melody network, in the form in which it trains.

Values are shaped (pitch, batch, time, channels). All layers but those of the overview treat
every pitch alike, which is what lets ten minutes of singing be enough.
"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional

from appliance.hearing.melody.contour import FRAMES_A_POINT, HEADS, POINTS_A_CALL
from appliance.hearing.melody.features import PARTIALS, PITCHES
from tools.training.clips import cache_folder

PEAKS = 8
SALIENCE = 8
PAST_POINTS = 2
WIDTH = 24
SKETCH = 4
OVERVIEW = 48
PAST_OVERVIEWS = 4
CENTRE = 1.2
"""Of the features."""
PARTIAL_ROWS = tuple(partial - PARTIALS[0] for partial in PARTIALS)


def checkpoint() -> Path:
    """Holds the weights, and features to calibrate the int8 ranges with."""
    return cache_folder("melody") / "network.pt"


class _Shifts(torch.autograd.Function):
    """Rows from several offsets side by side. Autograd's own slices are three times as slow."""

    @staticmethod
    def forward(context: Any, values: Tensor, offsets: Sequence[int], rows: int) -> Tensor:
        context.notes = values.shape, offsets, rows
        return torch.cat([values[offset : offset + rows] for offset in offsets], -1)

    @staticmethod
    def backward(context: Any, *gradients: Tensor) -> tuple[Tensor, None, None]:
        shape, offsets, rows = context.notes
        total = torch.zeros(shape)
        for offset, part in zip(offsets, gradients[0].split(shape[-1], -1), strict=True):
            total[offset : offset + rows] += part
        return total, None, None


def _shifts(values: Tensor, offsets: Sequence[int], rows: int) -> Tensor:
    shifted: Tensor = _Shifts.apply(values, offsets, rows)
    return shifted


def _neighbours(values: Tensor) -> Tensor:
    return _shifts(functional.pad(values, (0, 0, 0, 0, 0, 0, 1, 1)), range(3), PITCHES)


def earlier(values: Tensor, calls: int = 1) -> Tensor:
    return functional.pad(values, (0, 0, calls, -calls))


class MelodyNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.peaks = nn.Linear(3 * FRAMES_A_POINT, PEAKS)
        self.salience = nn.Linear(len(PARTIALS) * PEAKS, SALIENCE)
        self.join = nn.Linear((PAST_POINTS + POINTS_A_CALL) * SALIENCE, WIDTH)
        self.recall = nn.Linear(3 * WIDTH, WIDTH)
        self.sketch = nn.Linear(WIDTH, SKETCH)
        self.overview = nn.Linear(PITCHES * SKETCH, OVERVIEW)
        self.history = nn.Linear((PAST_OVERVIEWS + 1) * OVERVIEW, OVERVIEW)
        self.advice = nn.Linear(OVERVIEW, PITCHES * SKETCH)
        self.glide = nn.Linear(3 * WIDTH, WIDTH)
        self.last = nn.Linear(WIDTH + SKETCH, WIDTH)
        self.head = nn.Linear(2 * WIDTH, HEADS * POINTS_A_CALL)
        for layer in (self.peaks, self.salience, self.join, self.overview, self.last):
            nn.init.kaiming_normal_(layer.weight, nonlinearity="relu")
        with torch.no_grad():
            self.peaks.weight[1:] -= self.peaks.weight[1:].mean(1, keepdim=True)
            self.head.weight *= 0.3
            self.advice.bias += 0.3

    def layers(self, features: Tensor) -> dict[str, Tensor]:
        """What each layer gives, from features shaped (axis, batch, points, frames of a point)."""
        peaks = self.peaks(_shifts(features - CENTRE, range(3), len(features) - 2)).relu_()
        salience = self.salience(_shifts(peaks, PARTIAL_ROWS, PITCHES)).relu_()
        calls = salience.unflatten(2, (-1, POINTS_A_CALL)).flatten(3)
        tail = earlier(calls[..., -PAST_POINTS * SALIENCE :])
        join = self.join(torch.cat([tail, calls], -1)).relu_()
        recall = join + self.recall(torch.cat([earlier(join, 2), earlier(join), join], -1))
        recall = recall.relu_()
        glide = (recall + self.glide(_neighbours(recall))).relu_()
        sketch = self.sketch(glide).relu_()
        overview = self.overview(sketch.permute(1, 2, 0, 3).flatten(2)).relu()
        past = [earlier(overview, calls) for calls in range(PAST_OVERVIEWS, 0, -1)]
        history = self.history(torch.cat([*past, overview], -1)).relu()
        advice = self.advice(history).relu().unflatten(2, (PITCHES, SKETCH)).permute(2, 0, 1, 3)
        last = self.last(torch.cat([glide, advice], -1)).relu_()
        return {
            **{"peaks": peaks, "salience": salience, "join": join, "recall": recall},
            **{"glide": glide, "sketch": sketch, "overview": overview, "history": history},
            **{"advice": advice, "last": last, "head": self.head(torch.cat([join, last], -1))},
        }

    def forward(self, features: Tensor) -> Tensor:
        """To (HEADS, batch, points, PITCHES)."""
        heads = self.layers(features)["head"].unflatten(3, (HEADS, POINTS_A_CALL))
        outputs: Tensor = heads.permute(3, 1, 2, 4, 0).flatten(2, 3)
        return outputs
