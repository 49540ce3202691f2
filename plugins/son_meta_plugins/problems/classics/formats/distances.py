"""The distances of TSPLIB 95 (G. Reinelt), each rounded by its own rule."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from son_meta import Bools, IntMatrix

Array = NDArray[Any]

_PI, _EARTH_RADIUS = 3.141592, 6378.388
"""As TSPLIB has them; its optima depend on these digits."""
_ROWS_AT_ONCE = 64


def _nearest(lengths: Array) -> Array:
    return np.floor(lengths + 0.5)


def _squares(first: Array, second: Array) -> Array:
    return ((first - second) ** 2).sum(axis=0)


def _euclidean(first: Array, second: Array) -> Array:
    return _nearest(np.sqrt(_squares(first, second)))


def _manhattan(first: Array, second: Array) -> Array:
    return _nearest(np.abs(first - second).sum(axis=0))


def _maximum(first: Array, second: Array) -> Array:
    return _nearest(np.abs(first - second).max(axis=0))


def _geographical(first: Array, second: Array) -> Array:
    """A coordinate is degrees, and after the point, minutes."""
    (north, east), (other_north, other_east) = (
        _PI * (np.trunc(point) + 5 * (point - np.trunc(point)) / 3) / 180
        for point in (first, second)
    )
    across = np.cos(east - other_east)
    cosine = (1 + across) * np.cos(north - other_north) - (1 - across) * np.cos(north + other_north)
    return np.floor(_EARTH_RADIUS * np.arccos(np.clip(cosine / 2, -1, 1)) + 1)


def _crystal(*speeds: float) -> Callable[[Array, Array], Array]:
    """The time of the slowest of three motors, of which the first turns in a full circle."""

    def measure(first: Array, second: Array) -> Array:
        turns = np.abs(first - second)
        turns[0] = np.minimum(turns[0], np.abs(turns[0] - 360))
        return _nearest(100 * (turns / np.reshape(speeds, (3, 1, 1))).max(axis=0))

    return measure


MEASURES: dict[str, tuple[int, Callable[[Array, Array], Array]]] = {
    "EUC_2D": (2, _euclidean),
    "EUC_3D": (3, _euclidean),
    "MAN_2D": (2, _manhattan),
    "MAN_3D": (3, _manhattan),
    "MAX_2D": (2, _maximum),
    "MAX_3D": (3, _maximum),
    "CEIL_2D": (2, lambda first, second: np.ceil(np.sqrt(_squares(first, second)))),
    "ATT": (2, lambda first, second: np.ceil(np.sqrt(_squares(first, second) / 10))),
    "GEO": (2, _geographical),
    "XRAY1": (3, _crystal(1, 1, 1)),
    "XRAY2": (3, _crystal(1.25, 1.5, 1.15)),
}
"""For each EDGE_WEIGHT_TYPE, the coordinates of a node, and the distances between nodes."""

LAYOUTS = (
    *("FULL_MATRIX", "UPPER_ROW", "LOWER_ROW", "UPPER_DIAG_ROW", "LOWER_DIAG_ROW"),
    *("UPPER_COL", "LOWER_COL", "UPPER_DIAG_COL", "LOWER_DIAG_COL"),
)


def between(points: Array, measure: str = "EUC_2D") -> IntMatrix:
    """Return the distance between each two of the points, which are rows."""
    axes = np.ascontiguousarray(points.T, float)
    distance = np.empty((len(points), len(points)), np.int64)
    for start in range(0, len(points), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        distance[rows] = MEASURES[measure][1](axes[:, rows, None], axes[:, None, :])
    np.fill_diagonal(distance, 0)
    return distance


def cells(layout: str, size: int) -> Bools:
    """Return the cells that a layout fills by rows. A triangle's columns are its mirror's rows."""
    if layout == "FULL_MATRIX":
        return np.ones((size, size), bool)
    lower = np.tri(size, k=0 if "DIAG" in layout else -1, dtype=bool)
    return lower if layout.startswith("LOWER") == layout.endswith("ROW") else lower.T
