"""Sets any baud rate through the kernel's own call, and learns what the driver made of it.

pyserial 3.5 sets an unusual rate through the C library, which glibc refuses from 2.42 on. Nor does
it look at the result: a UART that cannot make a rate keeps its old one, and reports no error.
"""

from __future__ import annotations

import array
import fcntl

_TCGETS2, _TCSETS2 = 0x802C542A, 0x402C542B
_WORDS, _CONTROL, _INPUT_SPEED, _OUTPUT_SPEED = 11, 2, 9, 10
"""The size of `struct termios2`, and places in it, on ARM, x86 and RISC-V."""
_SPEED_BITS = 0x100F_100F
_ANY_SPEED = 0x1000


def set_baud(descriptor: int, baud: int) -> int:
    """For both directions. Gives the rate that the port now has."""
    settings = array.array("I", [0] * _WORDS)
    fcntl.ioctl(descriptor, _TCGETS2, settings)
    settings[_CONTROL] = settings[_CONTROL] & ~_SPEED_BITS | _ANY_SPEED
    settings[_INPUT_SPEED] = settings[_OUTPUT_SPEED] = baud
    fcntl.ioctl(descriptor, _TCSETS2, settings)
    fcntl.ioctl(descriptor, _TCGETS2, settings)
    return settings[_OUTPUT_SPEED]
