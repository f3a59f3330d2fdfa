"""Boots a copy of the card in QEMU, as its owner would use it, and stops at the first fault."""

from __future__ import annotations

import argparse
import json
import random
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from appliance.demo.music import STEADY, synthesise
from appliance.panel.pins import BUTTON_PINS, DMX_ENABLE_PIN, LED_PIN
from os_image.qemu import frames
from os_image.qemu.card import BOOT, ROOT, Card
from os_image.qemu.machine import MUSIC_FILE, MUSIC_RATE_HZ, Failed, Machine, expect

BPM = 125.0
FACTORY_SLOTS = set(range(1, 19))
OWN_SLOTS = {101, 102, 103}
OWN_CONFIG = '[[fixture]]\r\nname = "par"\r\nprofile = "generic/rgb-par"\r\n'
OWN_CONFIG += 'mode = "3-channel"\r\naddress = 101\r\n'
PRESETS = ("lounge", "party", "club")
SETTLE_S, JUDGED_S = 6, 8
SAVING = ""
CUTS = (
    *("beatbeam-data:", "Flush Journal", "Finished beatbeam-dropbox", SAVING),
    *("recovering journal", "beatbeam-data:", SAVING),
    *("recovering journal", "Flush Journal", SAVING),
)
"""When the power goes: at a line of the console during a boot, or while the box is saving."""


def passed(what: str) -> None:
    print(f"ok  {what}", flush=True)


def fresh(card: Card) -> None:
    """On a Pi 3 with no config, no key and nobody logged in."""
    with Machine(card, board="raspi3b", music=True) as box:
        wanted = (SETTLE_S + JUDGED_S) * frames.RATE_HZ
        box.wait_for(f"{wanted} frames were sent", lambda: frames.count(box.dmx) >= wanted)
    sent = frames.read(box.dmx)
    used = frames.used_slots(sent)
    expect(used == FACTORY_SLOTS, f"the factory patch is slots 1 to 18, not {sorted(used)}")
    bpm, in_step = frames.pulse(sent[-JUDGED_S * frames.RATE_HZ :])
    heard = (
        f"music at {BPM:.0f} BPM left the UART as pulses at {bpm:.1f} BPM ({in_step:.2f} in step)"
    )
    expect(abs(bpm - BPM) < 2 and in_step > frames.IN_STEP, heard)
    passed(f"fresh card: {heard}, on slots 1 to 18")


def drop_files(card: Card) -> None:
    key = card.folder / "id_ed25519"
    subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key], check=True)
    card.put("beatbeam/id_ed25519.pub", key.with_suffix(".pub").read_bytes())
    card.put("beatbeam/config.toml.txt", OWN_CONFIG.encode("utf-16"))
    card.put("beatbeam/wifi.txt", b"name = Club\r\npassword = short\r\n")


def come_up(box: Machine) -> dict[str, Any]:
    """Waits until the owner's patch is on the wire, and returns the status."""
    box.wait_for_log("Started ssh.service")
    box.wait_for_log("Started beatbeam.service")
    box.wait_for("a par was lit", lambda: frames.read(box.dmx).any())
    used = frames.used_slots(frames.read(box.dmx))
    expect(used <= OWN_SLOTS, f"the dropped config has slots 101 to 103, not {sorted(used)}")
    return status(box)


def status(box: Machine) -> dict[str, Any]:
    return dict(json.loads(box.ssh("beatbeam status --json")))


def owner(card: Card) -> None:
    """A key, a config and wrong Wi-Fi settings on the boot partition, then a session over SSH."""
    drop_files(card)
    with Machine(card) as box:
        come_up(box)
        passed("the dropped key let the owner in, and the dropped config was on the wire")
        refusal = box.try_ssh("true", "PubkeyAuthentication=no").stderr
        expect("Permission denied (publickey)" in refusal, f"SSH offers more than keys: {refusal}")
        shadow = box.ssh("sudo cut -d: -f2 /etc/shadow").split()
        expect(
            all(entry[0] in "!*" for entry in shadow), "an account has a password, or needs none"
        )
        passed("SSH takes keys only, and no account has a password")

        box.ssh("beatbeam set preset lounge && beatbeam set blackout on")
        box.wait_for("the blackout", lambda: not frames.read(box.dmx)[-1].any())
        box.ssh("beatbeam set blackout off")
        box.wait_for("the blackout ended", lambda: frames.read(box.dmx)[-1].any())
        now = status(box)
        expect(now["preset"] == "lounge", f"the preset is {now['preset']}")
        passed("`beatbeam set` over SSH changed the preset, and blacked the wire out")
        announced = b"\x08beatbeam\x05local\0" in box.packets.read_bytes()
        expect(announced, "no mDNS packet names beatbeam.local")
        passed("it announced beatbeam.local")
        _system(box, now["pid"])
        _buttons(box)
        _watchdogs(box)
    report = card.get("beatbeam/PROBLEMS.txt").read_text()
    expect("wifi.txt" in report and "config" not in report, f"PROBLEMS.txt says: {report}")
    passed("the short Wi-Fi password was reported on the boot partition")


def _system(box: Machine, pid: int) -> None:
    failed = box.ssh("systemctl --failed --no-legend")
    expect(not failed, f"units failed: {failed}")
    mounts = box.ssh("for at in / /boot/firmware /etc/beatbeam; do findmnt -no OPTIONS $at; done")
    expect([line[:2] for line in mounts.split()] == ["ro", "ro", "rw"], f"mounted as {mounts}")
    threads = box.ssh(f"ps -L -o user=,cls= -p {pid}")
    expect(re.search(r"beatbeam +FF", threads), f"no real-time thread: {threads}")
    box.ssh("touch /etc/beatbeam/probe && rm /etc/beatbeam/probe")
    box.ssh("sudo modprobe --all snd-usb-audio ftdi_sio uas vfat exfat hfsplus")
    found = box.ssh("beatbeam fixtures search chauvet slimpar")
    expect("slimpar" in found.lower(), f"the fixture library gave: {found}")
    findings = box.try_ssh("beatbeam doctor")
    expect(findings.stdout and not findings.stderr, f"`beatbeam doctor` broke: {findings.stderr}")
    passed("no unit failed, root and boot are read-only, and the fixture library is there")
    passed("the drivers of USB sound cards, adapters and sticks load")
    passed("the service runs as its own user, with real-time threads")


def _buttons(box: Machine) -> None:
    """The kernel's simulated GPIO chip stands in for the header, under the real rpi-lgpio."""
    chip = box.ssh("""sudo sh -ec '
        modprobe gpio-sim; mount -t configfs configfs /mnt; cd /mnt/gpio-sim; mkdir -p header/bank
        echo 28 >header/bank/num_lines; echo 1 >header/live; udevadm settle
        number=$(tr -dc 0-9 <header/bank/chip_name)
        systemctl set-environment RPI_LGPIO_CHIP=$number RPI_LGPIO_REVISION=c03114
        systemctl restart beatbeam
        echo /sys/devices/platform/$(cat header/dev_name)/$(cat header/bank/chip_name)'""")

    def await_high(pin: int) -> None:
        read = f"grep -qx 1 {chip}/sim_gpio{pin}/value"
        box.ssh(f"for _ in $(seq 40); do {read} && exit; sleep 0.25; done; beatbeam status; false")

    await_high(DMX_ENABLE_PIN)
    expect(status(box)["strobe"] == "safe", "strobing was off before the button was pressed")
    pull = f"{chip}/sim_gpio{BUTTON_PINS['strobe']}/pull"
    box.ssh(f"sudo sh -c 'echo pull-down >{pull}; sleep 0.2; echo pull-up >{pull}'")
    await_high(LED_PIN)
    expect(status(box)["strobe"] == "off", "the strobe button did nothing")
    passed("on simulated pins the RS-485 driver was enabled, and the strobe button lit its LED")


def _watchdogs(box: Machine) -> None:
    pid = status(box)["pid"]
    starts = box.console().count("Started beatbeam.service")
    box.ssh(f"sudo kill -STOP {pid}")
    box.wait_for("a restart", lambda: box.console().count("Started beatbeam.service") > starts)
    expect(status(box)["pid"] != pid, "the hung process was not replaced")
    passed("systemd's watchdog replaced a hung service")

    # A systemd that has crashed stands still, and only the hardware can end that.
    box.ssh("sudo systemctl stop beatbeam && sudo kill -SEGV 1")
    box.wait_for("the hardware watchdog bit", lambda: not box.is_on())
    passed("the hardware watchdog reset a hung system")


def power(card: Card) -> None:
    """The first three cuts fall in the card's very first boot."""
    drop_files(card)
    chance = random.Random(0)
    allowed: set[str] = set()
    unchanged: list[str] = []
    for number, cut in enumerate((*CUTS, None), 1):
        with Machine(card) as box:
            if cut:
                box.wait_for_log(cut)
                time.sleep(chance.random())
                passed(f"cut {number}: during a boot, at {cut!r}")
                continue
            now = come_up(box)
            if allowed:
                expect(now["strobe"] == "off", "strobe-off was lost")
                expect(now["preset"] in allowed, f"the preset is {now['preset']}, not of {allowed}")
            else:
                box.ssh("beatbeam set strobe off")
                unchanged = [card.checksum(BOOT), card.checksum(ROOT)]
            if cut == SAVING:
                allowed = _cut_while_saving(box, now["preset"], chance)
                passed(f"cut {number}: the box was up with its settings, and was saving more")
    expect([card.checksum(BOOT), card.checksum(ROOT)] == unchanged, "boot or root was written to")
    errors = card.data_errors()
    expect(not errors, f"the data partition is damaged: {errors}")
    passed(f"after {len(CUTS)} cuts: DMX, the same host key and settings, and clean file systems")


def _cut_while_saving(box: Machine, preset: str, chance: random.Random) -> set[str]:
    """Returns the presets that may be remembered: the last confirmed, and the one after it."""
    first, second = (each for each in PRESETS if each != preset)
    churn = "while :; do dd if=/dev/zero of=churn bs=64k count=16 conv=fsync status=none; done"
    command = f"beatbeam set preset {first} >/dev/null && echo saved && "
    command += f"{{ {churn} & beatbeam set preset {second} >/dev/null && echo saved; wait; }}"
    with subprocess.Popen(
        box.ssh_command(command), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as session:
        assert session.stdout is not None
        started_s = time.monotonic()
        expect(session.stdout.readline(), "`beatbeam set` failed")
        time.sleep(chance.uniform(0, time.monotonic() - started_s))
        box.pull_the_plug()
        return {second} if session.stdout.read() else {first, second}


def wrecked(card: Card) -> None:
    """The same as `owner`, with the data partition wiped out."""
    card.wreck_data()
    owner(card)
    expect("damaged" in card.get("beatbeam/PROBLEMS.txt").read_text(), "the damage went unreported")
    passed("all that with the data partition wiped, which it reported")


CHECKS: dict[str, Callable[[Card], None]] = {
    check.__name__: check for check in (fresh, owner, power, wrecked)
}


def new_card(image: Path, folder: Path) -> Card:
    card = Card(image, folder)
    track = synthesise(32 * 60 / BPM, bpm=BPM, rate_hz=MUSIC_RATE_HZ, arrangement=STEADY)
    card.put(MUSIC_FILE, (track.samples * 16_000).astype("<i2").tobytes())
    return card


def main() -> int:
    parser = argparse.ArgumentParser("os_image/check", description=__doc__)
    parser.add_argument("--image", type=Path, required=True, help="the last built, unless given")
    parser.add_argument("names", nargs="*", metavar="CHECK", help=f"of {', '.join(CHECKS)}; all")
    options = parser.parse_args()
    if unknown := set(options.names) - set(CHECKS):
        parser.error(f"there is no check {unknown.pop()!r}; choose from {', '.join(CHECKS)}")
    if not options.image.is_file():
        parser.error(f"there is no image at {options.image}")
    for name in options.names or CHECKS:
        folder = Path(tempfile.mkdtemp(prefix=f"beatbeam-{name}-"))
        try:
            CHECKS[name](new_card(options.image, folder))
        except Failed as failure:
            print(f"FAILED {name}: {failure}\nThe card and its console are in {folder}")
            return 1
        shutil.rmtree(folder)
    return 0


if __name__ == "__main__":
    sys.exit(main())
