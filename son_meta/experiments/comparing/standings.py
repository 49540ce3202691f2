"""Gaps, hits and ranks: cheap enough to work out again while a comparison runs."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import stats

from son_meta.experiments.comparing.record import RunRecord
from son_meta.experiments.comparing.references import TIE, Resolved, Yardstick, yardstick
from son_meta.native import Floats

CURVE_POINTS = 64
LONGEST_APPROACH = 500
"""Curves begin at most this many times sooner than the early runs find their best."""
TARGETS = (10, 5, 2, 1, 0.5, 0.2, 0.1, 0)
"""In percent short of a hit: the steps by which progress on unlike instances is added up."""

ByInstance = list[dict[str, Floats]]
"""For each instance, a value for each run of each entry. Lower is better."""


class _Standing(NamedTuple):
    algorithm: str
    runs: int
    failed: int
    rank: float
    """The mean over instances: 1, plus its chance of losing to each other entry."""
    best_gap: float
    median_gap: float
    worst_gap: float
    quartiles: tuple[float, float]
    hits: int
    seconds_to_target: float
    """The expected time with restarts: all time spent short of the target, over the hits."""
    evaluations_to_target: float
    evaluations_per_second: float


class Standing(_Standing):
    """One entry's summary. Gaps are in percent, infinite where a run without a cost decides.

    Programs unpack the tuple, so its length is fixed, and what is added is an attribute.
    """

    infeasible: int = 0
    """The runs that found no feasible solution. They are not among the `failed`."""


class Pair(NamedTuple):
    """A test between two entries. `first` is the one whose runs win more often."""

    first: str
    second: str
    test: str
    effect: float
    p_value: float
    adjusted_p_value: float
    significant: bool


class Curve(NamedTuple):
    """An entry's gap over its runs, as the quartiles at each point of the budget."""

    low: Floats
    median: Floats
    high: Floats


class Scores:
    """Runs measured against the reference of their instance."""

    def __init__(
        self, runs: Iterable[RunRecord], labels: Sequence[str], reference: Resolved, within: float
    ) -> None:
        self.runs: dict[str, list[RunRecord]] = {label: [] for label in labels}
        self.by_instance: dict[str, list[RunRecord]] = defaultdict(list)
        for run in runs:
            self.runs[run.algorithm].append(run)
            self.by_instance[run.instance].append(run)
        self.yardsticks = {
            name: yardstick(own, reference if reference == "bound" else reference.get(name), within)
            for name, own in self.by_instance.items()
        }
        self.levels = [_levels(own, self.yardsticks[k]) for k, own in self.by_instance.items()]
        """The places of the runs, by their final results."""

    def gaps(self, runs: Iterable[RunRecord]) -> Floats:
        return np.array([self.gap(run.instance, run.score) for run in runs])

    def gap(self, instance: str, cost: float) -> float:
        if cost == math.inf:
            return cost
        measure = self.yardsticks[instance]
        excess = cost - measure.reference
        return 100 * excess / measure.scale if abs(excess) > measure.slack else 0.0

    def is_hit(self, run: RunRecord) -> bool:
        return run.cost is not None and run.cost <= self.yardsticks[run.instance].target

    def standings(self, timed: bool) -> list[Standing]:
        """Return the entries, best first. Of equals, the sooner at the target leads."""
        ranks = mean_ranks(self.levels)

        def merit(standing: Standing) -> tuple[float, float]:
            effort = standing.seconds_to_target if timed else standing.evaluations_to_target
            return round(standing.rank, 9), effort

        found = [self._standing(label, ranks.get(label, math.inf)) for label in self.runs]
        return sorted(found, key=merit)

    def effort(self, run: RunRecord, timed: bool) -> float:
        """Return the seconds or evaluations until the target; infinity for a miss."""
        return float(self._spent(run)[timed]) if self.is_hit(run) else math.inf

    def efforts(self, timed: bool) -> ByInstance:
        return self._table(lambda run: self.effort(run, timed))

    def gaps_after(self, spent: float, timed: bool) -> ByInstance:
        """Return each run's gap after so many seconds or evaluations."""
        point = np.array([spent])
        return self._table(lambda run: round(self._gaps_at(run, point, int(timed))[0], 7))

    def _table(self, measure: Callable[[RunRecord], float]) -> ByInstance:
        table = []
        for runs in self.by_instance.values():
            values = defaultdict(list)
            for run in runs:
                values[run.algorithm].append(measure(run))
            table.append({label: np.array(own) for label, own in values.items()})
        return table

    def curves(self, timed: bool) -> tuple[Floats, dict[str, Curve]]:
        """Return points of the budget, in seconds or evaluations, and each entry's gap at them."""
        grid, curves = self._grid(timed), {}
        for label, runs in self.runs.items():
            if runs and len(grid):
                gaps = [self._gaps_at(run, grid, int(timed)) for run in runs]
                curves[label] = Curve(*quartiles(np.array(gaps)))
        return grid, curves

    def attainment(self, timed: bool) -> tuple[Floats, dict[str, Floats]]:
        """Return points of the budget, and the percentage of targets each entry has reached."""
        passes = {
            label: np.sort(np.concatenate([self._passes(run, int(timed)) for run in runs]))
            for label, runs in self.runs.items()
            if runs
        }
        if not len(grid := self._grid(timed)):
            return grid, {}
        # Nothing happens before the first target falls.
        start = np.clip(min(times[0] for times in passes.values()), grid[0], grid[-1] / 10)
        grid = np.geomspace(start, grid[-1], CURVE_POINTS)
        return grid, {
            k: 100 * np.searchsorted(v, grid, "right") / len(v) for k, v in passes.items()
        }

    def _passes(self, run: RunRecord, column: int) -> Floats:
        """Return when the run reached each of the `TARGETS`; infinity where it never did."""
        measure = self.yardsticks[run.instance]
        targets = measure.target + np.array(TARGETS) / 100 * measure.scale
        rows = (run.trace[:, 2, None] > targets).sum(axis=0)
        passes: Floats = np.append(run.trace[:, column], math.inf)[rows]
        return passes

    def _grid(self, timed: bool) -> Floats:
        traced = [run for runs in self.runs.values() for run in runs if len(run.trace)]
        if not traced:
            return np.empty(0)
        end = max(max(run.seconds if timed else run.evaluations for run in traced), 1e-6)
        start = float(np.quantile([run.trace[0, int(timed)] for run in traced], 0.25))
        # The first steps from a random solution would take half of a logarithmic axis.
        settled = float(np.quantile([run.trace[-1, int(timed)] for run in traced], 0.25))
        start = max(start, settled / LONGEST_APPROACH)
        return np.geomspace(min(max(start, 1e-6 if timed else 1), end / 10), end, CURVE_POINTS)

    def _gaps_at(self, run: RunRecord, grid: Floats, column: int) -> Floats:
        if not len(run.trace):
            return np.full(len(grid), math.inf)
        measure = self.yardsticks[run.instance]
        excess = np.append(math.inf, run.trace[:, 2]) - measure.reference
        excess[np.abs(excess) <= measure.slack] = 0
        return 100 / measure.scale * excess[np.searchsorted(run.trace[:, column], grid, "right")]

    def _standing(self, label: str, rank: float) -> Standing:
        runs = self.runs[label]
        gaps = self.gaps(runs) if runs else np.array([math.inf])
        low, median, high = map(float, quartiles(gaps))
        hits, failed = sum(map(self.is_hit, runs)), sum(run.failed for run in runs)
        spent = [self._spent(run) for run in runs if run.violation < math.inf]
        if lost := len(runs) - len(spent):  # Each is charged what the longest of the others took.
            spent += [(max(r.evaluations for r in runs), max(r.seconds for r in runs))] * lost
        to_target = np.sum(spent, axis=0) / hits if hits else (math.inf, math.inf)
        seconds = sum(run.seconds for run in runs)
        standing = Standing(
            algorithm=label,
            runs=len(runs),
            failed=failed,
            rank=rank,
            best_gap=float(gaps.min()),
            median_gap=median,
            worst_gap=float(gaps.max()),
            quartiles=(low, high),
            hits=hits,
            seconds_to_target=float(to_target[1]),
            evaluations_to_target=float(to_target[0]),
            evaluations_per_second=sum(run.evaluations for run in runs) / (seconds or math.inf),
        )
        standing.infeasible = sum(run.infeasible for run in runs)
        return standing

    def _spent(self, run: RunRecord) -> tuple[float, float]:
        """Return the evaluations and seconds until the target, or until the end of the run."""
        reached = run.trace[run.trace[:, 2] <= self.yardsticks[run.instance].target]
        return (reached[0, 0], reached[0, 1]) if len(reached) else (run.evaluations, run.seconds)


def mean_ranks(table: ByInstance) -> dict[str, float]:
    ranks = defaultdict(list)
    for own in table:
        places = stats.rankdata(np.concatenate(list(own.values())))
        edges = np.cumsum([len(values) for values in own.values()])[:-1]
        for label, part in zip(own, np.split(places, edges)):
            ranks[label].append(0.5 + (part.mean() - 0.5) * len(own) / len(places))
    return {label: math.fsum(found) / len(found) for label, found in ranks.items()}


def quartiles(values: np.ndarray) -> list[Floats]:
    """Return NumPy's three quartiles along the first axis, but keep infinities infinite."""
    ordered = np.sort(values, axis=0)
    found = []
    for place in np.array([0.25, 0.5, 0.75]) * (len(ordered) - 1):
        below, above, share = ordered[math.floor(place)], ordered[math.ceil(place)], place % 1
        found.append((1 - share) * below + share * above if share else below)
    return found


def _levels(runs: Sequence[RunRecord], measure: Yardstick) -> dict[str, Floats]:
    """Return the places of each entry's runs on one instance. Runs that tie share a place."""
    levels, level, (last_tier, last) = defaultdict(list), 0.0, (-1, 0.0)
    for run in sorted(runs, key=_merit):
        tier, value = _merit(run)
        speck = measure.slack if measure.at_zero and not tier else 0.0
        if tier != last_tier or not math.isclose(value, last, rel_tol=TIE, abs_tol=speck):
            level, last_tier, last = level + 1, tier, value
        levels[run.algorithm].append(level)
    return {label: np.array(own) for label, own in levels.items()}


def _merit(run: RunRecord) -> tuple[int, float]:
    """Feasible runs go by cost, then infeasible ones by violation, and failures come last."""
    if run.cost is not None:
        return 0, run.cost
    return (1, run.violation) if run.infeasible else (2, 0.0)
