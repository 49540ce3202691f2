"""Between the vectors that algorithms see and designs with routes."""

import contextlib
import math
from typing import Any

import numpy as np
from scipy.sparse.csgraph import shortest_path

from son_meta.errors import InfeasibleError, InputError
from son_meta.native import Ints
from son_meta.overlay.circuits.feasibility import layout_of
from son_meta.overlay.circuits.strategy import with_good_routes
from son_meta.overlay.data import OverlayData
from son_meta.overlay.data.routing import (
    Bill,
    Routes,
    bill,
    indexed_routes,
    least_cost_routes,
    traffic,
)


def decoded(data: OverlayData, solution: Ints) -> tuple[Ints, Routes]:
    """Return a vector's attachments and routes, or raise InfeasibleError if it holds none."""
    layout, vector, providers = layout_of(data), np.asarray(solution), len(data.providers)
    if vector.shape != (layout.size,) or vector.min() < 0 or vector.max() >= providers:
        raise InfeasibleError(
            f"a design with routes has {layout.size} values, each from 0 to {providers - 1}"
        )
    u, paths = vector[: layout.endsystems], layout.paths(vector)
    routes = {(path[0], path[-1]): path for path in paths}
    if len(routes) < len(paths) or routes.keys() - traffic(data, u).keys():
        raise InfeasibleError("it has a route that is repeated, or that no traffic takes")
    return u, routes


def encoded(data: OverlayData, u: Ints, routes: Routes) -> Ints:
    """Return the vector of a design, or raise InfeasibleError with the rule that it breaks."""
    bill(data, u, routes)
    layout, names = layout_of(data), data.providers
    for (p, q), path in routes.items():
        if len(path) - 1 > layout.hops:
            raise InputError(
                f"the route from {names[p]!r} to {names[q]!r} has {len(path) - 1} links, but a "
                f"search here holds at most {layout.hops}; leave the routes out"
            )
    return layout.encode(u, routes)


def routes_for(data: OverlayData, u: Ints, named: Any) -> Routes:
    """Return the routes that are named, or if those are None, good ones."""
    if named is not None:
        return indexed_routes(data, u, named)
    if not data.chooses_routes:
        return least_cost_routes(data, u)
    if cause := data._bad_attachment(u):
        raise InfeasibleError(f"with these attachments, {cause}")
    try:
        return decoded(data, with_good_routes(data, u))[1]
    except InfeasibleError as error:
        raise InfeasibleError(f"with these attachments, {error}", error.proven) from error


def completed_routes(data: OverlayData, u: Ints, given: Routes) -> Routes:
    """Add routes for the traffic that has none: over the links in use, or as a search would."""
    used = np.zeros(data.transport.shape)
    for path in given.values():
        used[path[:-1], path[1:]] = 1
    before = shortest_path(used, directed=False, return_predecessors=True)[1]
    nearby = {}
    for p, q in traffic(data, u):
        path = [q]
        while before[p, path[-1]] >= 0:
            path.append(int(before[p, path[-1]]))
        if path[-1] == p:
            nearby[p, q] = path[::-1]
    found: Routes = {}
    with contextlib.suppress(InfeasibleError):
        found = routes_for(data, u, None)

    def cost(routes: Routes) -> float:
        try:
            return bill(data, u, routes).cost
        except InfeasibleError:
            return math.inf

    choices = [{**found, **nearby, **given}, {**nearby, **found, **given}]
    return min(choices if data.chooses_routes else choices[1:], key=cost)


def billed(data: OverlayData, solution: Ints) -> Bill:
    return bill(data, *decoded(data, solution))
