"""Turns a trained network into a full-int8 TFLite model of one step with explicit state."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import tensorflow as tf
import torch

from appliance.hearing.frontend import Floats
from appliance.hearing.model import sealed
from tools.training.network import Network
from tools.training.rescaling import without_rescaling

OUTLIERS = 1e-4
"""The share of a channel's values that may lie beyond its int8 range."""
CALIBRATION_STEPS = 1500

Layer = tuple[Floats, Floats]


def _layer(weight: torch.Tensor, bias: torch.Tensor) -> Layer:
    return weight.detach().numpy().copy(), bias.detach().numpy().copy()


def _dense(values: Any, layer: Layer) -> Any:
    """As a 1x1 convolution, which has a scale for each channel in every runtime."""
    weight, bias = layer
    return tf.nn.bias_add(tf.nn.conv2d(values, weight.T[None, None], 1, "VALID"), bias)


def _ranged(values: Any, reach: float) -> Any:
    return tf.clip_by_value(values, -reach, reach)


class _OneStep:
    """The network with its residual stream scaled, channel by channel, to fill -1 to 1.

    One scale then serves the whole state, which is shifted along without being rounded again.
    """

    def __init__(self, network: Network, reach: Floats) -> None:
        self._shape = network.shape
        self._branches = [_layer(*branch.folded()) for branch in network.branches]

        def reading(weight: torch.Tensor, bias: torch.Tensor) -> Layer:
            return _layer(weight * torch.from_numpy(np.resize(reach, weight.shape[1])), bias)

        def writing(weight: torch.Tensor, bias: torch.Tensor) -> Layer:
            return _layer(weight / torch.from_numpy(reach)[:, None], bias / torch.from_numpy(reach))

        self._join = writing(*network.join.folded())
        self._blocks = [
            (reading(*block.taps.folded()), writing(block.mix.weight, block.mix.bias))
            for block in network.blocks
        ]
        self._last = reading(*network.last.folded())
        self._head = _layer(network.head.weight, network.head.bias)

    def __call__(self, features: Any, state: Any) -> tuple[Any, Any]:
        width, reduced, start = self._shape.width, [], 0
        for branch, layer in zip(self._shape.branches, self._branches, strict=True):
            end = start + branch.rows * branch.size
            rows = tf.reshape(
                tf.slice(features, [0, start], [1, end - start]), [1, 1, -1, branch.size]
            )
            reduced.append(tf.reshape(tf.nn.relu(_dense(rows, layer)), [1, 1, 1, -1]))
            start = end
        stream = _ranged(_dense(tf.concat(reduced, 3), self._join), 1)

        def remembered(step: int, steps: int = 1) -> Any:
            return tf.slice(state, [0, 0, 0, step * width], [1, 1, 1, steps * width])

        kept, oldest = [], 0
        for dilation, (taps, mix) in zip(self._shape.dilations, self._blocks, strict=True):
            past = tf.concat([remembered(oldest), remembered(oldest + dilation), stream], 3)
            kept += [remembered(oldest + 1, 2 * dilation - 1), stream]
            stream = _ranged(stream + _dense(tf.nn.relu(_dense(past, taps)), mix), 1)
            oldest += 2 * dilation
        outputs = _dense(tf.nn.relu(_dense(stream, self._last)), self._head)
        return tf.reshape(outputs, [1, -1]), tf.concat(kept, 3)


def converted(step: Callable[..., Any], inputs: list[Any], calibration: Callable[[], Any]) -> bytes:
    """The function as a flatbuffer in which every tensor is int8."""
    module = tf.Module()
    module.step = tf.function(step, input_signature=inputs, autograph=False)
    converter = tf.lite.TFLiteConverter.from_concrete_functions(
        [module.step.get_concrete_function()], module
    )
    converter.optimizations = [tf.lite.Optimize.DEFAULT]
    converter.representative_dataset = calibration
    converter.target_spec.supported_ops = [tf.lite.OpsSet.TFLITE_BUILTINS_INT8]
    converter.inference_input_type = converter.inference_output_type = tf.int8
    return bytes(converter.convert())


def to_int8(
    step: Callable[[Any, Any], Any], features: int, state: int, calibration: Callable[[], Any]
) -> bytes:
    """A model file for `StreamingModel`, from a function of features and state of those sizes."""
    inputs = [
        tf.TensorSpec([1, features], name="features"),
        tf.TensorSpec([1, 1, 1, state], name="state"),
    ]
    return sealed(without_rescaling(converted(step, inputs, calibration)))


def export(network: Network, features: Floats, path: Path) -> None:
    """`features`, shaped (batch, steps, features), sets the ranges: pass training material."""
    network.eval()
    with torch.no_grad():
        streams = np.stack([each.numpy() for each in network.streams(torch.from_numpy(features))])
    reach = np.quantile(np.abs(streams), 1 - OUTLIERS, axis=(1, 2)).max(0).astype(np.float32)
    streams = np.clip(streams / reach, -1, 1)
    dilations = network.shape.dilations
    streams = np.pad(streams, ((0, 0), (0, 0), (2 * max(dilations), 0), (0, 0)))

    def calibration() -> Any:
        rng = np.random.default_rng(0)
        for _ in range(CALIBRATION_STEPS):
            row, step = rng.integers(features.shape[:2])
            now = step + 2 * max(dilations)
            past = [streams[block, row, now - 2 * d : now] for block, d in enumerate(dilations)]
            state = np.concatenate(past).reshape(1, 1, 1, -1)
            yield {"features": features[row, step][None], "state": state}

    state_size = 2 * sum(dilations) * network.shape.width
    step = _OneStep(network, reach).__call__
    path.write_bytes(to_int8(step, features.shape[2], state_size, calibration))
