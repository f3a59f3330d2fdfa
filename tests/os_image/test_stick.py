"""The script that mounts a stick, on a real file system in a mount namespace of its own."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.library.stored import listed, write_track

SCRIPT = Path(__file__).parents[2] / "os_image/files/box/usr/local/lib/beatbeam/stick"


@pytest.fixture
def plug(tmp_path, monkeypatch):
    """Makes a block device of an image, and runs shell commands with it as $1."""
    monkeypatch.setenv("BEATBEAM_STICKS", str(tmp_path / "media"))
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}:{os.environ['PATH']}:/usr/sbin")

    def plug(image, commands):
        loop = subprocess.run(
            ["losetup", "--find", "--show", image], capture_output=True, text=True
        )
        if loop.returncode:
            pytest.skip("needs a loop device")
        device = loop.stdout.strip()
        try:
            command = ["unshare", "--mount", "sh", "-ec", commands, SCRIPT, device]
            return subprocess.run(command, capture_output=True, text=True)
        finally:
            subprocess.run(["losetup", "--detach", device], check=True)

    return plug


def test_a_stick_is_mounted_studied_and_let_go_without_a_byte_changed(plug, tmp_path, capsys):
    write_track(tmp_path / "files/Sets/Zoë.wav", seconds=2)
    image, uuid = tmp_path / "stick.img", "01234567-0123-0123-0123-0123456789ab"
    make = ["mke2fs", "-q", "-t", "ext4", "-U", uuid, "-d", tmp_path / "files", image, "4M"]
    subprocess.run(make, check=True, capture_output=True)
    before = image.read_bytes()
    result = plug(
        image, "$0 mount $1; $0 mount $1 || true; $0 study $1; $0 unmount $1; $0 unmount $1"
    )
    assert result.returncode == 0, result.stderr
    assert "the system mounts it" in result.stdout
    assert [each["file"] for each in listed(capsys)] == [f"{tmp_path}/media/{uuid}/Sets/Zoë.wav"]
    assert image.read_bytes() == before
    assert list((tmp_path / "media").iterdir()) == []


def test_an_unknown_file_system_is_left_alone(plug, tmp_path):
    (tmp_path / "blank.img").write_bytes(bytes(1 << 20))
    result = plug(tmp_path / "blank.img", "$0 mount $1")
    assert result.returncode == 1
    assert "the box reads FAT32" in result.stdout
