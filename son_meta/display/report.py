"""The look that the reports and dashboards share."""

from collections.abc import Iterable

from rich import box
from rich.console import Console
from rich.panel import Panel
from rich.rule import Rule
from rich.table import Table
from rich.text import Text

from son_meta.display.charts import FRAME, colour
from son_meta.display.console import out, plain

WIDTH = 100
"""The most that a chart or a paragraph takes of a wide terminal."""
PIPED_WIDTH = 160
BAR_WIDTH = 10


def report_console() -> Console:
    """Return standard output, made wide enough when piped that no table folds."""
    return out if out.is_terminal else Console(width=PIPED_WIDTH, highlight=False)


def heading(title: str) -> Text:
    return Text(f"\n{title}", "bold")


def rule(title: str) -> Rule:
    return Rule(Text(title, "dim"), style=FRAME, align="left")


def report_table(header: Iterable[str], rows: Iterable[Iterable[object]], names: int = 0) -> Table:
    """Return a table whose first `names` columns are set to the left, and the rest to the right."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    table.border_style, table.header_style = FRAME, "dim"
    for place, title in enumerate(header):
        table.add_column(
            plain(title), justify="left" if place < names else "right", overflow="fold"
        )
    for row in rows:
        table.add_row(*(cell if isinstance(cell, Text) else plain(cell) for cell in row))
    return table


def share_bar(share: float, look: int, ascii_only: bool = False) -> Text:
    full = round(BAR_WIDTH * share)
    on, off = "#." if ascii_only else "━┄"
    return Text.assemble((on * full, colour(look)), (off * (BAR_WIDTH - full), FRAME))


def print_verdict(console: Console, verdict: str, decisive: bool) -> None:
    if console.is_terminal:
        style = "green" if decisive else "yellow"
        panel = Panel(plain(verdict), title="Verdict", title_align="left", border_style=style)
        console.print(panel, width=WIDTH)
    else:
        console.print(plain(f"Verdict: {verdict}"), soft_wrap=True)
