"""Cost against the number of providers."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from son_meta.errors import InfeasibleError, InputError
from son_meta.files import StrPath
from son_meta.host.solving import solve
from son_meta.overlay.calls import evaluate
from son_meta.overlay.data import validation
from son_meta.overlay.designs.design import Design
from son_meta.overlay.instance import as_overlay
from son_meta.search.observer import Observer
from son_meta.search.problem import Problem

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
        return point_document(self._asdict())


def point_document(fields: dict[str, Any]) -> dict[str, Any]:
    """Replace a point's design by enough of it for `evaluate` to price it again."""
    design = fields.pop("design")
    keys = ["cost", "access_cost", "transport_cost", "fees", "assignment"]
    if "max_delay" in fields or (design and design.routes is not None):
        keys += ["routes", "longest_delay"]
    return fields | {key: getattr(design, key, None) for key in keys}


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


def _useful(limits: Iterable[int] | None, most: int) -> list[int]:
    """Return the limits in order. All from `most` upwards mean the same."""
    given = range(1, DEFAULT_LARGEST + 1) if limits is None else limits
    useful = {min(validation.provider_limit(limit) or most, most) for limit in given}
    if not useful:
        raise InputError("a sweep needs at least one provider limit")
    return sorted(useful)
