"""Provisioning, run on a folder that stands for the root, and judged by systemd's own tools."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from appliance import home
from appliance.dmx.realtime import PRIORITY
from appliance.panel.pins import DMX_ENABLE_PIN

PROJECT = Path(__file__).parents[2]
OS_IMAGE = PROJECT / "os_image"
needs_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root makes users")


def call(function, *arguments):
    script = f'set -euo pipefail; source "$0"; {function} "$@"'
    subprocess.run(["bash", "-c", script, OS_IMAGE / "provision.sh", *arguments], check=True)


def verify(root):
    units = sorted(path.name for path in (root / "etc/systemd/system").glob("beatbeam*.service"))
    units = [name.replace("@.", "@sda1.") for name in units]
    command = ["systemd-analyze", "verify", "--man=no", f"--root={root}", *units, "ssh.service"]
    result = subprocess.run(command, capture_output=True, text=True)
    return result.returncode, result.stdout + result.stderr


@pytest.fixture
def root(tmp_path):
    """It has this machine's targets, and empty files for the programs that packages would bring."""
    units = tmp_path / "usr/lib/systemd/system"
    units.mkdir(parents=True)
    for target in Path("/lib/systemd/system").glob("*.target"):
        shutil.copy(target, units)
    (units / "ssh.service").write_text("[Service]\nExecStart=/usr/sbin/sshd\n")
    programs = ["usr/bin/nsenter", "usr/sbin/sshd", "usr/sbin/wpa_supplicant"]
    for program in (*programs, "opt/beatbeam/bin/python", "opt/beatbeam/bin/beatbeam"):
        (tmp_path / program).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / program).touch(0o755)
    call("provision", tmp_path, "dj")
    call("copy_files", OS_IMAGE / "files/image", tmp_path)
    return tmp_path


def test_systemd_finds_nothing_wrong_with_the_units(root):
    assert verify(root) == (0, "")
    with open(root / "etc/systemd/system/beatbeam.service", "a") as unit:
        unit.write("[Service]\nWatchdogSecs=1\n")
    assert "WatchdogSecs" in verify(root)[1]


def test_the_service_starts_at_boot_and_no_login_prompt_takes_the_uart(root):
    call("provision", root, "dj")  # as an update does
    names = ["beatbeam.service", "beatbeam-dropbox.service"]
    states = subprocess.check_output(["systemctl", f"--root={root}", "is-enabled", *names])
    assert states.split() == [b"enabled", b"enabled"]
    assert os.readlink(root / "etc/systemd/system/serial-getty@ttyAMA0.service") == "/dev/null"


@needs_root
def test_the_service_and_the_owner_get_the_devices_and_places_and_no_password(root):
    subprocess.run(["systemd-sysusers", f"--root={root}"], check=True, capture_output=True)
    subprocess.run(["systemd-tmpfiles", f"--root={root}", "--create"], check=True)
    groups = {line.split(":")[0]: line.strip().split(":") for line in (root / "etc/group").open()}
    for name in ("audio", "dialout", "gpio", "i2c"):
        assert set(groups[name][3].split(",")) == {"beatbeam", "dj"}
    assert groups["beatbeam"][3] == "dj"
    assert {line.split(":")[1][0] for line in (root / "etc/shadow").open()} == {"!"}
    config = (root / home.SYSTEM_CONFIG_DIR.relative_to("/")).stat()
    assert (config.st_gid, config.st_mode & 0o7777) == (int(groups["beatbeam"][2]), 0o2775)


def test_a_stick_is_mounted_and_unmounted_outside_the_units_own_namespaces():
    unit = (OS_IMAGE / "files/box/etc/systemd/system/beatbeam-stick@.service").read_text()
    steps = re.findall(r"=\+(.*) \S+/stick (\w+)", unit)
    assert steps == [("nsenter --target 1 --mount", step) for step in ("mount", "unmount")]


def test_the_service_may_take_the_priority_that_the_program_asks_for():
    unit = (OS_IMAGE / "files/box/etc/systemd/system/beatbeam.service").read_text()
    assert int(re.search(r"LimitRTPRIO=(\d+)", unit)[1]) >= PRIORITY


@pytest.mark.parametrize("name", ["boot/config.txt", "files/raspberry-pi-os.txt"])
def test_the_firmware_holds_the_default_enable_pin_low(name):
    assert f"gpio={DMX_ENABLE_PIN}=op,dl" in (OS_IMAGE / name).read_text().splitlines()


def test_raspberry_pi_os_loses_its_serial_console_and_nothing_else_however_often(tmp_path):
    cmdline = "console=serial0,115200 console=tty1 root=PARTUUID=1-02 rootwait\n"
    (tmp_path / "cmdline.txt").write_text(cmdline)
    (tmp_path / "config.txt").write_text("[cm4]\notg_mode=1")
    call("set_up_pi", tmp_path)
    call("set_up_pi", tmp_path)
    assert (tmp_path / "cmdline.txt").read_text() == "console=tty1 root=PARTUUID=1-02 rootwait\n"
    assert (tmp_path / "cmdline.txt.before-beatbeam").read_text() == cmdline
    config = (tmp_path / "config.txt").read_text()
    assert config == "[cm4]\notg_mode=1\n[all]\ninclude beatbeam.txt\n"
    assert "dtparam=uart0=on" in (tmp_path / "beatbeam.txt").read_text()


def test_shellcheck_passes_every_script():
    files = [path for top in (OS_IMAGE, PROJECT / "hardware") for path in top.rglob("*")]
    scripts = [
        path
        for path in files
        if path.is_file() and re.match(rb"#!.*sh\n|# shellcheck", path.read_bytes())
    ]
    assert {"build", "install", "first-boot", "initramfs-init"} <= {path.name for path in scripts}
    result = subprocess.run(
        ["shellcheck", "--external-sources", *scripts], cwd=PROJECT, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stdout


@pytest.mark.parametrize(
    ("command", "why"),
    [
        (["build", "--flash"], "no option --flash"),
        (["build", "--ofl", "absent.zip"], "'absent.zip' is no file"),
        (["build", "."], "is not a plain file"),
        (["build", "absent/card.img"], "There is no folder"),
        (["install"], "--owner USER"),
        (["install", "--owner", "nobody-of-this-name"], "no user nobody-of-this-name"),
    ],
)
def test_wrong_arguments_are_refused_in_one_line(command, why, tmp_path, monkeypatch):
    monkeypatch.delenv("SUDO_USER", raising=False)
    result = subprocess.run(
        [OS_IMAGE / command[0], *command[1:]], cwd=tmp_path, capture_output=True, text=True
    )
    assert result.returncode != 0
    assert why in result.stderr
    assert result.stderr.count("\n") == 1
