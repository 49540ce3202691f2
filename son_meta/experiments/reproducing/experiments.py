"""The three experiments of the paper's section 5."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from son_meta.errors import SonMetaError
from son_meta.experiments.comparing.entries import Entry
from son_meta.experiments.reproducing import paper
from son_meta.experiments.reproducing.parts import (
    Curve,
    Figure,
    LargeRow,
    SmallRow,
    Table1,
    Table2,
)
from son_meta.experiments.reproducing.runner import Instances, Runner, Step, annealing
from son_meta.search.ledger import OPTIMALITY

LARGEST_K = 4 * paper.K
"""The search for Rep_max gives up here."""


@dataclass(frozen=True, kw_only=True)
class Effort:
    """How much of each experiment to run."""

    small_runs: int = paper.TABLE_1_RUNS
    sizes: tuple[int, ...] = paper.SIZES
    large_instances: int
    large_seeds: int
    rungs_a_doubling: int
    """How finely Rep_max is searched."""
    figure_runs: int
    figure_k: float


def table1(runner: Runner, effort: Effort) -> Table1:
    """Each run has an instance of its own, and every Rep_max meets the same instances."""
    total = 1 + len(paper.TABLE_1)
    runner.step = Step("Table 1, proving optima", 0, total)
    instances = runner.draw(effort.small_runs, paper.SMALL, paper.SMALL)
    proofs = runner.run(instances, Entry("exact"))
    for proof in proofs:
        if not proof.optimal:
            raise SonMetaError(f"exact did not prove the optimum of {proof.instance}")
    optima, rows = np.array([proof.cost for proof in proofs]), []
    for done, (rep_max, printed) in enumerate(paper.TABLE_1.items(), start=1):
        runner.step = Step(f"Table 1, Rep_max {rep_max}", done, total)
        excess = np.array([run.cost for run in runner.run(instances, annealing(rep_max))]) / optima
        excess = np.where(excess - 1 > OPTIMALITY, excess - 1, 0)
        rows.append(SmallRow(rep_max, float(100 * excess.mean()), int(sum(excess == 0)), *printed))
    return Table1(effort.small_runs, rows)


def table2(runner: Runner, effort: Effort) -> Table2:
    rows: list[LargeRow] = []
    for series, m in itertools.product(paper.TABLE_2, effort.sizes):
        n = m if series == "N = M" else paper.FEW_PROVIDERS
        runner.step = Step(f"Table 2, M = {m}, N = {n}", len(rows), 2 * len(effort.sizes))
        instances = runner.draw(effort.large_instances, m, n, c2=True)
        ladder = _ladder(LARGEST_K * m * n, effort.rungs_a_doubling)
        enough = (r for r in ladder if _suffices(runner, instances, r, effort.large_seeds))
        rows.append(LargeRow(series, m, n, next(enough, None), paper.TABLE_2[series][m]))
    return Table2(effort.large_instances * effort.large_seeds, rows)


def _ladder(highest: int, rungs_a_doubling: int) -> Iterator[int]:
    rungs = range(1 + int(math.log2(highest) * rungs_a_doubling))
    return iter(dict.fromkeys(round(2 ** (rung / rungs_a_doubling)) for rung in rungs))


def _suffices(runner: Runner, instances: Instances, rep_max: int, seeds: int) -> bool:
    """Whether enough runs meet Lemma 1's optimum, which is every run's lower bound."""
    allowed = len(instances) * seeds * (100 - paper.HIT_PERCENT) // 100
    # The first run on each instance is enough to rule out most of the ladder.
    return all(
        sum(not run.optimal for run in runner.run(instances, annealing(rep_max), runs)) <= allowed
        for runs in (1, seeds)
    )


def figure(number: int, runner: Runner, effort: Effort) -> Figure:
    share, m, curves = paper.ACCESS_SHARES[number], paper.ENDSYSTEMS, []
    done, total = itertools.count(), len(paper.EDGE_PROBABILITIES) * len(effort.sizes)
    for chance in paper.EDGE_PROBABILITIES:
        costs = []
        for n in effort.sizes:
            runner.step = Step(f"Figure {number}, P = {chance}, N = {n}", next(done), total)
            model = {"edge_probability": chance, "access_share": share}
            instances = runner.draw(effort.figure_runs, m, n, **model)
            runs = runner.run(instances, annealing(round(effort.figure_k * m * n)))
            costs.append([run.score for run in runs])
        curves.append(relative_curve(chance, costs))
    return Figure(number, share, effort.figure_runs, effort.figure_k, [*effort.sizes], curves)


def relative_curve(edge_probability: float, costs: list[list[float]]) -> Curve:
    """Divide each mean by the first, which brings its own error to every other point."""
    means = np.mean(costs, axis=1)
    shares = np.std(costs, axis=1, ddof=1) / math.sqrt(len(costs[0])) / means
    errors = means / means[0] * np.hypot(shares, shares[0])
    return Curve(edge_probability, (means / means[0]).tolist(), [0.0, *errors[1:].tolist()])
