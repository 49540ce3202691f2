"""The suite's tables as plain text, for the terminal and the exports alike."""

import math

from son_meta.experiments.comparing.by_problem import ByProblem
from son_meta.experiments.comparing.standings import Standing
from son_meta.wording import NOTHING, percent

LEADS = "* "

Table = tuple[str, list[str], list[list[str]], str]
"""A title, a header, rows and a caption."""


def suite_tables(suite: ByProblem) -> list[Table]:
    return [_problems(suite), _overall(suite)]


def _problems(suite: ByProblem) -> Table:
    labels, rows = [entry.algorithm for entry in suite.overall], []
    for problem, standings in suite.problems.items():
        cells = {label: "cannot run" for label, own in suite.refusals.items() if problem in own}
        for standing in standings:
            mark = LEADS if standing.rank - standings[0].rank < 1e-9 else ""
            cells[standing.algorithm] = f"{mark}{_median(standing)} ({standing.rank:.1f})"
        rows.append([problem, *(cells.get(label, NOTHING) for label in labels)])
    caption = "A gap is from the best result on its instance. * marks the best rank."
    return "Median gap (and mean rank) by problem", ["problem", *labels], rows, caption


def _overall(suite: ByProblem) -> Table:
    rows = []
    for label, rank, problems, leads in suite.overall:
        own = [
            s for standings in suite.problems.values() for s in standings if s.algorithm == label
        ]
        counts = sum(s.infeasible for s in own), sum(s.failed for s in own)
        ranked = f"{rank:.2f}" if math.isfinite(rank) else NOTHING
        rows.append([label, ranked, f"{leads} of {problems}", *map(str, counts)])
    header = ["algorithm", "rank", "leads on", "infeasible", "failed"]
    caption = "Every problem weighs the same. An entry whose runs always win has rank 1."
    return "Overall", header, rows, caption


def _median(standing: Standing) -> str:
    unfit = math.isinf(standing.median_gap) and 2 * standing.failed < standing.runs
    return "infeasible" if unfit else percent(standing.median_gap)
