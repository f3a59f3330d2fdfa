"""Runs a streaming, full-int8 TFLite model under either runtime."""

from __future__ import annotations

import contextlib
import ctypes
import zlib
from collections.abc import Iterator
from importlib import import_module, resources
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from appliance.audio.decoder import quiet_stderr
from appliance.errors import BeatbeamError
from appliance.hearing.frontend import Floats

RUNTIMES = ("ai_edge_litert", "tflite_runtime")


class ModelError(BeatbeamError):
    """A model cannot be used. Hearing names it and goes on without."""


def shipped_models() -> Path:
    return Path(str(resources.files("beatbeam_models")))


def sealed(flatbuffer: bytes) -> bytes:
    """With its CRC-32 after it, where the runtimes ignore it.

    They would run damaged weights without a word, and a cut-off file can crash them.
    """
    return flatbuffer + zlib.crc32(flatbuffer).to_bytes(4, "little")


@contextlib.contextmanager
def loading(path: Path) -> Iterator[None]:
    """Turns whatever is wrong with the model's file or the runtime into a `ModelError`."""
    try:
        yield
    except OSError as error:
        raise ModelError(f"model {path.name} cannot be read: {error.strerror}") from error
    except (ImportError, ValueError, RuntimeError) as error:
        reason = " ".join(str(error).split())
        raise ModelError(f"model {path.name} cannot be loaded: {reason}") from error


def load_interpreter(path: Path) -> Any:
    content = path.read_bytes()
    if len(content) <= 4 or sealed(content[:-4]) != content:
        raise ValueError("the file is damaged; install Beatbeam again")
    for runtime in RUNTIMES:
        try:
            module = import_module(f"{runtime}.interpreter")
        except ImportError:
            continue
        with quiet_stderr():  # The runtime announces its delegate there.
            interpreter = module.Interpreter(model_content=content, num_threads=1)
            interpreter.allocate_tensors()
        return interpreter
    raise ImportError("no TFLite runtime is installed; install ai-edge-litert")


class StreamingModel:
    """A causal network that takes one step's features and its own state, and returns both anew.

    The state stays in int8 from step to step, so it cannot drift.
    """

    def __init__(self, path: Path, *, inputs: int, outputs: int) -> None:
        with loading(path):
            interpreter = load_interpreter(path)
            features, state = _by_size(interpreter.get_input_details(), inputs)
            result, next_state = _by_size(interpreter.get_output_details(), outputs)
            buffers = _buffers(interpreter, [features, state, result, next_state])
        self._invoke = interpreter.invoke
        self._features, self._state, self._result, self._next_state = buffers
        scale, zero = features["quantization"]
        self._to_codes, self._code_offset = (
            np.array(value, np.float32) for value in (1 / scale, zero + 128.5)
        )
        self._scaled, self._places = np.zeros(inputs, np.float32), np.zeros(inputs, np.intp)
        self._codes = np.arange(-128, 128).astype(np.int8)
        scale, zero = result["quantization"]
        self._values = ((np.arange(256).astype(np.int8) - float(zero)) * scale).astype(np.float32)
        self._state[...] = state["quantization"][1]

    def process(self, features: Floats) -> Floats:
        scaled = self._scaled
        np.multiply(features, self._to_codes, scaled)
        np.add(scaled, self._code_offset, scaled)
        self._places[...] = scaled
        self._codes.take(self._places, None, self._features, "clip")
        self._invoke()
        self._state[...] = self._next_state
        values: Floats = self._values.take(self._result)
        return values


def _buffers(interpreter: Any, tensors: list[dict[str, Any]]) -> list[NDArray[np.int8]]:
    """Flat views of the tensors, good for as long as the interpreter lives.

    The runtime's own views must be fetched anew after each run, in case a tensor has changed its
    size and moved. Ours have fixed sizes, which a trial run confirms.
    """

    def addresses() -> list[int]:
        return [interpreter.tensor(tensor["index"])().ctypes.data for tensor in tensors]

    before = addresses()
    interpreter.invoke()
    if addresses() != before or any(-1 in tensor["shape_signature"] for tensor in tensors):
        raise ValueError("its tensors do not keep their size")
    return [
        np.asarray((ctypes.c_int8 * int(tensor["shape"].prod())).from_address(address))
        for tensor, address in zip(tensors, before, strict=True)
    ]


def _by_size(tensors: list[dict[str, Any]], size: int) -> list[dict[str, Any]]:
    """The tensor of that size, then the state."""
    ordered = sorted(tensors, key=lambda tensor: int(tensor["shape"][-1]) != size)
    fitting = len(ordered) == 2 and ordered[0]["shape"].tolist() == [1, size]
    if not fitting or any(tensor["dtype"] != np.int8 for tensor in ordered):
        raise ValueError("it is not the model that this version needs")
    return ordered
