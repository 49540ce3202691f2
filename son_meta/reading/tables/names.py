"""The names in a set of tables, each under one spelling."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from son_meta.errors import InputError, suggestion
from son_meta.reading.spelling import folded, tidy
from son_meta.reading.tables.sheet import Unusable, listing, text_of
from son_meta.reading.tables.table import Column


@dataclass(frozen=True)
class Names:
    """A column of names."""

    column: Column
    distinct: list[str]
    """The name in each of the column's different cells."""
    first: dict[str, int]
    """Each name in the order met, with the entry that first has it."""

    def indices(self, index: Mapping[str, int]) -> NDArray[np.int64]:
        """Return each entry's number in `index`; -1 if it has none."""
        return self.column.spread([index.get(name, -1) for name in self.distinct], int)

    def entries(self) -> list[str]:
        return self.column.spread(self.distinct, object).tolist()

    def unknown(self, name: str, known: Iterable[str], advice: str) -> InputError:
        hint = suggestion(name, (other for other in known if other != name))
        return self.column.error(self.first[name], f"unknown site {name!r}{hint}; {advice}")


def read_names(columns: list[Column], notes: list[str], *, blank: bool = False) -> list[Names]:
    """Read columns in which names that differ only in letter case or spaces are the same."""
    chosen: dict[str, str] = {}
    spelt: list[list[str]] = [[] for _ in columns]
    contested = set()
    for column, own in zip(columns, spelt):
        for key, spelling, _, _ in _spellings(column, blank):
            own.append(chosen.setdefault(key, spelling))
            if own[-1] != spelling:
                contested.add(key)
    if contested:
        _choose_spellings(columns, chosen, contested, notes)
        spelt = [[chosen[key] for key, *_ in _spellings(column, blank)] for column in columns]
    names = []
    for column, distinct in zip(columns, spelt):
        first: dict[str, int] = {}
        for name, (_, entry, _) in zip(distinct, column.distinct()):
            first.setdefault(name, entry)
        names.append(Names(column, distinct, first))
    return names


def _choose_spellings(
    columns: list[Column], chosen: dict[str, str], contested: set[str], notes: list[str]
) -> None:
    counts: dict[str, dict[object, Counter[str]]] = defaultdict(lambda: defaultdict(Counter))
    for column in columns:
        for key, spelling, _, count in _spellings(column, blank=True):
            if key in contested:
                counts[key][column.sheet][spelling] += count
    respelt = []
    for key, by_sheet in counts.items():
        chosen[key], *others = _ranked(list(by_sheet.values()))
        respelt += [f"{other} = {chosen[key]}" for other in others]
    notes.append(f"These spellings were read as one name: {listing(respelt)}.")


def _ranked(tables: list[Counter[str]]) -> list[str]:
    """Put first the spelling in most tables, then one in mixed case, then the first table's."""
    votes = Counter(name for counts in tables for name, _ in counts.most_common())
    usual = (counts.most_common(1)[0][0] for counts in tables)
    mixed = {name for name in usual if not name.isupper() and not name.islower()}
    return sorted(votes, key=lambda name: (-votes[name], name not in mixed))


def site_indices(column: Column, sites: Iterable[str]) -> NDArray[np.int64]:
    """Return each entry's place among sites that were named elsewhere."""
    exact = {site: place for place, site in enumerate(sites)}
    alike = defaultdict(list)
    for site in exact:
        alike[folded(site)].append(site)
    places = []
    for key, spelling, entry, _ in list(_spellings(column, blank=False)):
        found = [spelling] if spelling in exact else alike.get(key, [])
        if not found:
            raise column.error(entry, f"unknown site {spelling!r}{suggestion(spelling, exact)}")
        if len(found) > 1:
            raise column.error(entry, f"{spelling!r} could be any of {listing(found)}")
        places.append(exact[found[0]])
    return column.spread(places, int)


def _spellings(column: Column, blank: bool) -> Iterator[tuple[str, str, int, int]]:
    """Yield each different cell's folded and shown name, first entry and count."""
    for cell, entry, count in column.distinct():
        if isinstance(cell, Unusable):
            raise column.error(entry, f"the cell {cell.cause}")
        spelling = tidy(text_of(cell))
        if not spelling and not blank:
            raise column.error(entry, "the cell is empty, but needs a name")
        if not spelling.isprintable() and any(c < " " or "\x7f" <= c < "\xa0" for c in spelling):
            raise column.error(entry, f"the name {spelling!r:.60} holds a control character")
        yield folded(spelling), spelling, entry, count
