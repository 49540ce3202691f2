"""The report of a comparison on the suite, in 80 columns."""

from collections.abc import Iterator

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from son_meta.display.console import out, plain
from son_meta.display.report import print_verdict, report_table
from son_meta.experiments.comparing import tables, verdict
from son_meta.experiments.comparing.comparison import Comparison
from son_meta.experiments.comparing.suite_table import LEADS, OVERALL

WIDTH = 80
"""Of the report when it is piped."""
_GAP = 3
"""Between columns."""


def print_suite(comparison: Comparison) -> None:
    console = out if out.is_terminal else Console(width=WIDTH, highlight=False)
    console.print(plain(f"Comparison on {tables.subject(comparison)}", "bold"))
    console.print(plain(tables.conditions(comparison)))
    (table,) = tables.by_problem(comparison)
    console.print(Text(table.title, "dim"))
    for place, (header, *rows) in enumerate(_fitting(table, console.width)):
        if place:
            console.print()
        console.print(report_table(header, map(_cells, rows), table.names))
    console.print(Text(table.caption, "dim"))
    for note in verdict.notes(comparison):
        console.print(plain(note))
    if console.is_terminal:
        print_verdict(console, comparison.verdict, bool(comparison.winner or comparison.soonest))
    else:
        console.print(plain(f"Verdict: {comparison.verdict}"))


def _cells(row: list[str]) -> list[Text]:
    overall = row[0] == OVERALL
    return [plain(text, "bold" if overall or text.startswith(LEADS) else "") for text in row]


def _fitting(table: tables.Table, width: int) -> Iterator[list[list[str]]]:
    """Yield the header and rows in as many parts as the width needs, each with the first column."""
    names, *columns = zip(table.header, *table.rows)
    room = width - max(map(cell_len, names))
    part, used = [names], 0
    for column in columns:
        size = max(map(cell_len, column)) + _GAP
        if used and used + size > room:
            yield [list(row) for row in zip(*part)]
            part, used = [names], 0
        part.append(column)
        used += size
    yield [list(row) for row in zip(*part)]
