"""A comparison in the terminal: its leaderboard, its convergence chart and its final report."""

import math

from rich.console import Console
from rich.table import Table
from rich.text import Text

from son_meta.display.charts import Axis, Chart, Series, colour, mark
from son_meta.display.console import plain
from son_meta.display.report import (
    BAR_WIDTH,
    WIDTH,
    heading,
    print_verdict,
    report_console,
    report_table,
    share_bar,
)
from son_meta.display.suite import print_suite
from son_meta.experiments.comparing import tables, verdict
from son_meta.experiments.comparing.comparison import Comparison
from son_meta.wording import compact, duration, percent

MOST_PAIRS = 15
_STYLES = {"median": "bold", "infeasible": "bold yellow", "failed": "bold red"}


def leaderboard(comparison: Comparison, console: Console, width: int, rows: int) -> Table:
    """Return the leading entries, a line each. It is the legend of the chart too."""
    standings = comparison.standings[:rows]
    cells = [tables.summary(standing) for standing in standings]
    columns = ["best", "median", "IQR", "worst", "hits", "to target", "evals/s"]
    names = [_name(comparison, standing.algorithm, console) for standing in standings]
    for tally in tables.setbacks(standings):
        columns.append(tally)
        cells = [row | {tally: str(getattr(s, tally) or "")} for row, s in zip(cells, standings)]

    def room() -> int:
        sizes = [max(len(column), *(len(row[column]) for row in cells)) for column in columns]
        return width - sum(sizes) - 2 * len(sizes)

    longest = max(len("algorithm"), *(name.cell_len for name in names))
    for column in ("IQR", "worst", "evals/s", "best"):
        if room() < min(longest, width * 3 // 8):
            columns.remove(column)
    barred = room() - longest >= BAR_WIDTH + 2 and not console.options.ascii_only
    table = Table(box=None, expand=True, pad_edge=False, header_style="dim")
    table.add_column("algorithm", no_wrap=True, max_width=max(4, room()))
    for column in columns:
        table.add_column(column, justify="right", no_wrap=True)
    for name, standing, row in zip(names, standings, cells):
        texts = {column: Text(row[column], _STYLES.get(column, "")) for column in columns}
        if barred:
            count = row["hits"].rjust(max(len(other["hits"]) for other in cells))
            rate = standing.hits / max(1, standing.runs)
            texts["hits"] = share_bar(rate, _look(comparison, standing.algorithm)) + f" {count}"
        table.add_row(name, *texts.values())
    return table


def convergence(comparison: Comparison, height: int, legend: bool = False) -> Chart:
    grid, curves = comparison.scores.curves(comparison.timed)
    series = [
        Series(label, grid.tolist(), curve.median.tolist(), look=_look(comparison, label))
        for label, curve in curves.items()
    ]
    x = Axis(log=True, format=duration if comparison.timed else compact)
    return Chart(series, x=x, y=Axis(log=True, format=percent), height=height, legend=legend)


def chart_title(comparison: Comparison) -> str:
    title = f"Median gap against {'time' if comparison.timed else 'evaluations'}"
    measures = list(comparison.scores.yardsticks.values())
    if comparison.runs and all(run.cost is None for run in comparison.runs):
        return f"{title}; no feasible solution yet"
    if len(comparison.plan.cases) > 1 or not measures or math.isnan(measures[0].reference):
        return title
    measure = measures[0]
    return f"{title}; 0% is the {measure.kind}, {measure.own(measure.reference):,.10g}"


def print_report(comparison: Comparison) -> None:
    if comparison.suite:
        print_suite(comparison)
        return
    console = report_console()
    subject = plain(tables.subject(comparison), "bold")
    console.print(subject + Text(f": {tables.conditions(comparison)}", "not bold"))
    feasible = any(run.cost is not None for run in comparison.runs)
    if console.is_terminal and feasible:
        console.print(heading(chart_title(comparison)))
        console.print(convergence(comparison, 15, legend=True), width=WIDTH)
    for table in tables.report_tables(comparison, MOST_PAIRS if console.is_terminal else math.inf):
        console.print(heading(table.title))
        console.print(_table(table, comparison))
        if table.caption:
            console.print(Text(table.caption, "dim"), soft_wrap=not console.is_terminal)
    console.print()
    for note in verdict.notes(comparison):
        console.print(plain(note), soft_wrap=not console.is_terminal)
    if not console.is_terminal:
        console.print()
    print_verdict(console, comparison.verdict, feasible and comparison.winner is not None)


def _table(table: tables.Table, comparison: Comparison) -> Table:
    def name(cell: str) -> Text:
        return plain(
            cell, colour(_look(comparison, cell)) if cell in comparison.scores.runs else ""
        )

    rows = ([*map(name, row[: table.names]), *row[table.names :]] for row in table.rows)
    return report_table(table.header, rows, table.names)


def _look(comparison: Comparison, label: str) -> int:
    return list(comparison.scores.runs).index(label)


def _name(comparison: Comparison, label: str, console: Console) -> Text:
    look = _look(comparison, label)
    return plain(f"{mark(look, console.options.ascii_only)} {label}", f"bold {colour(look)}")
