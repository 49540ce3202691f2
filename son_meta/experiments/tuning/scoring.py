"""Running a setting on cases, and turning its costs into gaps."""

import dataclasses
import itertools
import statistics
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Self

from son_meta.errors import SonMetaError
from son_meta.experiments.comparing.references import TIE
from son_meta.experiments.executors import Disturbed, Executor, Task
from son_meta.experiments.tuning.plan import Case, Plan, Setting
from son_meta.search.result import Result


class Measurement(NamedTuple):
    """What one setting did on a list of cases, as JSON values."""

    costs: list[float]
    evaluations: float
    """The mean that a run used."""
    absolute: dict[str, list[Any]]
    """The lowest, median and highest value of each parameter, in the instances' own units."""

    @classmethod
    def of(cls, results: Sequence[Result]) -> Self:
        absolute = {}
        for name in results[0].params:
            if used := sorted(r.params[name] for r in results if r.params[name] is not None):
                absolute[name] = [used[0], used[len(used) // 2], used[-1]]
        evaluations = statistics.fmean(result.evaluations for result in results)
        return cls([result.cost for result in results], evaluations, absolute)


class RunFailed(Exception):
    """A run ended with an error, which fails its setting and not the tuning."""

    def __init__(self, error: SonMetaError, place: str) -> None:
        super().__init__(f"{error} ({place})")
        self.error = error


class Runner:
    """Runs the settings of one plan."""

    def __init__(self, plan: Plan, executor: Executor, tick: Callable[[int], None]) -> None:
        """`tick` is called often, with the number of runs that have ended since the last call."""
        self._plan, self._executor, self._tick = plan, executor, tick

    def run(self, setting: Setting, cases: Sequence[Case]) -> list[Result]:
        """Return the results in order, or raise RunFailed for the first case that fails."""
        plan = self._plan
        budget = dataclasses.replace(plan.budget, evaluations=setting.evaluations)
        name, params = plan.algorithm.name, dict(setting.params)
        tasks = (
            Task(plan.problems[instance], name, budget, seed, params=params, tag=place)
            for place, (instance, seed) in enumerate(cases)
        )
        results: dict[int, Result] = {}
        failures: dict[int, RunFailed] = {}
        until_failure = itertools.takewhile(lambda _: not failures, tasks)
        for task, result, error in self._executor.run(until_failure, lambda: self._tick(0)):
            if result is not None:
                results[task.tag] = result
            elif isinstance(error, Disturbed):
                raise error
            elif error is not None:
                failures[task.tag] = RunFailed(error, f"on {task.problem.name}, seed {task.seed}")
            self._tick(1)
        if failures:
            raise failures[min(failures)]
        return [results[place] for place in range(len(cases))]


class References:
    """The lowest cost seen on each instance."""

    def __init__(self) -> None:
        self._extremes: dict[int, tuple[float, float]] = {}

    def see(self, cases: Sequence[Case], costs: Sequence[float]) -> bool:
        """Take in some costs, and return whether the gaps of earlier ones may have changed."""
        before = dict(self._extremes)
        for (instance, _), cost in zip(cases, costs):
            lowest, highest = self._extremes.get(instance, (cost, cost))
            self._extremes[instance] = min(lowest, cost), max(highest, cost)
        return self._extremes != before

    def gaps(self, cases: Sequence[Case], costs: Sequence[float]) -> list[float]:
        """Return how far each cost is above its instance's reference, in percent."""
        return [self._gap(instance, cost) for (instance, _), cost in zip(cases, costs)]

    def _gap(self, instance: int, cost: float) -> float:
        lowest, highest = self._extremes[instance]
        # Nothing is a share of zero. Another cost keeps the gap free of the price unit.
        share = (cost - lowest) / abs(lowest or highest or cost or 1)
        return 100 * share if abs(share) > TIE else 0.0
