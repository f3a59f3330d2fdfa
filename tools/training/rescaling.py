"""Takes needless changes of scale out of an int8 model: `python -m tools.training.rescaling FILE`.

The converter gives each concatenation a scale of its own, and to get there it rescales the whole
state once for every block, which can take longer than the convolutions. Where all the parts had
one scale to begin with, it is enough to rescale what they are joined into. The bits stay the same.
"""

from __future__ import annotations

import argparse
import copy
from pathlib import Path
from typing import Any

import flatbuffers  # type: ignore[import-untyped]
from ai_edge_litert import schema_py_generated as schema

from appliance.hearing.model import sealed

Kind = schema.BuiltinOperator


class _Graph:
    def __init__(self, flatbuffer: bytes) -> None:
        self._model = schema.ModelT.InitFromPackedBuf(bytearray(flatbuffer), 0)
        self._graph = self._model.subgraphs[0]
        self._makers = {int(op.outputs[0]): op for op in self._graph.operators}

    def drop_rescaling(self) -> None:
        for op in list(self._graph.operators):
            if self._kind(op) == Kind.CONCATENATION:
                self._bypass(op)
        needed, kept = set(self._graph.outputs), []
        for op in reversed(self._graph.operators):
            if needed.intersection(op.outputs):
                needed.update(op.inputs)
                kept.append(op)
        self._graph.operators = kept[::-1]

    def packed(self) -> bytes:
        builder = flatbuffers.Builder()
        builder.Finish(self._model.Pack(builder), file_identifier=b"TFL3")
        return bytes(builder.Output())

    def _bypass(self, join: Any) -> None:
        joined, tensors = join.outputs[0], self._graph.tensors
        if tensors[joined].type != schema.TensorType.INT8:
            return
        sources = [self._unscaled(part) for part in join.inputs]
        scales = {self._scale(source) for source in sources}
        if len(scales) > 1 or scales == {self._scale(joined)}:
            return
        if any(self._is_shared_slice(part) for part in join.inputs):
            return
        quantisation, operators = tensors[sources[0]].quantization, self._graph.operators
        rescale = copy.copy(next(op for op in operators if self._kind(op) == Kind.QUANTIZE))
        rescale.inputs, rescale.outputs, join.outputs = [len(tensors)], [joined], [len(tensors)]
        operators.insert(operators.index(join) + 1, rescale)
        tensors.append(copy.copy(tensors[joined]))
        tensors[-1].quantization = quantisation
        for place, (part, source) in enumerate(zip(join.inputs, sources, strict=True)):
            if self._kind(maker := self._makers.get(part)) == Kind.SLICE and maker:
                maker.inputs[0], tensors[part].quantization = source, quantisation
            else:
                join.inputs[place] = source

    def _unscaled(self, tensor: int) -> int:
        """What that tensor was rescaled from; for a slice, what it was cut from before that."""
        maker: Any = self._makers.get(tensor)
        if self._kind(maker) == Kind.SLICE:
            maker = self._makers.get(tensor := maker.inputs[0])
        return int(maker.inputs[0] if self._kind(maker) == Kind.QUANTIZE else tensor)

    def _is_shared_slice(self, tensor: int) -> bool:
        return self._kind(self._makers.get(tensor)) == Kind.SLICE and len(self._readers(tensor)) > 1

    def _readers(self, tensor: int) -> list[Any]:
        return [op for op in self._graph.operators if tensor in op.inputs]

    def _scale(self, tensor: int) -> tuple[float, int]:
        quantisation = self._graph.tensors[tensor].quantization
        return float(quantisation.scale[0]), int(quantisation.zeroPoint[0])

    def _kind(self, op: Any) -> int | None:
        return None if op is None else int(self._model.operatorCodes[op.opcodeIndex].builtinCode)


def without_rescaling(flatbuffer: bytes) -> bytes:
    graph = _Graph(flatbuffer)
    graph.drop_rescaling()
    return graph.packed()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="a sealed model, which is written anew")
    path = parser.parse_args().file
    print(f"{path}: {path.write_bytes(sealed(without_rescaling(path.read_bytes()[:-4]))):,} bytes")


if __name__ == "__main__":
    main()
