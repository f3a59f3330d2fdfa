"""A command imports nothing heavy that it does not use, so it starts quickly on a small board."""

import subprocess
import sys

import numpy as np
import pytest
import soundfile

SCRIPT = """
import sys
from appliance.cli.main import main
code = main(sys.argv[1:])
print(code, *sys.modules, sep=" ", file=sys.stderr)
"""
MODELS = {"ai_edge_litert", "tflite_runtime", "appliance.hearing.listener"}
LIBRARY = {"sqlite3", "tinytag"}
HEAVY = {
    *MODELS,
    *LIBRARY,
    *("numpy", "soundfile", "aiohttp", "asyncio", "PIL", "luma", "serial", "pyftdi", "mido"),
    *("alsaaudio", "tomlkit", "scipy", "torch", "appliance.show", "appliance.fixtures"),
}
RIG = {"numpy", "appliance.show", "appliance.fixtures"}
HEARING = {"numpy", "soundfile", *MODELS}


@pytest.mark.parametrize(
    ("command", "code", "needed"),
    [
        ("status", 1, set()),
        ("presets", 0, {"numpy", "appliance.show"}),
        ("check", 0, RIG),
        ("listen --json in.wav", 0, HEARING),
        ("render in.wav --csv out.csv", 0, RIG | HEARING),
        ("library list", 0, {"numpy", "sqlite3"}),
        ("run --seconds 0.1 --input alsa:none --output null:", 0, RIG),
    ],
)
def test_a_command_imports_only_what_it_uses(tmp_path, command, code, needed):
    soundfile.write(tmp_path / "in.wav", np.zeros(8000), 8000)
    line = [sys.executable, "-c", SCRIPT, *command.split()]
    done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, check=True)
    ended, *modules = done.stderr.splitlines()[-1].split()
    assert int(ended) == code
    assert HEAVY.intersection(modules) <= needed
