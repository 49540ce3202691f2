"""Cost against the delay limit."""

import contextlib
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import ROUND_CEILING, Context
from typing import Any, NamedTuple

import numpy as np

from son_meta.errors import InfeasibleError, InputError
from son_meta.files import StrPath
from son_meta.host.solving import solve
from son_meta.native import Bools
from son_meta.overlay.calls import evaluate
from son_meta.overlay.circuits.deadlines import least_delays
from son_meta.overlay.data import CAPACITY_SLACK, OverlayData
from son_meta.overlay.data.offers import amount
from son_meta.overlay.designs.delays import states_delays
from son_meta.overlay.designs.design import Design
from son_meta.overlay.instance import Instance, as_overlay
from son_meta.overlay.studies.sweep import point_document
from son_meta.search.observer import Observer
from son_meta.search.problem import Problem

DEFAULT_LIMITS = 7
_WIDEST = 3
"""Default limits end at this multiple of the least, however slow the cheapest design is."""


class DelayPoint(NamedTuple):
    """The best design found under one delay limit, or the reason why there is none."""

    max_delay: float | None
    """None stands for no limit."""
    design: Design | None
    lower_bound: float | None = None
    optimal: bool = False
    reason: str | None = None
    impossible: bool = False
    """True only if it is proven that no design exists."""

    def to_dict(self) -> dict[str, Any]:
        """Return the point as JSON values, with the design's costs, assignment and routes."""
        return point_document(self._asdict())


def sweep_delay(
    instance: Problem | StrPath,
    limits: Iterable[float | None] | None = None,
    *,
    algorithm: str | None = None,
    params: Mapping[str, Any] | StrPath | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    evaluations: int | None = None,
    observers: Iterable[Observer] = (),
    on_point: Callable[[DelayPoint], None] | None = None,
) -> list[DelayPoint]:
    """Solve under each limit in place of `max_delay`; None is no limit. Demands keep their own.

    By default the limits run from the least delay that every demand could have to that of the
    cheapest design. Each gets the whole budget, and the cheapest design of any run that meets it,
    so the cost never rises with the limit. `on_point` is told the outcome of each run.
    """
    overlay = as_overlay(instance) if isinstance(instance, Problem) else load_timed(instance)
    observers = tuple(observers)
    if not states_delays(overlay):
        raise InputError(f"{overlay.name} states no delays, so a delay limit would change nothing")
    if not _governed(overlay).any():
        raise InputError(
            f"{overlay.name} has no demand without a delay limit of its own, so another limit "
            "would change nothing"
        )

    def run(limit: float | None) -> DelayPoint:
        limited = overlay.replace(max_delay=limit)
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
            point = DelayPoint(limit, None, reason=str(error), impossible=error.proven)
        else:
            point = DelayPoint(limit, evaluate(limited, result), result.lower_bound, result.optimal)
        if on_point:
            on_point(point)
        return point

    if limits is not None:
        return pooled(overlay, [*map(run, _checked(limits))])
    free = run(None)
    chosen = [] if free.impossible else _telling(overlay, free.design)
    return pooled(overlay, [*map(run, chosen), free])


def load_timed(source: StrPath, **reading: Any) -> Instance:
    """Read an instance with its delays, which a network models only if it is read with a limit."""
    overlay = Instance.load(source, **reading)
    if not states_delays(overlay):
        reading["max_delay"] = 0
        with contextlib.suppress(InputError):  # A plugin's reader may know of no limit.
            return Instance.load(source, **reading).replace(max_delay=None)
    return overlay


def pooled(instance: Instance, runs: Sequence[DelayPoint]) -> list[DelayPoint]:
    """Return the points in order, each with what the other runs found and proved for it."""
    return [*_pooled(instance, sorted(runs, key=lambda point: _rank(point.max_delay)))]


def _pooled(instance: Instance, runs: list[DelayPoint]) -> Iterator[DelayPoint]:
    designs = [(run.design, _reach(run.design)) for run in runs if run.design]
    for place, point in enumerate(runs):
        # What is proven under a looser limit holds under this one.
        limit, looser = _rank(point.max_delay) * (1 + CAPACITY_SLACK), runs[place:]
        meeting = [design for design, reach in designs if reach <= limit]
        if not meeting:
            proof = next((run for run in looser if run.impossible), point)
            yield point._replace(reason=proof.reason, impossible=proof.impossible)
            continue
        best = min(meeting, key=lambda design: (design.cost, design is not point.design))
        if best is not point.design:
            best = evaluate(instance.replace(max_delay=point.max_delay), best)
        bounds = [min(run.lower_bound, best.cost) for run in looser if run.lower_bound is not None]
        optimal = any(run.optimal and run.design and best.cost <= run.design.cost for run in looser)
        yield DelayPoint(point.max_delay, best, max(bounds, default=None), optimal)


def _governed(instance: OverlayData) -> Bools:
    """Tell which entries of `demand.data` have no limit of their own."""
    flows = instance.demand.tocoo()
    pairs = zip(flows.row.tolist(), flows.col.tolist())
    return np.array([pair not in instance.delay_limits for pair in pairs], bool)


def _reach(design: Design) -> float:
    """Return the least `max_delay` that a design meets."""
    return float(design._delays[_governed(design.instance)].max())


def _rank(limit: float | None) -> float:
    return math.inf if limit is None else limit


def _checked(limits: Iterable[float | None]) -> list[float | None]:
    given = {amount("a delay limit", _rank(limit), unlimited=True) for limit in limits}
    if not given:
        raise InputError("a sweep needs at least one delay limit")
    return [limit if limit < math.inf else None for limit in sorted(given)]


def _telling(instance: Instance, free: Design | None) -> list[float]:
    """Return limits over the range in which they bind, closest together where cost rises most."""
    least = float(least_delays(instance)[_governed(instance)].max())
    if least == math.inf:
        return []
    most = min(_reach(free) if free else math.inf, _WIDEST * least or math.inf)
    steps = np.linspace(0, 1, DEFAULT_LIMITS, endpoint=False) ** 1.5
    limits = least + steps * (max(0.0, most - least) if most < math.inf else 0.0)
    upwards = Context(prec=3, rounding=ROUND_CEILING)
    chosen = {float(upwards.create_decimal(f"{limit:.12g}")) for limit in limits}
    return sorted(chosen | ({instance.max_delay} if instance.max_delay is not None else set()))
