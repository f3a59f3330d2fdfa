"""Runs seeded trials, and reports each kind of fault once.

FUZZ_TIMES=50 FUZZ_SEED=7 pytest tests/fuzz    fifty times as many trials, and other ones
"""

import os
import random
import resource
import signal
import traceback
import warnings
from collections import Counter

from appliance.errors import BadInput

TIMES = float(os.environ.get("FUZZ_TIMES", 1))
SEED = os.environ.get("FUZZ_SEED", "0")
HANG_CPU_S = 10
"""Of the process's own time, so a busy machine does not matter. A trial takes milliseconds."""
BLOW_UP_KB = 300_000
LONGEST_REASON = 20_000
"""A reason lists all the valid choices, but never repeats a long input."""


class Hang(BaseException):
    """No `except Exception` in the code on trial may swallow it."""


def run(trial, count, times=TIMES):
    """`trial(dice)` may raise `BadInput`. Counts what it returns, and "refused" for those."""
    outcomes, faults = Counter(), {}
    before = signal.signal(signal.SIGVTALRM, _hang)
    try:
        for number in range(round(count * times)):
            try:
                outcomes[_watched(trial, random.Random(f"{SEED} {count} {number}"))] += 1
            except (Exception, Hang) as error:
                steps = traceback.extract_tb(error.__traceback__)
                ours = [step for step in steps if "/appliance/" in step.filename] or steps
                kind = f"{type(error).__name__} at {ours[-1].filename}:{ours[-1].lineno}"
                faults.setdefault(kind, f"trial {number}: {kind}: {ascii(str(error))[:400]}")
    finally:
        signal.signal(signal.SIGVTALRM, before)
    print(dict(outcomes))
    assert not faults, "\n".join(faults.values())
    return outcomes


def check_reason(reason):
    assert 0 < len(reason) <= LONGEST_REASON, f"a reason of {len(reason)} letters: {reason[:200]}"
    assert reason.splitlines() == [reason], f"not one line: {reason}"
    assert not set(reason) & set("\0\a\b\x1b"), f"steers the terminal: {reason}"
    reason.encode()


def _watched(trial, dice):
    peak_kb = _peak_kb()
    signal.setitimer(signal.ITIMER_VIRTUAL, HANG_CPU_S)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", ResourceWarning)
            outcome = trial(dice)
    except BadInput as error:
        check_reason(str(error))
        outcome = "refused"
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    assert _peak_kb() - peak_kb < BLOW_UP_KB, "the memory blew up"
    return outcome


def _peak_kb():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def _hang(*_):
    raise Hang
