"""A worker process, seen from its parent, which replaces it when it crashes or hangs.

It is a fresh interpreter, not a `multiprocessing` child: that would import the user's script again.
"""

import contextlib
import enum
import pickle
import queue
import signal
import subprocess
import threading
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from son_meta.errors import PluginError, SonMetaError
from son_meta.experiments.executors.interface import TICK_SECONDS, Disturbed, Reply
from son_meta.host.children import cause_of_exit, is_suspended, kill, was_told_to_stop
from son_meta.host.notes import Note
from son_meta.host.processes import start_python
from son_meta.search.result import Result

SET_UP_SECONDS = 600.0
"""The wait for imports and for a problem's derived tables, which are on no run's clock."""
KEPT_BYTES = 128 * 2**20
KEPT_PROBLEMS = 256
ATTEMPTS = 3
"""At a run that is ended or held up from outside."""


class Sign(enum.Enum):
    """What a worker says before its answer."""

    STARTED = enum.auto()
    PROGRESSED = enum.auto()
    COMPILING = enum.auto()
    PAUSED = enum.auto()
    SUSPENDED = enum.auto()


class _Spoilt(Exception):
    """An attempt that should be repeated. `answer` is what stands if it is the last."""

    def __init__(self, answer: Result | SonMetaError) -> None:
        self.answer = answer


class Request(NamedTuple):
    plugins: bytes | None
    kept: list[int]
    """The keys of the problems that the worker should go on holding."""
    key: int
    problem: bytes | None
    arguments: dict[str, Any]


class _Process:
    """One interpreter, and the messages from it: the last is its exit status."""

    def __init__(self) -> None:
        self.inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.sizes: dict[int, int] = {}
        """The size of each problem that it holds, by key, oldest first."""
        threading.Thread(target=self._live, daemon=True).start()
        started = self.inbox.get()
        if isinstance(started, OSError):
            raise SonMetaError(f"cannot start a worker process: {started}")
        self.popen = started

    def send(self, request: Request) -> None:
        with contextlib.suppress(OSError, ValueError):  # Its exit status tells the rest.
            self.popen.stdin.write(pickle.dumps(request))
            self.popen.stdin.flush()

    def _live(self) -> None:
        with contextlib.ExitStack() as stack:
            try:
                starting = start_python(f"{__package__}.child", stdin=subprocess.PIPE)
                popen: Any = stack.enter_context(starting)
            except OSError as error:
                self.inbox.put(error)
                return
            self.inbox.put(popen)
            with contextlib.suppress(Exception):
                while True:
                    self.inbox.put(pickle.load(popen.stdout))
            with contextlib.suppress(OSError):
                popen.stdin.close()  # If it still lives, this ends it.
            status = popen.wait()
        self.inbox.put(status)


class Worker:
    """Runs one task at a time in a process of its own, which it starts when needed."""

    def __init__(self, plugins: bytes, patience: float) -> None:
        self.compiling = False
        self._notes: list[Note] = []
        self._plugins, self._patience = plugins, patience
        self._process: _Process | None = None
        self._closed, self._changing = False, threading.Lock()

    def run(self, key: int, problem: Callable[[], bytes], arguments: dict[str, Any]) -> Reply:
        """Return how `solve` ended. `problem` is called unless `key` is held."""
        self._notes = []
        return Reply(self._persist(key, problem, arguments), self._notes)

    def close(self) -> None:
        self._closed = True
        self._discard()

    def _persist(
        self, key: int, problem: Callable[[], bytes], arguments: dict[str, Any]
    ) -> Result | SonMetaError:
        for _ in range(ATTEMPTS - 1):
            with contextlib.suppress(_Spoilt):
                return self._attempt(key, problem, arguments)
            time.sleep(TICK_SECONDS)  # A signal to the whole job may be on its way to us.
        try:
            return self._attempt(key, problem, arguments)
        except _Spoilt as spoilt:
            return spoilt.answer

    def _attempt(
        self, key: int, problem: Callable[[], bytes], arguments: dict[str, Any]
    ) -> Result | SonMetaError:
        with self._changing:
            if self._closed:
                return SonMetaError("the worker was closed")
            # Between runs, the only message can be that something killed the process.
            if self._process is None or not self._process.inbox.empty():
                self._process = _Process()
            process = self._process
        sizes, data = process.sizes, None
        plugins = None if sizes else self._plugins
        if key not in sizes:
            data = problem()
            while len(sizes) >= KEPT_PROBLEMS or sum(sizes.values()) > KEPT_BYTES:
                del sizes[next(iter(sizes))]
        process.send(Request(plugins, list(sizes), key, data, arguments))
        try:
            return self._wait(process, arguments, key, data)
        finally:
            self.compiling = False

    def _discard(self) -> None:
        with self._changing:
            process, self._process = self._process, None
        if process is not None:
            kill(process.popen)

    def _wait(
        self, process: _Process, arguments: dict[str, Any], key: int, data: bytes | None
    ) -> Result | SonMetaError:
        culprit, time_limit = f"algorithm {arguments['algorithm']!r}", arguments["time_limit"]
        # Waiting is counted in ticks, so that a suspended parent blames nobody.
        allowed, waited, suspended = SET_UP_SECONDS, 0.0, False
        while waited < allowed:
            try:
                message = process.inbox.get(timeout=TICK_SECONDS)
            except queue.Empty:
                waited += TICK_SECONDS
                continue
            if isinstance(message, int):
                self._discard()
                return _after_death(culprit, message)
            if isinstance(message, Note):
                self._notes.append(message)
                continue
            if not isinstance(message, Sign):
                return _judged(message, time_limit, suspended)
            suspended |= message is Sign.SUSPENDED
            if message is Sign.STARTED:
                allowed = self._patience if time_limit is None else _tolerated(time_limit) + 1
                if data is not None:
                    process.sizes[key] = len(data)
            if message in (Sign.COMPILING, Sign.PROGRESSED):
                self.compiling = message is Sign.COMPILING
            if message is not Sign.PROGRESSED or time_limit is None:
                waited = 0.0
        suspended = is_suspended(process.popen)
        self._discard()
        if suspended:
            raise _Spoilt(_disturbed("its process was suspended"))
        if time_limit is not None:
            return PluginError(f"{culprit} ignored its budget of {time_limit:g} s and was stopped")
        return PluginError(
            f"{culprit} ignored its budget: it evaluated nothing for {allowed:g} s and was stopped"
        )


def _tolerated(time_limit: float) -> float:
    """Return the seconds after which a run is late, with room for a busy machine."""
    return 1.25 * time_limit + 1


def _after_death(culprit: str, status: int) -> SonMetaError:
    if was_told_to_stop(status):
        raise _Spoilt(_disturbed(f"its process was told to stop ({cause_of_exit(status)})"))
    crash = PluginError(f"{culprit} crashed its process ({cause_of_exit(status)})")
    # A scheduler sends this too, but so does the system to a run that takes all the memory.
    if -status == getattr(signal, "SIGKILL", None):
        raise _Spoilt(crash)
    return crash


def _judged(
    answer: Result | SonMetaError, time_limit: float | None, suspended: bool
) -> Result | SonMetaError:
    """Fail a run that came late, and repeat one whose clock ran while it could not."""
    if isinstance(answer, Result) and time_limit and answer.seconds > _tolerated(time_limit):
        took = f"it took {answer.seconds:.1f} s of {time_limit:g} s"
        answer = PluginError(f"algorithm {answer.algorithm!r} ignored its budget: {took}")
    if suspended:
        failed = isinstance(answer, SonMetaError)
        raise _Spoilt(_disturbed(f"its process was suspended ({answer})") if failed else answer)
    return answer


def _disturbed(cause: str) -> Disturbed:
    return Disturbed(f"a run was given up after {ATTEMPTS} attempts: {cause}")
