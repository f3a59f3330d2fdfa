import errno
import os

import pytest

from appliance.config.desk import Midi
from appliance.desk.midi import devices
from appliance.setup.doctor.midi import check_midi
from tests.dmx.pty_line import PtyLine


@pytest.fixture
def pad(tmp_path, monkeypatch):
    monkeypatch.setattr(devices, "DEVICES", tmp_path)
    monkeypatch.setattr(devices, "CARDS", tmp_path)
    (tmp_path / "card2").mkdir()
    (tmp_path / "card2/midi0").write_text("Pad Eight\n\nOutput 0\n")
    with PtyLine(tmp_path / "midiC2D0") as line:
        yield line


def verdicts(midi, running=False):
    return [(x.verdict, x.text, x.fix) for x in check_midi(midi, running=running)]


def test_each_device_is_found_or_missed_and_nothing_is_sent(pad):
    absent, none, present = verdicts(Midi(inputs=("desk", "any"), outputs=("pad",)))
    assert absent[:2] == ("warn", 'input "desk": it is not plugged in') and "devices" in absent[2]
    assert none[0] == "skip" and present == ("ok", 'output "pad" is Pad Eight', "")
    assert pad.data == b"" and verdicts(None) == []


@pytest.mark.parametrize(
    ("number", "fix"), [(errno.EBUSY, "close that program"), (errno.EACCES, "audio group")]
)
def test_a_device_that_does_not_open_has_its_fix_unless_the_box_holds_it(
    pad, monkeypatch, number, fix
):
    def refuse(*_):
        raise OSError(number, os.strerror(number))

    with monkeypatch.context() as patch:
        patch.setattr(os, "open", refuse)
        (stopped,), (running,) = (verdicts(Midi(outputs=("pad",)), x) for x in (False, True))
    assert stopped[0] == "warn" and fix in stopped[2] and running[0] == "ok"
