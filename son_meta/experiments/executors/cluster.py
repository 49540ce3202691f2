"""Running tasks on a Dask cluster.

A Dask worker hands each task to a `Worker` process, so a plugin that crashes or hangs fails its
run as it does locally, and the death of a Dask worker is never blamed on an algorithm.
"""

import contextlib
import functools
import logging
import sys
import threading
import time
import uuid
import warnings
from importlib import metadata
from typing import Any, NamedTuple

from son_meta.errors import InputError, SonMetaError, import_extra
from son_meta.experiments.executors.interface import Executor, Reply, Task, packed
from son_meta.experiments.executors.worker import Worker

CONNECT_SECONDS = 10
IDLE_SECONDS = 60.0
"""How long a Dask worker keeps the processes of a client that went silent."""


class DaskExecutor(Executor):
    """Sends tasks to the workers of a running scheduler, which may come and go."""

    def __init__(self, address: str, patience: float) -> None:
        super().__init__(patience)
        self._dask = import_extra("distributed", "dask")
        try:
            self._client = self._dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address!r}: {error}") from error
        self._session = _Session(uuid.uuid4().hex, _version(), patience)
        self._shared_plugins = self._share(self._plugins)
        self._shared_problems: dict[int, Any] = {}
        self._futures: dict[Task, Any] = {}
        """Dask forgets a task whose future nobody holds."""
        self._threads, self._counted = 0, 0.0

    @property
    def slots(self) -> int:
        return max(1, self._count_threads())

    @property
    def status(self) -> str | None:
        return None if self._count_threads() else "waiting for a Dask worker"

    def close(self) -> None:
        with contextlib.suppress(Exception):  # The cluster may be gone, and must not hold us up.
            self._client.run(_release, self._session, on_error="ignore", callback_timeout=0.5)
        # Closing a client that has lost its scheduler logs a traceback.
        logger = logging.getLogger("distributed.client")
        disabled, logger.disabled = logger.disabled, True
        with contextlib.suppress(Exception):
            self._client.close(timeout=0.5)
        logger.disabled = disabled

    def _start(self, task: Task) -> None:
        key = id(task.problem)
        if key not in self._shared_problems:
            self._shared_problems[key] = self._share(packed(task.problem))
        # Wrapped, so that Dask does not search the arguments for keys of its own.
        run = functools.partial(_run, self._session, key, task.arguments)
        future = self._futures[task] = self._client.submit(
            run,
            self._shared_plugins,
            self._shared_problems[key],
            key=f"son_meta_run-{uuid.uuid4().hex}",
        )
        future.add_done_callback(lambda done: self._ended.put((task, done)))

    def _answer(self, task: Task, answer: Any) -> Reply | None:
        del self._futures[task]
        try:
            return answer.result(timeout=CONNECT_SECONDS)
        except (self._dask.KilledWorker, TimeoutError):
            self._start(task)
            return None
        except SonMetaError:
            raise
        except Exception as error:
            raise _cluster_failure(error) from error

    def _share(self, data: bytes) -> Any:
        """Unlike scattered data, a task's value outlives the workers that hold it."""
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(bytes, data, key=f"son_meta_data-{uuid.uuid4().hex}")

    def _count_threads(self) -> int:
        if time.monotonic() - self._counted > 1:
            try:
                self._threads = sum(self._client.nthreads().values())
            except Exception as error:
                raise _cluster_failure(error) from error
            self._counted = time.monotonic()
        return self._threads


def _cluster_failure(error: Exception) -> SonMetaError:
    return SonMetaError(f"the Dask cluster failed: {type(error).__name__}: {error}")


@functools.cache
def _version() -> str:
    """Plugins travel as bytecode, which another minor version of Python misreads."""
    return "son-meta {} on Python {}.{}".format(metadata.version("son-meta"), *sys.version_info[:2])


class _Session(NamedTuple):
    """One client's use of the cluster."""

    name: str
    version: str
    patience: float


# What follows runs on Dask's workers, where each thread has one process for each session.
_workers: dict[tuple[_Session, int], Worker] = {}
_timers: dict[tuple[_Session, int], threading.Timer] = {}
_changing = threading.Lock()


def _run(
    session: _Session, key: int, arguments: dict[str, Any], plugins: bytes, problem: bytes
) -> Reply:
    if session.version != _version():
        raise SonMetaError(
            f"a Dask worker has {_version()}, but this command has {session.version}; "
            "install the same versions on every machine"
        )
    place = (session, threading.get_ident())
    with _changing:
        if timer := _timers.pop(place, None):
            timer.cancel()
        worker = _workers.setdefault(place, Worker(plugins, session.patience))
    try:
        return worker.run(key, lambda: problem, arguments)
    finally:
        with _changing:
            timer = _timers[place] = threading.Timer(IDLE_SECONDS, _expire, [place])
            timer.daemon = True
            timer.start()


def _expire(place: tuple[_Session, int]) -> None:
    with _changing:
        if _timers.get(place) is threading.current_thread():
            del _timers[place]
            if worker := _workers.pop(place, None):
                worker.close()


def _release(session: _Session) -> None:
    with _changing:
        for (owner, _), worker in _workers.items():
            if owner == session:
                worker.close()
