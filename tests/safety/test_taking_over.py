"""A guard that takes over a lit rig does not know how far its lights have already fallen."""

import numpy as np
import pytest

from appliance.config.load import load_config
from appliance.safety.guard import Guard
from appliance.strobe import FlashRule, StrobeLevel
from tests.box.running import pars
from tests.flash_counter import most_swings, par_signals

OFF = FlashRule(StrobeLevel.OFF)


@pytest.mark.parametrize("restarted", [False, True], ids=["repatched", "restarted"])
@pytest.mark.parametrize("dip", [0, 12])
@pytest.mark.parametrize("dip_s", [0.7, 1.5])
def test_a_fall_that_began_under_the_last_guard_is_counted(tmp_path, restarted, dip, dip_s):
    def patch(addresses):
        (tmp_path / "box.toml").write_text(pars(addresses))
        return load_config(tmp_path / "box.toml").patch

    def lit(value):
        slots = np.zeros((1, 512), np.uint8)
        slots[0, :6] = value
        return slots

    old, new = Guard(patch([1, 4]), OFF), patch([4, 1])
    times_s = np.arange(-120, 160) / 40
    frames = [old.check(lit(45 if time_s > -3 else 0), time_s) for time_s in times_s[:120]]
    guard = Guard(new, OFF, cautious=True) if restarted else Guard(new, OFF, after=old)
    # From 45 to the safe frame's 24 is no swing, but on to the dip it is.
    for time_s in times_s[120:]:
        value = 24 if time_s < dip_s else dip if time_s < dip_s + 0.4 else 200
        frames.append(guard.check(lit(0 if dip_s + 0.6 < time_s < 3 else value), time_s))
    assert most_swings(times_s, par_signals(np.concatenate(frames), [1, 4])) <= 2
    assert frames[-1][0, 0] == 200
