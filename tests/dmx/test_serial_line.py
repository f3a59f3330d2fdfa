"""The baud rate, as the kernel holds it for a pty."""

import errno
import fcntl
import struct
import termios
from contextlib import closing

import pytest

from appliance.dmx.timing import Timing
from appliance.dmx.uart import UartPort
from appliance.dmx.usbpro import UsbProPort
from appliance.errors import DeviceError
from tests.dmx.pty_line import PtyLine, wait_for

TCGETS2, TCSETS2 = 0x802C542A, 0x402C542B
SLOTS = bytes(range(256)) * 2


@pytest.fixture
def line(tmp_path):
    with PtyLine(tmp_path / "line") as line:
        yield line


def speeds(line):
    return struct.unpack_from("2I", fcntl.ioctl(line.slave, TCGETS2, bytes(44)), 36)


def test_the_line_is_250000_8n2_where_the_c_library_takes_only_standard_rates(line, monkeypatch):
    standard = {getattr(termios, name) for name in dir(termios) if name[1:].isdigit()}
    set_attributes = termios.tcsetattr

    def as_glibc_2_42(descriptor, when, attributes):
        if attributes[5] not in standard:
            raise termios.error(errno.EINVAL, "Invalid argument")
        set_attributes(descriptor, when, attributes)

    monkeypatch.setattr(termios, "tcsetattr", as_glibc_2_42)
    with closing(UartPort(str(line.path), Timing())):
        control = termios.tcgetattr(line.slave)[2]
        assert speeds(line) == (250_000, 250_000)
    assert control & (termios.CSIZE | termios.CSTOPB) == termios.CS8 | termios.CSTOPB


def test_a_uart_that_silently_keeps_its_old_rate_is_refused_and_a_widget_is_not(line, monkeypatch):
    ioctl = fcntl.ioctl
    monkeypatch.setattr(fcntl, "ioctl", lambda *call: call[1] == TCSETS2 or ioctl(*call))
    with pytest.raises(DeviceError, match="runs at 9600 baud"):
        UartPort(str(line.path), Timing())
    with closing(UsbProPort(str(line.path), Timing())) as widget:
        widget.send(SLOTS)
        wait_for(lambda: SLOTS in line.data)


def test_an_error_that_pyserial_does_not_wrap_is_still_a_named_fault(line, monkeypatch):
    def unplugged(*_):
        raise termios.error(errno.EIO, "Input/output error")

    monkeypatch.setattr(termios, "tcsetattr", unplugged)
    with pytest.raises(DeviceError, match="Input/output error"):
        UartPort(str(line.path), Timing())
