"""RPi.GPIO over a shared file with a byte for each pin. It refuses what the real ones do."""

import mmap
import os

BCM, OUT, IN, LOW, HIGH, PUD_OFF, PUD_UP = 11, 0, 1, 0, 1, 20, 22
GROUNDED, DRIVEN, CLAIMED, BUSY = 0, 32, 64, 96
"""Where each row of pins starts in the file."""

with open(os.path.join(os.environ["FAKE_BOARD"], "pins"), "r+b") as _file:
    _pins = mmap.mmap(_file.fileno(), 0)
_modes = {}
_numbering = []


def setwarnings(on):
    pass


def setmode(mode):
    _numbering[:] = [mode]


def setup(pin, direction, pull_up_down=PUD_OFF, initial=None):
    if _numbering != [BCM]:
        raise RuntimeError("Please set pin numbering mode")
    if direction == OUT and pull_up_down != PUD_OFF:
        raise ValueError("an output takes no pull")
    if direction == IN and initial is not None:
        raise ValueError("an input takes no level")
    if _pins[BUSY + pin]:
        raise RuntimeError("GPIO busy")
    _modes[pin] = (direction, pull_up_down)
    _pins[CLAIMED + pin] = 1
    if initial is not None:
        output(pin, initial)


def input(pin):
    if pin not in _modes:
        raise RuntimeError("You must setup() the GPIO channel first")
    return int(_modes[pin] == (IN, PUD_UP) and not _pins[GROUNDED + pin])


def output(pin, level):
    if _modes.get(pin, (IN,))[0] != OUT:
        raise RuntimeError("The GPIO channel has not been set up as an OUTPUT")
    _pins[DRIVEN + pin] = int(bool(level))


def cleanup(pin):
    _modes.pop(pin, None)
    _pins[DRIVEN + pin] = _pins[CLAIMED + pin] = 0
