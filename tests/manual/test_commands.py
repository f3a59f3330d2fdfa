"""Each command line of the manual is parsed, and run unless it needs hardware.

They run in a folder that has the files which the manual names, with the manual's own examples as
the owner's files. Sound comes from a file, and DMX goes to `null:`.
"""

import importlib
import io
import json
import os
import re
import shutil
import subprocess

import pytest
import soundfile

from appliance.cli import main as cli
from appliance.demo.music import synthesise
from appliance.errors import BadInput
from appliance.fixtures.catalogue import SHIPPED
from tests.box.running import BEATBEAM, ROOT, Running, status_when
from tests.manual import examples
from tests.manual.pages import MANUAL, code_in, commands_in, page

RATE_HZ = 16_000
LIVE = ("status", "set", "web", "identify", "doctor")
"""These are given to a running box."""
SHORTENED = {
    "demo": ["--seconds", "0.2", "--mute"],
    "run": ["--seconds", "0.2"],
    "identify": ["--seconds", "1"],
}
ENTER_TO_EVERY_QUESTION = "\n" * 30
SETTINGS = '\n[web]\nport = 0\n[safety]\nstrobe = "full"\nallow_full = true\n'

SHOWN = [(source, command) for source in MANUAL for command in source.commands]


def parse(words):
    parser = cli.Parser(prog=f"beatbeam {words[0]}", allow_abbrev=False)
    importlib.import_module(f"appliance.cli.{words[0]}").add_arguments(parser)
    return cli._parse(parser, list(words[1:]))


def is_whole(command):
    """A sentence may name a command without its arguments, or with words that stand for them."""
    if any(re.fullmatch(r"[A-Z]{2,}(\.\.\.)?", word) for word in command.words):
        return False
    if command.words[0] not in cli.COMMANDS:
        return True
    try:
        parse(command.words)
    except BadInput as error:
        return not (command.in_sentence and "are required" in str(error))
    return True


def needs_hardware(words):
    waits_for_a_knob = words[:2] == ("midi", "learn") and "--control" not in words
    return words[0] == "sniff" or words[:2] == ("fixtures", "lamp") or waits_for_a_knob


RUNNABLE = sorted(
    {
        command.words
        for _, command in SHOWN
        if is_whole(command) and not needs_hardware(command.words)
    }
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The owner's files, with a library of two tracks and a backup."""
    folder = tmp_path_factory.mktemp("owner")
    for name in ("home", "Music", "media/MYSTICK"):
        (folder / name).mkdir(parents=True)
    for seed, name in enumerate(["Night Drive.mp3", "Open Water.mp3"]):
        track = synthesise(20, rate_hz=RATE_HZ, seed=seed, arrangement=(("drop", 8),))
        soundfile.write(folder / "Music" / name, track.samples, RATE_HZ)
    for name in ("song.mp3", "mix.wav"):
        soundfile.write(folder / name, track.samples[:RATE_HZ], RATE_HZ)
    (folder / "Friday night.m3u8").write_text("Music/Night Drive.mp3\n")
    (folder / "list.txt").write_text(page("fixtures.md").blocks("text")[0])
    for name in ("par.json", "media/MYSTICK/par.json"):
        shutil.copy(SHIPPED / "generic/rgb-par.json", folder / name)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BEATBEAM_HOME", str(folder / "home"))
        for text in (text for source in MANUAL for text in source.blocks("toml")):
            if examples.file_for(text) != "config.toml":
                examples.load(text)
        rig = page("config.md").blocks("toml")[0]
        rig = re.sub('alsa:[^"]*', f"file:{folder}/Music/Night Drive.mp3", rig)
        rig = re.sub('uart:[^"]*', "null:", rig).partition("[safety]")[0]
        (folder / "home/config.toml").write_text(rig + SETTINGS)
        assert cli.main(["library", "add", "--jobs", "1", str(folder / "Music")]) == 0
        assert cli.main(["backup", str(folder / "rig.zip")]) == 0
    return folder


@pytest.fixture(scope="module")
def running_home(folder, tmp_path_factory):
    home = shutil.copytree(folder / "home", tmp_path_factory.mktemp("box") / "home")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BEATBEAM_HOME", str(home))
        with Running("--seconds", 600) as box:
            status_when(lambda status: status["on_stage"]["palette"])
            yield home
            box.end()


def test_command_lines_are_found_wherever_a_shell_would_run_them():
    line = 'scp a b: && ssh b "beatbeam restore a && rm a"; tools/demo "my song.mp3" | less  # no'
    assert list(commands_in(line)) == [("restore", "a"), ("demo", "my song.mp3")]
    assert {words[0] for words in RUNNABLE} == set(cli.COMMANDS) - {"sniff"} | {"--version"}


@pytest.mark.parametrize("source", [each for each in MANUAL if each.commands], ids=str)
def test_the_real_parser_takes_every_command_line(source):
    for command in source.commands:
        if command.words[0] not in ("COMMAND", "--version"):
            assert command.words[0] in cli.COMMANDS
            try:
                parse(command.words)
            except BadInput as error:
                assert command.in_sentence and "are required" in str(error), command


@pytest.mark.parametrize("words", [x for x in RUNNABLE if x[0] not in LIVE], ids=" ".join)
def test_it_runs(words, folder, tmp_path, monkeypatch, capfdbinary):
    if "--video" in words and not shutil.which("ffmpeg"):
        pytest.skip("needs ffmpeg")
    here = shutil.copytree(folder, tmp_path / "owner")
    monkeypatch.chdir(here)
    monkeypatch.setenv("BEATBEAM_HOME", str(here / "home"))
    monkeypatch.setattr("sys.stdin", io.StringIO(ENTER_TO_EVERY_QUESTION))
    words = [re.sub("^~/|^/(?=media/)", f"{here}/", word) for word in words]
    words += SHORTENED.get(words[0], [])
    if words[0] == "init":
        (here / "home/config.toml").unlink()
    if words[0] == "run":
        words += ["--input", "file:mix.wav", "--output", "null:"]
    if words[0] in SHORTENED:  # They take over the signals and the scheduling of their process.
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        code = subprocess.run([*BEATBEAM, *words], env=environment, timeout=120).returncode
    else:
        code = cli.main(words)
    out, err = capfdbinary.readouterr()
    assert code == 0, err
    written = [
        words[at + 1] for at, x in enumerate(words) if x in ("--csv", "--picture", "--video")
    ]
    assert all((here / name).stat().st_size for name in written)
    assert out or err or written


@pytest.mark.parametrize("words", [x for x in RUNNABLE if x[0] in LIVE], ids=" ".join)
def test_it_runs_beside_a_box(words, running_home, monkeypatch, capsys):
    monkeypatch.setenv("BEATBEAM_HOME", str(running_home))
    code = cli.main([*words, *SHORTENED.get(words[0], [])])
    out, err = capsys.readouterr()
    found_a_fault = words[0] == "doctor" and "FAIL" in out  # That depends on the machine.
    assert (code, err) == (found_a_fault, "") and out


def test_the_status_has_the_fields_that_are_documented(running_home, monkeypatch, capsys):
    monkeypatch.setenv("BEATBEAM_HOME", str(running_home))
    assert cli.main(["status", "--json"]) == 0
    rows = page("interfaces.md").rows("Status")
    documented = {field for row in rows for field in code_in(row[0])}
    assert documented == {*json.loads(capsys.readouterr().out), "midi", "osc"}
