"""The cheapest price for each link, the ISP that asks it, and the circuits for sale."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from son_meta.native import Bools, Floats, Ints
from son_meta.overlay.data.links import Links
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
        links, best = _cheapest(rows * self.price.shape[1] + columns, prices)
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


class ListedOffers:
    """`Offers` from one list, which needs no matrix."""

    def __init__(self, rows: int, columns: int) -> None:
        self.price = Links((rows, columns), np.zeros(0, np.int32), np.zeros(0))
        self._isp = np.zeros(0, np.int64)
        self.circuits: list[Offer] = []

    def linked(self) -> Bools:
        links = np.zeros(self.price.shape, bool)
        links.flat[self.price.cells] = True
        for offer in self.circuits:
            links[offer.link] = True
        return links

    def add(self, rows: Ints, columns: Ints, prices: Floats, isps: Ints) -> None:
        shape = self.price.shape
        links, best = _cheapest((rows * shape[1] + columns).astype(np.int32), prices)
        self.price, self._isp = Links(shape, links, prices[best]), isps[best]

    def isps(self, names: Sequence[str]) -> Mapping[tuple[int, int], str]:
        known = self._isp >= 0
        rows, columns = np.divmod(self.price.cells[known], self.price.shape[1])
        sellers = (names[isp] for isp in self._isp[known].tolist())
        return dict(zip(zip(rows.tolist(), columns.tolist()), sellers))


def _cheapest(links: Any, prices: Floats) -> tuple[Any, Ints]:
    """Return the links that have a price, in order, and the earliest row with their least."""
    order = np.argsort(prices, kind="stable")[: np.count_nonzero(prices < np.inf)]
    links, cheapest = np.unique(links[order], return_index=True)
    return links, order[cheapest]
