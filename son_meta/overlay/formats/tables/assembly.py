"""From tables to an instance."""

from collections.abc import Mapping, Sequence

import numpy as np

from son_meta.errors import InputError
from son_meta.native import Bools, Floats, Ints
from son_meta.overlay.data import OverlayData
from son_meta.overlay.formats.tables.circuits import LIST_PRICE, LinkRows
from son_meta.overlay.formats.tables.delays import Delays, Measured
from son_meta.overlay.formats.tables.demand import delay_limits, demand_matrix, repeats
from son_meta.overlay.formats.tables.offers import ListedOffers, Offers
from son_meta.overlay.formats.tables.positions import positions
from son_meta.overlay.formats.tables.sites import Sites
from son_meta.overlay.formats.tables.terms import NO_LIMIT, term
from son_meta.reading.spelling import slips
from son_meta.reading.tables.names import read_names
from son_meta.reading.tables.numbers import ABSENT, Numbers
from son_meta.reading.tables.sheet import listing
from son_meta.reading.tables.table import Table

_NO_FEE = dict.fromkeys({*ABSENT, "none"}, 0.0)


class Assembly:
    """`aside` has the tables that only say more of the others' sites: `sites` and `delays`."""

    def __init__(
        self,
        tables: Mapping[str, Table],
        aside: Mapping[str, Table],
        decimal: str | None,
        notes: list[str],
    ) -> None:
        self._tables, self._aside, self._decimal, self._notes = tables, aside, decimal, notes
        self._numbers = Numbers(tables.values(), decimal, notes)
        self._sites = Sites(tables, notes)
        sellers = {name: table["isp"] for name, table in tables.items() if "isp" in table.columns}
        self._sellers = dict(zip(sellers, read_names(list(sellers.values()), notes, blank=True)))
        names = dict.fromkeys(isp for column in self._sellers.values() for isp in column.first)
        self._isps = {isp: place for place, isp in enumerate(filter(None, names))}
        alike = {" and ".join(sorted(pair)) for pair in slips(self._isps, self._isps).items()}
        if alike:
            notes.append(f"These ISPs are spelt alike, but kept apart: {listing(sorted(alike))}.")

    def instance(self, name: str, located: Sequence[Table]) -> OverlayData:
        """`located` are the tables of positions."""
        endsystems, providers = self._sites.endsystems, self._sites.providers
        m, n = len(endsystems), len(providers)
        if not m or not n:
            raise InputError("the tables have no rows that link an endsystem to a provider")
        access, transport = (
            (ListedOffers if self._sites.only_listed else Offers)(m, n),
            Offers(n, n),
        )
        access_delays = Delays("access", endsystems, providers, self._notes)
        transport_delays, shared = Delays("transport", providers, providers, self._notes), False
        if "access" in self._tables:
            self._add_access(access, access_delays)
        if "transport" in self._tables:
            shared = self._add_transport(transport, transport_delays).shared
        if "isps" in self._tables:
            assert isinstance(access, Offers)
            self._add_memberships(access, transport)
        for p in range(n):
            transport.set(p, p, np.inf)
        links = transport.linked()
        for offer in transport.circuits:
            links[offer.link[::-1]] = True
        self._note_unlinked(links)
        names, aside = [*endsystems, *providers], self._aside
        measured = None
        if "delays" in aside:
            measured = Measured(aside["delays"], set(names), self._decimal, self._notes)
        ends = self._ends("demand.from", "demand.to", endsystems, endsystems)
        demand = demand_matrix(self._tables["demand"], ends, m, self._numbers, self._notes)
        return OverlayData(
            endsystems=list(endsystems),
            providers=list(providers),
            access=access.price,
            transport=transport.price,
            demand=demand,
            provider_fee=self._per_provider("fee", _NO_FEE),
            provider_capacity=self._per_provider("capacity", NO_LIMIT),
            relay_fee=self._per_provider("relay fee", _NO_FEE),
            access_offers=access.circuits,
            transport_offers=transport.circuits,
            shared_circuits=shared,
            access_delay=access_delays.matrix(access.linked(), measured),
            transport_delay=transport_delays.matrix(links, measured),
            delay_limits=delay_limits(self._tables["demand"], ends, self._numbers, self._notes),
            positions=positions(located, names, self._notes),
            name=name,
            notes=self._notes,
            access_isp=access.isps(list(self._isps)),
            transport_isp=transport.isps(list(self._isps)),
            units=self._numbers.units() | {"positions": "degrees" if located else None},
        )

    def _ends(
        self, first: str, second: str, rows: Mapping[str, int], columns: Mapping[str, int]
    ) -> tuple[Ints, Ints]:
        return self._sites.names[first].indices(rows), self._sites.names[second].indices(columns)

    def _rows(self, name: str, a: Ints, b: Ints, delays: Delays) -> tuple[LinkRows, Floats, Ints]:
        """Return a table's rows, their prices, which are NaN for circuits, and their ISPs."""
        table = self._tables[name]
        rows = LinkRows(table, self._numbers, self._notes)
        if "delay" in table.columns:
            delays.add(table.sheet.place, a, b, term(table, "delay", self._numbers))
        isps = (
            self._sellers[name].indices(self._isps)
            if name in self._sellers
            else np.full(len(a), -1)
        )
        self._note_repeats(name, np.where(rows.sold, -1, a), np.where(rows.sold, -1, b), isps)
        return rows, np.where(rows.sold, np.nan, rows.price), isps

    def _add_access(self, access: Offers | ListedOffers, delays: Delays) -> None:
        sites = self._sites
        ends = self._ends("access.endsystem", "access.provider", sites.endsystems, sites.providers)
        rows, prices, isps = self._rows("access", *ends, delays)
        access.add(*ends, prices, isps)
        access.circuits += rows.offers(*ends, isps, list(self._isps)).values()

    def _note_repeats(self, name: str, rows: Ints, columns: Ints, isps: Ints) -> None:
        """Offers of several ISPs compete, but one ISP's second price may be a correction."""
        table = self._tables[name]
        if table.matrix:
            return
        links = (rows + 1) * (columns.max() + 2) + columns + 1
        again = repeats(links * (len(self._isps) + 1) + isps + 1)
        if len(again := again[np.maximum(rows, columns)[again] >= 0]):
            column = table.columns.get("price") or table[table.schema.needed[0]]
            self._notes.append(
                f"{column.place(again[0])}: an earlier row has a price for this too. Of "
                f"repeated rows ({len(again):,}), the cheapest is used."
            )

    def _add_transport(self, transport: Offers, delays: Delays) -> LinkRows:
        table, providers = self._tables["transport"], self._sites.providers
        a, b = self._ends("transport.from", "transport.to", providers, providers)
        rows, prices, isps = self._rows("transport", a, b, delays)
        transport.circuits += rows.two_way(rows.offers(a, b, isps, list(self._isps)))
        if ((a == b) & (prices > 0) & (prices < np.inf)).any():
            self._notes.append(f"{table.sheet.place}: prices from a site to itself are not used.")
        stated = (a != b) & (b >= 0) & ~np.isnan(prices)
        a, b, prices, isps = a[stated], b[stated], prices[stated], isps[stated]
        own = np.zeros(transport.price.shape, dtype=bool)
        own[a, b] = True
        back = ~own[b, a]
        transport.add(a, b, prices, isps)
        transport.add(b[back], a[back], prices[back], isps[back])
        if 0 < 2 * back.sum() < len(back):
            names = list(providers)
            links = listing(f"{names[k]} to {names[i]}" for i, k in zip(a[back], b[back]))
            self._notes.append(
                f"{table.sheet.place}: with no price of their own, these links take that of the "
                f"reverse direction: {links}."
            )
        if table.matrix and (prices == 0).any():
            self._notes.append(
                f"{table.sheet.place}: 0 is read as a free link; an empty cell is no link."
            )
        return rows

    def _add_memberships(self, access: Offers, transport: Offers) -> None:
        sites, sellers = self._sites, self._sellers["isps"]
        if "" in sellers.first:
            raise sellers.column.error(sellers.first[""], "the cell is empty, but needs a name")
        prices = self._numbers.read(self._tables["isps"]["price"], LIST_PRICE)
        isps = sellers.indices(self._isps)
        ends = self._ends("isps.site", "isps.site", sites.endsystems, sites.providers)
        self._note_repeats("isps", *ends, isps)
        self._check_lone_members(np.bincount(isps, minlength=len(self._isps)))
        own_sites = {
            (i, sites.providers[site]): access.price[i, sites.providers[site]]
            for site, i in sites.endsystems.items()
            if site in sites.providers and site in sites.names["isps.site"].first
        }
        order = np.argsort(isps, kind="stable")
        for members in np.split(order, np.flatnonzero(np.diff(isps[order])) + 1):
            rows, columns = (
                _cheapest(places[members], prices[members], size)
                for places, size in zip(ends, access.price.shape)
            )
            access.add_members(isps[members[0]], rows, columns)
            transport.add_members(isps[members[0]], columns, columns)
        sold = {offer.link for offer in access.circuits}
        free = [link for link, price in own_sites.items() if price == np.inf and link not in sold]
        for link in free:
            access.set(*link, 0.0)
        if free:
            self._notes.append("An endsystem reaches a provider at its own site free of charge.")

    def _check_lone_members(self, members: Ints) -> None:
        sellers = self._sellers["isps"]
        lone = [isp for isp in sellers.first if members[self._isps[isp]] == 1]
        for isp, other in slips(lone, sellers.first).items():
            cause = f"no other site is on the ISP {isp!r} (did you mean {other!r}?)"
            raise sellers.column.error(sellers.first[isp], cause)
        if lone:
            self._notes.append(f"ISPs with only one site link nothing: {listing(lone)}.")

    def _note_unlinked(self, links: Bools) -> None:
        linked = np.asarray((links | links.T).any(axis=0))
        unlinked = [name for name, p in self._sites.providers.items() if not linked[p]]
        if unlinked and len(linked) > 1:
            self._notes.append(f"Providers with no transport link: {listing(unlinked)}.")

    def _per_provider(self, column: str, words: Mapping[str, float]) -> Floats:
        """The listed providers come first; the others are as if their cell were empty."""
        values = np.full(len(self._sites.providers), words[""])
        table = self._tables.get("providers")
        if table and column in table.columns:
            if column in table.schema.terms:
                listed = term(table, column, self._numbers)
            else:
                listed = self._numbers.read(table[column], words)
            values[: len(listed)] = listed
        return values


def _cheapest(places: Ints, prices: Floats, size: int) -> Floats:
    cheapest = np.full(size, np.inf)
    np.minimum.at(cheapest, places[places >= 0], prices[places >= 0])
    return cheapest
