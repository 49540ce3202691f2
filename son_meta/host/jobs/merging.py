"""One result from those of several jobs."""

import math
from collections.abc import Iterator
from dataclasses import replace

from son_meta.search.ledger import proof_margin
from son_meta.search.result import Result, TracePoint

DECISIVE = ("target", "optimal")
"""A job that stops for one of these ends the whole run."""


def merged(results: list[Result], jobs: int, evaluations: int, by_time: bool) -> Result:
    """Return the best result, with the highest bound and the progress of all."""
    best = min(results, key=lambda result: (sum(result.violations.values()), result.cost))
    bounds = [result.lower_bound for result in results if result.lower_bound is not None]
    bound = max(bounds, default=None)
    optimal = bound is not None and best.cost - bound <= proof_margin(best.cost)
    stops = [result.stop for result in results]
    trace = [*_joint_trace(results, jobs, evaluations, by_time)]
    return replace(
        best,
        lower_bound=best.cost if optimal else bound,
        optimal=optimal,
        evaluations=evaluations,
        seconds=max(result.seconds for result in results),
        stop=next((s for s in (*DECISIVE, "interrupted", "time") if s in stops), best.stop),
        trace=(*trace[:-1], trace[-1]._replace(cost=best.cost)) if trace else (),
        jobs=jobs,
    )


def _joint_trace(
    results: list[Result], jobs: int, total: int, by_time: bool
) -> Iterator[TracePoint]:
    """At each point, the other jobs are taken to have made as many evaluations as its own."""
    points = [point for result in results for point in result.trace]
    points.sort(key=lambda point: (point.seconds if by_time else point.evaluations, point.cost))
    last = TracePoint(0, 0.0, math.inf)
    for evaluations, seconds, cost in points:
        if cost < last.cost:
            evaluations = max(last.evaluations, min(jobs * evaluations, total))
            yield (last := TracePoint(evaluations, max(last.seconds, seconds), cost))
