"""One run in a notebook, from its JSON document."""

import reprlib
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from son_meta.notebook import markup
from son_meta.notebook.frames import frame
from son_meta.wording import breaches, printable, quality, rounded

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

Document = Mapping[str, Any]

_SHORT = reprlib.Repr()
_SHORT.maxlist = _SHORT.maxtuple = _SHORT.maxdict = 20


def result_html(run: Document, scope: str = "", more: Document | None = None) -> str:
    """`scope` limits the claim of quality, and `more` are further facts."""
    maximise, bound = run["maximise"], run["lower_bound"]
    claim = quality(run["cost"], bound, run["optimal"], maximise)
    if run["violations"]:
        claim = f"not feasible: it {breaches(run['violations'])}"
    elif bound or run["optimal"]:
        claim = f"{claim} {scope}".strip()
    shown = {
        "objective (maximised)" if maximise else "cost": rounded(run["objective"]),
        "quality": claim,
        f"{'upper' if maximise else 'lower'} bound": _own(run, bound) if bound else None,
        **(more or {}),
        "evaluations": run["evaluations"],
        "seconds": f"{run['seconds']:.3g}",
        "stop": run["stop"],
        "seed": str(run["seed"]),
        "parameters": ", ".join(
            f"{name}={value:.4g}" if isinstance(value, float) else f"{name}={value}"
            for name, value in run["params"].items()
            if value is not None
        ),
    }
    title = f"{run['algorithm']} on {run['instance']}"
    return markup.cell(title, markup.facts(shown), markup.folded("Solution", _solution(run)))


def trace_frame(run: Document) -> "DataFrame":
    columns = ("evaluations", "seconds", "cost", "objective")
    rows = ((*point, _own(run, point[2])) for point in run["trace"])
    return frame((dict(zip(columns, row)) for row in rows), columns)


def trace_figure(run: Document) -> "Figure":
    from son_meta.notebook.picture import drawing, logarithmic_x

    with drawing((7, 3.6)) as figure:
        axes = figure.subplots()
        axes.set_title(printable(f"{run['algorithm']} on {run['instance']}"))
        axes.set_xlabel("evaluations")
        if not run["trace"]:
            axes.text(0.5, 0.5, "no feasible solution", ha="center", transform=axes.transAxes)
            return figure
        points = [*run["trace"], (run["evaluations"], run["seconds"], run["trace"][-1][2])]
        x, y = [max(1, point[0]) for point in points], [_own(run, point[2]) for point in points]
        axes.step(x, y, where="post", marker="o", markevery=[-2], label="best so far")
        # A replanning's trace has the charge for moving in it.
        name = "total cost" if "total_cost" in run else "objective" if run["maximise"] else "cost"
        if bound := run.get("total_lower_bound", run["lower_bound"]):  # Zero is the trivial one.
            axes.axhline(_own(run, bound), color="0.4", linestyle="--", label="bound")
            axes.legend(frameon=False)
        logarithmic_x(axes)
        axes.set_ylabel(name)
        axes.yaxis.set_major_formatter("{x:,.10g}")
        return figure


def _own(run: Document, cost: float) -> float:
    return 0.0 - cost if run["maximise"] else cost


def _solution(run: Document) -> str:
    assignment = run["assignment"]
    if isinstance(assignment, Mapping):
        rows = list(assignment.items())
        return markup.table("", ["item", "assigned to"], rows, names=2, whole="assignment")
    return markup.paragraph(_SHORT.repr(assignment))
