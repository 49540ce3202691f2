"""A comparison on the suite: each problem's standings, and a rank over all of them."""

import itertools
import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from son_meta.experiments.comparing.plan import Plan
from son_meta.experiments.comparing.record import RunRecord
from son_meta.experiments.comparing.standings import Scores, Standing
from son_meta.wording import listed


class Overall(NamedTuple):
    """One entry over the whole suite."""

    algorithm: str
    rank: float
    """1, plus its chance of losing to each other entry on a problem that both can run on."""
    problems: int
    """How many it ran on."""
    leads: int
    """On how many of them no entry has a better rank."""


class ByProblem:
    """What `Comparison.suite` holds."""

    def __init__(self, plan: Plan, runs: Sequence[RunRecord], scores: Scores, timed: bool) -> None:
        self._recipes, self._scores = plan.suite, scores
        self.refusals = refusals(plan, runs)
        """By entry and then by problem, why it cannot run there."""
        self._instances: dict[str, list[str]] = defaultdict(list)
        for name, recipe in plan.suite.items():
            self._instances[recipe["problem"]].append(name)
        self.problems: dict[str, list[Standing]] = {
            problem: [s for s in self._part(names, scores.runs).standings(timed) if s.runs]
            for problem, names in self._instances.items()
        }
        """By problem, the entries that ran on it, best first."""
        self.overall = sorted(self._overall(), key=lambda entry: round(entry.rank, 9))
        """Every entry, best first."""

    def ranked(self, standings: list[Standing]) -> list[Standing]:
        """Return the standings over all instances, with the overall ranks and in their order."""
        by_label = {standing.algorithm: standing for standing in standings}
        ranked = [by_label[entry.algorithm]._replace(rank=entry.rank) for entry in self.overall]
        for standing in ranked:  # It is no field of the tuple, so `_replace` drops it.
            standing.infeasible = by_label[standing.algorithm].infeasible
        return ranked

    def notes(self) -> list[str]:
        return [
            f"{label} cannot run on {listed(list(reasons), 'or')}: {next(iter(reasons.values()))}"
            for label, reasons in self.refusals.items()
        ]

    def sentences(self) -> list[str]:
        """Return the limits of the verdict."""
        return [
            f"{label} is judged on only {problems} of the {len(self.problems)} problems."
            for label, _, problems, _ in self.overall
            if problems and label in self.refusals
        ]

    def to_dict(self) -> dict[str, Any]:
        return {
            "overall": [entry._asdict() for entry in self.overall],
            "problems": [
                {
                    "problem": problem,
                    "instances": [{"name": n} | self._recipes[n] for n in self._instances[problem]],
                    "standings": [s._asdict() | {"infeasible": s.infeasible} for s in standings],
                    "cannot_run": {
                        k: own[problem] for k, own in self.refusals.items() if problem in own
                    },
                }
                for problem, standings in self.problems.items()
            ],
        }

    def _part(self, instances: list[str], labels: Iterable[str]) -> Scores:
        """Return the scores on some instances, which have the same yardsticks as in the whole."""
        whole = self._scores
        runs = [run for name in instances for run in whole.by_instance.get(name, ())]
        part = Scores(runs, list(labels), {}, 0.0)
        part.yardsticks = {name: whole.yardsticks[name] for name in part.yardsticks}
        return part

    def _overall(self) -> list[Overall]:
        """Entries meet in pairs, so none gains or loses by who else can run on a problem."""
        ranks = {label: 1.0 for label, runs in self._scores.runs.items() if runs}
        for first, second in itertools.combinations(list(ranks), 2):
            wins = self._chance(first, second)
            ranks[first] += 1 - wins
            ranks[second] += wins
        found = []
        for label in self._scores.runs:
            behind = [
                standing.rank - standings[0].rank
                for standings in self.problems.values()
                for standing in standings
                if standing.algorithm == label
            ]
            leads = sum(distance < 1e-9 for distance in behind)
            found.append(Overall(label, ranks.get(label, math.inf), len(behind), leads))
        return found

    def _chance(self, first: str, second: str) -> float:
        """Return the chance that a run of the first wins: a half, if the two never meet."""
        chances, levels = [], dict(zip(self._scores.by_instance, self._scores.levels))
        for names in self._instances.values():
            shares = [
                (1 - np.sign(own[first][:, None] - own[second]).mean()) / 2
                for own in (levels.get(name, {}) for name in names)
                if first in own and second in own
            ]
            if shares:
                chances.append(statistics.fmean(shares))
        return statistics.fmean(chances or [0.5])


def refusals(plan: Plan, runs: Iterable[RunRecord]) -> dict[str, dict[str, str]]:
    """Return, by entry and problem, the reason where every one of its runs was refused."""
    groups: dict[tuple[str, str], list[RunRecord]] = defaultdict(list)
    for run in runs if plan.suite else ():
        groups[run.algorithm, plan.suite[run.instance]["problem"]].append(run)
    found: dict[str, dict[str, str]] = {}
    for (label, problem), own in groups.items():
        if all(run.stop == "refused" for run in own):
            found.setdefault(label, {})[problem] = str(own[0].error)
    return found


def scored(plan: Plan, runs: list[RunRecord]) -> list[RunRecord]:
    """Return the runs that count: on the suite, not those of an entry that cannot run there."""
    if not (unfit := refusals(plan, runs)):
        return runs
    return [r for r in runs if plan.suite[r.instance]["problem"] not in unfit.get(r.algorithm, ())]
