"""The figures of the HTML report, as SVG."""

import io
import math
import textwrap
import warnings
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from son_meta.errors import InputError, unknown
from son_meta.experiments.comparing.findings import Findings
from son_meta.experiments.comparing.standings import TARGETS
from son_meta.experiments.comparing.tables import ranking, setbacks
from son_meta.native import Floats
from son_meta.notebook.picture import drawing

_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "son-meta",
    "text.parse_math": False,
    "text.usetex": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.alpha": 0.25,
}
_MARKERS = "os^DvP*X<>"
_TARGETS = (
    f"The share of targets reached, over all runs. Each instance has {len(TARGETS)}, "
    f"from a hit to {max(TARGETS)}% short of one."
)
_RANKS = "By final result; 1 is best. A bar joins entries that the tests cannot tell apart."


def figures(comparison: Findings) -> list[tuple[str, str, bytes]]:
    """Return the title, caption and image of each figure."""
    if all(run.cost is None for run in comparison.runs):
        return []
    drawings = [
        ("Convergence", "The median gap as a run goes on, between its quartiles.", _convergence),
        ("Final gaps", "A dot for each feasible run, and a box of their quartiles.", _spread),
    ]
    if len(comparison.plan.cases) > 1:
        drawings += [("Targets reached", _TARGETS, _attainment), ("Mean ranks", _RANKS, _ranks)]
    drawn = []
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # The browser draws the text, in its own fonts.
        for title, caption, draw in drawings:
            figure, image = Figure((9, 4.2), layout="constrained"), io.BytesIO()
            if draw is _ranks:
                figure.set_figheight(1.2 + 0.3 * len(comparison.plan.entries))
            draw(figure.add_subplot(), comparison)
            figure.savefig(image, format="svg", metadata={"Date": None})
            drawn.append((title, caption, image.getvalue()))
    return drawn


def plot(comparison: Findings, kind: str) -> Figure:
    """Return one of the figures, for a notebook."""
    kinds = {"convergence": _convergence, "gaps": _spread, "targets": _attainment, "ranks": _ranks}
    if kind not in kinds:
        raise unknown("plot", kind, kinds)
    if all(run.cost is None for run in comparison.runs):
        raise InputError("no run found a feasible solution, so there is nothing to plot")
    height = 1.2 + 0.3 * len(comparison.plan.entries) if kind == "ranks" else 3.8
    with drawing((8, height)) as figure:
        kinds[kind](figure.add_subplot(), comparison)
    return figure


def _convergence(axes: Axes, comparison: Findings) -> None:
    grid, curves = comparison.scores.curves(comparison.timed)
    _scale_gaps(axes, np.concatenate([curve.median for curve in curves.values()]))
    for place, curve in enumerate(curves.values()):
        axes.fill_between(grid, curve.low, curve.high, color=f"C{place}", alpha=0.15, linewidth=0)
    _against_effort(axes, comparison, grid, {label: c.median for label, c in curves.items()})


def _attainment(axes: Axes, comparison: Findings) -> None:
    _against_effort(axes, comparison, *comparison.scores.attainment(comparison.timed))
    axes.set(ylim=(-2, 102), ylabel="targets reached")
    axes.yaxis.set_major_formatter("{x:g}%")


def _ranks(axes: Axes, comparison: Findings) -> None:
    """Demšar's diagram, with groups from the tests of pairs in place of a critical difference."""
    ranked, groups = ranking(comparison)
    labels = [label for label, runs in comparison.scores.runs.items() if runs]
    count, half, depth = len(ranked), math.ceil(len(ranked) / 2), 0.4 * len(groups) + 1
    margin = 0.04 * count
    for place, standing in enumerate(ranked):
        left, colour = place < half, f"C{labels.index(standing.algorithm)}"
        edge = 1 - margin if left else count + margin
        y = depth + (place if left else count - 1 - place)
        axes.plot([standing.rank, standing.rank, edge], [0, y, y], color=colour, clip_on=False)
        text = f"{textwrap.fill(standing.algorithm, 24)} ({standing.rank:.2f})"
        shift, align = (-4, "right") if left else (4, "left")
        axes.annotate(
            text, (edge, y), (shift, 0), textcoords="offset points", ha=align, va="center"
        )
    for place, group in enumerate(groups, 1):
        ends = [ranked[group[0]].rank - margin / 4, ranked[group[-1]].rank + margin / 4]
        axes.plot(ends, [0.4 * place] * 2, color="black", linewidth=4)
    axes.set(xlim=(1 - margin, count + margin), ylim=(depth + half - 0.5, 0), yticks=[])
    axes.set_xticks(range(1, count + 1))
    axes.xaxis.tick_top()
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)
    axes.grid(False)


def _against_effort(
    axes: Axes, comparison: Findings, grid: Floats, curves: dict[str, Floats]
) -> None:
    lines = []
    for place, curve in enumerate(curves.values()):
        look: Any = {"marker": _MARKERS[place % len(_MARKERS)], "markevery": (place % 12, 12)}
        lines += axes.plot(grid, curve, color=f"C{place}", **look)
    axes.set(xscale="log", xlabel="seconds" if comparison.timed else "evaluations")
    axes.xaxis.set_major_formatter("{x:,.9g}")
    axes.xaxis.set_minor_formatter("")
    if grid[-1] < 100 * grid[0]:  # Feasible solutions may come late, leaving one power of ten.
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    labels = [textwrap.fill(label, 28) for label in curves]
    axes.legend(lines, labels, frameon=False, loc="upper left", bbox_to_anchor=(1, 1))


def _spread(axes: Axes, comparison: Findings) -> None:
    scores = comparison.scores
    labels = [label for label, runs in scores.runs.items() if runs]
    _scale_gaps(axes, scores.gaps(comparison.runs))
    for place, label in enumerate(labels):
        gaps = scores.gaps(run for run in scores.runs[label] if run.cost is not None)
        across = place + np.linspace(-0.2, 0.2, len(gaps) + 2)[1:-1]
        axes.scatter(across, gaps, 18, f"C{place}", alpha=0.6, rasterized=len(gaps) > 300)
        axes.boxplot(gaps, positions=[place], widths=0.5, sym="", medianprops={"color": "black"})
    width = max(8, 90 // len(labels))
    ticks = {label: textwrap.fill(label, width) for label in labels}
    for standing in comparison.standings:
        for count in setbacks([standing]):
            share = f"{getattr(standing, count):,} of {standing.runs:,} {count}"
            ticks[standing.algorithm] += f"\n{textwrap.fill(share, max(10, width))}"
    axes.set_xticks(range(len(labels)), list(ticks.values()))


def _scale_gaps(axes: Axes, gaps: Floats) -> None:
    """Where gaps differ widely, use a logarithmic axis that is linear close to zero."""
    sizes = np.abs(gaps[np.isfinite(gaps) & (gaps != 0)])
    if len(sizes) and sizes.max() > 30 * sizes.min():
        knee = 10.0 ** math.floor(math.log10(max(sizes.min(), sizes.max() / 1e4)))
        axes.set_yscale("symlog", linthresh=knee, linscale=0.6)
    axes.yaxis.set_major_formatter("{x:g}%")
    axes.set_ylabel("gap")
