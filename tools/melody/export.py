"""Turns the trained melody network into a full-int8 model of one call with explicit state."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import tensorflow as tf
import torch
from torch import Tensor

from appliance.hearing.frontend import Floats
from appliance.hearing.melody.contour import (
    FRAMES_A_POINT,
    HEADS,
    MODEL_FILE,
    OFFSET,
    OFFSETS_A_SEMITONE,
    POINTS_A_CALL,
)
from appliance.hearing.melody.features import AXIS, FEATURES, PITCHES
from tools.melody.network import (
    CENTRE,
    OVERVIEW,
    PARTIAL_ROWS,
    PAST_OVERVIEWS,
    PAST_POINTS,
    SALIENCE,
    SKETCH,
    WIDTH,
    MelodyNetwork,
    checkpoint,
)
from tools.training.export import to_int8

OUTLIERS = 2e-5
FULL = 6.0
"""Every channel is scaled to fill the range of a ReLU6, so that layers join without rescaling."""
CALIBRATION_MIXES = 24
MOST_JOINED = 4
TAIL = PAST_POINTS * SALIENCE
MEMORIES = ((PITCHES, TAIL), (PITCHES, WIDTH), (PITCHES, WIDTH), (1, PAST_OVERVIEWS * OVERVIEW))
STATE = sum(rows * channels for rows, channels in MEMORIES)
SOURCES = {
    "salience": ("peaks",),
    "join": ("salience",),
    "recall": ("join",),
    "glide": ("recall",),
    "sketch": ("glide",),
    "overview": ("sketch",),
    "history": ("overview",),
    "advice": ("history",),
    "last": ("glide", "advice"),
    "head": ("join", "last"),
}


def _scaled_layers(network: MelodyNetwork, features: Tensor) -> dict[str, tuple[Floats, Floats]]:
    """Weights shaped (inputs, outputs), and biases, with the residual paths folded in."""
    units = {}
    for name, values in network.layers(features).items():
        reach = np.quantile(values.flatten(0, -2).numpy(), 1 - OUTLIERS, axis=0)
        units[name] = np.maximum(reach, 0.05 * reach.max()) / FULL
    units["head"] = np.ones((HEADS, POINTS_A_CALL))
    units["head"][OFFSET] = 1 / OFFSETS_A_SEMITONE
    layers = {}
    for name, unit in units.items():
        layer = getattr(network, name)
        weight, bias = layer.weight.numpy().T.copy(), layer.bias.numpy().copy()
        if name in ("recall", "glide"):
            own = 2 * WIDTH if name == "recall" else WIDTH
            weight[own : own + WIDTH] += np.eye(WIDTH)
        if name == "peaks":
            bias -= CENTRE * weight.sum(axis=0)
        else:
            read = np.concatenate([units[source] for source in SOURCES[name]])
            weight *= np.resize(read, len(weight))[:, None]
        written = np.resize(unit, len(bias)).astype(np.float32)
        layers[name] = (weight / written, bias / written)
    return layers


def _stacked(parts: list[Any]) -> Any:
    """Along the pitches, in two rounds, since the runtime's fast path joins only a few at once."""
    groups = [tf.concat(parts[n : n + MOST_JOINED], 1) for n in range(0, len(parts), MOST_JOINED)]
    return tf.concat(groups, 1)


class _OneCall:
    """Values are shaped (1, pitch, points, channels)."""

    def __init__(self, layers: dict[str, tuple[Floats, Floats]]) -> None:
        self._layers = layers

    def _linear(self, name: str, values: Any, padding: str = "VALID", apart: int = 1) -> Any:
        """Its kernel spans as many pitches as its weights need."""
        weight, bias = self._layers[name]
        kernel = weight.reshape(-1, 1, values.shape[3], len(bias))
        return tf.nn.bias_add(tf.nn.conv2d(values, kernel, 1, padding, dilations=[apart, 1]), bias)

    def _layer(self, name: str, *parts: Any, padding: str = "VALID", apart: int = 1) -> Any:
        return tf.nn.relu6(self._linear(name, tf.concat(parts, 3), padding, apart))

    def __call__(self, features: Any, state: Any) -> tuple[Any, Any]:
        memories, start = [], 0
        for rows, channels in MEMORIES:
            flat = tf.slice(state, [0, 0, 0, start], [1, 1, 1, rows * channels])
            memories.append(tf.reshape(flat, [1, rows, 1, channels]))
            start += rows * channels
        tail, older, old, overviews = memories

        shape = [1, len(AXIS), POINTS_A_CALL, FRAMES_A_POINT]
        peaks = self._layer("peaks", tf.reshape(features, shape))
        partials = [tf.slice(peaks, [0, row, 0, 0], [1, PITCHES, -1, -1]) for row in PARTIAL_ROWS]
        salience = self._layer("salience", _stacked(partials), apart=PITCHES)
        salience = tf.reshape(salience, [1, PITCHES, 1, -1])
        join = self._layer("join", tail, salience)
        glide = self._layer("glide", self._layer("recall", older, old, join), padding="SAME")
        overview = self._layer("overview", tf.reshape(self._layer("sketch", glide), [1, 1, 1, -1]))
        overviews = tf.concat([overviews, overview], 3)
        history = self._layer("history", overviews)
        advice = tf.reshape(self._layer("advice", history), [1, PITCHES, 1, SKETCH])
        heads = self._linear("head", tf.concat([join, self._layer("last", glide, advice)], 3))

        tail = tf.slice(salience, [0, 0, 0, salience.shape[3] - TAIL], [1, PITCHES, 1, TAIL])
        kept = [tail, old, join, tf.slice(overviews, [0, 0, 0, OVERVIEW], [1, 1, 1, -1])]
        state = tf.concat([tf.reshape(each, [1, 1, 1, -1]) for each in kept], 3)
        return tf.reshape(heads, [1, -1]), state


def export(network: MelodyNetwork, features: Tensor, path: Path) -> None:
    """`features`, shaped as the network takes them, sets the ranges: pass training material."""
    with torch.no_grad():
        call = _OneCall(_scaled_layers(network.requires_grad_(False), features)).__call__
    mixes = features.unflatten(2, (-1, POINTS_A_CALL)).permute(1, 2, 0, 3, 4).flatten(2).numpy()
    compiled = tf.function(call, autograph=False)

    def calibration() -> Iterator[dict[str, Floats]]:
        for mix in mixes[:CALIBRATION_MIXES]:
            state = np.zeros((1, 1, 1, STATE), np.float32)
            for each in mix:
                yield {"features": each[None], "state": state}
                state = compiled(each[None], state)[1].numpy()

    path.write_bytes(to_int8(call, FEATURES, STATE, calibration))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default=Path("models_tflite", MODEL_FILE))
    output = parser.parse_args().output
    if not checkpoint().exists():
        parser.error("there is no network yet: run `python -m tools.melody.train DATA` first")
    weights, features = torch.load(checkpoint())
    network = MelodyNetwork()
    network.load_state_dict(weights)
    export(network, features, output)


if __name__ == "__main__":
    main()
