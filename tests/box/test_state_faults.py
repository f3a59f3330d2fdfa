"""Faults of the disk, the clock and the lock, caused for real."""

import os
import subprocess
import sys
import time

import numpy as np
import pytest

from appliance.box.memory import SETTINGS
from appliance.cli.main import main
from appliance.remote.client import ask
from tests.box.running import (
    NO_CARD,
    ROOT,
    first_frame,
    idling,
    is_show,
    says,
    status_when,
)

KILLER = """
import os, random, signal, time
from appliance.box.memory import Memory, recall, remember
from appliance.strobe import StrobeLevel

def numbered(n):
    return Memory(StrobeLevel(n % 3 == 0), controls={"n": n, "filler": [n] * 500})

remember(numbered(n := 0))
mid_save = 0
for _ in range(200):
    theirs, ours = os.pipe()
    if not (pid := os.fork()):
        while True:
            os.write(ours, b".")
            remember(numbered(n := n + 1))
    os.close(ours)
    os.read(theirs, 1)
    time.sleep(random.uniform(0, 0.004))
    os.kill(pid, signal.SIGKILL)
    os.waitpid(pid, 0)
    saving = n + 1 + len(os.read(theirs, 1 << 16))
    os.close(theirs)
    found, problem = recall()
    n = found.controls["n"]
    assert problem is None and n in (saving - 1, saving), (problem, n, saving)
    assert found.controls == numbered(n).controls
    levels = (numbered(saving - 1).strobe, numbered(saving).strobe)
    assert min(levels) <= found.strobe <= numbered(n).strobe
    mid_save += n < saving
    remember(numbered(n))
print(mid_save)
"""

JUMPING_CLOCK = """
#include <stdlib.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>
int clock_gettime(clockid_t clock, struct timespec *time) {
    int failed = syscall(SYS_clock_gettime, clock, time);
    if (clock == CLOCK_REALTIME && !access(getenv("JUMPED"), F_OK)) time->tv_sec -= 86400;
    return failed;
}
"""


def test_kill_9_while_saving_leaves_the_old_or_the_new_settings_200_times():
    done = subprocess.run([sys.executable, "-c", KILLER], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert int(done.stdout) > 20


@pytest.mark.parametrize(
    ("spoil", "words"),
    [("cat /dev/zero > filler", "disk is full"), ('mount -o remount,ro "$PWD"', "read-only")],
    ids=["full", "read-only"],
)
def test_on_a_bad_disk_the_show_goes_on_and_status_and_set_say_why(
    beatbeam_home, line, monkeypatch, capsys, spoil, words
):
    if subprocess.run(["unshare", "-rm", "mount", "-t", "tmpfs", "x", beatbeam_home]).returncode:
        pytest.skip("needs a mount namespace")
    script = f'mount -t tmpfs -o size=64k x "$0"; (cd "$0"; {spoil}); echo mounted >&2; exec "$@"'
    with idling(line, before=["unshare", "-rm", "sh", "-c", script, beatbeam_home]) as box:
        first_frame(line, 0, is_show)
        monkeypatch.setenv("BEATBEAM_HOME", f"/proc/{box.process.pid}/root{beatbeam_home}")
        status_when(says(words))
        assert main(["set", "strobe", "off"]) == 1 and words in capsys.readouterr().err
        assert ask("status")["strobe"] == "off"
        first_frame(line, time.monotonic(), is_show)
        if "filler" in spoil:
            home = os.environ["BEATBEAM_HOME"]
            assert os.path.exists(f"{home}/strobe-off")
            os.remove(f"{home}/filler")
            status_when(lambda status: not says("disk")(status))
            assert os.path.exists(f"{home}/{SETTINGS}")
        assert box.end() == 0


def test_corrupt_state_a_stale_socket_a_clock_jump_and_a_second_run_stop_nothing(
    tmp_path, beatbeam_home, line, capsys
):
    for name in (SETTINGS, "control.sock"):
        (beatbeam_home / name).write_bytes(b"\0\xff{")
    clock = tmp_path / "clock.so"
    compiler = ["cc", "-shared", "-fPIC", "-x", "c", "-", "-o", clock]
    subprocess.run(compiler, input=JUMPING_CLOCK, text=True, check=True)
    env = {**os.environ, "LD_PRELOAD": str(clock), "JUMPED": str(tmp_path / "jumped")}
    with idling(line, env=env) as box:
        began_s = first_frame(line, 0, is_show)
        status_when(lambda status: says("is damaged")(status) and says("stale")(status))
        (tmp_path / "jumped").touch()
        status_when(says("jumped by -86400 s"))
        assert main(["run", "--output", "null:", "--input", NO_CARD, "--seconds", "1"]) == 1
        assert f"process {box.process.pid}" in capsys.readouterr().err
        assert main(["set", "preset", "party"]) == 0
        status_when(lambda status: not says("is damaged")(status))
        frames = [frame for frame in line.frames() if frame[0] > began_s]
    assert all(is_show(slots) for _, slots in frames)
    assert np.diff([time_s for time_s, _ in frames]).max() < 0.3
