"""Cost against the number of providers, for the terminal."""

from collections.abc import Sequence

from son_meta.display.console import out, plain
from son_meta.display.design import Row, print_instance, quality, table
from son_meta.overlay.sweep import SweepPoint
from son_meta.search.problem import Problem


def print_sweep(problem: Problem, points: Sequence[SweepPoint]) -> None:
    print_instance(problem, limit=False)
    out.print()
    rows = [row for point in points if (row := _row(point))]
    out.print(table("Cost against the number of providers", rows))
    for point in points:
        if point.reason:
            out.print(plain(f"At most {point.max_providers}: {point.reason}"))


def _row(point: SweepPoint) -> Row | None:
    design = point.design
    return design and {
        "limit": point.max_providers,
        "used": len(design.providers) - len(design.relays),
        "cost": design.cost,
        "quality": quality(design.cost, point.lower_bound, point.optimal),
    }
