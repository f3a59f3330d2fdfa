"""The library as the running box meets it: asked by a thread, and read by a process of its own.

So no disk, lock or damaged file can hold up hearing. While the library is missing or empty there is
no process, only a look at the file's date now and then.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import select
import subprocess
import sys
import threading
import time
from pathlib import Path

from appliance.box.child import launch
from appliance.library import schema
from appliance.library.recognition.finder import Finder
from appliance.library.recognition.messages import Answer, Question

LOOK_S = 1.0
"""Between two looks at the file, with or without music."""
SLOW_S = 3.0
HUNG_S = 60.0
RETRY_S = 15.0
NICENESS = 5


class Scout:
    """Neither `ask` nor `take` ever waits."""

    def __init__(self, path: Path) -> None:
        self.ready = False
        """The library has tracks."""
        self._path = path
        self._question: Question | None = None
        self._answers: list[Answer] = []
        self._asked = threading.Event()
        self._fault: str | None = None
        self._waiting_since_s: float | None = None
        self._closed = threading.Event()
        self._process: subprocess.Popen[bytes] | None = None
        self._thread = threading.Thread(target=self._serve, name="scout", daemon=True)
        self._thread.start()

    @property
    def problem(self) -> str | None:
        since_s, words = self._waiting_since_s, self._fault
        if words is None and since_s is not None and time.monotonic() - since_s > SLOW_S:
            words = (
                f"{self._path}: it does not answer; another program holds it, or its disk is slow"
            )
        return words and f"library: {words}; meanwhile tracks are not recognised"

    def ask(self, question: Question) -> None:
        self._question = question
        self._asked.set()

    def take(self) -> Answer | None:
        return self._answers.pop(0) if self._answers else None

    def close(self) -> None:
        self._closed.set()
        if process := self._process:
            process.kill()
        self._thread.join(2 * LOOK_S)

    def _serve(self) -> None:
        tried: tuple[int, ...] = ()
        retry_s = 0.0
        while True:
            stamp = schema.stamp(self._path)
            if not stamp:
                self._fault = None
            elif stamp != tried or (self._fault and time.monotonic() > retry_s):
                try:
                    self._one_life()
                except (OSError, EOFError, pickle.UnpicklingError):
                    self._fault = f"{self._path}: the process that reads it stopped"
                self.ready, self._waiting_since_s = False, None
                retry_s = time.monotonic() + RETRY_S
            tried = stamp
            if self._closed.wait(LOOK_S):
                return

    def _one_life(self) -> None:
        """Until the library is empty or will not open."""
        pipe = subprocess.PIPE
        self._process = process = launch(__name__, str(self._path), stdin=pipe, stdout=pipe)
        assert process.stdin is not None and process.stdout is not None
        try:
            _reply_of(process)
            question: Question | None = None
            failed: tuple[int, ...] | None = None
            while not self._closed.is_set():
                self._waiting_since_s = time.monotonic()
                pickle.dump(question, process.stdin)
                process.stdin.flush()
                reply, self._waiting_since_s = _reply_of(process), None
                if isinstance(reply, str):
                    self._fault, failed = reply, schema.stamp(self._path)
                # Damage deep in the file shows only in a search, so only a search clears it.
                elif question or failed != schema.stamp(self._path):
                    self._fault = None
                if isinstance(reply, Answer):
                    self._answers.append(reply)
                elif question is None and reply is not True:
                    return
                self.ready = True
                question = self._next_question()
        finally:
            process.kill()
            with contextlib.suppress(OSError):
                process.stdin.close()
            process.stdout.close()
            process.wait()

    def _next_question(self) -> Question | None:
        """None asks whether the library still has tracks."""
        if self._fault:
            self._closed.wait(LOOK_S)
        if not self._asked.wait(LOOK_S):
            return None
        self._asked.clear()
        return self._question


def _reply_of(process: subprocess.Popen[bytes]) -> object:
    assert process.stdout is not None
    if not select.select([process.stdout], [], [], HUNG_S)[0]:
        raise TimeoutError
    return pickle.load(process.stdout)


def main(path: str) -> None:
    """The process. It greets, and then gives one reply to each question."""
    os.nice(NICENESS)
    finder = Finder(Path(path))
    reply: object = None
    with contextlib.suppress(EOFError, BrokenPipeError):
        while True:
            pickle.dump(reply, sys.stdout.buffer)
            sys.stdout.buffer.flush()
            question = pickle.load(sys.stdin.buffer)
            try:
                reply = finder.answer(question) if question else finder.knows_any()
            except schema.LibraryError as error:
                finder.close()
                reply = str(error)
