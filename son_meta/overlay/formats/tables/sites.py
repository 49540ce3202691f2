"""Which sites are endsystems and which are providers, and which names are slips of the hand.

A site may lawfully appear in one table only: an endsystem without demand, a provider that only
relays. Such a name is refused if it is a keystroke from another and its rows give it no use;
otherwise it is kept, with a note.
"""

from collections.abc import Collection, Iterable, Mapping

import numpy as np

from son_meta.errors import InputError
from son_meta.overlay.data import validation
from son_meta.reading.spelling import folded, slips
from son_meta.reading.tables.names import Names, read_names
from son_meta.reading.tables.sheet import listing
from son_meta.reading.tables.table import Table

_SITE_COLUMNS = ("provider", "endsystem", "site", "from", "to")
_OPEN_INTERNET = "internet"
"""Cloud price lists price traffic that leaves the cloud under this destination."""
_LIST_IT = "if it is a provider, list it in the providers table"

Found = dict[str, Names]
"""Names in the order met, each with the column that first has it."""


class Sites:
    def __init__(self, tables: Mapping[str, Table], notes: list[str]) -> None:
        columns = {
            f"{name}.{column}": table[column]
            for name, table in tables.items()
            for column in _SITE_COLUMNS
            if column in table.columns
        }
        self.names = dict(zip(columns, read_names(list(columns.values()), notes)))
        self._notes = notes
        self._matrix = "transport" in tables and tables["transport"].matrix
        self._listed = self._found("providers.provider")
        self._check_listed_once()
        if "isps" in tables and not self._listed:
            raise InputError(
                f"{tables['isps'].sheet.place} needs a providers table beside it, to tell which "
                "sites are providers"
            )
        self.only_listed = "isps" not in tables and not (
            "access" in tables and tables["access"].matrix
        )
        """Whether each access link has a row of its own."""
        self._check_size()
        self.endsystems = _numbered(self._endsystems())
        self.providers = _numbered(self._providers())
        validation.check_size(len(self.endsystems), len(self.providers), listed=self.only_listed)

    def _check_size(self) -> None:
        """Refuse what the tables add up to, before the slow hunt for slips."""
        members = self._found("isps.site").keys() - self._listed
        endsystems = members | self._found("access.endsystem").keys()
        providers = self._found("providers.provider", "access.provider", "transport.from")
        validation.check_size(len(endsystems), len(providers), listed=self.only_listed)

    def _found(self, *columns: str) -> Found:
        found: Found = {}
        for names in (self.names[column] for column in columns if column in self.names):
            for name in names.first:
                found.setdefault(name, names)
        return found

    def _check_listed_once(self) -> None:
        if self._listed:
            names, seen = self.names["providers.provider"], set()
            for entry, name in enumerate(names.entries()):
                if name in seen:
                    raise names.column.error(entry, f"the name {name!r} is repeated")
                seen.add(name)

    def _endsystems(self) -> Found:
        active, attached = self._found("demand.from", "demand.to"), self._found("access.endsystem")
        found = {
            name: names
            for name, names in self._found("access.endsystem", "isps.site").items()
            if name in active or name in attached or name not in self._listed
        }
        for name, names in active.items():
            if name not in found:
                raise names.unknown(name, found, "it has no access link to any provider")
        idle = [name for name in found if name not in active]
        lone = [name for name in idle if name not in self._listed]
        for name, other in slips(lone, [*active, *self._listed]).items():
            if other in active or name not in attached:
                advice = "if it is an endsystem without demand, give it a demand of 0"
                raise found[name].unknown(name, [other], advice)
        self._note("Endsystems that the demand table does not name", idle)
        return found

    def _providers(self) -> Found:
        offering, linked = self._found("access.provider"), self._linked()
        if self._listed:
            for name in offering:
                if name not in self._listed:
                    raise offering[name].unknown(name, self._listed, _LIST_IT)
        known = self._listed or offering
        relays = {name: names for name, names in linked.items() if name not in known}
        unlinked = [name for name in known if name not in linked]
        if not self._listed:
            self._check_unlinked(unlinked, offering, linked)
        self._check_relays(relays, known, unlinked)
        self._note("Providers that only the transport table names can only relay", relays)
        return known | relays

    def _linked(self) -> Found:
        linked = self._found("transport.from", "transport.to")
        used = self._found("transport.from", "access.provider", "providers.provider")
        for name in [name for name in linked if folded(name) == _OPEN_INTERNET]:
            if name not in used:
                place = linked.pop(name).column.sheet.place
                self._notes.append(
                    f"{place}: prices to {name!r} are not used, as it is no provider: nothing "
                    "leaves it, and no other table names it."
                )
        return linked

    def _check_unlinked(self, unlinked: list[str], offering: Found, linked: Found) -> None:
        """Refuse a misspelt provider in the access table."""
        neighbours = self._neighbours()
        for name, other in slips(unlinked, [*linked, *offering]).items():
            # If the other spelling leads nowhere, the slip is in the transport table.
            if other in offering or neighbours[other] > 1:
                raise offering[name].unknown(name, [other], _LIST_IT)

    def _check_relays(self, relays: Found, known: Found, unlinked: list[str]) -> None:
        """Refuse a misspelt provider in the transport table.

        A true relay has two neighbours, and in a matrix both a row and a column.
        """
        neighbours = self._neighbours()
        axes = [self._found("transport.from"), self._found("transport.to")] if self._matrix else []
        through = {n for n in relays if neighbours[n] > 1 and all(n in axis for axis in axes)}
        ends = [name for name in relays if name not in through]
        for name, other in (slips(ends, [*known, *relays]) | slips(through, unlinked)).items():
            raise relays[name].unknown(name, [other], _LIST_IT)
        for name in ends if self._listed else ():
            raise relays[name].unknown(name, known, _LIST_IT)

    def _neighbours(self) -> dict[str, int]:
        index = _numbered(self._found("transport.from", "transport.to"))
        if not index:
            return {}
        a, b = (self.names[f"transport.{end}"].indices(index) for end in ("from", "to"))
        pairs = np.unique((np.minimum(a, b) * len(index) + np.maximum(a, b))[a != b])
        counts = np.bincount(np.concatenate(np.divmod(pairs, len(index))), minlength=len(index))
        return dict(zip(index, counts.tolist()))

    def _note(self, what: str, names: Collection[str]) -> None:
        if names:
            self._notes.append(f"{what}: {listing(names)}.")


def _numbered(names: Iterable[str]) -> dict[str, int]:
    return {name: place for place, name in enumerate(names)}
