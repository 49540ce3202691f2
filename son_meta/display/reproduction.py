"""The paper's tables and figures beside ours, in the terminal."""

from collections.abc import Iterable

from rich import box
from rich.panel import Panel
from rich.table import Table

from son_meta.display.charts import Axis, Chart, Series
from son_meta.display.console import out, plain
from son_meta.display.live import LiveDisplay
from son_meta.display.report import (
    WIDTH,
)
from son_meta.experiments.reproducing import paper
from son_meta.experiments.reproducing.parts import Figure, Table1, Table2
from son_meta.experiments.reproducing.reproduction import Reproduction
from son_meta.experiments.reproducing.runner import Step


class StepDisplay(LiveDisplay):
    """The progress of a reproduction."""

    def update(self, step: Step, status: str | None) -> None:
        def frame() -> Panel:
            bar = self._bar(step.done, step.total, "steps", "")
            return self._panel("reproduce", step.label, status or "", bar)

        self._show(frame, lambda: ": ".join(filter(None, (step.label, status))), False)


def print_report(reproduction: Reproduction) -> None:
    width = min(out.width, WIDTH)
    for part in reproduction.parts.values():
        title, conditions = part.caption
        out.print(title, style="bold")
        out.print(conditions, style="dim")
        if isinstance(part, Figure):
            out.print(_chart(part), width=width)
            out.print(_points(part))
        else:
            out.print(_table1(part) if isinstance(part, Table1) else _table2(part))
        out.print(plain(part.finding), width=width)
        out.print()
    if not reproduction.full:
        out.print("This was the quick mode; --full runs at the paper's scale.", style="dim")


def _table1(table: Table1) -> Table:
    rows = (
        (r.rep_max, f"{r.deviation:.2f}%", f"{r.paper_deviation:.2f}%", r.optima, r.paper_optima)
        for r in table.rows
    )
    return _table(["Rep_max", "above optimum", "paper", "optima found", "paper"], rows)


def _table2(table: Table2) -> Table:
    by_size: dict[int, list[object]] = {row.endsystems: [] for row in table.rows}
    for row in table.rows:
        by_size[row.endsystems] += [row.rep_max or "none", row.paper_rep_max]
    fits = [cell for k in table.k.values() for cell in (f"{k:.2g}" if k else "none", paper.K)]
    headers = [header for series in table.k for header in (series, "paper")]
    rows = [(size, *cells) for size, cells in by_size.items()]
    return _table(["M", *headers], [*rows, ("fitted k", *fits)])


def _points(figure: Figure) -> Table:
    rows = [
        (curve.edge_probability, *(f"{cost:.2f}" for cost in curve.relative_costs))
        for curve in figure.curves
    ]
    return _table(["P \\ N", *map(str, figure.providers)], rows)


def _chart(figure: Figure) -> Chart:
    series = [
        Series(f"P = {curve.edge_probability}", figure.providers, curve.relative_costs)
        for curve in figure.curves
    ]
    x = Axis("providers, N", ticks=figure.providers)
    return Chart(series, x=x, y=Axis(f"cost relative to N = {figure.providers[0]}"))


def _table(headers: list[str], rows: Iterable[Iterable[object]]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for header in headers:
        table.add_column(header, justify="right", style="dim" if header == "paper" else "")
    for row in rows:
        table.add_row(*map(str, row))
    return table
