"""A comparison in a notebook."""

from typing import TYPE_CHECKING

from son_meta.errors import unknown
from son_meta.experiments.comparing import tables, verdict
from son_meta.experiments.comparing.findings import Findings
from son_meta.notebook import markup
from son_meta.notebook.frames import frame

if TYPE_CHECKING:
    from pandas import DataFrame

_TABLES = ("runs", "standings", "pairs", "speed_pairs")
_NUMBERS = (
    "cost objective gap lower_bound rank best_gap median_gap worst_gap "
    "seconds_to_target evaluations_to_target"
)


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
    if table not in _TABLES:
        raise unknown("table", table, _TABLES)
    rows = comparison.to_dict()[table]
    if table == "runs" and (recipes := comparison.plan.suite):
        rows = [{"problem": recipes[run["instance"]]["problem"]} | run for run in rows]
    return frame(rows, numbers=_NUMBERS)
