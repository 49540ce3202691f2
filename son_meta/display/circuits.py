"""A design's circuits, routes and delays, as rows of tables."""

from collections.abc import Sequence

from son_meta.overlay.designs.circuits import Circuit, in_words
from son_meta.overlay.designs.delays import DemandDelay, RouteLoad
from son_meta.overlay.designs.design import Design
from son_meta.overlay.designs.purchases import Purchase
from son_meta.wording import fraction, rounded

Row = dict[str, str | float | None]


def circuit_row(circuit: Circuit, *, priced: bool, wide: bool) -> Row:
    ends = ("endsystem", "provider") if circuit.kind == "access" else ("between", "and")
    return {
        ends[0]: circuit.source,
        ends[1]: circuit.target,
        "ISP": circuit.isp,
        "circuits": in_words(circuit),
        "out": circuit.bandwidth if wide else None,
        "back": circuit.back if wide else None,
        "full": None if circuit.full is None else fraction(circuit.full),
        "fee each": circuit.fee if wide else None,
        "price": circuit.price if priced else None,
        "cost": circuit.cost,
    }


def metered_row(bought: Purchase) -> Row:
    item = bought.item
    ends = ("endsystem", "provider") if item.kind == "access" else ("between", "and")
    return {
        ends[0]: item.source,
        ends[1]: item.target,
        "ISP": item.isp,
        "out": bought.out,
        "back": bought.back,
        "price": item.price,
        "cost": bought.cost,
    }


def route_rows(routes: Sequence[RouteLoad]) -> list[Row]:
    """Return the busiest first. Two routes share a row if one is the other turned round."""
    left = {load.route: load for load in routes}
    rows: list[Row] = []
    for load in sorted(routes, key=lambda load: -load.bandwidth):
        if left.pop(load.route, None):
            back = left.get(load.route[::-1])
            paired = left.pop(back.route) if back and back.delay == load.delay else None
            rows.append(
                {
                    "route": " > ".join(load.route),
                    "bandwidth": load.bandwidth,
                    "back": paired.bandwidth if paired else None,
                    "delay": load.delay,
                }
            )
    return rows


def delay_row(demand: DemandDelay) -> Row:
    return {
        "from": demand.source,
        "to": demand.target,
        "delay": "unknown" if demand.delay is None else demand.delay,
        "limit": demand.limit,
        "of limit": fraction((demand.delay or 0) / demand.limit) if demand.limit else None,
    }


def delay_line(design: Design) -> str | None:
    if design.longest_delay is None:
        return None
    line, (worst,) = f"Longest delay {rounded(design.longest_delay)} ms", design.worst_delays(1)
    if worst.limit is None:
        return f"{line}, with no limit."
    if worst.delay == design.longest_delay:
        return f"{line}, against a limit of {rounded(worst.limit)}."
    return f"{line}; nearest its limit is {rounded(worst.delay or 0)} of {rounded(worst.limit)}."
