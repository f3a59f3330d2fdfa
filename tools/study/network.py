"""The network of both study models, which sees as far ahead as back, and its int8 export."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from appliance.hearing.frontend import Floats
from appliance.hearing.model import sealed
from appliance.library.study.model import MARGIN, WINDOW
from tools.training.network import Dense


class _Block(nn.Module):
    def __init__(self, width: int, dilation: int) -> None:
        super().__init__()
        self.dilation = dilation
        self.taps = Dense(3 * width, width)
        self.mix = nn.Linear(width, width)
        nn.init.normal_(self.mix.weight, std=0.02)

    def forward(self, stream: Tensor, dropout: float) -> Tensor:
        reach = self.dilation
        padded = functional.pad(stream, (0, 0, reach, reach))
        taps = torch.cat([padded[:, : -2 * reach], stream, padded[:, 2 * reach :]], dim=-1)
        result: Tensor = stream + self.mix(_thinned(self.taps(taps).relu(), dropout))
        return result


def _thinned(values: Tensor, share: float) -> Tensor:
    """Dropout of whole channels of each sequence."""
    return values * functional.dropout(torch.ones_like(values[:, :1]), share) if share else values


class Network(nn.Module):
    """From (batch, rows, inputs) to (batch, rows, outputs)."""

    def __init__(
        self, inputs: int, width: int, dilations: Sequence[int], outputs: int, dropout: float
    ) -> None:
        super().__init__()
        if sum(dilations) > MARGIN:
            raise ValueError("the network would see beyond its window's margin")
        self.dropout = dropout
        self.first = Dense(inputs, width)
        self.blocks = nn.ModuleList(_Block(width, dilation) for dilation in dilations)
        self.last = Dense(width, width)
        self.head = nn.Linear(width, outputs)

    def forward(self, features: Tensor) -> Tensor:
        dropout = self.dropout * self.training
        stream = self.first(_thinned(features, dropout)).relu()
        for block in self.blocks:
            stream = block(stream, dropout)
        outputs: Tensor = self.head(self.last(stream).relu())
        return outputs

    @torch.no_grad()
    def process(self, features: Floats) -> Floats:
        """As `WindowModel.process`, but in float."""
        self.eval()
        padded = torch.from_numpy(np.pad(features.astype(np.float32), ((MARGIN, MARGIN), (0, 0))))
        outputs: Floats = self(padded[None])[0, MARGIN:-MARGIN].numpy()
        return outputs


def windows(
    tables: Sequence[np.ndarray], size: int, rows: int, rng: np.random.Generator
) -> list[Tensor]:
    """The same random stretches of each table."""
    picks = rng.integers(len(tables[0]) - rows, size=size)[:, None] + np.arange(rows)
    return [torch.from_numpy(table[picks]).float() for table in tables]


def end_to_end(tables: Sequence[np.ndarray], gap: int) -> np.ndarray:
    return np.vstack([np.pad(table, ((gap, 0), (0, 0))) for table in tables])


def set_loss(logits: Tensor, right: Tensor, doubt: float) -> Tensor:
    """Any class marked in `right` will do, and its mark is the row's weight."""
    chance = (logits.softmax(-1) * (right > 0)).sum(-1)
    return -(torch.log(chance + doubt) * right.amax(-1)).mean()


def export(network: Network, features: np.ndarray, path: Path) -> None:
    """`features` is a long table of training material, which sets the ranges."""
    import tensorflow as tf  # It takes long to load, and only this needs it.

    from tools.training.export import converted

    def layer(values: Any, weight: Tensor, bias: Tensor, dilation: int = 1) -> Any:
        kernel = weight.detach().numpy().T.reshape(1, -1, values.shape[-1], len(bias))
        convolved = tf.nn.conv2d(values, kernel, 1, "SAME", dilations=[1, dilation])
        return tf.nn.bias_add(convolved, bias.detach().numpy())

    def run(values: Any) -> Any:
        stream = tf.nn.relu(layer(values, *network.first.folded()))
        for block in network.blocks:
            weight, bias = block.taps.folded()
            hidden = tf.nn.relu(layer(stream, weight, bias, block.dilation))
            stream += layer(hidden, block.mix.weight, block.mix.bias)
        hidden = tf.nn.relu(layer(stream, *network.last.folded()))
        return layer(hidden, network.head.weight, network.head.bias)

    def calibration() -> Iterator[list[Floats]]:
        for start in np.linspace(0, len(features) - WINDOW, 60).astype(int):
            yield [features[None, None, start : start + WINDOW].astype(np.float32)]

    network.eval()
    shape = tf.TensorSpec([1, 1, WINDOW, features.shape[1]], name="features")
    path.write_bytes(sealed(converted(run, [shape], calibration)))
    print(f"{path.name}: {path.stat().st_size} bytes")
