"""Tasks, their outcomes, and what every executor offers."""

import itertools
import queue
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, NamedTuple, Self

import cloudpickle

from son_meta.errors import PluginError, SonMetaError
from son_meta.host.blame import blaming
from son_meta.host.notes import Note, Teller
from son_meta.host.processes import export_plugins
from son_meta.search.budget import Budget
from son_meta.search.problem import Problem
from son_meta.search.result import Result

PATIENCE = 20.0
TICK_SECONDS = 0.2


class Disturbed(SonMetaError):
    """Something outside spoilt every attempt at a run. It says nothing about the algorithm."""


@dataclass(frozen=True, eq=False)
class Task:
    """One run. Tasks that hold the same problem object send it to each worker once."""

    problem: Problem
    algorithm: str
    budget: Budget
    seed: int
    _: KW_ONLY
    params: Mapping[str, Any] = field(default_factory=dict)
    neighbourhoods: str | Mapping[str, float] | None = None
    tag: Any = None
    """The caller's own mark, which never leaves this process."""

    @property
    def arguments(self) -> dict[str, Any]:
        """The keyword arguments of `solve`."""
        names = ("algorithm", "seed", "params", "neighbourhoods")
        return {name: getattr(self, name) for name in names} | vars(self.budget)


class Reply(NamedTuple):
    """What a worker has to say of one task."""

    answer: Result | SonMetaError
    notes: Iterable[Note] = ()


class Outcome(NamedTuple):
    """How a task ended: with a result, which may have violations, or else with an error."""

    task: Task
    result: Result | None
    error: SonMetaError | None


class Executor(ABC):
    """Runs tasks in other processes. Leaving its `with` block ends those that are unfinished."""

    def __init__(self, patience: float) -> None:
        self.pending = 0
        """Tasks submitted whose outcome has not been taken."""
        self._patience, self._teller = patience, Teller()
        with blaming("sending plugins to the workers"):
            self._plugins = export_plugins()
        self._problems: dict[int, Problem] = {}
        self._ended: queue.SimpleQueue[tuple[Task, Any]] = queue.SimpleQueue()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    @abstractmethod
    def slots(self) -> int:
        """How many tasks run at once; at least 1."""

    @property
    @abstractmethod
    def status(self) -> str | None:
        """What holds the work up, in words for a progress display."""

    @abstractmethod
    def close(self) -> None:
        """End every run at once."""

    @abstractmethod
    def _start(self, task: Task) -> None:
        """Arrange for `(task, answer)` to be put in `_ended`."""

    def _answer(self, task: Task, answer: Any) -> Reply | None:
        """Return what a worker answered, or None if the task had to start again."""
        if isinstance(answer, Reply):
            return answer
        raise answer

    def submit(self, task: Task) -> None:
        # Workers know a problem by its id, which is only unique while the object lives.
        self._problems[id(task.problem)] = task.problem
        self._start(task)
        self.pending += 1

    def completed(self, timeout: float = TICK_SECONDS) -> Outcome | None:
        """Return the next outcome, or None if there is none within `timeout` seconds."""
        try:
            task, answer = self._ended.get(timeout=timeout)
        except queue.Empty:
            return None
        reply = self._answer(task, answer)
        if reply is None:
            return None
        self.pending -= 1
        answer = reply.answer
        self._teller.tell(reply.notes, task.problem.name)
        if isinstance(answer, Result):
            return Outcome(task, answer, None)
        return Outcome(task, None, answer)

    def run(
        self, tasks: Iterable[Task], waiting: Callable[[], None] = lambda: None
    ) -> Iterator[Outcome]:
        """Yield outcomes as they come, calling `waiting` a few times a second in between."""
        remaining = iter(tasks)
        while True:
            for task in itertools.islice(remaining, max(0, 4 * self.slots - self.pending)):
                self.submit(task)
            if not self.pending:
                return
            if outcome := self.completed():
                yield outcome
            else:
                waiting()


def packed(problem: Problem) -> bytes:
    try:
        return cloudpickle.dumps(problem)
    except Exception as error:
        raise PluginError(f"{problem.name} cannot be sent to a worker: {error}") from error
