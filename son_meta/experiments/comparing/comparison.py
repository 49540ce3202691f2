"""A comparison: its runs so far, and what follows from them."""

import math
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

from son_meta.errors import InputError
from son_meta.experiments import statistics
from son_meta.experiments.comparing import duels, exports, verdict
from son_meta.experiments.comparing.by_problem import ByProblem, scored
from son_meta.experiments.comparing.exports import cell
from son_meta.experiments.comparing.plan import Plan
from son_meta.experiments.comparing.record import RunRecord
from son_meta.experiments.comparing.references import Reference, resolve
from son_meta.experiments.comparing.standings import Pair, Scores, Standing
from son_meta.experiments.comparing.store import Store
from son_meta.files import StrPath

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

FORMAT = "son-meta-comparison/1"
ALPHA = 0.05
_DERIVED = ("runs", "scores", "standings", "_duels", "early_lead", "suite")


class Comparison:
    """What `compare` returns."""

    def __init__(self, plan: Plan, reference: Reference, within: float, alpha: float) -> None:
        if not 0 < alpha < 1:
            raise InputError(f"alpha must be above 0 and below 1, not {alpha!r}")
        if not 0 <= within < math.inf:
            raise InputError(f"within must be a percentage of at least 0, not {within!r}")
        self.plan, self.within, self.alpha = plan, within, alpha
        self.reference = resolve(reference, plan.cases)
        self.reused = 0
        """How many of the runs came from the store."""
        self._runs: list[RunRecord] = []

    def __len__(self) -> int:
        return len(self._runs)

    def __repr__(self) -> str:
        return f"<Comparison of {len(self)} runs: {self.verdict}>"

    @classmethod
    def load(
        cls,
        store: StrPath,
        *,
        reference: Reference = None,
        within: float | None = None,
        alpha: float | None = None,
        reading: Mapping[str, Any] | None = None,
    ) -> Self:
        """Return the latest comparison in a store, scored as it was unless told otherwise.

        `reading` may give the `decimal` and `encoding` of a table of references.
        """
        given = {"reference": reference, "within": within, "alpha": alpha}
        with Store(store, writing=False) as opened:
            scoring = opened.latest()
            scoring.update({name: value for name, value in given.items() if value is not None})
            scoring["reference"] = resolve(scoring["reference"], opened.plan.cases, reading)
            comparison = cls(opened.plan, **scoring)
            comparison.add(opened.runs())
        comparison.reused = len(comparison)
        return comparison

    def add(self, runs: Iterable[RunRecord]) -> None:
        try:
            self._runs.extend(runs)
        finally:
            for name in _DERIVED:
                vars(self).pop(name, None)

    @cached_property
    def runs(self) -> list[RunRecord]:
        """The finished runs, by instance, entry and repeat."""
        cases = {case.name: place for place, case in enumerate(self.plan.cases)}
        entries = {entry.label: place for place, entry in enumerate(self.plan.entries)}
        return sorted(self._runs, key=lambda r: (cases[r.instance], entries[r.algorithm], r.repeat))

    @cached_property
    def scores(self) -> Scores:
        labels = [entry.label for entry in self.plan.entries]
        return Scores(scored(self.plan, self.runs), labels, self.reference, self.within)

    @cached_property
    def standings(self) -> list[Standing]:
        """A summary of each entry, best first."""
        standings = self.scores.standings(self.timed)
        return self.suite.ranked(standings) if self.suite else standings

    @cached_property
    def suite(self) -> ByProblem | None:
        """If it ran on the suite: the standings on each problem, and the overall ranks."""
        return ByProblem(self.plan, self.runs, self.scores, self.timed) if self.plan.suite else None

    @cached_property
    def _duels(self) -> tuple[list[Pair], list[Pair]]:
        order = [standing.algorithm for standing in self.standings]
        return duels.pairs(self.scores, order, self.timed, self.alpha)

    @property
    def pairs(self) -> list[Pair]:
        """The tests of the final costs."""
        return self._duels[0]

    @property
    def speed_pairs(self) -> list[Pair]:
        """The tests of the time, or the evaluations, to the target."""
        return self._duels[1]

    @cached_property
    def early_lead(self) -> duels.Lead | None:
        """The last point of the runs at which an entry that is overtaken later is clearly ahead."""
        leader = self.winner or self.soonest or self.standings[0].algorithm
        overtaken = duels.beaten_by(leader, [*self.pairs, *self.speed_pairs])
        limit = self.plan.budget.time_limit if self.timed else self.plan.budget.evaluations
        return duels.early_lead(self.scores, leader, overtaken, limit or 0, self.timed, self.alpha)

    @property
    def timed(self) -> bool:
        """Whether effort is counted in seconds, not in evaluations."""
        return self.plan.budget.evaluations is None and self.plan.budget.time_limit is not None

    @property
    def winner(self) -> str | None:
        """The entry that is significantly better than each of the others, if there is one."""
        return duels.champion(self.pairs, len(self.plan.entries))

    @property
    def soonest(self) -> str | None:
        """The entry that reaches the target significantly sooner than each of the others."""
        return duels.champion(self.speed_pairs, len(self.plan.entries))

    @property
    def verdict(self) -> str:
        return " ".join(verdict.sentences(self))

    def intervals(self, standing: Standing) -> tuple[statistics.Interval | None, ...]:
        """Return the confidence intervals of an entry's median gap and of its hit rate."""
        gaps = self.scores.gaps(self.scores.runs[standing.algorithm])
        return (
            statistics.median_interval(gaps, self.alpha),
            statistics.rate_interval(standing.hits, standing.runs, self.alpha),
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the comparison as a JSON document, with null for what is not finite."""
        scores, plan = self.scores, self.plan.to_dict()
        measures = {name: measure.to_dict() for name, measure in scores.yardsticks.items()}
        intervals = ("median_gap_interval", "hit_rate_interval")
        document = {
            "format": FORMAT,
            "complete": len(self) == len(self.plan),
            "verdict": self.verdict,
            "winner": self.winner,
            "soonest": self.soonest,
            "early_lead": self.early_lead and self.early_lead._asdict(),
            "notes": verdict.notes(self),
            "alpha": self.alpha,
            "seed": plan["seed"],
            "budget": plan["budget"],
            "entries": plan["entries"],
            "left_out": self.plan.left_out,
            "instances": [case._asdict() | measures.get(case.name, {}) for case in self.plan.cases],
            "standings": [
                standing._asdict()
                | {"infeasible": standing.infeasible}
                | {"hit_rate": standing.hits / (standing.runs or math.nan)}
                | dict(zip(intervals, self.intervals(standing)))
                for standing in self.standings
            ],
            "suite": self.suite and self.suite.to_dict(),
            "pairs": [pair._asdict() for pair in self.pairs],
            "speed_pairs": [pair._asdict() for pair in self.speed_pairs],
            "runs": [
                run.to_dict() | {"gap": gap, "hit": scores.is_hit(run)}
                for run, gap in zip(self.runs, scores.gaps(self.runs).tolist())
            ],
        }
        return _strict(document)

    def to_frame(self, table: str = "runs") -> "DataFrame":
        """Return the "runs", "standings", "pairs" or "speed_pairs" as a pandas data frame."""
        return cell.data_frame(self, table)

    def plot(self, kind: str = "convergence") -> "Figure":
        """Return a matplotlib figure of the "convergence", final "gaps", "targets" or "ranks"."""
        from son_meta.experiments.comparing.exports.figures import plot

        return plot(self, kind)

    def _repr_html_(self) -> str:
        return cell.cell_html(self)

    def export(self, path: StrPath) -> None:
        """Write runs as .csv, the document as .json, a report as .md or .html, traces as .zip."""
        exports.write(self, path)


def _strict(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
