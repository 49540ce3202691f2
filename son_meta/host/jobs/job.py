"""The inside of a job's process. As a program, it is sent its work on standard input."""

import _thread
import contextlib
import os
import pickle
import queue
import signal
import sys
import threading
from typing import Any, BinaryIO

import cloudpickle

from son_meta.errors import SonMetaError
from son_meta.host.blame import blaming
from son_meta.host.hooks import Algorithm
from son_meta.host.jobs import messages, sharing
from son_meta.host.notes import forward
from son_meta.host.processes import import_plugins
from son_meta.host.registry import registry
from son_meta.host.run import Run
from son_meta.host.signals import STOPS, handling_stops, stopping_like_ctrl_c
from son_meta.host.streams import forgiving_streams
from son_meta.host.supervisor import Supervisor
from son_meta.native import clock
from son_meta.search.observer import Observer, Progress
from son_meta.search.problem import Problem
from son_meta.search.result import Result
from son_meta.search.search import Search


class Job(Observer):
    """Runs a task, and talks to the parent through threads, which Ctrl-C never cuts short."""

    def __init__(self, task: messages.Task, orders: BinaryIO, answers: BinaryIO) -> None:
        self._task, self._orders, self._answers = task, orders, answers
        self._inbox: queue.SimpleQueue[messages.Release | None] = queue.SimpleQueue()
        self._outbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def serve(self, problem: Problem, algorithm: Algorithm) -> None:
        for number in STOPS:
            signal.signal(number, signal.SIG_DFL)
        signal.set_wakeup_fd(-1)
        forward(self._send)
        writer = threading.Thread(target=self._write, daemon=True)
        # Outside the search itself, a request to stop could only lose the result.
        with stopping_like_ctrl_c(), handling_stops(lambda number, frame: None):
            threading.Thread(target=self._listen, daemon=True).start()
            writer.start()
            answer = self._answer(problem, algorithm)
            for stream in filter(None, (sys.stdout, sys.stderr)):
                with contextlib.suppress(OSError, ValueError):
                    stream.flush()
            self._send(answer)
            self._outbox.put(b"")
            writer.join()

    def compiling(self) -> None:
        self._send(messages.Compiling())

    def expecting(self, seconds: float, stop: str) -> None:
        self._send(messages.Expecting(seconds, stop))

    def progressed(self, progress: Progress) -> None:
        self._send(progress)

    def _answer(self, problem: Problem, algorithm: Algorithm) -> Result | Exception:
        task = self._task
        run = Run(problem, algorithm, task.budget, task.seed, [self], join=self._join)
        try:
            with blaming(f"job {task.job}", passing=(SonMetaError, MemoryError)):
                return run.execute(task.values, task.start, task.neighbourhoods, task.check)
        except (SonMetaError, MemoryError) as error:
            return error

    def _join(self, search: Search, supervisor: Supervisor) -> None:
        job = self._task.job

        def exchange(message: Any) -> list[Any]:
            arrival = messages.Arrival(
                search.evaluations, supervisor.seconds, cloudpickle.dumps(message)
            )
            # Waiting for another job's work counts against the time, but not for its compiler.
            with clock.paused():
                self._send(arrival)
                release = self._inbox.get()
            if release is None:
                raise KeyboardInterrupt
            supervisor.charge(release.seconds - arrival.seconds)
            return [message if k == job else pickle.loads(m) for k, m in release.messages.items()]

        search.job, search.jobs, search._exchange = job, self._task.jobs, exchange
        supervisor.charge(self._task.spent)
        self._send(messages.Searching())

    def _send(self, message: object) -> None:
        self._outbox.put(cloudpickle.dumps(message))

    def _write(self) -> None:
        with contextlib.suppress(OSError):
            while data := self._outbox.get():
                self._answers.write(data)
                self._answers.flush()

    def _listen(self) -> None:
        try:
            while True:
                order = pickle.load(self._orders)
                if isinstance(order, messages.Halt):
                    _thread.interrupt_main()
                self._inbox.put(None if isinstance(order, messages.Halt) else order)
        finally:
            os._exit(0)  # The parent is gone.


def main() -> None:
    orders, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What a plugin prints or reads must not touch the conversation with the parent.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    with forgiving_streams():
        path, task = pickle.load(orders)
        try:
            with blaming(f"job {task.job}"):
                shared = sharing.SharedFile(path)
                import_plugins(shared.plugins)
                problem = shared.problem()
                algorithm = registry().algorithm(shared.algorithm, problem)
        except SonMetaError as error:
            answers.write(pickle.dumps(error))
            answers.flush()
        else:
            Job(task, orders, answers).serve(problem, algorithm)
    os._exit(0)  # The listening thread would hold up an orderly exit.


if __name__ == "__main__":
    main()
