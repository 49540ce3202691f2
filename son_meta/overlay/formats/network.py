"""An instance from a graph: each node is an endsystem and a provider, priced by distance."""

import inspect
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from son_meta.errors import InputError
from son_meta.native import FloatMatrix
from son_meta.overlay.data import OverlayData, validation
from son_meta.overlay.data.offers import Offer
from son_meta.overlay.data.paths import shortest_paths
from son_meta.overlay.formats.degenerate import with_warnings
from son_meta.overlay.formats.geography import Geography, locate, lower_keys
from son_meta.overlay.formats.lengths import Edge, believed, read_edges, sources
from son_meta.overlay.formats.network_circuits import in_km, modelled_circuits, modelled_delays
from son_meta.overlay.formats.network_demand import network_demand
from son_meta.overlay.formats.sndlib_modules import RECORDS, own_circuits
from son_meta.reading.tables.naming import Given
from son_meta.reading.tables.sheet import listing
from son_meta.reading.text import read_text
from son_meta.reading.values import amount, switch
from son_meta.reading.xml_file import declared_encoding
from son_meta.search.problem import Problem

if TYPE_CHECKING:
    import networkx as nx


def from_networkx(
    graph: "nx.Graph",
    *,
    demand: Any = None,
    access_per_km: float | str = 3.0,
    transport_per_km: float | str = 1.0,
    coordinates: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    length: str | None = None,
    columns: Given = None,
    sheets: Given = None,
    circuits: bool | str = False,
    max_delay: float | str | None = None,
) -> OverlayData:
    """Make every node an endsystem and a provider, and every edge a transport link.

    Args:
        graph: Nodes may have `label`, `longitude` and `latitude` or `pos`, and `population`.
            Edges may have `length`, `price`, `delay` and `isp`. The graph may have `demands`.
        demand: A table's path, "gravity", a mapping from pairs of nodes, or a matrix in node
            order. The default is the graph's own, or else gravity.
        access_per_km: The price of a unit of bandwidth from a node to a provider 1 km away.
        transport_per_km: The same along an edge that has no price of its own.
        coordinates: "degrees", "plane", or "none" to ignore them. The default goes by their range.
        encoding: Of the demand table.
        decimal: The decimal mark of the demand table.
        length: The attribute of edges that holds their length, or "none" to use none.
        columns: The demand table's own headings, such as {"from": "Origin"}.
        sheets: Its sheet, such as {"demand": "Forecast"}.
        circuits: Sell circuits in place of prices for each unit: an SNDlib file's own, or else
            modelled from distance. "distance" models them in any case.
        max_delay: The most delay for every demand, in ms. Delays are modelled from distance.
    """
    if len(graph) == 0:
        raise InputError("the network has no nodes")
    validation.check_size(len(graph), len(graph))
    rates = amount("access_per_km", access_per_km), amount("transport_per_km", transport_per_km)
    notes: list[str] = []
    names = _names(graph, notes)
    edges, geography = read_edges(graph, names, length), locate(graph, names, coordinates, notes)
    distance, unit = _distances(len(names), edges, geography, notes)
    if geography and geography.degrees:
        edges = believed(edges, names, distance, length is not None, notes)
    parts: dict[str, Any] | None = None
    if modelled := circuits == "distance" or switch("circuits", circuits):
        own = () if circuits == "distance" else graph.graph.get(RECORDS, ())
        parts = own_circuits(own, list(graph), notes)
        modelled = parts is None
    else:
        parts = _linear(edges, distance, unit, graph.is_directed(), rates, notes)
    linked = {end for edge in edges for end in edge[:2]}
    if edges and (lone := [name for i, name in enumerate(names) if i not in linked]):
        notes.append(f"Providers with no transport link: {listing(lone)}.")
    reading = {"encoding": encoding, "decimal": decimal, "columns": columns, "sheets": sheets}
    flows, limits = network_demand(graph, names, demand, notes, **reading)
    parts = parts or {}
    # Gravity's matrix is sound, and only circuits need its checked form before it is stored.
    if demand is not None or not isinstance(flows, np.ndarray) or circuits:
        flows = validation.demand(flows, tuple(names))
    backbone, limited = "transport_offers" in parts, max_delay is not None or bool(limits)
    # Delays from a mere drawing are made up only for a limit that needs them.
    timed = limited or (unit == "km" and (modelled or backbone))
    if modelled or timed:
        km = in_km(edges, distance, unit, graph.is_directed(), notes)
        parts |= modelled_circuits(km, edges, flows.sum(), rates, notes) if modelled else {}
        parts |= modelled_delays(km, edges, names, graph.is_directed(), notes) if timed else {}
    parts |= {"endsystems": names, "demand": flows, "delay_limits": limits}
    data = OverlayData(
        **(parts | _at_home(parts) if backbone else parts),
        providers=names,
        max_delay=None if max_delay is None else amount("max_delay", max_delay),
        name=str(graph.name or Problem.name),
        notes=notes,
        positions=dict(zip(names, map(tuple, geography.points.tolist()))) if geography else None,
        units={"positions": geography and ("degrees" if geography.degrees else "plane")},
    )
    return with_warnings(data)


def _linear(
    edges: Sequence[Edge],
    distance: FloatMatrix,
    unit: str,
    directed: bool,
    rates: tuple[float, float],
    notes: list[str],
) -> dict[str, Any]:
    transport, isps = np.full_like(distance, np.inf), {}
    for i, k, far, price, isp, *_ in edges:
        if price is None:
            price = rates[1] * (distance[i, k] if far is None else far)
        for link in [(i, k)] if directed else [(i, k), (k, i)]:
            if price < transport[link]:
                transport[link], isps[link] = price, isp
    notes.append(
        f"Prices are modelled from distance: access {rates[0]:g} and transport "
        f"{rates[1]:g} per {unit}{sources(edges)}."
    )
    return {
        "access": rates[0] * distance if rates[0] else np.where(np.isinf(distance), np.inf, 0.0),
        "transport": transport,
        "transport_isp": {link: str(isp) for link, isp in isps.items() if isp is not None},
    }


def _at_home(parts: dict[str, Any]) -> dict[str, Any]:
    """Make endsystems of the nodes with demand, each tied to its own provider."""
    demand = parts["demand"]
    active = np.flatnonzero(demand.sum(axis=0) + demand.sum(axis=1) + (not demand.nnz)).tolist()
    place = {node: i for i, node in enumerate(active)}
    limits = parts["delay_limits"].items()
    return {
        "endsystems": [parts["endsystems"][node] for node in active],
        "demand": demand[active][:, active],
        "delay_limits": {(place[i], place[k]): limit for (i, k), limit in limits if demand[i, k]},
        "access_offers": [Offer((i, node)) for node, i in place.items()],
        "access_delay": None,
    }


def graph_reader(
    parse: Callable[[str, Callable[[], str]], "nx.Graph"],
) -> Callable[..., OverlayData]:
    """Return a reader with the options of `from_networkx`.

    `parse` makes the graph from the source's name and a function that returns its text.
    """

    def read(source: str, **options: Any) -> OverlayData:
        notes: list[str] = []
        encoding = options.get("encoding") or declared_encoding(source)
        text = partial(read_text, source, encoding=encoding, notes=notes)
        instance = from_networkx(parse(source, text), **options)
        return instance.replace(notes=[*notes, *instance.notes]) if notes else instance

    vars(read)["__signature__"] = inspect.signature(from_networkx)
    return read


def _names(graph: "nx.Graph", notes: list[str]) -> list[str]:
    """Return each node's label, or its key. Repeated labels get the key as well."""
    labels = {
        node: str(_first(lower_keys(data), ("label", "name"), node)).strip()
        for node, data in graph.nodes(data=True)
    }
    counts = Counter(labels.values())
    if repeated := [label for label, count in counts.items() if count > 1]:
        notes.append(f"Nodes that share a label have their id added to it: {listing(repeated)}.")
    return [label if counts[label] == 1 else f"{label} ({node})" for node, label in labels.items()]


def _distances(
    size: int, edges: Sequence[Edge], geography: Geography | None, notes: list[str]
) -> tuple[FloatMatrix, str]:
    """Return the distance between each two nodes, and the name of its unit."""
    stated = [edge.price if edge.length is None else edge.length for edge in edges]
    # Positions in a plane may be a mere drawing, so the links' own figures come before them.
    if geography and (geography.degrees or None in stated or not edges):
        if geography.estimated:
            notes.append(
                "Nodes without coordinates are placed amid their neighbours: "
                f"{listing(geography.estimated)}."
            )
        if not geography.degrees:
            notes.append("The coordinates are not degrees, so distances are taken in their plane.")
        return geography.distances(), "km" if geography.degrees else "unit of distance"
    if None in stated:
        if any(length is not None for length in stated):
            raise InputError("some links have a length or a price and some have none; add them")
        notes.append("There are no coordinates or lengths, so each link counts as one hop.")
    else:
        notes.append("Access distances are measured along the links.")
    direct = np.full((size, size), np.inf)
    for edge, length in zip(edges, stated):
        direct[edge[:2]] = min(direct[edge[:2]], 1.0 if length is None else length)
    np.fill_diagonal(direct, 0.0)
    along = shortest_paths(np.minimum(direct, direct.T))[0]
    return along, "hop" if None in stated else "unit of length"


def _first(data: Mapping[str, Any], keys: Sequence[str], default: Any) -> Any:
    return next((data[key] for key in keys if key in data), default)
