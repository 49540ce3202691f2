"""The keywords and sections that TSPLIB and CVRPLIB files share."""

import math
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from son_meta import FloatMatrix, InputError
from son_meta_plugins.problems.classics.formats import distances
from son_meta_plugins.problems.classics.formats.text import LARGEST, Text, opening, table, whole

MOST_NODES = 10_000
"""Their distances take 800 MB."""

_KEYWORD = re.compile(r"([A-Za-z]\w*) ?[:=]? ?(.*)")
_REMARKS = {
    *("NAME", "COMMENT", "BEST_KNOWN", "OPTIMUM", "NODE_COORD_TYPE", "EDGE_DATA_FORMAT"),
    *("DISPLAY_DATA_TYPE", "DISPLAY_DATA_SECTION"),
}
_UNMODELLED = {
    "FIXED_EDGES": "edges that a tour must use",
    "EDGE_DATA": "a graph with missing edges",
    "DISTANCE": "a limit on a route's length",
    "SERVICE_TIME": "service times",
    "TIME_WINDOW": "time windows",
    "VEHICLES": "a limit on the number of vehicles",
}


def stated_type(source: str) -> str | None:
    """Return the TYPE in the head of a file of this family."""
    head = opening(source).upper()
    stated = re.search(r"^TYPE ?: ?(\w+)", head, re.MULTILINE)
    return stated[1] if stated and re.search(r"^DIMENSION ?:", head, re.MULTILINE) else None


def keyword(text: Text) -> str:
    """Take the keyword that begins a line, and leave its value if it has one; "" at the end."""
    match = _KEYWORD.fullmatch(" ".join(text.words) or "EOF")
    if match is None:
        cause = "; is DIMENSION too small?" if text.at_number and text.line > 1 else ""
        raise text.error(f"expected a keyword such as TYPE, not {text.words[0]!r:.40}{cause}")
    text.words, text.fresh = match[2].split(), False
    if not text.words:
        text.skip()
    return "" if match[1].upper() == "EOF" else match[1].upper()


class Nodes:
    """A file's nodes, in the order of their numbers, and the distances between them."""

    types: tuple[str, ...] = ("TSP", "ATSP")

    def __init__(self, source: str) -> None:
        self.text = text = Text.of(source)
        self.size, self.numbers = 0, list[int]()
        self._measure = self._layout = ""
        self._points: FloatMatrix | None = None
        self._weights: NDArray[Any] | None = None
        self.seen: set[str] = set()
        while True:
            self.line = text.line
            if not (key := keyword(text)):
                break
            if key in self.seen - _REMARKS:
                raise self.error(f"{key} is given twice")
            self.seen.add(key)
            self.read(key)
        self.require("DIMENSION")
        self.numbers = self.numbers or list(range(1, self.size + 1))

    def read(self, key: str) -> None:
        """Read what follows a keyword."""
        text = self.text
        if key == "TYPE":
            self._check_type(self._word())
        elif key == "DIMENSION":
            self.size = text.count("nodes", MOST_NODES)
        elif key == "EDGE_WEIGHT_TYPE":
            self._measure = self._choice(key, (*distances.MEASURES, "EXPLICIT"))
        elif key == "EDGE_WEIGHT_FORMAT":
            self._layout = self._choice(key, (*distances.LAYOUTS, "FUNCTION"))
        elif key == "EDGE_WEIGHT_SECTION":
            self._read_weights()
        elif key == "NODE_COORD_SECTION" and self._measure != "EXPLICIT":
            axes = distances.MEASURES[self._measure][0] if self._measure else len(text.words) - 1
            self._points = self.per_node(key, "x, y, z" if axes == 3 else "x, y")
        elif key in _REMARKS or key in ("NODE_COORD_SECTION", "TOUR_SECTION"):
            self._rest()
        elif (stated := self._rest()) not in ([], ["0"], ["-1"]) or key == "VEHICLES":
            what = _UNMODELLED.get(key.removesuffix("_SECTION"))
            cause = f"states {what}, which the model lacks" if what else "is not a known keyword"
            if not (key == "VEHICLES" and self._enough(stated)):
                raise self.error(f"{key:.40} {cause}; delete it to solve the problem without")

    def per_node(self, section: str, columns: str) -> FloatMatrix:
        """Return a section with a line for each node, in the order of the nodes' numbers."""
        self.require("DIMENSION", before=section)
        rows = self.text.rows(self.size, f"nodes in {section}", f"node, {columns}")
        known, met = set(self.numbers), set()
        for row, number in enumerate(rows[:, 0].tolist()):
            if number in met or not number.is_integer() or (known and number not in known):
                fault = "is listed twice" if number in met else "is not one of the nodes"
                raise self.text.error(f"node {number:.15g} {fault}", row * rows.shape[1])
            met.add(number)
        self.numbers = sorted(map(int, met))
        return rows[np.argsort(rows[:, 0]), 1:]

    def distance(self) -> NDArray[Any]:
        if self._weights is not None and self._measure in ("", "EXPLICIT"):
            return self._weights
        self.require("EDGE_WEIGHT_TYPE")
        if self._weights is not None:
            raise InputError(f"an EDGE_WEIGHT_SECTION needs the type EXPLICIT, not {self._measure}")
        self.require("EDGE_WEIGHT_SECTION" if self._measure == "EXPLICIT" else "NODE_COORD_SECTION")
        assert self._points is not None
        if (axes := distances.MEASURES[self._measure][0]) != self._points.shape[1]:
            raise InputError(f"{self._measure} needs {axes} coordinates for each node")
        return distances.between(self._points, self._measure)

    def require(self, key: str, before: str = "") -> None:
        if key not in self.seen:
            missing = InputError(f"there is no {key}")
            raise self.error(f"{key} must come before {before}") if before else missing

    def error(self, cause: str) -> InputError:
        return InputError(f"line {self.line}: {cause}")

    def _rest(self) -> list[str]:
        """Pass a keyword's value and its lines of numbers, and return their first few words."""
        words = [] if self.text.fresh else self.text.skip().split()
        while self.text.at_number:
            words = (words + self.text.skip().split())[:3]
        return words

    def _enough(self, vehicles: list[str]) -> bool:
        """Whether each customer can have a vehicle of its own."""
        count = "".join(vehicles[:1])
        return count.isdecimal() and 0 < self.size <= float(count) + 1

    def _word(self) -> str:
        return "" if self.text.fresh else self.text.skip().split()[0].upper()

    def _choice(self, key: str, known: tuple[str, ...]) -> str:
        if (word := self._word()) not in known:
            raise self.error(f"{key} is {word!r:.40}, but must be one of {', '.join(known)}")
        return word

    def _check_type(self, stated: str) -> None:
        if stated not in self.types:
            hint = {
                "TSP": "; use --format tsplib",
                "ATSP": "; use --format tsplib",
                "CVRP": "; use --format cvrplib",
                "TOUR": "; to price a tour, run `son-meta evaluate INSTANCE TOUR`",
            }.get(stated, "")
            wanted = " and ".join(self.types)
            raise self.error(f"TYPE is {stated!r:.40}, but this format has only {wanted}{hint}")

    def _read_weights(self) -> None:
        self.require("DIMENSION", before="EDGE_WEIGHT_SECTION")
        if self._layout not in distances.LAYOUTS:
            raise self.error("an EDGE_WEIGHT_FORMAT such as FULL_MATRIX must come before this")
        filled = distances.cells(self._layout, self.size)
        what = f"weights (a {self._layout} of {self.size:,} nodes)"
        weights = np.zeros(filled.shape)
        weights[filled] = self.text.take(int(filled.sum()), what, -math.inf, math.inf)
        if self.text.at_number:
            raise self.text.error(f"there are more than {filled.sum():,} {what}")
        np.fill_diagonal(weights, 0)  # Files put any large number there.
        for k in np.flatnonzero(np.abs(weights[filled]) > LARGEST):
            raise self.text.error(f"a weight must lie within ±{LARGEST:g}", k)
        self._weights = whole(weights if self._layout == "FULL_MATRIX" else weights + weights.T)


def head(name: str, kind: str, size: int) -> str:
    return f"NAME : {name}\nTYPE : {kind}\nDIMENSION : {size}\n"


def numbered(rows: NDArray[Any]) -> str:
    return table(np.column_stack([np.arange(1, len(rows) + 1), rows]))


def plane(points: NDArray[Any]) -> str:
    return f"EDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n{numbered(points)}"
