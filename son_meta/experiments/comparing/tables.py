"""The report's tables as plain text, for the terminal, Markdown and HTML alike."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from son_meta.experiments.comparing.duels import groups
from son_meta.experiments.comparing.findings import Findings
from son_meta.experiments.comparing.record import RunRecord
from son_meta.experiments.comparing.standings import Scores, Standing, quartiles
from son_meta.experiments.comparing.suite_table import suite_table
from son_meta.experiments.statistics import Interval, effect_size
from son_meta.wording import NOTHING, compact, counted, duration, percent


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]
    caption: str = ""
    names: int = 1
    """How many columns, from the left, hold names and not numbers."""


def subject(comparison: Findings) -> str:
    cases = comparison.plan.cases
    if problems := {recipe["problem"] for recipe in comparison.plan.suite.values()}:
        return f"the suite ({counted(len(problems), 'problem')}, {len(cases)} instances)"
    return cases[0].name if len(cases) == 1 else counted(len(cases), "instance")


def conditions(comparison: Findings) -> str:
    plan, budget = comparison.plan, comparison.plan.budget
    limits = [] if budget.evaluations is None else [counted(budget.evaluations, "evaluation")]
    limits += [] if budget.time_limit is None else [f"{budget.time_limit:g} s"]
    each = "each" if len(plan.cases) == 1 else "each on each instance"
    return f"{counted(plan.runs, 'run')} {each}, of {' or '.join(limits) or 'unequal effort'}"


def effort(comparison: Findings) -> str:
    return "time" if comparison.timed else "evaluations"


def summary(standing: Standing, timed: bool = True) -> dict[str, str]:
    """Return the cells that the leaderboard and the report share, by column."""
    low, high = standing.quartiles
    speed = standing.evaluations_per_second
    runs, failed = standing.runs, standing.failed
    needed = standing.evaluations_to_target
    evaluations = f"{compact(needed)} evals" if needed < math.inf else NOTHING
    cells = {
        "best": _gap(standing.best_gap, failed == runs),
        "median": _gap(standing.median_gap, 2 * failed >= runs),
        "IQR": percent(high - low) if high < math.inf or not standing.infeasible else NOTHING,
        "worst": _gap(standing.worst_gap, failed > 0),
        "hits": f"{standing.hits}/{standing.runs}",
        "to target": duration(standing.seconds_to_target) if timed else evaluations,
        "evals/s": compact(speed) if speed else NOTHING,
    }
    return cells if standing.runs else dict.fromkeys(cells, NOTHING)


def setbacks(standings: Sequence[Standing]) -> list[str]:
    """Return which of the counts `infeasible` and `failed` some entry has."""
    return [k for k in ("infeasible", "failed") if any(getattr(s, k) for s in standings)]


def ranking(comparison: Findings) -> tuple[list[Standing], list[range]]:
    """Return the entries that have run, and the stretches of them that cost does not tell apart."""
    ranked = [standing for standing in comparison.standings if standing.runs]
    return ranked, groups([standing.algorithm for standing in ranked], comparison.pairs)


def report_tables(comparison: Findings, most_pairs: float = math.inf) -> list[Table]:
    """Return the tables. Of more pairs than `most_pairs`, only the leader's are listed."""
    tables = [_standings(comparison), _intervals(comparison)]
    tables += [_pairs(comparison, most_pairs, speed) for speed in (False, True)]
    if len(comparison.plan.cases) > 1:
        tables.append(_instances(comparison))
    return [table for table in by_problem(comparison) + tables if table.rows]


def by_problem(comparison: Findings) -> list[Table]:
    return [Table(*suite_table(comparison.suite))] if comparison.suite else []


def _standings(comparison: Findings) -> Table:
    standings, timed = comparison.standings, comparison.timed
    rows = [[standing.algorithm, *summary(standing, timed).values()] for standing in standings]
    spent = f"the {effort(comparison)} spent short of the target in all runs"
    caption = f"To target: {spent}, divided by the hits."
    return Table("Gaps and speed", ["algorithm", *summary(standings[0])], rows, caption)


def _intervals(comparison: Findings) -> Table:
    rows, counts = [], setbacks(comparison.standings) or ["failed"]
    for standing in comparison.standings:
        if standing.runs:
            median, rate = comparison.intervals(standing)
            gap = functools.partial(_gap, failed=not standing.infeasible)
            spans = [_span(median, gap), _span(rate, "{:.0%}".format)]
            tallies = [str(getattr(standing, count)) for count in counts]
            rows.append([standing.algorithm, f"{standing.rank:.2f}", *spans, *tallies])
    title = f"Ranks and {100 * (1 - comparison.alpha):g}% confidence intervals"
    return Table(title, ["algorithm", "mean rank", "median gap", "hit rate", *counts], rows)


def _pairs(comparison: Findings, most: float, speed: bool) -> Table:
    pairs = comparison.speed_pairs if speed else comparison.pairs
    title = "Head to head on speed" if speed else "Head to head"
    if len(pairs) > most:
        leader = comparison.standings[0].algorithm
        title += f": the leader's pairs (an export has all {len(pairs)})"
        pairs = [pair for pair in pairs if leader in (pair.first, pair.second)]
    rows = [
        [
            pair.first,
            pair.second,
            f"{pair.effect:.2f} {effect_size(pair.effect)}",
            f"{pair.adjusted_p_value:.2g}",
            ("sooner" if speed else "better") if pair.significant else "cannot tell",
        ]
        for pair in pairs
    ]
    tests = " and ".join(sorted({pair.test for pair in pairs}))
    ends = "results" if any(run.maximise or run.infeasible for run in comparison.runs) else "costs"
    measure = f"{effort(comparison)} to the target, misses last" if speed else f"final {ends}"
    caption = (
        f"Two-sided {tests} tests of the {measure}, with Holm's correction over cost and speed. "
        "A: the chance that a run of the first beats one of the second, with a tie as half."
    )
    header = ["first", "second", "effect A", "adjusted p", "first is"]
    return Table(title, header, rows, caption, names=2)


def _instances(comparison: Findings) -> Table:
    scores, rows = comparison.scores, []
    labels = [standing.algorithm for standing in comparison.standings]
    for name, runs in scores.by_instance.items():
        medians = [_median(scores, [r for r in runs if r.algorithm == label]) for label in labels]
        measure = scores.yardsticks[name]
        reference = measure.own(measure.reference)
        rows.append([name, NOTHING if math.isnan(reference) else f"{reference:,.10g}", *medians])
    return Table("Median gap by instance", ["instance", "reference", *labels], rows)


def _median(scores: Scores, runs: list[RunRecord]) -> str:
    if not runs:
        return NOTHING
    median = float(quartiles(scores.gaps(runs))[1])
    return _gap(median, 2 * sum(run.failed for run in runs) >= len(runs))


def _gap(gap: float, failed: bool) -> str:
    """`failed` tells whether a failure is what makes the gap infinite, if it is."""
    return percent(gap) if failed or math.isfinite(gap) else "infeasible"


def _span(interval: Interval | None, written: Callable[[float], str]) -> str:
    if interval is None:
        return "too few runs"
    return " to ".join(dict.fromkeys(map(written, interval)))
