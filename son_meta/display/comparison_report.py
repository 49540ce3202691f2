"""The report that closes a comparison: one screen, or with its details."""

import math

from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from son_meta.display.charts import colour
from son_meta.display.comparison import (
    attainment,
    chart_title,
    convergence,
    leaderboard,
    look_of,
    rank_diagram,
)
from son_meta.display.console import plain
from son_meta.display.report import (
    WIDTH,
    heading,
    print_verdict,
    report_console,
    report_table,
    rule,
)
from son_meta.display.suite import print_suite
from son_meta.experiments.comparing import tables, verdict
from son_meta.experiments.comparing.comparison import Comparison
from son_meta.wording import counted

MOST_PAIRS = 15
LINES, PIPED_COLUMNS = 28, 80
"""With the command above it and the prompt below, the short report fills 30 lines."""
SCREEN_ENTRIES = 4
"""With more entries, the report grows rather than lose its notes or its chart."""
LEAST_CHART, FULL_CHART = 7, 15
_RANKS = "Mean rank; a bracket joins entries whose results cannot be told apart"


def print_report(comparison: Comparison, details: bool = False) -> None:
    if comparison.suite and not details:
        print_suite(comparison)
        return
    console = report_console()
    subject = plain(tables.subject(comparison), "bold")
    title = subject + Text(f": {tables.conditions(comparison)}", "not bold")
    (_print_details if details else _print_summary)(console, comparison, title)
    decisive = _is_feasible(comparison) and bool(comparison.winner or comparison.soonest)
    print_verdict(console, comparison.verdict, decisive)


def _print_summary(console: Console, comparison: Comparison, title: Text) -> None:
    """Notes and then the chart share the lines that the leaderboard and the verdict leave."""
    width = min(console.width, WIDTH) if console.is_terminal else PIPED_COLUMNS

    def lines(part: RenderableType, margin: int = 0) -> int:
        return len(console.render_lines(part, console.options.update_width(width - margin)))

    parts: list[RenderableType] = [title]
    if console.is_terminal:
        parts.append(leaderboard(comparison, console, width, len(comparison.plan.entries)))
    else:
        parts.append(_table(tables.report_tables(comparison)[0], comparison))
    several = len(comparison.plan.cases) > 1
    if several and comparison.pairs:
        parts += [_caption(console, _RANKS), rank_diagram(comparison, console, width)]
    # The verdict's frame takes two lines and four columns, and the hint takes a line.
    free = LINES - sum(map(lines, parts)) - lines(plain(comparison.verdict), margin=4) - 3
    notes, hidden, crowded = [], 0, len(comparison.plan.entries) > SCREEN_ENTRIES
    for note in map(plain, verdict.notes(comparison)):
        if lines(note) <= free or crowded:
            notes.append(note)
            free -= lines(note)
        else:
            hidden += 1
    if crowded:
        free = max(free, LEAST_CHART + 3)
    if console.is_terminal and _is_feasible(comparison) and free > LEAST_CHART:
        caption = _attainment_title(comparison) if several else chart_title(comparison)
        chart = (attainment if several else convergence)(comparison, min(free - 1, FULL_CHART))
        parts += [_caption(console, caption), chart]
    for part in parts:
        console.print(part, width=width if console.is_terminal else None)
    more = f"{counted(hidden, 'more note')}, " if hidden else ""
    for note in [*notes, Text(f"--details adds {more}intervals and every test.", "dim")]:
        console.print(note, width=width, soft_wrap=not console.is_terminal)


def _print_details(console: Console, comparison: Comparison, title: Text) -> None:
    console.print(title)
    several = len(comparison.plan.cases) > 1
    if console.is_terminal and _is_feasible(comparison):
        console.print(heading(chart_title(comparison)))
        console.print(convergence(comparison, FULL_CHART, legend=True), width=WIDTH)
        if several:
            console.print(heading(_attainment_title(comparison)))
            console.print(attainment(comparison, FULL_CHART, legend=True), width=WIDTH)
    if several and comparison.pairs:
        console.print(heading(_RANKS))
        console.print(rank_diagram(comparison, console, min(console.width, WIDTH)))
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


def _is_feasible(comparison: Comparison) -> bool:
    return any(run.cost is not None for run in comparison.runs)


def _attainment_title(comparison: Comparison) -> str:
    return f"Share of targets reached against {tables.effort(comparison)}"


def _caption(console: Console, text: str) -> RenderableType:
    return rule(text) if console.is_terminal else Text(text)


def _table(table: tables.Table, comparison: Comparison) -> Table:
    def name(cell: str) -> Text:
        known = cell in comparison.scores.runs
        return plain(cell, colour(look_of(comparison, cell)) if known else "")

    rows = ([*map(name, row[: table.names]), *row[table.names :]] for row in table.rows)
    return report_table(table.header, rows, table.names)
