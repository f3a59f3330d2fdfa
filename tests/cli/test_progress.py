import io

import pytest

from appliance.cli.progress import Progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


def shown(stream, times_s, *, label="set.wav", total=200.0):
    now = [0.0]
    with Progress(label, total, stream=stream, clock=lambda: now[0]) as progress:
        for now[0] in times_s:
            progress.update(now[0] * 10)
    return stream.getvalue()


def test_quick_work_shows_nothing():
    assert shown(io.StringIO(), [1, 2, 4]) == ""


def test_a_log_gets_a_plain_line_every_few_seconds_and_one_at_the_end():
    assert shown(io.StringIO(), range(12)) == (
        "set.wav: 0:50 of 3:20 (25%)\nset.wav: 1:40 of 3:20 (50%)\nset.wav: done\n"
    )


def test_a_terminal_gets_one_line_that_fits_and_is_wiped(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    lines = shown(Terminal(), [1, 7], label="x" * 200, total=None).split("\r\x1b[K")
    assert lines == ["", "x" * 73 + ": 0:10", "x" * 73 + ": 1:10", ""]


def test_a_log_is_told_nothing_twice_and_not_that_failed_work_is_done():
    log, now = io.StringIO(), [0.0]
    with (
        pytest.raises(OSError),
        Progress("set", None, stream=log, clock=lambda: now[0]) as progress,
    ):
        for now[0] in (6, 12, 18):
            progress.update(61)
        raise OSError
    assert log.getvalue() == "set: 1:01\n"
