"""A design's routes with their traffic, and its delays against their limits."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from son_meta.native import Floats, Ints
from son_meta.overlay.data import OverlayData
from son_meta.overlay.data.routing import Routes, traffic


class RouteLoad(NamedTuple):
    """The traffic from one provider's endsystems to another's, and the path that it takes."""

    route: tuple[str, ...]
    bandwidth: float
    delay: float | None
    """Of its transport links, where known."""


class DemandDelay(NamedTuple):
    """The one-way delay of a demand, over access, route and access."""

    source: str
    target: str
    bandwidth: float
    delay: float | None
    """None if it takes a link whose delay is not known."""
    limit: float | None


def states_delays(instance: OverlayData) -> bool:
    return instance.access_delay is not None or instance.transport_delay is not None


def route_loads(instance: OverlayData, solution: Ints, routes: Routes) -> Iterator[RouteLoad]:
    times = instance.transport_delay
    for pair, bandwidth in sorted(traffic(instance, solution).items()):
        path = routes[pair]
        delay = None if times is None else finite(times[path[:-1], path[1:]].sum())
        yield RouteLoad(tuple(instance.providers[p] for p in path), bandwidth, delay)


def worst(instance: OverlayData, delays: Floats, most: int | None) -> Iterator[DemandDelay]:
    """Yield demands by the share of their limit that they use, and then by their delay."""
    flows, limits, sites = instance.demand.tocoo(), instance.demand_limits, instance.endsystems
    with np.errstate(divide="ignore", invalid="ignore"):
        share = np.where(np.isinf(limits), -1, np.where(delays == limits, 1, delays / limits))
    for e in np.lexsort((-delays, -share))[:most]:
        ends = sites[flows.row[e]], sites[flows.col[e]]
        yield DemandDelay(*ends, float(flows.data[e]), finite(delays[e]), finite(limits[e]))


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
