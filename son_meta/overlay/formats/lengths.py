"""The edges of a graph, and whether the lengths that they state can be believed."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from son_meta.errors import InputError, suggestion
from son_meta.native import FloatMatrix
from son_meta.overlay.formats.geography import lower_keys
from son_meta.reading.tables.sheet import listing
from son_meta.reading.values import amount

if TYPE_CHECKING:
    import networkx as nx

_VAGUE_KEY = "weight"
_LENGTH_KEYS = ("dist", "distance", "length", "km", _VAGUE_KEY)
_PRICE_KEYS = ("price", "cost")
_SHORTEST_SHARE, _LONGEST_DETOUR = 0.8, 10
"""Of the great circle. Lengths in miles fall below the first, and metres above the second."""
_POSITION_ERROR = 20
"""In km. Positions are often those of a city, not of the site."""


class Edge(NamedTuple):
    source: int
    target: int
    length: float | None
    price: float | None
    isp: Any
    length_key: str | None
    price_key: str | None
    delay: Any
    """As it is written, since only a design with delays reads it."""


def read_edges(graph: "nx.Graph", names: Sequence[str], length: str | None) -> list[Edge]:
    """`length` is the attribute that holds lengths, or "none". The default tries the usual."""
    length_keys = _LENGTH_KEYS if length is None else (length.lower(),)
    index, edges, attributes = {node: i for i, node in enumerate(graph)}, [], set[str]()
    for source, target, given in graph.edges(data=True):
        i, k, data = index[source], index[target], lower_keys(given)
        attributes.update(data)
        link = f"the link from {names[i]!r} to {names[k]!r}"
        far, length_key = _stated(data, length_keys, link)
        price, price_key = _stated(data, _PRICE_KEYS, link)
        if i != k:
            delay = data.get("delay", data.get("latency"))
            edges.append(Edge(i, k, far, price, data.get("isp"), length_key, price_key, delay))
    if length is not None and length.lower() not in (*attributes, "none"):
        raise InputError(f"no link has the attribute {length!r}{suggestion(length, attributes)}")
    return edges


def _stated(
    data: Mapping[str, Any], keys: Sequence[str], link: str
) -> tuple[float | None, str | None]:
    found = ((amount(f"the {key} of {link}", data[key]), key) for key in keys if key in data)
    return next(found, (None, None))


def believed(
    edges: list[Edge], names: Sequence[str], km: FloatMatrix, chosen: bool, notes: list[str]
) -> list[Edge]:
    """Warn of lengths that great circles belie. Drop them if they are only `weight`s, unless the
    user has `chosen` that attribute.
    """
    for key in dict.fromkeys(edge.length_key for edge in edges if edge.length_key):
        own = [edge for edge in edges if edge.length_key == key and edge.price is None]
        lengths = np.array([edge.length for edge in own], dtype=float)
        direct = np.array([km[edge.source, edge.target] for edge in own])
        # In a small network, the error of a position must be small too.
        error = min(_POSITION_ERROR, km.max() / 10)
        short = lengths < _SHORTEST_SHARE * direct - error
        long = lengths > _LONGEST_DETOUR * (direct + error)
        odd = short | (long if 2 * long.sum() > len(own) else False)
        if not odd.any():
            continue
        first = int(odd.argmax())
        finding = (
            f"Warning: on {odd.sum():,} of {len(own):,} links, {key!r} is far "
            f"{'below' if short[first] else 'above'} the great-circle distance, such as "
            f"{lengths[first]:g} for the {direct[first]:,.0f} km from "
            f"{names[own[first].source]!r} to {names[own[first].target]!r}"
        )
        if key == _VAGUE_KEY and not chosen and 2 * odd.sum() >= len(own):
            notes.append(f"{finding}. It is not used; the option length={key} reads it as km.")
            edges = [
                e._replace(length=None, length_key=None) if e.length_key == key else e
                for e in edges
            ]
        else:
            notes.append(f"{finding}. It is read as km; the option length=none ignores it.")
    return edges


def sources(edges: Sequence[Edge]) -> str:
    """Return the end of a sentence that names the attributes in use."""
    lengths = dict.fromkeys(edge.length_key for edge in edges if edge.length_key)
    prices = [edge.price_key for edge in edges if edge.price_key]
    text = f", with the lengths of links from {listing(lengths)}" if lengths else ""
    if prices:
        keys = listing(dict.fromkeys(prices))
        text += f", except on the {len(prices):,} links that state a price in {keys}"
    return text
