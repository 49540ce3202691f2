"""A comparison in the terminal: its leaderboard, its charts and its diagram of ranks."""

import math

from rich.console import Console
from rich.table import Table
from rich.text import Text

from son_meta.display.charts import FRAME, Axis, Chart, Series, colour, mark
from son_meta.display.console import plain
from son_meta.display.report import BAR_WIDTH, share_bar
from son_meta.experiments.comparing import tables
from son_meta.experiments.comparing.comparison import Comparison
from son_meta.wording import compact, duration, percent

_STYLES = {"median": "bold", "infeasible": "bold yellow", "failed": "bold red"}


def leaderboard(comparison: Comparison, console: Console, width: int, rows: int) -> Table:
    """Return the leading entries, a line each. It is the legend of the chart too."""
    standings = comparison.standings[:rows]
    cells = [tables.summary(standing, comparison.timed) for standing in standings]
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
            texts["hits"] = share_bar(rate, look_of(comparison, standing.algorithm)) + f" {count}"
        table.add_row(name, *texts.values())
    return table


def convergence(comparison: Comparison, height: int, legend: bool = False) -> Chart:
    grid, curves = comparison.scores.curves(comparison.timed)
    series = [
        Series(label, grid.tolist(), curve.median.tolist(), look=look_of(comparison, label))
        for label, curve in curves.items()
    ]
    x = Axis(log=True, format=duration if comparison.timed else compact)
    return Chart(series, x=x, y=Axis(log=True, format=percent), height=height, legend=legend)


def attainment(comparison: Comparison, height: int, legend: bool = False) -> Chart:
    grid, shares = comparison.scores.attainment(comparison.timed)
    series = [
        Series(label, grid.tolist(), share.tolist(), look=look_of(comparison, label))
        for label, share in shares.items()
    ]
    x = Axis(log=True, format=duration if comparison.timed else compact)
    return Chart(series, x=x, y=Axis(format=percent), height=height, legend=legend)


def rank_diagram(comparison: Comparison, console: Console, width: int) -> Table:
    """Return a line for each entry: its mean rank on a scale, and the brackets of its groups."""
    ranked, groups = tables.ranking(comparison)
    ascii_only = console.options.ascii_only
    top, middle, bottom, dash, tick = "\\|/.+" if ascii_only else "╮│╯┄┼"
    names = [_name(comparison, standing.algorithm, console) for standing in ranked]
    longest = min(width // 3, max(name.cell_len for name in names))
    unit = max(1, (width - longest - len(groups) - 10) // max(1, len(ranked) - 1))
    scale = (dash * (unit - 1)).join(tick * len(ranked))
    table = Table.grid(padding=(0, 1))
    table.add_column(no_wrap=True, max_width=longest)
    table.add_column(justify="right")
    for row, (name, standing) in enumerate(zip(names, ranked)):
        look, place = look_of(comparison, standing.algorithm), round(unit * (standing.rank - 1))
        line = Text(scale[:place], FRAME, no_wrap=True)
        line.append(mark(look, ascii_only), colour(look)).append(scale[place + 1 :])
        ends = [{group[0]: top, group[-1]: bottom}.get(row, middle) for group in groups]
        brackets = "".join(end if row in group else " " for end, group in zip(ends, groups))
        table.add_row(name, f"{standing.rank:.2f}", Text(brackets, "bold"), line)
    return table


def chart_title(comparison: Comparison) -> str:
    title = f"Median gap against {tables.effort(comparison)}"
    measures = list(comparison.scores.yardsticks.values())
    if comparison.runs and all(run.cost is None for run in comparison.runs):
        return f"{title}; no feasible solution yet"
    if len(comparison.plan.cases) > 1 or not measures or math.isnan(measures[0].reference):
        return title
    measure = measures[0]
    return f"{title}; 0% is the {measure.kind}, {measure.own(measure.reference):,.10g}"


def look_of(comparison: Comparison, label: str) -> int:
    return list(comparison.scores.runs).index(label)


def _name(comparison: Comparison, label: str, console: Console) -> Text:
    look = look_of(comparison, label)
    return plain(f"{mark(look, console.options.ascii_only)} {label}", f"bold {colour(look)}")
