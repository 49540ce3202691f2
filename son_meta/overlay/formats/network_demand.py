"""The demand on a graph: its own, one that the user gives, or a gravity model."""

import os
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.sparse import coo_array

from son_meta.errors import InputError, suggestion
from son_meta.native import FloatMatrix
from son_meta.overlay.formats.geography import lower_keys
from son_meta.overlay.formats.tables.demand import read_demand
from son_meta.reading.values import amount

if TYPE_CHECKING:
    import networkx as nx

GRAVITY_TOTAL = 1000


def network_demand(
    graph: "nx.Graph", names: Sequence[str], given: Any, notes: list[str], **reading: Any
) -> tuple[Any, dict[tuple[int, int], float]]:
    """Return the demand in node order, and its delay limits. `reading` is for a table."""
    if given is None:
        own = graph.graph.get("demands")
        if own and not isinstance(own, Mapping):
            raise InputError("the graph's demands must map sources to targets to bandwidths")
        if own and "demands_note" in graph.graph:
            notes.append(str(graph.graph["demands_note"]))
        given = own or "gravity"
    if not isinstance(given, str | os.PathLike) or given == "gravity":
        for option in filter(reading.get, ("columns", "sheets")):
            raise InputError(f"{option} are named, but there is no table; give one with --demand")
    if isinstance(given, str) and given == "gravity":
        return _gravity(graph, names, notes), {}
    if isinstance(given, str | os.PathLike):
        return read_demand(given, names, notes=notes, **reading)
    return _from_pairs(graph, given) if isinstance(given, Mapping) else given, {}


def _from_pairs(graph: "nx.Graph", demands: Mapping[Any, Any]) -> coo_array:
    """Read {(source, target): bandwidth}, or {source: {target: bandwidth}}."""
    index = {node: i for i, node in enumerate(graph)}
    rows, columns, bandwidths = [], [], []
    for source, target, bandwidth in _entries(demands):
        for node in (source, target):
            if node not in index:
                hint = suggestion(str(node), map(str, index))
                raise InputError(f"the demand names the unknown node {node!r}{hint}")
        rows.append(index[source])
        columns.append(index[target])
        bandwidths.append(amount(f"the demand from {source!r} to {target!r}", bandwidth))
    return coo_array((bandwidths, (rows, columns)), shape=(len(index), len(index)))


def _entries(demands: Mapping[Any, Any]) -> Iterator[tuple[Any, Any, Any]]:
    for key, value in demands.items():
        if isinstance(value, Mapping):
            yield from ((key, target, bandwidth) for target, bandwidth in value.items())
        elif isinstance(key, tuple) and len(key) == 2:
            yield key[0], key[1], value
        else:
            raise InputError(f"the demand's key {key!r} must be a pair (source, target)")


def _gravity(graph: "nx.Graph", names: Sequence[str], notes: list[str]) -> FloatMatrix:
    """Demand between two nodes in proportion to the product of their sizes."""
    populations = [lower_keys(data).get("population") for _, data in graph.nodes(data=True)]
    if None in populations:
        measure, sizes = "numbers of links", [max(1, degree) for _, degree in graph.degree]
    else:
        measure = "populations"
        sizes = [amount(f"the population of {name!r}", p) for name, p in zip(names, populations)]
    shares = np.array(sizes, dtype=float) / (max(sizes) or 1)
    demand = np.outer(shares, shares)
    np.fill_diagonal(demand, 0)
    notes.append(
        f"Demand is modelled by gravity: {GRAVITY_TOTAL:,} units in all, shared among pairs of "
        f"nodes by the product of their {measure}. --demand FILE gives real demand."
    )
    demand *= GRAVITY_TOTAL / (demand.sum() or 1)
    return demand
