"""Choosing among the best trials on fresh seeds, and testing the choice against the defaults."""

import copy
import math
import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from scipy import stats

from son_meta.experiments.statistics import LEAST_INSTANCES
from son_meta.experiments.tuning.plan import Case, Plan, Setting, Stream, short_hash
from son_meta.experiments.tuning.scoring import (
    End,
    Measurement,
    RunFailed,
    Runner,
    count_infeasible,
)
from son_meta.experiments.tuning.study import Study
from son_meta.experiments.tuning.trials import History, Trial, pareto_front

CONFIDENCE = 0.95
MOST_FINALISTS = 8
TRIALS_A_FINALIST = 10
DUEL_TRIALS, FEWEST_DUEL_RUNS = 2, 16
"""Each side of a duel runs as much as this many trials do, and at least once for each trial made:
after a long search of short trials, a short duel would often fail to confirm a true gain."""


class _Finalist(NamedTuple):
    trial: Trial
    gap: float
    evaluations: float
    """The mean that a run used."""
    runs: int


class Finalist(_Finalist):
    """A trial, measured again on fresh seeds.

    Programs unpack the tuple, so its length is fixed, and what is added is an attribute.
    """

    infeasible: int = 0
    """How many of its runs found no feasible solution."""

    def reaches(self, gap: float) -> bool:
        """Return whether every run was feasible, with a mean gap of at most this."""
        return not self.infeasible and self.gap <= gap


@dataclass(frozen=True)
class Duel:
    """The winner against the defaults on the same runs. Gaps are in percent."""

    instances: int
    runs: int
    defaults: float
    tuned: float
    low: float
    high: float
    """With `low`, the confidence interval of the difference."""
    defaults_infeasible: int = 0
    tuned_infeasible: int = 0
    """How many runs of each side found no feasible solution."""

    @property
    def difference(self) -> float:
        """Below zero if the winner has the smaller gap."""
        return self.tuned - self.defaults


class Validation(NamedTuple):
    """Whether the winner holds on runs that had no part in choosing it."""

    duels: dict[str, Duel]
    """Under "fresh seeds" and, if instances were held out, "held out" and "together"."""
    absolute: dict[str, dict[str, list[object]]]
    """Under "defaults" and "tuned", each parameter's lowest, median and highest value."""
    error: str | None = None

    @property
    def improved(self) -> bool:
        """Whether the winner is surely better over all the runs, and surely worse in no duel.

        No gain in cost makes up for more infeasible runs.
        """
        duels = list(self.duels.values())
        if not duels or duels[-1].tuned_infeasible > duels[-1].defaults_infeasible:
            return False
        return duels[-1].high < 0 and not any(duel.low > 0 for duel in duels)


class Judge:
    """Runs what follows the trials. Measurements are stored, so resuming gives the same verdict."""

    def __init__(
        self,
        plan: Plan,
        history: History,
        runner: Runner,
        study: Study,
        begin: Callable[[str, int], None],
    ) -> None:
        """`begin` is told the name of each phase and the most runs that it takes."""
        self.failures: list[str] = []
        self._plan, self._runner, self._study, self._begin = plan, runner, study, begin
        self._trials, self._references = history.trials, copy.deepcopy(history.references)

    def race(self, rivals: Sequence[Trial]) -> list[Finalist]:
        """Run the first rivals again, dropping the worse half each round. The winner is first."""
        plan = self._plan
        sizes = round_sizes(len(self._trials), len(rivals))
        self._begin("race", sum(sizes) * plan.size)
        ends: dict[int, list[End]] = {trial.number: [] for trial in rivals}
        standing: list[Finalist] = []
        for done, size in enumerate(sizes):
            racing = [finalist.trial for finalist in standing[:size]] if done else rivals[:size]
            ahead = self._round(racing, ends, done)
            standing = sorted(ahead, key=_pooled) + standing[size:]
        return standing

    def front(self) -> list[Finalist]:
        """Run the trials of the Pareto front again, and return those that stay on it."""
        trials = [trial for trial in self._trials if trial.gaps]
        places = pareto_front((t.measurement.evaluations, t.infeasible, t.gap) for t in trials)
        self._begin("race", len(places) * self._plan.size)
        again = self._round([trials[k] for k in places], {t.number: [] for t in trials}, 0)
        return [again[k] for k in pareto_front((f.evaluations, f.infeasible, f.gap) for f in again)]

    def validate(self, winner: Setting) -> Validation:
        plan, defaults = self._plan, winner._replace(params=self._plan.defaults)
        count = max(FEWEST_DUEL_RUNS, DUEL_TRIALS * plan.size, len(self._trials))
        arenas = {"fresh seeds": plan.cases(Stream.FRESH, count)}
        if plan.held_out:
            arenas["held out"] = plan.cases(Stream.HELD_OUT, count)
        self._begin("validation", 2 * sum(map(len, arenas.values())))
        sides = {"defaults": defaults, "tuned": winner}
        ends: dict[str, dict[Case, End]] = {side: {} for side in sides}
        absolute: dict[str, dict[str, list[object]]] = {}
        for cases in arenas.values():
            for side, setting in sides.items():
                try:
                    measurement = self._measure(setting, cases)
                except RunFailed as failure:
                    return Validation({}, absolute, f"a run of the {side} side failed: {failure}")
                ends[side].update(zip(cases, measurement.ends))
                absolute.setdefault(side, measurement.absolute)
        if plan.held_out:
            arenas["together"] = [*arenas["fresh seeds"], *arenas["held out"]]
        duels = {}
        for name, cases in arenas.items():
            before, after = ([own[case] for case in cases] for own in ends.values())
            gaps = [self._references.gaps(cases, own) for own in (before, after)]
            # An interval over instances speaks of others like them, but needs enough of them.
            by_instance = name == "held out" and len(plan.held_out) >= LEAST_INSTANCES
            duels[name] = replace(
                duel(cases, gaps[0], gaps[1], by_instance),
                defaults_infeasible=count_infeasible(before),
                tuned_infeasible=count_infeasible(after),
            )
        return Validation(duels, absolute)

    def _round(
        self, trials: Sequence[Trial], ends: dict[int, list[End]], done: int
    ) -> list[Finalist]:
        """Add a round of runs to `ends`, after `done` others. A trial that fails drops out."""
        cases = self._plan.cases(Stream.RACE, (done + 1) * self._plan.size)
        ended = []
        for trial in trials:
            try:
                measurement = self._measure(trial.setting, cases[done * self._plan.size :])
            except RunFailed as failure:
                self.failures.append(f"trial {trial.number} failed in the race: {failure}")
                continue
            ends[trial.number] += measurement.ends
            ended.append((trial, measurement.evaluations))
        finalists = []
        for trial, evaluations in ended:
            own = ends[trial.number]
            gap = statistics.fmean(self._references.gaps(cases, own))
            finalists.append(Finalist(trial, gap, evaluations, len(cases)))
            finalists[-1].infeasible = count_infeasible(own)
        return finalists

    def _measure(self, setting: Setting, cases: Sequence[Case]) -> Measurement:
        key = f"runs-{short_hash([setting, cases, self._plan.held_out_hashes])}"
        if key not in self._study.notes:
            self._study.note({key: Measurement.of(self._runner.run(setting, cases))._asdict()})
        measurement = Measurement(**self._study.notes[key])
        self._references.see(cases, measurement.ends)
        return measurement


def round_sizes(trials: int, rivals: int) -> list[int]:
    """Return how many trials run in each round of the race."""
    count = min(MOST_FINALISTS, max(2, trials // TRIALS_A_FINALIST), rivals)
    return [math.ceil(count / 2**k) for k in range(max(1, (count - 1).bit_length()))]


def duel(
    cases: Sequence[Case], defaults: Sequence[float], tuned: Sequence[float], by_instance: bool
) -> Duel:
    """Compare gaps on the same cases, by Student's interval over runs or over instances."""
    groups: dict[object, list[float]] = {}
    for case, before, after in zip(cases, defaults, tuned):
        groups.setdefault(case.instance if by_instance else case, []).append(after - before)
    differences = [statistics.fmean(group) for group in groups.values()]
    error = statistics.stdev(differences) / math.sqrt(len(differences))
    margin = error * float(stats.t.ppf((1 + CONFIDENCE) / 2, len(differences) - 1))
    means = statistics.fmean(defaults), statistics.fmean(tuned)
    difference, instances = means[1] - means[0], len({case.instance for case in cases})
    return Duel(instances, len(cases), *means, difference - margin, difference + margin)


def _pooled(finalist: Finalist) -> tuple[float, float]:
    """The infeasible share and the mean gap, with the trial's runs: more runs choose better."""
    trial = finalist.trial
    runs = finalist.runs + len(trial.gaps)
    total = finalist.gap * finalist.runs + math.fsum(trial.gaps)
    return (finalist.infeasible + trial.infeasible) / runs, total / runs
