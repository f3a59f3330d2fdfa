"""Faults caused for real, judged from the far end of the cable."""

import contextlib
import os
import re
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest

from tests.box.running import (
    NO_CARD,
    Running,
    first_frame,
    idling,
    is_alive,
    is_safe_frame,
    is_show,
    output,
    pars,
)
from tests.dmx.pty_line import PtyLine, wait_for
from tests.pulse import PulseSink

DARK = bytes(512)


@pytest.mark.parametrize("fault", [signal.SIGKILL, signal.SIGSTOP], ids=["killed", "hung"])
def test_failed_analysis_gives_the_safe_frame_within_a_second_and_then_restarts(line, fault):
    with idling(line) as box:
        first_frame(line, 0, is_show)
        (child,) = box.children
        os.kill(child, fault)
        failed_s = time.monotonic()
        safe_s = first_frame(line, failed_s, is_safe_frame)
        assert safe_s - failed_s < 1
        first_frame(line, safe_s, is_show)
        assert not is_alive(child) and len(box.children) == 1
        assert np.diff([time_s for time_s, _ in line.frames()]).max() < 0.5
        assert box.log.count("analysis: stopped") == 1


@pytest.mark.parametrize(
    ("send", "number"),
    [(os.kill, signal.SIGTERM), (os.killpg, signal.SIGINT), (os.killpg, signal.SIGHUP)],
    ids=["SIGTERM", "Ctrl-C", "hang-up"],
)
def test_a_signal_leaves_every_port_dark_and_no_process_behind(tmp_path, line, send, number):
    with PtyLine(tmp_path / "second") as second:
        config = tmp_path / "box.toml"
        config.write_text(
            pars([1])
            + pars([1], 2)
            + output(f"uart:{line.path}")
            + output(f"uart:{second.path}", 2)
        )
        with Running("--config", config, "--input", NO_CARD) as box:
            first_frame(second, 0, is_show)
            (child,) = box.children
            send(box.process.pid, number)
            time.sleep(0.03)
            send(box.process.pid, number)  # People press twice.
            assert box.wait() == 0
            assert not is_alive(child) and "Traceback" not in box.log
    line.unplug()
    assert line.frames()[-1][1] == second.frames()[-1][1] == DARK
    assert len(line.data) % 513 == 0


def test_models_stay_out_of_the_wire_and_real_time_priority_out_of_the_analysis(line):
    def policies(pid):
        return {os.sched_getscheduler(int(task)) for task in os.listdir(f"/proc/{pid}/task")}

    permitted = (
        subprocess.run(["chrt", "--fifo", "40", "true"], capture_output=True).returncode == 0
    )
    with idling(line) as box:
        first_frame(line, 0, is_show)
        assert not re.search("litert|tflite", Path(f"/proc/{box.process.pid}/maps").read_text())
        assert (os.SCHED_FIFO | os.SCHED_RESET_ON_FORK in policies(box.process.pid)) == permitted
        assert policies(box.children[0]) == {os.SCHED_OTHER}


def test_kill_9_leaves_no_orphan_even_if_the_analysis_hangs(line):
    with idling(line) as box:
        first_frame(line, 0, is_show)
        (child,) = box.children
        os.kill(child, signal.SIGSTOP)
        box.process.kill()
        wait_for(lambda: not is_alive(child), 5)


def test_a_full_log_pipe_and_a_stuck_port_hold_up_neither_frames_nor_the_exit(tmp_path, line):
    unread, log = os.pipe()
    os.set_blocking(log, False)
    with contextlib.suppress(BlockingIOError):
        while True:
            os.write(log, bytes(4096))
    os.set_blocking(log, True)
    with PtyLine(tmp_path / "stuck") as stuck:
        stuck.reading = False
        config = tmp_path / "box.toml"
        config.write_text(pars([1]) + output(f"usbpro:{stuck.path}") + output(f"uart:{line.path}"))
        with Running("--config", config, "--input", NO_CARD, stderr=log) as box:
            first_frame(line, 0, is_show)
            wait_for(lambda: len(line.frames()) > 100)
            assert box.end() == 0
    line.unplug()
    os.close(log)
    os.close(unread)
    gaps_s = np.diff([time_s for time_s, _ in line.frames()])
    assert np.median(gaps_s) == pytest.approx(0.025, abs=0.003)
    assert line.frames()[-1][1] == DARK


def test_a_card_that_comes_late_or_is_pulled_is_heard_again(line):
    noise = np.random.default_rng(0).normal(0, 0.2, 48_000 * 10)
    bursts = noise * (np.arange(len(noise)) % 24_000 < 6_000)
    with PulseSink() as sink:
        sink.stop()
        with Running("--input", sink.input, "--output", f"uart:{line.path}", env=sink.env) as box:
            wait_for(lambda: "audio input: " in box.log)
            children = box.children
            for _ in range(2):
                wait_for(lambda: max(line.frames()[-1][1]) < 40)
                sink.start()
                sink.play(bursts, 48_000)
                first_frame(line, time.monotonic(), lambda slots: max(slots) > 70)
                sink.stop()
            assert box.children == children
