"""Running a setting on cases, and turning its costs into gaps."""

import dataclasses
import itertools
import math
import statistics
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, Self

from son_meta.errors import SonMetaError
from son_meta.experiments.comparing.references import TIE, gap_scale
from son_meta.experiments.executors import Disturbed, Executor, Task
from son_meta.experiments.tuning.plan import Case, Plan, Setting
from son_meta.search.result import Result

CHARGE = 100.0
"""An infeasible run's gap is the worst feasible gap, plus this once or, by violation, twice."""


class End(NamedTuple):
    """How one run ended. Its cost says nothing if it has a violation."""

    cost: float
    violation: float


class Measurement(NamedTuple):
    """What one setting did on a list of cases, as JSON values."""

    costs: list[float]
    evaluations: float
    """The mean that a run used."""
    absolute: dict[str, list[Any]]
    """The lowest, median and highest value of each parameter, in the instances' own units."""
    violations: Sequence[float] = ()
    """For each run, their sum. Empty if every run is feasible."""

    @property
    def ends(self) -> list[End]:
        return list(map(End, self.costs, self.violations or itertools.repeat(0.0)))

    @classmethod
    def of(cls, results: Sequence[Result]) -> Self:
        absolute = {}
        for name in results[0].params:
            if used := sorted(r.params[name] for r in results if r.params[name] is not None):
                absolute[name] = [used[0], used[len(used) // 2], used[-1]]
        evaluations = statistics.fmean(result.evaluations for result in results)
        costs = [result.cost for result in results]
        violations = [math.fsum(result.violations.values()) for result in results]
        return cls(costs, evaluations, absolute, violations if any(violations) else [])


def count_infeasible(ends: Iterable[End]) -> int:
    return sum(end.violation > 0 for end in ends)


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
        name, params, mix = plan.design.run(setting.params)
        tasks = (
            Task(plan.problems[k], name, budget, seed, params=params, neighbourhoods=mix, tag=place)
            for place, (k, seed) in enumerate(cases)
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
    """The lowest feasible cost seen on each instance."""

    def __init__(self) -> None:
        self._extremes: dict[int, tuple[float, float]] = {}
        self._violations: dict[int, float] = {}
        """The greatest on each instance."""

    def see(self, cases: Sequence[Case], ends: Sequence[End], revise: bool = True) -> bool:
        """Take in some runs, and return whether the gaps of earlier ones may have changed.

        Unless `revise`, only instances that have no reference yet get one.
        """
        before = dict(self._extremes), dict(self._violations)
        for (instance, _), (cost, violation) in zip(cases, ends):
            if violation:
                self._violations[instance] = max(violation, self._violations.get(instance, 0.0))
            elif revise or instance not in before[0]:
                lowest, highest = self._extremes.get(instance, (cost, cost))
                self._extremes[instance] = min(lowest, cost), max(highest, cost)
        return (self._extremes, self._violations) != before

    def gaps(self, cases: Sequence[Case], ends: Sequence[End]) -> list[float]:
        """Return how far each run is above its instance's reference, in percent."""
        worst = max((self._gap(k, high) for k, (_, high) in self._extremes.items()), default=0.0)
        return [
            worst + CHARGE * (1 + violation / self._violations.get(instance, violation))
            if violation
            else self._gap(instance, cost)
            for (instance, _), (cost, violation) in zip(cases, ends)
        ]

    def _gap(self, instance: int, cost: float) -> float:
        lowest, highest = self._extremes.get(instance, (cost, cost))
        share = (cost - lowest) / gap_scale(lowest, [highest or cost])
        return 100 * share if abs(share) > TIE else 0.0
