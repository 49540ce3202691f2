"""Starting the processes of jobs: as copies of this one where that is safe, and else afresh."""

import contextlib
import functools
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, NamedTuple

from son_meta.errors import SonMetaError
from son_meta.host.children import kill
from son_meta.host.hooks import Algorithm
from son_meta.host.jobs import job, sharing
from son_meta.host.jobs.messages import Task
from son_meta.host.processes import start_python
from son_meta.host.signals import deferring_stops
from son_meta.search.problem import Problem


class Process(NamedTuple):
    orders: IO[bytes]
    answers: IO[bytes]
    end: Callable[[], int]
    """Kills it if need be, and returns its exit status."""

    def send(self, order: object) -> None:
        with contextlib.suppress(OSError):  # Its answers will show that it has died.
            self.orders.write(pickle.dumps(order))
            self.orders.flush()


def can_fork() -> bool:
    """A copy keeps the locks that other threads hold, and macOS has such threads of its own."""
    return sys.platform == "linux" and threading.active_count() == 1


@contextlib.contextmanager
def started(problem: Problem, algorithm: Algorithm, tasks: list[Task]) -> Iterator[list[Process]]:
    """Give each task a process, which ends with the block or with this process."""
    with contextlib.ExitStack() as stack:
        processes: list[Process] = []
        try:
            if can_fork():
                with deferring_stops():
                    for task in tasks:
                        processes.append(_forked(problem, algorithm, task, processes))
                        stack.callback(_close, processes[-1])
            else:
                folder = tempfile.TemporaryDirectory(prefix="son-meta-", ignore_cleanup_errors=True)
                path = Path(stack.enter_context(folder), "instance")
                sharing.write(path, problem, algorithm.name)
                for _ in tasks:
                    child = stack.enter_context(start_python(job.__name__, stdin=subprocess.PIPE))
                    assert child.stdin and child.stdout
                    end = functools.partial(_end_spawned, child)
                    processes.append(Process(child.stdin, child.stdout, end))
                for process, task in zip(processes, tasks):
                    process.send((path, task))
        except OSError as error:
            raise SonMetaError(f"cannot start {len(tasks)} jobs: {error.strerror}") from error
        yield processes


def _forked(problem: Problem, algorithm: Algorithm, task: Task, others: list[Process]) -> Process:
    for stream in filter(None, (sys.stdout, sys.stderr)):
        with contextlib.suppress(OSError, ValueError):
            stream.flush()  # Or the copy would print it again.
    (listens, orders), (answers, speaks) = os.pipe(), os.pipe()
    with warnings.catch_warnings():
        # Python counts the idle threads of numerical libraries, which know how to be forked.
        warnings.simplefilter("ignore", DeprecationWarning)
        pid = os.fork()
    if pid == 0:
        try:
            os.setsid()  # Ctrl-C is for the parent alone.
            inherited = [pipe.fileno() for other in others for pipe in other[:2]]
            for descriptor in (orders, answers, *inherited):
                os.close(descriptor)
            pipes = os.fdopen(listens, "rb"), os.fdopen(speaks, "wb")
            job.Job(task, *pipes).serve(problem, algorithm)
        finally:
            os._exit(1)
    os.close(listens)
    os.close(speaks)

    @functools.cache
    def end() -> int:
        try:
            os.kill(pid, signal.SIGKILL)
            return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        except OSError:  # The program reaps its children in its own way.
            return 1

    return Process(os.fdopen(orders, "wb"), os.fdopen(answers, "rb"), end)


def _end_spawned(child: "subprocess.Popen[bytes]") -> int:
    kill(child)
    return child.returncode


def _close(process: Process) -> None:
    process.end()
    for pipe in process[:2]:
        with contextlib.suppress(OSError):
            pipe.close()
