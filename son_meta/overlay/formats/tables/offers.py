"""The cheapest price for each link, the ISP that asks it, and the circuits for sale."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from son_meta.native import Bools, Floats, Ints
from son_meta.overlay.data.offers import Offer


class Offers:
    def __init__(self, rows: int, columns: int) -> None:
        self.price = np.full((rows, columns), np.inf)
        self._isp = np.full((rows, columns), -1, dtype=np.int32)
        self.circuits: list[Offer] = []

    def linked(self) -> Bools:
        """Return which links have a price or circuits, the latter in the direction stated."""
        links = np.isfinite(self.price)
        for offer in self.circuits:
            links[offer.link] = True
        return links

    def add(self, rows: Ints, columns: Ints, prices: Floats, isps: Ints) -> None:
        """Take a list of offers, in which an ISP is a number, or -1. The earlier wins a tie."""
        order = np.argsort(prices, kind="stable")
        links = (rows * self.price.shape[1] + columns)[order]
        links, cheapest = np.unique(links, return_index=True)
        best = order[cheapest]
        better = prices[best] < self.price.flat[links]
        self.price.flat[links[better]] = prices[best][better]
        self._isp.flat[links[better]] = isps[best][better]

    def add_members(self, isp: int, rows: Floats, columns: Floats) -> None:
        """Link the sites on one ISP. Each has its price, or infinity if it is not on it."""
        on_rows, on_columns = np.flatnonzero(rows < np.inf), np.flatnonzero(columns < np.inf)
        block: Any = np.ix_(on_rows, on_columns)
        prices = rows[on_rows, None] + columns[on_columns]
        better = prices < self.price[block]
        self.price[block] = np.where(better, prices, self.price[block])
        self._isp[block] = np.where(better, isp, self._isp[block])

    def set(self, row: int, column: int, price: float) -> None:
        self.price[row, column], self._isp[row, column] = price, -1

    def isps(self, names: Sequence[str]) -> Mapping[tuple[int, int], str]:
        rows, columns = np.nonzero(self._isp >= 0)
        sellers = (names[isp] for isp in self._isp[rows, columns].tolist())
        return dict(zip(zip(rows.tolist(), columns.tolist()), sellers))
