"""Writes the int8 mood and genre models: `python -m tools.character.export DATA`.

Each is the student with one head. It takes one block, and its state is what it pooled before.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import tensorflow as tf
import torch

from appliance.hearing.character.features import (
    BLOCK_FRAMES,
    FEATURES,
    PICTURE,
    SUMMARY,
    TOP,
    describe,
)
from appliance.hearing.character.sense import GENRE_FILE, MOOD_FILE
from appliance.hearing.frontend import MEL_BANDS, Floats
from appliance.hearing.model import StreamingModel
from tools.character.corpus import recordings, student_file, traits_file
from tools.character.heads import genre_head, mood_head
from tools.character.linear import Linear
from tools.character.student import POOLED, Student
from tools.character.windows import plain
from tools.training.export import to_int8

CALIBRATION_WINDOWS = 200


def _dense(values: Any, weight: Any, bias: Any) -> Any:
    """As a 1x1 convolution, which has a scale for each channel in every runtime."""
    kernel = np.asarray(weight, np.float32)[None, None]
    return tf.nn.bias_add(tf.nn.conv2d(values, kernel, 1, "VALID"), np.asarray(bias, np.float32))


def _one_block(student: Student, head: Linear, features: Any, state: Any) -> tuple[Any, Any]:
    # The first layer takes the bands of one stride as channels: the same sums in half the time.
    stride = student.convolutions[0].stride[1]
    shape = [1, BLOCK_FRAMES, MEL_BANDS // stride, stride]
    values = tf.reshape(tf.slice(features, [0, 0], [1, PICTURE]), shape)
    pools = []
    for index, convolution in enumerate(student.convolutions):
        kernel, bias = (each.numpy() for each in convolution.folded())
        strides = list(convolution.stride)
        if index == 0:
            kernel, strides[1] = kernel.reshape(len(kernel), -1, stride, len(bias)), 1
        values = tf.nn.conv2d(values, kernel, strides, "VALID")
        values = tf.nn.relu6(tf.nn.bias_add(values, bias))
        if index >= 2:
            whole = list(values.shape[1:3])
            pools += [pool(values, whole, 1, "VALID") for pool in (tf.nn.avg_pool, tf.nn.max_pool)]
    pooled = tf.concat(pools, 3)
    both = tf.nn.avg_pool(tf.concat([state, pooled], 2), [1, 2], 1, "VALID")
    summary = tf.reshape(tf.slice(features, [0, PICTURE], [1, SUMMARY]), [1, 1, 1, SUMMARY])
    heard = tf.concat([both, summary], 3)
    weight, bias = student.hidden.folded()
    weight = weight / torch.sqrt(student.norm.running_var + student.norm.eps)
    hidden = tf.nn.relu6(_dense(heard, weight.T, bias - weight @ student.norm.running_mean))
    outputs = _dense(tf.concat([heard, hidden], 3), head.weight, head.bias)
    return tf.reshape(outputs, [1, -1]), pooled


def _convert(student: Student, head: Linear, windows: Floats) -> bytes:
    def calibration() -> Iterator[dict[str, Floats]]:
        for window in windows:
            description = describe(window)
            before = student.pooled(torch.from_numpy(description.levels))[0, 0].numpy()
            features = np.minimum(description.features(), TOP)
            yield {"features": features[None], "state": before[None, None, None]}

    return to_int8(
        lambda features, state: _one_block(student, head, features, state),
        FEATURES,
        POOLED,
        calibration,
    )


def _int8_errors(student: Student, head: Linear, windows: Floats, path: Path) -> Floats:
    """For each window and output, as a share of that output's spread."""
    model = StreamingModel(path, inputs=FEATURES, outputs=len(head.bias))
    whole = describe(windows)
    traits = student.traits(torch.from_numpy(whole.levels), torch.from_numpy(whole.summary))
    exact, rounded = head(traits.numpy()), []
    for levels, summary in zip(whole.levels, whole.summary, strict=True):
        answers = [model.process(np.append(block, summary)) for block in np.split(levels, 2)]
        rounded.append(answers[-1])
    errors: Floats = (np.array(rounded) - exact) / exact.std(axis=0)
    return errors


@torch.no_grad()
def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of data sets")
    parser.add_argument("--out", type=Path, default=Path("models_tflite"))
    args = parser.parse_args()
    corpus, traits, student = recordings(args.data), np.load(traits_file()), Student().eval()
    student.load_state_dict(torch.load(student_file()))
    sample = corpus[:: len(corpus) // CALIBRATION_WINDOWS]
    windows = np.array([plain(each.clip)[-1] for each in sample])
    for name, fit in ((MOOD_FILE, mood_head), (GENRE_FILE, genre_head)):
        head, path = fit(corpus, traits, np.ones(len(corpus), bool)), args.out / name
        size = path.write_bytes(_convert(student, head, windows))
        error = np.sqrt(np.mean(_int8_errors(student, head, windows, path) ** 2))
        print(f"{path}: {size:,} bytes; int8 error {error:.1%} of the outputs' spread")


if __name__ == "__main__":
    main()
