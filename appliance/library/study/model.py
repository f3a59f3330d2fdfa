"""Runs a full-int8 model that sees both ways along a table of any length."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from appliance.hearing.frontend import Floats
from appliance.hearing.model import load_interpreter, loading

WINDOW = 192
MARGIN = 32
"""No model sees further than so many rows to either side."""


class WindowModel:
    def __init__(self, path: Path, *, inputs: int, outputs: int) -> None:
        with loading(path):
            self._interpreter = load_interpreter(path)
            (self._input,) = self._interpreter.get_input_details()
            (self._output,) = self._interpreter.get_output_details()
            for tensor, width in ((self._input, inputs), (self._output, outputs)):
                if tensor["shape"].tolist() != [1, 1, WINDOW, width] or tensor["dtype"] != np.int8:
                    raise ValueError("it is not the model that this version needs")

    def process(self, features: Floats) -> Floats:
        """A row for each row. Beyond either end the model is shown zeros."""
        scale, zero = self._input["quantization"]
        codes = np.rint(np.pad(features, ((MARGIN, WINDOW), (0, 0))) / scale + zero)
        codes = np.clip(codes, -128, 127).astype(np.int8)
        results = []
        for start in range(0, len(features), WINDOW - 2 * MARGIN):
            self._interpreter.set_tensor(
                self._input["index"], codes[None, None, start:][:, :, :WINDOW]
            )
            self._interpreter.invoke()
            results.append(
                self._interpreter.get_tensor(self._output["index"])[0, 0, MARGIN:-MARGIN]
            )
        scale, zero = self._output["quantization"]
        values: Floats = (np.vstack(results)[: len(features)].astype(np.float32) - zero) * scale
        return values


def log_softmax(logits: Floats) -> Floats:
    below = logits - logits.max(axis=-1, keepdims=True)
    logs: Floats = below - np.log(np.exp(below).sum(axis=-1, keepdims=True))
    return logs
