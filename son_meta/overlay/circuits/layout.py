"""How a design with routes is held in a vector of providers."""

import math

import numpy as np

from son_meta.errors import InputError
from son_meta.native import Bools, IntMatrix, Ints
from son_meta.overlay.data.routing import Routes

MOST_POSITIONS = 50_000_000


class Layout:
    """The M providers of the endsystems come first, and then a table of routes, row by row.

    A row holds one path, with its last provider repeated to the end; an empty row is all 0. There
    is a row for each pair of providers that could have traffic, unless demands are much fewer than
    such pairs. Then a pair takes the first free row from its home onwards.
    """

    def __init__(self, endsystems: int, pairs: Bools, demands: int, longest: int) -> None:
        """`pairs` marks those that could have traffic. Shortest paths have up to `longest` hops."""
        size, count = len(pairs), int(pairs.sum())
        self.endsystems, self.rows = endsystems, min(count, 4 * demands)
        self.home: IntMatrix = np.full((size, size), -1)
        self.home[pairs] = np.arange(count) % max(1, self.rows)
        # Few routes can afford to be long, and need to be: they wind along each other's links.
        roomy = max(2 * longest + 2, 2 * math.sqrt(size) + 2, 4 * size / math.sqrt(self.rows or 1))
        self.hops = min(size - 1, int(roomy))
        """The most links on one route."""
        self.size = endsystems + self.rows * (self.hops + 1)
        if self.size > MOST_POSITIONS:
            raise InputError(
                f"too large to choose routes for: {self.rows:,} pairs of providers with paths of "
                f"up to {self.hops} links is above the limit of {MOST_POSITIONS:,} hops"
            )

    def encode(self, attachments: Ints, routes: Routes) -> Ints:
        """Return the vector of a design. Routes must be for pairs with traffic, and fit a row."""
        table = np.zeros((self.rows, self.hops + 1), np.int64)
        for pair, path in routes.items():
            row = self.home[pair]
            while table[row].any():
                row = (row + 1) % self.rows
            table[row], table[row, : len(path)] = path[-1], path
        return np.concatenate([attachments, table.ravel()])

    def paths(self, solution: Ints) -> list[list[int]]:
        """Return the path in each row that is not empty, whether or not it is a valid one."""
        table = solution[self.endsystems :].reshape(self.rows, self.hops + 1)
        table = table[table.any(axis=1)]
        padding = np.cumprod(table[:, ::-1] == table[:, -1:], axis=1).sum(axis=1) - 1
        return [row[: len(row) - spare] for row, spare in zip(table.tolist(), padding.tolist())]
