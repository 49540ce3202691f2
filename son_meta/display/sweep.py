"""Cost against the number of providers, for the terminal."""

from collections.abc import Sequence

from son_meta.display.charts import Axis, Chart, Series
from son_meta.display.console import out, plain
from son_meta.display.design import Row, print_instance, table
from son_meta.display.result import quality
from son_meta.overlay.studies.sweep import SweepPoint
from son_meta.search.problem import Problem

MOST_TICKS = 12


def print_sweep(problem: Problem, points: Sequence[SweepPoint]) -> None:
    """Print a chart and a table of the costs, and why any limit has no design."""
    limits: list[int] = []
    costs: list[float] = []
    rows: list[Row] = []
    for point in points:
        if design := point.design:
            rows.append(
                {
                    "limit": point.max_providers,
                    "used": len(design.providers) - len(design.relays),
                    "cost": design.cost,
                    "saves": costs[-1] - design.cost if costs else None,
                    "quality": quality(design.cost, point.lower_bound, point.optimal),
                }
            )
            limits.append(point.max_providers)
            costs.append(design.cost)
    print_instance(problem, limit=False)
    out.print()
    if len(costs) > 1:
        across = Axis("provider limit", ticks=limits[:: 1 + (len(limits) - 1) // MOST_TICKS])
        out.print(Chart([Series("", limits, costs)], x=across, y=Axis("cost"), height=14))
    out.print(table("Cost against the number of providers", rows))
    for point in points:
        if point.reason:
            out.print(plain(f"Limit {point.max_providers}: {point.reason}"), soft_wrap=True)
