"""The pins and the I2C bus of a board that no test machine has, for a real `run` process.

board = Board(tmp_path)
with Running(..., env=board.env):
    board.wait_until_ready()
    board.press("strobe")
"""

import mmap
import os
import time
from pathlib import Path

import numpy as np

from appliance.panel.pins import BUTTON_PINS, DEFAULT_PINS, I2C_ADDRESS, I2C_BUS
from tests.dmx.pty_line import wait_for

FAKES = Path(__file__).with_name("fakes")
GROUNDED, DRIVEN, CLAIMED, BUSY = 0, 32, 64, 96


class Board:
    def __init__(self, folder, *, display=False):
        self.folder = Path(folder) / "board"
        self.folder.mkdir()
        self.pins = dict(DEFAULT_PINS)
        self.bus = self.folder / f"i2c-{I2C_BUS}"
        if display:
            self.bus.touch()
        (self.folder / "pins").write_bytes(bytes(128))
        with open(self.folder / "pins", "r+b") as file:
            self._bytes = mmap.mmap(file.fileno(), 0)

    @property
    def env(self):
        path = os.pathsep.join(filter(None, [str(FAKES), os.environ.get("PYTHONPATH")]))
        return {**os.environ, "FAKE_BOARD": str(self.folder), "PYTHONPATH": path}

    def wait_until_ready(self):
        wait_for(lambda: all(self._bytes[CLAIMED + self.pins[name]] for name in BUTTON_PINS))
        time.sleep(0.1)  # A button that is down from the start is not a press.

    def down(self, name):
        """Returns the monotonic time at which the contact closed."""
        self._bytes[GROUNDED + self.pins[name]] = 1
        return time.monotonic()

    def up(self, name):
        self._bytes[GROUNDED + self.pins[name]] = 0

    def press(self, name, seconds=0.12):
        down_s = self.down(name)
        time.sleep(seconds)
        self.up(name)
        time.sleep(0.1)
        return down_s

    def is_high(self, name):
        """Of `led` or `dmx_enable`."""
        return bool(self._bytes[DRIVEN + self.pins[name]])

    def occupy(self, name, busy=True):
        """As another program or a kernel driver would."""
        self._bytes[BUSY + self.pins[name]] = busy

    def transfers(self):
        lines = self.bus.read_text().split("\n")[:-1]
        sent = [bytes.fromhex(line) for line in lines]
        return [transfer[1:] for transfer in sent if transfer[0] == I2C_ADDRESS]

    def pixels(self):
        """What an SSD1306 or an SH1106 would show, as 64 rows of 128 booleans."""
        memory, page = np.zeros((8, 128), np.uint8), 0
        for transfer in self.transfers():
            if transfer[0] == 0x40:
                rows = np.frombuffer(transfer[1:], np.uint8).reshape(-1, 128)
                memory[page : page + len(rows)] = rows
            elif 0xB0 <= transfer[1] <= 0xB7:
                page = transfer[1] - 0xB0
        return np.unpackbits(memory, axis=0, bitorder="little").astype(bool)
