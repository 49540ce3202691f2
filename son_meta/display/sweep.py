"""Cost against the number of providers or the delay limit, for the terminal."""

from collections.abc import Sequence

from son_meta.display.charts import Axis, Chart, Series
from son_meta.display.circuits import Row
from son_meta.display.console import out, plain
from son_meta.display.design import print_instance, table
from son_meta.display.result import quality
from son_meta.overlay.studies.delay_sweep import DelayPoint
from son_meta.overlay.studies.sweep import SweepPoint
from son_meta.overlay.studies.sweep_figure import limit_in_words
from son_meta.search.problem import Problem

MOST_TICKS = 12


def print_sweep(problem: Problem, points: Sequence[SweepPoint | DelayPoint]) -> None:
    """Print a chart and a table of the costs, and why any limit has no design."""
    timed = isinstance(points[0], DelayPoint)
    limits: list[float] = []
    costs: list[float] = []
    rows: list[Row] = []
    for point in points:
        if design := point.design:
            limit = point.max_delay if isinstance(point, DelayPoint) else point.max_providers
            rows.append(
                {
                    "limit": "none" if limit is None else limit,
                    "delay": design.longest_delay,
                    "used": len(design.providers) - len(design.relays),
                    "cost": design.cost,
                    "saves": costs[-1] - design.cost if costs else None,
                    "quality": quality(design.cost, point.lower_bound, point.optimal),
                }
            )
            if limit is not None:
                limits.append(limit)
            elif limits and design.longest_delay is not None:
                limits.append(max(limits[-1], design.longest_delay))
            costs.append(design.cost)
    print_instance(problem, limit=timed)
    out.print()
    if len(limits) > 1:
        ticks = limits[:: 1 + (len(limits) - 1) // MOST_TICKS]
        across = Axis("delay limit (ms)") if timed else Axis("provider limit", ticks=ticks)
        curve = Series("", limits, costs[: len(limits)])
        out.print(Chart([curve], x=across, y=Axis("cost"), height=14))
    out.print(table(f"Cost against the {'delay limit' if timed else 'number of providers'}", rows))
    for point in points:
        if point.reason:
            out.print(plain(f"Limit {limit_in_words(point)}: {point.reason}"), soft_wrap=True)
