"""Cost against the number of providers, for the terminal."""

from collections.abc import Sequence

from son_meta.display.console import out, plain
from son_meta.display.design import Row, print_instance, quality, table
from son_meta.overlay.sweep import SweepPoint
from son_meta.search.problem import Problem

BAR_WIDTH = 20


def print_sweep(problem: Problem, points: Sequence[SweepPoint]) -> None:
    """Print a table with a bar for each cost, and why any limit has no design."""
    highest = max(point.design.cost for point in points if point.design) or 1
    block = "#" if out.options.ascii_only else "█"
    rows: list[Row] = [
        {
            "limit": point.max_providers,
            "used": len(design.providers) - len(design.relays),
            "cost": design.cost,
            "": block * round(BAR_WIDTH * design.cost / highest),
            "quality": quality(design.cost, point.lower_bound, point.optimal),
        }
        for point in points
        if (design := point.design)
    ]
    print_instance(problem, limit=False)
    out.print()
    out.print(table("Cost against the number of providers", rows))
    for point in points:
        if point.reason:
            out.print(plain(f"Limit {point.max_providers}: {point.reason}"), soft_wrap=True)
