"""The rows of an access or transport table, each a price for each unit or an offer of circuits."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from son_meta.native import Bools, Ints
from son_meta.overlay.data.offers import Offer
from son_meta.overlay.formats.tables.terms import term
from son_meta.reading.tables.numbers import ABSENT, NO_LINK, Numbers
from son_meta.reading.tables.table import Table

LIST_PRICE = dict.fromkeys(("none", "no link"), np.inf)
# An empty cell states nothing, so the price of the reverse direction holds for it.
_NO_PRICE = dict.fromkeys(ABSENT, np.nan)
MATRIX_PRICE = dict.fromkeys(NO_LINK, np.inf) | _NO_PRICE
_SHARED = re.compile("shared|both directions|together", re.IGNORECASE)


class LinkRows:
    """A row with no fee and no limit on its count is only a price, whatever its size."""

    def __init__(self, table: Table, numbers: Numbers, notes: list[str]) -> None:
        self._table, self._notes = table, notes
        self._first = table[table.schema.needed[0]]
        fee, self._size, self._most = (term(table, n, numbers) for n in ("fee", "size", "most"))
        self.price = np.full(len(table), np.nan)
        """NaN where a matrix states none, and infinite where a row rules the link out."""
        sells = bool(table.columns.keys() & {"fee", "most"})
        if "price" in table.columns:
            words = LIST_PRICE | _NO_PRICE if sells else LIST_PRICE
            self.price = numbers.read(table["price"], MATRIX_PRICE if table.matrix else words)
        if not table.matrix:
            unpriced = np.isnan(self.price) & np.isnan(fee)
            self._check(unpriced & np.isinf(self._most))
            for row in np.flatnonzero(unpriced)[:1]:
                self._note(
                    row,
                    f"rows with no price and no fee ({unpriced.sum():,}) are read as free "
                    "circuits, such as those already owned.",
                )
            for row in np.flatnonzero(np.isinf(self.price) & (fee > 0))[:1]:
                notes.append(
                    f"{table['price'].place(row)}: beside a fee, this is read as no price for "
                    "each unit, and not as no link."
                )
            self.price[np.isnan(self.price) | (np.isinf(self.price) & (fee > 0))] = 0
        self._fee = np.nan_to_num(fee) if sells else fee
        self.sold = ((fee > 0) | (self._most < np.inf)) & (self.price < np.inf)
        """The rows that are offers of circuits."""

    @property
    def shared(self) -> bool:
        """Whether the heading says that a size covers both directions together."""
        size = self._table.columns.get("size")
        return size is not None and any(map(_SHARED.search, size.headings))

    def _check(self, unpriced: Bools) -> None:
        table = self._table
        for row in np.flatnonzero(unpriced).tolist():
            cause = "the row has no price and no fee; write 0 if the link is free"
            raise self._first.error(row, cause)
        for row in np.flatnonzero(self._size == 0).tolist():
            raise table["size"].error(row, "a size must be above 0; leave it empty for no limit")
        for row in np.flatnonzero(self._most != np.abs(np.floor(self._most))).tolist():
            raise table["most"].error(row, f"{self._most[row]:g} is no count of circuits")

    def offers(self, a: Ints, b: Ints, isps: Ints, names: Sequence[str]) -> dict[int, Offer]:
        """Return the offers by row, given each row's ends and its ISP's place in `names`."""
        rows = np.flatnonzero(self.sold & (b >= 0))
        parts = (a, b, self._fee, self._size, self.price, self._most, isps)
        found = {
            row: Offer((i, k), fee, size, price, most, names[isp] if isp >= 0 else None)
            for row, i, k, fee, size, price, most, isp in zip(
                rows.tolist(), *(part[rows].tolist() for part in parts)
            )
        }
        seen = set()
        for row, offer in found.items():
            if offer.most < np.inf and offer in seen:
                self._note(row, "an earlier row is the same, and their circuits add up.")
                break
            seen.add(offer)
        return found

    def two_way(self, offers: dict[int, Offer]) -> list[Offer]:
        """Return transport offers without those that only restate another from its far end."""
        kept, unpaired, mirrors, loops = {}, Counter[Offer](), [], []
        for row, offer in offers.items():
            reverse = offer._replace(link=offer.link[::-1])
            if reverse == offer:
                loops.append(row)
            elif unpaired[reverse]:
                unpaired[reverse] -= 1
                mirrors.append(row)
            else:
                unpaired[offer] += 1
                kept[row] = offer
        if loops:
            self._note(loops[0], "circuits from a site to itself are not used.")
        if mirrors:
            self._note(
                mirrors[0],
                "an earlier row has this offer in reverse. Circuits are two-way, so each such "
                f"pair of rows ({len(mirrors):,}) is one offer.",
            )
        sellers = {(offer.link, offer.size, offer.isp) for offer in kept.values()}
        rivals = [row for row, o in kept.items() if (o.link[::-1], o.size, o.isp) in sellers]
        if rivals:
            self._note(
                rivals[0],
                "the reverse direction has other terms for this size. Circuits are two-way, so "
                f"such rows ({len(rivals):,}) are rival offers for both directions.",
            )
        return list(kept.values())

    def _note(self, row: int, text: str) -> None:
        self._notes.append(f"{self._first.place(row)}: {text}")
