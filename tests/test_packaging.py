"""Beatbeam as others get it: installed by pip, with no extras, far from the checkout."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import soundfile

from appliance.demo.music import synthesise

ROOT = Path(__file__).parents[1]
FOLDERS = {"appliance": "appliance", "models_tflite": "beatbeam_models"}


def afar():
    return {k: v for k, v in os.environ.items() if not k.startswith(("PYTHONPATH", "GIT_"))}


def call(*words, cwd):
    done = subprocess.run(words, cwd=cwd, env=afar(), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def files_under(folder):
    return {
        path.relative_to(folder): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree as a commit, so that uncommitted work is tested and no build litters it."""
    folder = tmp_path_factory.mktemp("repository")
    for name in [*FOLDERS, "tests", "tools"]:
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("setup.cfg", "pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    call("git", "init", cwd=folder)
    call("git", "add", ".", cwd=folder)
    identity = ("-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false")
    call("git", *identity, "commit", "--no-verify", "-m", "Snapshot", cwd=folder)
    return folder


@pytest.fixture(scope="module")
def venv(repository, tmp_path_factory):
    """With the wheel and its dependencies."""
    folder = tmp_path_factory.mktemp("venv")
    call(sys.executable, "-m", "venv", folder, cwd=folder)
    pip(folder, "wheel", "--no-deps", "--wheel-dir", folder, repository)
    (wheel,) = folder.glob("beatbeam-*-py3-none-any.whl")
    pip(folder, "install", "--no-compile", wheel)
    return folder


@pytest.fixture
def installed(venv):
    return next(venv.glob("lib/*/site-packages"))


def pip(venv, *words):
    call(venv / "bin" / "python", "-m", "pip", "--disable-pip-version-check", *words, cwd=venv)


def test_the_wheel_holds_the_pages_the_models_and_the_licence_and_no_more(installed, repository):
    for source, package in FOLDERS.items():
        assert files_under(installed / package) == files_under(repository / source)
    for page in ("game", "library"):
        assert (installed / "appliance/web/static" / page / "page.js").is_file()
    models = sorted(path.name for path in installed.glob("beatbeam_models/*.tflite"))
    assert models and models == sorted(path.name for path in ROOT.glob("models_tflite/*.tflite"))
    (licence,) = installed.glob("beatbeam-*.dist-info/**/LICENSE")
    assert licence.read_bytes() == (ROOT / "LICENSE").read_bytes()
    for absent in ("alsaaudio*", "tests", "tools", "torch", "tensorflow"):
        assert not list(installed.glob(absent))


def test_a_git_url_installs_the_same_as_the_wheel(installed, repository, venv, tmp_path):
    url = f"git+file://{repository}"
    pip(venv, "install", "--no-compile", "--no-deps", "--target", tmp_path, url)
    (info,) = (path.name for path in tmp_path.glob("*.dist-info"))
    assert {path.name for path in tmp_path.iterdir()} == {*FOLDERS.values(), info, "bin"}
    for package in FOLDERS.values():
        assert files_under(tmp_path / package) == files_under(installed / package)
    for name in ("METADATA", "entry_points.txt"):
        assert (tmp_path / info / name).read_text() == (installed / info / name).read_text()


def test_a_plain_install_runs_the_demo_with_the_models_inside(venv, tmp_path):
    demo = call(venv / "bin" / "beatbeam", "demo", "--seconds", "8", cwd=tmp_path)
    assert "BPM" in demo.stdout
    assert "model" not in demo.stderr


def test_a_plain_install_hears_a_file_and_studies_it(venv, tmp_path):
    beatbeam = venv / "bin" / "beatbeam"
    soundfile.write(tmp_path / "a.wav", synthesise(12, bpm=126, rate_hz=44_100).samples, 44_100)
    heard = call(beatbeam, "listen", "--json", "a.wav", cwd=tmp_path)
    beats = [each for each in map(json.loads, heard.stdout.splitlines()) if each["type"] == "beat"]
    assert beats[-1]["bpm"] == pytest.approx(126, rel=0.03)
    call(beatbeam, "library", "add", "a.wav", cwd=tmp_path)
    (track,) = json.loads(call(beatbeam, "library", "list", "--json", cwd=tmp_path).stdout)
    assert track["bpm"] == pytest.approx(126, abs=1)


def test_a_plain_install_names_the_package_that_a_sound_card_needs(venv, tmp_path):
    words = ("run", "--input", "alsa:default", "--output", "null:", "--seconds", "60")
    with subprocess.Popen(
        [venv / "bin" / "beatbeam", *words], cwd=tmp_path, env=afar(), stderr=subprocess.PIPE
    ) as box:
        assert any(b"pyalsaaudio" in line for line in box.stderr)
        box.terminate()
        box.communicate()
    assert box.returncode == 0
