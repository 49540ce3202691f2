"""The program of a worker process: read requests from standard input, and answer each."""

import builtins
import contextlib
import os
import pickle
import queue
import signal
import sys
import threading
import time
from typing import Any, BinaryIO

from son_meta.errors import InfeasibleError, PluginError, SonMetaError
from son_meta.experiments.executors.interface import TICK_SECONDS
from son_meta.experiments.executors.suspension import SuspensionMeter
from son_meta.experiments.executors.worker import Request, Sign
from son_meta.host.blame import blaming
from son_meta.host.notes import forward
from son_meta.host.processes import import_plugins
from son_meta.host.solving import solve
from son_meta.host.streams import forgiving_streams
from son_meta.native import clock
from son_meta.search.observer import Observer, Progress
from son_meta.search.problem import Problem
from son_meta.search.result import Result

SPOILING_SHARE = 0.02
"""A result stands if its process was suspended for less of its time than this."""


class Child(Observer):
    """Runs one request at a time, and gives signs of life meanwhile."""

    def __init__(self, answers: BinaryIO) -> None:
        self._answers, self._sending = answers, threading.RLock()
        self._problems: dict[int, Problem] = {}
        self._evaluations = 0
        self._is_paused = clock.pause_probe()
        self._suspension = SuspensionMeter()

    def serve(self, requests: BinaryIO) -> None:
        inbox: queue.SimpleQueue[Request] = queue.SimpleQueue()
        forward(self._send)
        threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()
        threading.Thread(target=self._tick, daemon=True).start()
        while True:
            request = inbox.get()
            self._suspension.reset()
            answer = self._answer(request)
            harmless = SPOILING_SHARE * answer.seconds if isinstance(answer, Result) else 0
            if self._suspension.look() > harmless:
                self._send(Sign.SUSPENDED)
            self._send(answer)

    def compiling(self) -> None:
        self._send(Sign.COMPILING)

    def started(self, problem: Problem, algorithm: str, seed: int) -> None:
        self._evaluations = 0
        self._suspension.reset()
        self._send(Sign.STARTED)

    def progressed(self, progress: Progress) -> None:
        if progress.evaluations > self._evaluations:
            self._evaluations = progress.evaluations
            self._send(Sign.PROGRESSED)

    def _answer(self, request: Request) -> Result | SonMetaError:
        try:
            with blaming("the worker", passing=(SonMetaError,)):
                if request.plugins is not None:
                    import_plugins(request.plugins)
                self._problems = {key: self._problems[key] for key in request.kept}
                if request.problem is not None:
                    self._problems[request.key] = pickle.loads(request.problem)
                return solve(self._problems[request.key], observers=[self], **request.arguments)
        except InfeasibleError as error:
            return error.result or error
        except SonMetaError as error:
            return error
        except KeyboardInterrupt:
            return PluginError("the run raised KeyboardInterrupt")

    def _tick(self) -> None:
        while True:
            time.sleep(TICK_SECONDS)
            self._suspension.look()
            if self._is_paused():
                self._send(Sign.PAUSED)

    def _send(self, message: Any) -> None:
        with self._sending:
            self._answers.write(pickle.dumps(message))
            self._answers.flush()


def _listen(requests: BinaryIO, inbox: queue.SimpleQueue[Request]) -> None:
    try:
        while True:
            inbox.put(pickle.load(requests))
    finally:
        os._exit(0)  # The parent is gone.


def _keep_imports_off_the_clock() -> None:
    """Or the first run of each process would pay for whatever a plugin imports lazily."""
    importing = builtins.__import__

    def paused_import(name: str, *arguments: Any, **keywords: Any) -> Any:
        with contextlib.nullcontext() if name in sys.modules else clock.paused():
            return importing(name, *arguments, **keywords)

    builtins.__import__ = paused_import


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # The exit status then shows what happened.
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What a plugin prints or reads must not touch the conversation with the parent.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    _keep_imports_off_the_clock()
    with forgiving_streams():
        Child(answers).serve(requests)


if __name__ == "__main__":
    main()
