"""A comparison in a notebook."""

from typing import TYPE_CHECKING

from son_meta.errors import unknown
from son_meta.experiments.comparing import tables, verdict
from son_meta.experiments.comparing.findings import Findings
from son_meta.notebook import markup
from son_meta.notebook.frames import frame

if TYPE_CHECKING:
    from pandas import DataFrame

_NUMBERS = "cost objective gap lower_bound"


def cell_html(comparison: Findings) -> str:
    drawn = [markup.table(*table) for table in tables.report_tables(comparison)]
    shown = len(tables.by_problem(comparison)) or 1
    return markup.cell(
        f"Comparison on {tables.subject(comparison)}: {tables.conditions(comparison)}",
        markup.paragraph(comparison.verdict),
        *drawn[:shown],
        *map(markup.aside, verdict.notes(comparison)),
        markup.folded("Intervals and tests", *drawn[shown:]),
    )


def data_frame(comparison: Findings, table: str) -> "DataFrame":
    if table == "runs":
        runs, recipes = comparison.to_dict()["runs"], comparison.plan.suite
        if recipes:
            runs = [{"problem": recipes[run["instance"]]["problem"]} | run for run in runs]
        return frame(runs, numbers=_NUMBERS)
    if table not in (others := ("standings", "pairs", "speed_pairs")):
        raise unknown("table", table, ["runs", *others])
    return frame(record._asdict() for record in getattr(comparison, table))
