"""A problem and an algorithm whose best parameters are known, and an executor with no processes."""

import math
from typing import Annotated, Literal

import numpy as np

import son_meta
from son_meta import Param
from son_meta.experiments.executors import Executor
from son_meta.experiments.executors.interface import Reply

BEST_X, LOWEST, HIGHEST = 0.3, 1000, 10**6


class Dial(son_meta.SimpleProblem):
    """A solution is its own cost. `bias` moves the best x."""

    choices = HIGHEST + 1

    def __init__(self, name="dial", bias=0.0, offset=0):
        self.name, self.bias, self.offset = name, bias, offset

    def initial(self, rng):
        return [HIGHEST]

    def neighbour(self, solution, rng):
        return solution

    def cost(self, solution):
        return float(solution[0] + self.offset)


def turn(
    search,
    x: Annotated[float, Param("matters", low=0, high=1)] = 0.9,
    idle: Annotated[int, Param("does not matter", low=1, high=1000, log=True)] = 10,
    noise: int = 20,
    effort: int = 0,
    breaks_above: float = 2.0,
):
    if x > breaks_above:
        raise RuntimeError("the dial broke")
    miss = 1000 * abs(x - BEST_X - search.problem.bias) + search.rng.below(noise + 1)
    evaluations = search.budget.evaluations or math.inf
    search.load(np.array([LOWEST + round(miss + effort / evaluations)]))
    search.spend(min(evaluations, HIGHEST) - 1)


def choose(search, rule: Literal["a", "b", "c"] = "a", twice: bool = False):
    search.load(np.array([LOWEST + 10 * "cba".index(rule) + (not twice)]))


def idle(search):
    search.running()


@son_meta.hookimpl
def son_meta_algorithms():
    return [son_meta.Algorithm(function.__name__, function) for function in (turn, choose, idle)]


class InlineExecutor(Executor):
    """Solves in this process, and keeps each task in `tasks`."""

    slots, status = 1, None

    def __init__(self, tasks):
        super().__init__(patience=1)
        self._tasks = tasks

    def close(self):
        pass

    def _start(self, task):
        self._tasks.append(task)
        try:
            answer = son_meta.solve(task.problem, **task.arguments)
        except son_meta.SonMetaError as error:
            answer = getattr(error, "result", None) or error
        self._ended.put((task, Reply(answer)))


def run_inline(monkeypatch):
    """Register the algorithms, make `tune` run in this process, and return its list of tasks."""
    from tests import dial

    son_meta.register(dial)
    run = []
    monkeypatch.setattr(
        "son_meta.experiments.tuning.tune.open_executor", lambda **_: InlineExecutor(run)
    )
    return run
