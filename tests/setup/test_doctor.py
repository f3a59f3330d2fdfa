import errno
import fcntl
import json
import os
import sys

import numpy as np
import pytest

from appliance.cli import doctor
from appliance.cli.main import main
from appliance.config.model import factory_config
from appliance.dmx.serial_line import SerialLine
from appliance.hearing import listener
from appliance.panel.pins import Wiring
from appliance.setup.doctor import board, system
from appliance.setup.doctor.checkup import _machine
from appliance.setup.doctor.machine import Account, Machine
from tests.box.running import output, pars
from tests.dmx.pty_line import PtyLine

MODEL = "sys/firmware/devicetree/base/model"
HEADER_UART = "sys/firmware/devicetree/base/aliases/serial0"
BOOT_CONFIG, BOOT_LINE = "boot/firmware/config.txt", "boot/firmware/cmdline.txt"
UNIT = "etc/systemd/system/beatbeam.service"
PI_4 = {
    MODEL: "Raspberry Pi 4 Model B Rev 1.4\0",
    HEADER_UART: "/soc/serial@7e201000\0",
    BOOT_CONFIG: "dtparam=audio=on,i2c_arm=on\r\n[all]\r\ndtoverlay=disable-bt\r\n",
    BOOT_LINE: "console=tty1 root=/dev/mmcblk0p2",
    "proc/cmdline": "console=tty1 root=/dev/mmcblk0p2",
    "proc/7/cmdline": "/sbin/agetty\0--noclear\0tty1\0",
    **dict.fromkeys(["dev/ttyAMA0", "dev/gpiochip0"], ""),
}
MINI_UART = {HEADER_UART: "/soc/serial@7e215040\0"}
PI_5 = {MODEL: "Raspberry Pi 5 Model B Rev 1.0\0"}
JETSON = {MODEL: "NVIDIA Jetson Nano Developer Kit\0", "dev/ttyTHS1": ""}


@pytest.fixture
def machine(tmp_path):
    def build(changes):
        for name, text in (PI_4 | changes).items():
            if text is not None:
                (tmp_path / "root" / name).parent.mkdir(parents=True, exist_ok=True)
                (tmp_path / "root" / name).write_text(text)
        return Machine(tmp_path / "root")

    return build


def only(findings):
    (finding,) = findings
    assert bool(finding.fix) == (finding.verdict in ("warn", "fail"))
    return f"{finding.verdict}: {finding.text}; {finding.fix}"


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, "ok"),
        ({BOOT_CONFIG: "upstream_kernel=1"}, "ok"),
        (MINI_UART, "pins; restart the box"),
        (MINI_UART | {BOOT_CONFIG: "#dtoverlay=disable-bt"}, "add `dtoverlay=disable-bt`"),
        (MINI_UART | {BOOT_CONFIG: "[pi3]\ndtoverlay=disable-bt"}, "/boot/firmware/config.txt"),
        (MINI_UART | {BOOT_CONFIG: None}, "in /boot/config.txt"),
        (
            MINI_UART | {BOOT_CONFIG: "include x", "boot/firmware/x": "dtoverlay=disable-bt"},
            "pins; restart the box",
        ),
        (PI_5, "ok"),
        (PI_5 | {"dev/ttyAMA0": None}, "add `dtparam=uart0=on`"),
    ],
)
def test_the_uart_gets_the_fix_for_its_board(machine, changes, expected):
    assert expected in only(board.check_uart(machine(changes), "/dev/ttyAMA0"))


def test_a_port_that_is_the_mini_uart_is_pointed_to_the_full_one(machine):
    assert '"uart:/dev/ttyAMA0"' in only(board.check_uart(machine({}), "/dev/ttyS0"))


@pytest.mark.parametrize(
    ("changes", "device", "expected"),
    [
        ({}, "ttyAMA0", "ok: off"),
        (
            {"proc/cmdline": "console=ttyAMA0,115200", BOOT_LINE: "console=serial0,115200 quiet"},
            "ttyAMA0",
            "remove `console=serial0,115200` from /boot/firmware/cmdline.txt",
        ),
        ({"proc/cmdline": "console=ttyAMA0,115200"}, "ttyAMA0", "ttyAMA0; restart the box"),
        (PI_5 | {"proc/cmdline": "console=ttyAMA10,115200"}, "ttyAMA0", "ok: off"),
        ({"proc/9/cmdline": "/sbin/agetty\0-L\0ttyAMA0\0"}, "ttyAMA0", "serial-getty@ttyAMA0"),
        (JETSON | {"proc/9/cmdline": "/sbin/getty\0-L\0ttyTHS1\0"}, "ttyTHS1", "nvgetty"),
    ],
)
def test_a_console_on_the_dmx_line_is_found(machine, changes, device, expected):
    assert expected in only(board.check_console(machine(changes), [f"/dev/{device}"]))


@pytest.mark.parametrize(
    ("changes", "display_at", "expected"),
    [
        ({"dev/i2c-1": "x"}, 0x3C, "ok: a display answers"),
        ({"dev/i2c-1": "x"}, 0x3D, "write i2c_address = 0x3D"),
        ({"dev/i2c-1": "x"}, None, "check its four wires"),
        ({}, None, "modules-load.d"),
        ({BOOT_CONFIG: "dtparam=i2c_arm=off"}, None, "add `dtparam=i2c_arm=on`"),
        (JETSON | {"dev/i2c-7": ""}, None, "one of 7"),
        ({MODEL: None}, None, "skip"),
    ],
)
def test_the_display_is_looked_for(machine, monkeypatch, changes, display_at, expected):
    def kernel(bus, request, address):
        if address != display_at:
            raise OSError(errno.EREMOTEIO, "no answer")

    monkeypatch.setattr(fcntl, "ioctl", kernel)
    assert expected in only(board.check_i2c(machine(changes), Wiring()))


@pytest.mark.parametrize(
    ("changes", "modules", "expected"),
    [
        ({}, ["RPi"], "ok"),
        ({}, [], "pip install rpi-lgpio"),
        (PI_5, ["RPi"], "does not work on a Pi 5"),
        (PI_5, ["RPi", "lgpio"], "ok"),
        (JETSON, ["RPi"], "pip install Jetson.GPIO"),
        ({"dev/gpiochip0": None}, ["RPi"], "offers no pins"),
    ],
)
def test_each_board_needs_its_own_gpio_library(
    machine, monkeypatch, tmp_path, changes, modules, expected
):
    for name in ("RPi", "lgpio", "Jetson"):
        monkeypatch.delitem(sys.modules, name, raising=False)
    for name in modules:
        (tmp_path / f"{name}.py").touch()
    monkeypatch.setattr(sys, "path", [str(tmp_path)])
    assert expected in only(board.check_gpio(machine(changes), Wiring()))


def test_low_voltage_and_heat_are_told(machine):
    sensors = {
        "sys/class/hwmon/hwmon1/name": "rpi_volt\n",
        "sys/class/hwmon/hwmon1/in0_lcrit_alarm": "1\n",
        "sys/class/thermal/thermal_zone0/temp": "84100\n",
    }
    found = [(each.verdict, each.topic) for each in board.check_power(machine(sensors))]
    assert found == [("warn", "power"), ("warn", "heat")]


@pytest.mark.parametrize(("members", "expected"), [("dj", "usermod -aG"), ("dj,beatbeam", "ok")])
def test_permissions_are_those_of_the_service_and_not_of_whoever_asks(
    machine, monkeypatch, tmp_path, members, expected
):
    gid = os.getegid() or 20
    monkeypatch.delenv("BEATBEAM_HOME")
    pi = machine(
        {
            UNIT: "[Service]\nUser=beatbeam\n",
            "etc/passwd": "beatbeam:x:64001:64001::/:/bin/false\n",
            "etc/group": f"dialout:x:{gid}:{members}\n",
        }
    )
    os.chown(pi.path("/dev/ttyAMA0"), -1, gid)
    pi.path("/dev/ttyAMA0").chmod(0o660)
    account = pi.box_account(None)
    found = only(system.check_permissions(pi, account, ["/dev/ttyAMA0"], [], tmp_path / "none"))
    assert expected in found
    assert ("dialout beatbeam`" in found) == (expected != "ok")
    assert "LimitRTPRIO=40" in only(system.check_priority(pi, account, None))


@pytest.mark.parametrize(("policy", "expected"), [(1, "ok"), (0, "limits.conf")])
def test_priority_is_read_from_the_threads_of_a_running_box(machine, policy, expected):
    fields = ["0"] * 52
    fields[1], fields[40] = "(wire) 1)", str(policy)
    pi = machine({"proc/50/task/51/stat": " ".join(fields)})
    assert expected in only(system.check_priority(pi, Account("dj", 1000, frozenset()), 50))


def test_a_state_folder_that_the_box_cannot_write_is_told(beatbeam_home):
    beatbeam_home.chmod(0o755)
    assert "may not write" in only(system.check_disk(Account("beatbeam", 64001, frozenset())))


def test_a_pi_with_no_uart_and_no_config_is_told_how_to_turn_it_on(machine, tmp_path):
    pi = machine(PI_5 | {"dev/ttyAMA0": None})
    findings = _machine(pi, factory_config(), tmp_path / "none", [], None)
    assert "dtparam=uart0=on" in next(findings).fix


@pytest.fixture
def line(tmp_path):
    with PtyLine(tmp_path / "dmx") as pty:
        yield pty


@pytest.fixture
def examined(beatbeam_home, tmp_path, monkeypatch, capsys, line):
    """The command, with real ALSA capturing a tone from a file."""
    monkeypatch.setattr(doctor, "ROOT", tmp_path)
    monkeypatch.setenv("ALSA_CONFIG_PATH", str(tmp_path / "asound.conf"))
    (tmp_path / "asound.conf").write_text(
        f'pcm.card {{ type file slave.pcm {{ type null }} file "/dev/null" '
        f'infile "{tmp_path / "in.raw"}" }}'
    )

    def run(gain=0.3, card="card", rig=None):
        tone = np.clip(gain * np.sin(np.arange(120_000) / 20), -1, 1) * 32767
        tone.repeat(2).astype("<i2").tofile(tmp_path / "in.raw")
        config = f'[audio]\ninput = "alsa:{card}"\n' + output(f"uart:{line.path}")
        (beatbeam_home / "config.toml").write_text(config + (rig or pars([1])))
        code = main(["doctor", "--json"])
        findings = json.loads(capsys.readouterr().out)
        assert all(each["fix"] for each in findings if each["verdict"] in ("warn", "fail"))
        return code, {each["topic"]: "{verdict}: {text}; {fix}".format(**each) for each in findings}

    return run


@pytest.mark.parametrize(
    ("gain", "expected"),
    [(0.3, "ok: good, at -13"), (0.003, "warn: too quiet"), (0, "warn: silence"), (2, "clipping")],
)
def test_the_level_is_measured_and_nothing_is_sent(examined, line, gain, expected):
    code, found = examined(gain)
    assert (code, line.data) == (0, b"")
    assert expected in found["level"]
    assert all(found[topic].startswith("ok") for topic in ("config", "audio", "port", "models"))
    assert "% of a core" in found["speed"]


def test_a_missing_card_a_busy_port_and_damaged_models_all_fail(
    examined, line, tmp_path, monkeypatch
):
    (tmp_path / "beat.tflite").write_bytes(b"cut off")
    monkeypatch.setattr(listener, "shipped_models", lambda: tmp_path)
    other = SerialLine(str(line.path))
    code, found = examined(card="gone")
    other.close()
    assert code == 1
    assert found["audio"].startswith('fail: sound card "gone"')
    assert f"fuser -v {line.path}" in found["port"]
    assert found["models"].startswith("fail")


def test_with_a_broken_config_the_rest_is_still_checked(examined):
    code, found = examined(rig=pars([1]).replace("address", "adress"))
    assert code == 1
    assert 'did you mean "address"' in found["config"]
    assert (found["port"][:4], found["models"][:2]) == ("skip", "ok")
