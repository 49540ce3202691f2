"""A chart of a sweep."""

from collections.abc import Sequence

import numpy as np

from son_meta.errors import InputError
from son_meta.files import StrPath
from son_meta.images import image
from son_meta.overlay.studies.delay_sweep import DelayPoint
from son_meta.overlay.studies.sweep import SweepPoint
from son_meta.wording import printable

MOST_TOTALS = 10


def limit_in_words(point: SweepPoint | DelayPoint) -> str:
    if isinstance(point, SweepPoint):
        return str(point.max_providers)
    return "none" if point.max_delay is None else f"{point.max_delay:.10g}"


def save_sweep_figure(points: Sequence[SweepPoint | DelayPoint], path: StrPath) -> None:
    """Save a chart of cost, by parts, against the limit swept, as .png, .svg or .pdf."""
    designs = [point.design for point in points if point.design]
    if not designs:
        raise InputError("the sweep has no feasible design to draw")
    timed = isinstance(points[0], DelayPoint)
    shown = [point for point in points if point.design or timed]
    places = [place for place, point in enumerate(shown) if point.design]
    with image(path, (8, 5)) as axes:
        bottom = np.zeros(len(designs))
        for part in ("access_cost", "transport_cost", "fees"):
            heights = np.array([getattr(design, part) for design in designs])
            if heights.any():
                axes.bar(places, heights, bottom=bottom, label=part.removesuffix("_cost"))
                axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
            bottom += heights
        for place, point in enumerate(shown):
            if point.design and timed and len(shown) <= MOST_TOTALS:
                cost = point.design.cost
                total = f"{cost:,.0f}" if 1e3 <= cost < 1e7 else f"{cost:.4g}"
                axes.text(place, cost, total, ha="center", va="bottom", size=8)
            elif isinstance(point, DelayPoint) and not point.design:
                words = "  impossible" if point.impossible else "  none found"
                axes.text(place, 0, words, rotation=90, ha="center", va="bottom", color="0.35")
                axes.set_xlim(-0.6, len(shown) - 0.4)
        across = "delay limit (ms)" if timed else "most providers in use"
        axes.set(title=printable(designs[0].instance.name), xlabel=across, ylabel="cost")
        step = 1 + len(shown) // (14 if timed else 25)
        axes.set_xticks(range(len(shown))[::step], [*map(limit_in_words, shown)][::step])
        axes.spines[["top", "right"]].set_visible(False)
