"""A tuning in a notebook, from its JSON document."""

import itertools
import math
from collections.abc import Callable, Mapping
from numbers import Real
from typing import TYPE_CHECKING, Any

from son_meta.errors import unknown
from son_meta.notebook import markup
from son_meta.notebook.frames import frame
from son_meta.wording import NOTHING, counted, percent, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame

Document = Mapping[str, Any]

_ACROSS = 3
_WIDE = 30
"""Values that span this factor get a logarithmic axis."""
_LOOKS: dict[str, dict[str, Any]] = {
    "pruned": {"color": "0.65", "marker": "x"},
    "complete": {"color": "C0"},
    "defaults": {"color": "C1", "marker": "D"},
}


def tuning_html(tuning: Document) -> str:
    defaults = {name: _shown(value) for name, value in tuning["trials"][0]["params"].items()}
    shares = {name: f"{share:.0%}" for name, share in tuning["importances"].items()}
    parameters = [
        [name, defaults.get(name, NOTHING), _shown(value), shares.get(name, NOTHING)]
        for name, value in tuning["winner"].items()
    ]
    validation = dict(tuning["validation"])
    interval = f"{validation.pop('confidence'):.0%} interval of the difference"
    duels = [
        [
            name.replace("_", " "),
            duel["runs"],
            percent(duel["defaults"]),
            percent(duel["tuned"]),
            f"{duel['low']:+.3g} to {duel['high']:+.3g}",
        ]
        for name, duel in validation.items()
    ]
    budget = "front" in tuning and f"The winner has {counted(tuning['evaluations'], 'evaluation')}."
    names = tuning["instances"]
    where = names[0] if len(names) == 1 else counted(len(names), "instance")
    return markup.cell(
        f"Tuning {tuning['algorithm']} on {where}: {counted(tuning['trial_count'], 'trial')}",
        markup.paragraph(tuning["verdict"]),
        markup.table(
            "Parameters", ["", "defaults", "winner", "importance"], parameters, budget or ""
        ),
        markup.table(
            "Mean gap on unseen runs", ["", "runs", "defaults", "winner", interval], duels
        ),
        *(markup.aside(f"Warning: {warning}") for warning in tuning["warnings"]),
    )


def tuning_frame(tuning: Document, table: str) -> "DataFrame":
    tables = {"trials": tuning["trials"], "finalists": tuning.get("race") or tuning.get("front")}
    if table not in tables:
        raise unknown("table", table, tables)
    return frame(tables[table], numbers="gap")


def tuning_figure(tuning: Document, kind: str | None) -> "Figure":
    from son_meta.notebook.picture import drawing, logarithmic_x

    kind = kind or ("front" if "front" in tuning else "trials")
    if kind not in (kinds := ("trials", "parameters", "front")):
        raise unknown("plot", kind, kinds)
    trials = [trial for trial in tuning["trials"] if trial["gap"] is not None]
    names = [*dict.fromkeys(name for trial in trials for name in trial["params"])]
    names = [k for k in names if len({t["params"].get(k) for t in trials} - {None}) > 1]
    rows = math.ceil(len(names) / _ACROSS) if kind == "parameters" else 0
    with drawing((9, 2.8 * rows) if rows else (7, 3.6)) as figure:
        if kind == "parameters":
            for place, name in enumerate(names, 1):
                axes = figure.add_subplot(rows, min(_ACROSS, len(names)), place)
                if _against_parameter(axes, trials, name) > _WIDE:
                    logarithmic_x(axes)
        elif kind == "front":
            axes = figure.subplots()
            _scatter(axes, trials, lambda trial: trial["evaluations_used"])
            front = [(f["evaluations_used"], f["gap"]) for f in tuning.get("front", ())]
            if front:
                axes.step(*zip(*front), "C2", where="post", label="front, on fresh seeds")
            logarithmic_x(axes)
            axes.set_xlabel("evaluations")
        else:
            axes = figure.subplots()
            _scatter(axes, trials, lambda trial: trial["number"])
            whole = [trial for trial in trials if trial["state"] == "complete"]
            best = [*itertools.accumulate((trial["gap"] for trial in whole), min)]
            numbers = [trial["number"] for trial in [*whole, trials[-1]]]
            axes.step(numbers, best + best[-1:], "C2", where="post", label="best so far")
            axes.set_xlabel("trial")
            axes.locator_params("x", integer=True)
        if figure.axes:
            legend = figure.axes[0].get_legend_handles_labels()
            figure.legend(*legend, loc="outside upper center", ncols=4, frameon=False)
        return figure


def _against_parameter(axes: "Axes", trials: list[Document], name: str) -> float:
    """Return the factor that the values span. A default that is fitted has none, and no mark."""
    values = {t["number"]: t["params"][name] for t in trials if t["params"].get(name) is not None}
    multiples = {k: float(v[:-1]) for k, v in values.items() if _is_multiple(v)}
    numbers = {k: v for k, v in values.items() if isinstance(v, Real) and not isinstance(v, bool)}
    places: dict[int, Any] = multiples if len(multiples) > len(numbers) else numbers
    low, high = min(places.values(), default=0), max(places.values(), default=0)
    axes.set_xlabel(printable(f"{name} (multiples)" if places is multiples else name))
    places = places or {k: printable(value) for k, value in values.items()}
    _scatter(axes, [t for t in trials if t["number"] in places], lambda t: places[t["number"]])
    return high / low if low > 0 else 1.0


def _scatter(axes: "Axes", trials: list[Document], across: Callable[[Document], Any]) -> None:
    for label, look in _LOOKS.items():
        if own := [t for t in trials if (t["state"] if t["number"] else "defaults") == label]:
            axes.scatter([*map(across, own)], [t["gap"] for t in own], 20, label=label, **look)
    gaps = [trial["gap"] for trial in trials if trial["gap"] > 0]
    if gaps and max(gaps) > _WIDE * min(gaps):
        axes.set_yscale("symlog", linthresh=10.0 ** math.floor(math.log10(min(gaps))))
    axes.yaxis.set_major_formatter("{x:g}%")
    axes.set_ylabel("mean gap")


def _is_multiple(value: object) -> bool:
    try:
        return isinstance(value, str) and value.endswith("x") and math.isfinite(float(value[:-1]))
    except ValueError:
        return False


def _shown(value: object) -> str:
    return "auto" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)
