"""Processes that read files at low priority. One that crashes takes only its file with it, and
none outlives the program that started it."""

from __future__ import annotations

import contextlib
import ctypes
import os
import pickle
import queue
import select
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from appliance.errors import BadInput, BeatbeamError

NICENESS = 10
BYTES_A_WORKER = 350 << 20
_PR_SET_PDEATHSIG = 1
_PROGRAM = f"""\
import sys
sys.path[:] = sys.argv[2:]
import os, signal
signal.signal(signal.SIGINT, signal.SIG_IGN)
os.nice(max({NICENESS}, {NICENESS} - os.nice(0)))
if sys.argv[1] == "idle" and sys.platform == "linux":
    os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
from appliance.library.workers import serve
serve()
"""
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}

Ticket = TypeVar("Ticket")
Process = subprocess.Popen[bytes]


def usable_cores() -> int:
    """Those that this program may run on, as far as the memory goes."""
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return max(1, min(cores, memory // BYTES_A_WORKER))


class Workers(Generic[Ticket]):
    """Each is started when it is first needed, and dies with the thread that started it."""

    def __init__(self, most: int, *, idle: bool = False) -> None:
        """With `idle` they get only the processor and disk time that nothing else wants."""
        self._priority = "idle" if idle else "low"
        self._most = most
        self._idle: list[Process] = []
        self._busy: dict[Process, tuple[Ticket, str]] = {}

    @property
    def busy(self) -> bool:
        return bool(self._busy)

    @property
    def has_room(self) -> bool:
        return len(self._busy) < self._most

    def start(self, ticket: Ticket, job: Callable[[str], object], path: str) -> None:
        """`job` is a function at the top of a module."""
        while self._idle and self._idle[-1].poll() is not None:
            _end(self._idle.pop())
        worker = self._idle.pop() if self._idle else _launch(self._priority)
        self._busy[worker] = ticket, path
        assert worker.stdin is not None
        with contextlib.suppress(BrokenPipeError):  # `finished` will find it dead.
            pickle.dump((job, path), worker.stdin)
            worker.stdin.flush()

    def finished(self, wait_s: float) -> list[tuple[Ticket, Any]]:
        """Each result is the job's, or a `BeatbeamError`."""
        pipes = {worker.stdout: worker for worker in self._busy if worker.stdout}
        done = []
        for pipe in select.select(list(pipes), [], [], wait_s)[0]:
            worker = pipes[pipe]
            ticket, path = self._busy[worker]
            try:
                done.append((ticket, pickle.load(pipe)))
                self._idle.append(worker)
            except (EOFError, pickle.UnpicklingError):
                done.append((ticket, BadInput(f"{path}: {_cause_of_death(worker)}")))
            del self._busy[worker]
        return done

    def __enter__(self) -> Workers[Ticket]:
        return self

    def __exit__(self, *exception: object) -> None:
        for worker in (*self._idle, *self._busy):
            _end(worker)


def _launch(priority: str) -> Process:
    return subprocess.Popen(
        [sys.executable, "-c", _PROGRAM, priority, *sys.path],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | _ONE_THREAD,
    )


def _end(worker: Process) -> None:
    worker.kill()
    for pipe in filter(None, (worker.stdin, worker.stdout)):
        with contextlib.suppress(OSError):
            pipe.close()
    with contextlib.suppress(subprocess.TimeoutExpired):  # It may be stuck on a failing disk.
        worker.wait(5)


def _cause_of_death(worker: Process) -> str:
    with contextlib.suppress(subprocess.TimeoutExpired):
        worker.wait(5)
    _end(worker)
    code = worker.returncode or 0
    if code == -signal.SIGKILL:
        return "the process that read it was killed, perhaps for lack of memory"
    cause = signal.strsignal(-code) if code < 0 else f"exit code {code}"
    return f"the process that read it crashed ({str(cause).lower()})"


def serve() -> None:
    """The worker's side."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        # When memory runs out, the kernel is to take this process and not the show.
        with contextlib.suppress(OSError), open("/proc/self/oom_score_adj", "w") as file:
            file.write("1000")
    # The pipes move aside, out of the way of libraries that print and of ffmpeg.
    orders, results = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for descriptor in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
    jobs: queue.SimpleQueue[tuple[Callable[[str], object], str]] = queue.SimpleQueue()

    def take_orders() -> None:
        try:
            while True:
                jobs.put(pickle.load(orders))
        finally:
            os._exit(1)

    threading.Thread(target=take_orders, daemon=True).start()
    while True:
        results.write(pickle.dumps(_attempt(*jobs.get())))
        results.flush()


def _attempt(job: Callable[[str], object], path: str) -> object:
    try:
        return job(path)
    except BeatbeamError as error:
        return error
    except MemoryError:
        return BadInput(f"{path}: too long for this computer's memory")
    except Exception as error:
        return BadInput(f"{path}: could not be studied ({type(error).__name__}: {error})")
