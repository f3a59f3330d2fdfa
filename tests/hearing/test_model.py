import shutil

import numpy as np
import pytest

from appliance.demo.music import synthesise
from appliance.hearing.events import Beat
from appliance.hearing.listener import Listener
from appliance.hearing.model import ModelError, StreamingModel, load_interpreter, shipped_models

MODELS = sorted(shipped_models().glob("*.tflite"))


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.name)
def test_a_shipped_model_is_all_integer_and_has_a_card(path):
    types = {tensor["dtype"] for tensor in load_interpreter(path).get_tensor_details()}
    assert np.int8 in types
    assert types <= {np.int8, np.int32}
    assert f"{path.stat().st_size:,} bytes" in path.with_suffix(".md").read_text()


@pytest.mark.parametrize("kept", [None, 0, 100, 100_000], ids=["gone", "empty", "stub", "cut"])
def test_a_missing_or_corrupt_model_is_named_and_hearing_goes_on(tmp_path, kept):
    for path in MODELS:
        shutil.copy(path, tmp_path)
    broken = tmp_path / "beat.tflite"
    if kept is None:
        broken.unlink()
    else:
        broken.write_bytes(broken.read_bytes()[:kept])
    listener = Listener(16000, models=tmp_path)
    events = listener.process(synthesise(4, rate_hz=16000).samples)
    assert len(listener.problems) == 1
    assert "beat.tflite" in listener.problems[0]
    assert not any(isinstance(event, Beat) for event in events)
    assert listener.music.playing


def test_without_the_melody_model_the_beat_goes_on(tmp_path):
    for path in MODELS:
        shutil.copy(path, tmp_path)
    (tmp_path / "melody.tflite").write_bytes(b"cut off")
    listener = Listener(16000, models=tmp_path)
    kinds = {event.type for event in listener.process(synthesise(4, rate_hz=16000).samples)}
    assert ["melody.tflite" in problem for problem in listener.problems] == [True]
    assert "beat" in kinds and "melody" not in kinds


def test_a_streaming_model_gives_what_the_runtimes_own_calls_give():
    path, random = shipped_models() / "beat.tflite", np.random.default_rng(0)
    model, plain = StreamingModel(path, inputs=736, outputs=91), load_interpreter(path)
    (given, state), (result, after) = (
        sorted(tensors, key=lambda tensor: tensor["shape"][-1])
        for tensors in (plain.get_input_details(), plain.get_output_details())
    )
    memory = np.full(state["shape"], state["quantization"][1], np.int8)
    for codes in random.integers(-128, 0, (20, 1, 736), np.int8):
        plain.set_tensor(given["index"], codes)
        plain.set_tensor(state["index"], memory)
        plain.invoke()
        memory = plain.get_tensor(after["index"])
        features, expected = (
            (values[0] - float(tensor["quantization"][1])) * tensor["quantization"][0]
            for values, tensor in ((codes, given), (plain.get_tensor(result["index"]), result))
        )
        assert model.process(features.astype(np.float32)) == pytest.approx(expected, abs=1e-5)


def test_a_model_of_another_shape_is_refused():
    with pytest.raises(ModelError, match="not the model that this version needs"):
        StreamingModel(MODELS[0], inputs=3, outputs=5)
