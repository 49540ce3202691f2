"""The paper's tables and figures as images."""

import math
from typing import TYPE_CHECKING

from son_meta.experiments.reproducing.parts import Figure, Table1, Table2
from son_meta.files import StrPath
from son_meta.images import image

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKS = "os^"


def draw_part(part: Table1 | Table2 | Figure, path: StrPath) -> None:
    """Save one part of a reproduction as .png, .svg or .pdf."""
    with image(path, (7, 4.5)) as axes:
        if isinstance(part, Table1):
            _draw_table1(axes, part)
        elif isinstance(part, Table2):
            _draw_table2(axes, part)
        else:
            _draw_figure(axes, part)
        axes.set_title("\n".join(part.caption), fontsize=10, loc="left")
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.25)
        axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))


def _draw_table1(axes: "Axes", table: Table1) -> None:
    ours = [(row.rep_max, row.deviation, row.optima) for row in table.rows]
    printed = [(row.rep_max, row.paper_deviation, row.paper_optima) for row in table.rows]
    for label, points, style, shift in (("ours", ours, "o-", 7), ("paper", printed, "s--", -13)):
        x, y, _ = zip(*points)
        (line,) = axes.plot(x, y, style, label=label)
        for rep_max, deviation, optima in points:
            axes.annotate(
                str(optima),
                (rep_max, deviation),
                (0, shift),
                textcoords="offset points",
                ha="center",
                color=line.get_color(),
            )
    axes.margins(y=0.1)
    axes.set(xticks=x, xlabel="Rep_max; beside each point, the optima found")
    axes.set_ylabel("mean percent above the optimum")


def _draw_table2(axes: "Axes", table: Table2) -> None:
    for place, series in enumerate(table.k):
        rows = [row for row in table.rows if row.series == series]
        sizes, look = [row.endsystems for row in rows], f"C{place}{_MARKS[place]}"
        axes.plot(sizes, [row.rep_max or math.nan for row in rows], f"{look}-", label=series)
        printed = [row.paper_rep_max for row in rows]
        axes.plot(sizes, printed, f"{look}--", fillstyle="none", label=f"{series}, paper")
    axes.set(xticks=sizes, xlabel="endsystems, M", ylabel="Rep_max", yscale="log")
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.yaxis.set_minor_formatter("")


def _draw_figure(axes: "Axes", figure: Figure) -> None:
    for curve, mark in zip(figure.curves, _MARKS):
        label = f"P = {curve.edge_probability}"
        x, y = figure.providers, curve.relative_costs
        axes.errorbar(x, y, curve.standard_errors, fmt=f"{mark}-", capsize=3, label=label)
    axes.set(xticks=figure.providers, xlabel="providers, N", ylim=(0, None))
    axes.set_ylabel(f"cost relative to N = {figure.providers[0]}, ± standard error")
