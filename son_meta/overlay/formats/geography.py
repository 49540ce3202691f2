"""Where the nodes of a graph are, and how far apart."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import compress
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from son_meta.errors import InputError, unknown
from son_meta.native import FloatMatrix
from son_meta.reading.tables.sheet import listing
from son_meta.reading.values import number

if TYPE_CHECKING:
    import networkx as nx

EARTH_RADIUS = 6371.0
COORDINATES = ("degrees", "plane", "none")

_DEGREE_KEYS = (("longitude", "latitude"), ("lon", "lat"), ("lng", "lat"), ("long", "lat"))
_POSITIONS: tuple[tuple[str | None, list[tuple[Any, Any, Any]]], ...] = (
    ("degrees", [(None, *keys) for keys in _DEGREE_KEYS]),
    (None, [("pos", 0, 1), (None, "x", "y")]),
    ("plane", [("graphics", "x", "y")]),
)
"""The attributes that give a position, best first, each with its kind if its name tells that."""
_LEAST_GRID = 10
"""So many real places are not all at whole degrees north and east."""


class Geography(NamedTuple):
    """The position of every node."""

    points: FloatMatrix
    degrees: bool
    """True for longitude and latitude, false for a plane."""
    estimated: list[str]
    """The nodes that had no coordinates."""

    def distances(self) -> FloatMatrix:
        """Return great-circle distances in km, or straight ones in the units of the plane."""
        from scipy.spatial.distance import cdist

        points = _on_sphere(self.points) if self.degrees else self.points
        straight = cdist(points, points)
        if not self.degrees:
            return straight
        for row in straight:  # In place, as there may be millions of pairs.
            row[:] = 2 * EARTH_RADIUS * np.arcsin(np.minimum(row / 2, 1))
        return straight


def seem_degrees(points: FloatMatrix) -> bool:
    """Tell longitudes and latitudes from the positions of a drawing, as far as figures can."""
    # NetworkX's layouts lie within ±1, and screen positions run past the range of degrees.
    if (np.abs(points) > (180, 90)).any() or np.abs(points).max() <= 1:
        return False
    whole = (points == points.round()).all() and points.min() >= 0
    return not (whole and (len(points) >= _LEAST_GRID or not points.min(axis=0).any()))


def locate(
    graph: "nx.Graph", names: Sequence[str], coordinates: str | None, notes: list[str]
) -> Geography | None:
    """Return the nodes' positions, or None if they are of no use or `coordinates` is "none"."""
    if coordinates is not None and coordinates not in COORDINATES:
        raise unknown("kind of coordinates", coordinates, COORDINATES)
    if coordinates == "none":
        return None
    nodes = [lower_keys(data) for _, data in graph.nodes(data=True)]
    for kind, keys in _POSITIONS:
        points, stated = _points(nodes, names, keys), kind
        missing = np.isnan(points[:, 0])
        if not missing.all():
            break
    else:
        return None
    if not _are_enough(points[~missing], len(points), coordinates is not None, notes):
        return None
    outside = [i for i, (x, y) in enumerate(points) if abs(x) > 180 or abs(y) > 90]
    if stated is None and graph.graph.get("coordinates") in ("degrees", "plane"):
        stated = "plane" if outside else graph.graph["coordinates"]
    coordinates = coordinates or stated
    if coordinates is None and seem_degrees(points[~missing]):
        coordinates = "degrees"
        notes.append("Positions are read as degrees; the option coordinates=plane says otherwise.")
    degrees = coordinates == "degrees"
    if degrees and outside:
        x, y = points[outside[0]]
        raise InputError(
            f"node {names[outside[0]]!r} is at ({x:g}, {y:g}), which is not a longitude and a "
            "latitude; correct it, or set the option coordinates=plane"
        )
    nowhere = (points[:, 0] == 0) & (points[:, 1] == 0)
    if degrees and nowhere.any() and (np.abs(points[~nowhere & ~missing]).max(axis=1) > 20).all():
        notes.append(
            "Warning: these nodes are at 0°, 0°, in the Atlantic, which often stands for no "
            f"position: {listing(compress(names, nowhere))}."
        )
    if missing.any():
        points[missing] = _estimates(graph, names, points, degrees)[missing]
    return Geography(points, degrees, [*compress(names, missing)])


def _are_enough(placed: FloatMatrix, nodes: int, insisted: bool, notes: list[str]) -> bool:
    """Tell whether so many nodes have positions of their own that distances mean something."""
    distinct = len(np.unique(placed, axis=0))
    if len(placed) == nodes == distinct:
        return True
    if distinct == 1 or (2 * len(placed) < nodes and not insisted):
        finding = f"only {len(placed):,} of {nodes:,} nodes {'has' if len(placed) == 1 else 'have'}"
        finding = "all nodes have the same" if len(placed) == nodes else finding
        notes.append(f"Warning: {finding} coordinates, so none are used, as with coordinates=none.")
        return False
    if 2 * distinct <= len(placed):
        notes.append(
            f"Warning: {len(placed):,} nodes share {distinct:,} positions, and nodes at one "
            "position are no distance apart; the option coordinates=none ignores them."
        )
    return True


def lower_keys(data: Mapping[Any, Any]) -> dict[str, Any]:
    """Return the attributes that have a value, whatever the letter case of their names."""
    blank = (type(None), str)
    return {
        str(key).lower(): value
        for key, value in data.items()
        if not isinstance(value, blank) or (value or "").strip()
    }


def _points(
    nodes: list[dict[str, Any]], names: Sequence[str], keys: Sequence[tuple[Any, Any, Any]]
) -> FloatMatrix:
    """Read the first pair of `keys` that each node has, within an attribute or directly."""

    def pairs(node: dict[str, Any]) -> Iterator[tuple[Any, Any]]:
        for within, x, y in keys:
            holder = node if within is None else node.get(within)
            if isinstance(holder, list | tuple | np.ndarray):
                holder = dict(enumerate(holder))
            if isinstance(holder, Mapping) and x in holder and y in holder:
                yield holder[x], holder[y]

    points = np.full((len(nodes), 2), np.nan)
    for i, node in enumerate(nodes):
        if pair := next(pairs(node), None):
            points[i] = [number(f"a coordinate of node {names[i]!r}", value) for value in pair]
    return points


def _estimates(
    graph: "nx.Graph", names: Sequence[str], points: FloatMatrix, degrees: bool
) -> FloatMatrix:
    """Place each node without coordinates amid its placed neighbours, working outwards."""
    import networkx as nx

    adjacency = nx.to_scipy_sparse_array(graph, weight=None)
    linked = csr_array(adjacency + adjacency.T > 0, dtype=float)
    placed = ~np.isnan(points).any(axis=1)
    vectors = np.nan_to_num(_on_sphere(points) if degrees else points)
    while not placed.all():
        neighbours = linked @ placed.astype(float)
        reached = ~placed & (neighbours > 0)
        if not reached.any():
            raise InputError(
                f"node {names[int(placed.argmin())]!r} has no coordinates, and no path to a node "
                "that has; add them, or set the option coordinates=none to count hops"
            )
        vectors[reached] = (linked @ vectors)[reached] / neighbours[reached, None]
        placed |= reached
    if not degrees:
        return vectors
    x, y, z = vectors.T
    return np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))


def _on_sphere(points: FloatMatrix) -> FloatMatrix:
    longitude, latitude = np.radians(points).T
    across = np.cos(latitude)
    return np.column_stack(
        [across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]
    )
