"""Cost against the number of providers."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from son_meta.errors import InfeasibleError, InputError
from son_meta.files import StrPath
from son_meta.host.solving import solve
from son_meta.images import image
from son_meta.overlay.calls import evaluate
from son_meta.overlay.data import validation
from son_meta.overlay.designs.design import Design
from son_meta.overlay.instance import as_overlay
from son_meta.search.observer import Observer
from son_meta.search.problem import Problem
from son_meta.wording import printable

DEFAULT_LARGEST = 10


class SweepPoint(NamedTuple):
    """The best design found under one provider limit, or the reason why there is none."""

    max_providers: int
    design: Design | None
    lower_bound: float | None = None
    optimal: bool = False
    reason: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return the point as JSON values, with the design's costs and assignment."""
        keys = ("cost", "access_cost", "transport_cost", "fees", "assignment")
        document = self._asdict() | {key: getattr(self.design, key, None) for key in keys}
        del document["design"]
        return document


def sweep(
    instance: Problem | StrPath,
    limits: Iterable[int] | None = None,
    *,
    algorithm: str | None = None,
    params: Mapping[str, Any] | StrPath | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    evaluations: int | None = None,
    observers: Iterable[Observer] = (),
    on_point: Callable[[SweepPoint], None] | None = None,
) -> list[SweepPoint]:
    """Solve under each provider limit, by default 1 to 10, in place of the instance's own.

    Each limit gets the whole budget. A design stays valid under a higher limit, so the cost never
    rises along the sweep. `on_point` is called as each point becomes known.
    """
    overlay, observers = as_overlay(instance), tuple(observers)
    points: list[SweepPoint] = []
    best: Design | None = None
    for limit in _useful(limits, min(len(overlay.endsystems), len(overlay.providers))):
        limited = overlay.replace(max_providers=limit)
        try:
            result = solve(
                limited,
                algorithm,
                params=params,
                seed=seed,
                time_limit=time_limit,
                evaluations=evaluations,
                observers=observers,
            )
        except InfeasibleError as error:
            point = SweepPoint(limit, best, reason=None if best else str(error))
        else:
            if best is None or result.cost < best.cost:
                best = evaluate(limited, result)
            point = SweepPoint(limit, best, result.lower_bound, result.optimal)
        points.append(point)
        if on_point:
            on_point(point)
    return points


def save_sweep_figure(points: Sequence[SweepPoint], path: StrPath) -> None:
    """Save a chart of cost, by parts, against the provider limit, as .png, .svg or .pdf."""
    designs = {str(point.max_providers): point.design for point in points if point.design}
    if not designs:
        raise InputError("the sweep has no feasible design to draw")
    with image(path, (8, 5)) as axes:
        bottom = np.zeros(len(designs))
        for part in ("access_cost", "transport_cost", "fees"):
            heights = np.array([getattr(design, part) for design in designs.values()])
            if heights.any():
                axes.bar([*designs], heights, bottom=bottom, label=part.removesuffix("_cost"))
                axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
            bottom += heights
        name = printable(next(iter(designs.values())).instance.name)
        axes.set(title=name, xlabel="most providers in use", ylabel="cost")
        axes.set_xticks([*designs][:: 1 + len(designs) // 25])
        axes.spines[["top", "right"]].set_visible(False)


def _useful(limits: Iterable[int] | None, most: int) -> list[int]:
    """Return the limits in order. All from `most` upwards mean the same."""
    given = range(1, DEFAULT_LARGEST + 1) if limits is None else limits
    useful = {min(validation.provider_limit(limit) or most, most) for limit in given}
    if not useful:
        raise InputError("a sweep needs at least one provider limit")
    return sorted(useful)
