"""A worker process, seen from its parent, which replaces it when it crashes or hangs.

It is a fresh interpreter, not a `multiprocessing` child: that would import the user's script again.
"""

import contextlib
import enum
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

from son_meta.errors import PluginError, SonMetaError
from son_meta.experiments.executors.interface import TICK_SECONDS
from son_meta.host.processes import cause_of_exit, start_python
from son_meta.search.result import Result

SET_UP_SECONDS = 600.0
"""The wait for imports and for a problem's derived tables, which are on no run's clock."""
KEPT_BYTES = 128 * 2**20
KEPT_PROBLEMS = 256


class Sign(enum.Enum):
    """What a worker says before its answer."""

    STARTED = enum.auto()
    PROGRESSED = enum.auto()
    COMPILING = enum.auto()
    PAUSED = enum.auto()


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
        self._popen = started

    def send(self, request: Request) -> None:
        with contextlib.suppress(OSError, ValueError):  # Its exit status tells the rest.
            self._popen.stdin.write(pickle.dumps(request))
            self._popen.stdin.flush()

    def kill(self) -> None:
        if sys.platform != "win32" and self._popen.returncode is None:
            with contextlib.suppress(OSError):
                os.killpg(self._popen.pid, signal.SIGKILL)
        self._popen.kill()
        self._popen.wait()

    def _live(self) -> None:
        """Start the process and listen. Linux ends it with the thread that started it."""
        try:
            popen: Any = start_python(
                f"{__package__}.child",
                stdin=subprocess.PIPE,
                start_new_session=True,  # Ctrl-C is for the parent alone.
            )
        except OSError as error:
            self.inbox.put(error)
            return
        self.inbox.put(popen)
        with contextlib.suppress(Exception), popen:
            while True:
                self.inbox.put(pickle.load(popen.stdout))
        self.inbox.put(popen.wait())


class Worker:
    """Runs one task at a time in a process of its own, which it starts when needed."""

    def __init__(self, plugins: bytes, patience: float) -> None:
        self.compiling = False
        self._plugins, self._patience = plugins, patience
        self._process: _Process | None = None
        self._closed, self._changing = False, threading.Lock()

    def run(
        self, key: int, problem: Callable[[], bytes], arguments: dict[str, Any]
    ) -> Result | SonMetaError:
        """Return what `solve` returns or raises. `problem` is called unless `key` is held."""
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
            return self._wait(process, arguments["time_limit"], key, data)
        except PluginError as error:
            self._discard()
            return PluginError(f"algorithm {arguments['algorithm']!r} {error}")
        finally:
            self.compiling = False

    def close(self) -> None:
        self._closed = True
        self._discard()

    def _discard(self) -> None:
        with self._changing:
            process, self._process = self._process, None
        if process is not None:
            process.kill()

    def _wait(
        self, process: _Process, time_limit: float | None, key: int, data: bytes | None
    ) -> Result | SonMetaError:
        # Waiting is counted in ticks, so that a suspended parent blames nobody.
        allowed, waited = SET_UP_SECONDS, 0.0
        while waited < allowed:
            try:
                message = process.inbox.get(timeout=TICK_SECONDS)
            except queue.Empty:
                waited += TICK_SECONDS
                continue
            if isinstance(message, int):
                raise PluginError(f"crashed its process ({cause_of_exit(message)})")
            if not isinstance(message, Sign):
                return _unless_late(message, time_limit)
            if message is Sign.STARTED:
                allowed = self._patience if time_limit is None else _tolerated(time_limit) + 1
                if data is not None:
                    process.sizes[key] = len(data)
            if message in (Sign.COMPILING, Sign.PROGRESSED):
                self.compiling = message is Sign.COMPILING
            if message is not Sign.PROGRESSED or time_limit is None:
                waited = 0.0
        if time_limit is not None:
            raise PluginError(f"ignored its budget of {time_limit:g} s and was stopped")
        raise PluginError(
            f"ignored its budget: it evaluated nothing for {allowed:g} s and was stopped"
        )


def _tolerated(time_limit: float) -> float:
    """Return the seconds after which a run is late, with room for a busy machine."""
    return 1.25 * time_limit + 1


def _unless_late(answer: Result | SonMetaError, time_limit: float | None) -> Result | SonMetaError:
    if isinstance(answer, Result) and time_limit and answer.seconds > _tolerated(time_limit):
        took = f"it took {answer.seconds:.1f} s of {time_limit:g} s"
        return PluginError(f"algorithm {answer.algorithm!r} ignored its budget: {took}")
    return answer
