"""The suite's table as plain text, for the terminal and the exports alike."""

import math
from collections.abc import Iterator

from son_meta.experiments.comparing.by_problem import ByProblem
from son_meta.experiments.comparing.standings import Standing
from son_meta.wording import NOTHING, percent

LEADS = "* "
OVERALL = "overall rank"

Table = tuple[str, list[str], list[list[str]], str]
"""A title, a header, rows and a caption."""


def suite_table(suite: ByProblem) -> Table:
    header = ["problem", *(entry.algorithm for entry in suite.overall)]
    rows = [*_problems(suite), *_overall(suite)]
    caption = "* leads. Problems weigh the same. An entry whose runs always win has rank 1."
    return "Median gap (and mean rank) by problem", header, rows, caption


def _problems(suite: ByProblem) -> Iterator[list[str]]:
    for problem, standings in suite.problems.items():
        cells = {label: "cannot run" for label, own in suite.refusals.items() if problem in own}
        for standing in standings:
            mark = LEADS if standing.rank - standings[0].rank < 1e-9 else ""
            cells[standing.algorithm] = f"{mark}{_median(standing)} ({standing.rank:.1f})"
        yield [problem, *(cells.get(entry.algorithm, NOTHING) for entry in suite.overall)]


def _overall(suite: ByProblem) -> Iterator[list[str]]:
    ranks = (entry.rank for entry in suite.overall)
    yield [OVERALL, *(f"{rank:.2f}" if math.isfinite(rank) else NOTHING for rank in ranks)]
    yield ["leads on", *(f"{entry.leads} of {entry.problems}" for entry in suite.overall)]


def _median(standing: Standing) -> str:
    unfit = math.isinf(standing.median_gap) and 2 * standing.failed < standing.runs
    return "infeasible" if unfit else percent(standing.median_gap)
