"""Keeping a matrix's rows and columns from becoming sites unless other tables bear them out."""

from collections.abc import Mapping

from son_meta.errors import InputError
from son_meta.reading.spelling import folded, slips
from son_meta.reading.tables import margins
from son_meta.reading.tables.sheet import listing, text_of
from son_meta.reading.tables.table import Table

_LIST_IT = "remove it, or if it is a provider, list it in the providers table"


def only_sites(tables: Mapping[str, Table], notes: list[str]) -> dict[str, Table]:
    """Return the tables without the lines of matrices that are no sites, or refuse those."""
    if not any(table.matrix for table in tables.values()):
        return dict(tables)
    certain = set().union(*map(margins.certain_names, tables.values()))
    kept = {name: margins.without_margins(table, certain, notes) for name, table in tables.items()}
    matrices = {name: table for name, table in kept.items() if table.matrix and len(table)}
    known = certain.union(*(margins.labels(table)[0] for table in matrices.values()))
    linked = _names(kept, "transport", "from", "to") | _names(kept, "isps", "site")
    for name, table in matrices.items():
        across = set(margins.labels(table)[1])
        # With no transport, nothing else need name the providers of an access matrix.
        if table.doubt and (name != "access" or linked) and not across & known:
            raise InputError(table.doubt)
    offering = _names(kept, "access", "provider")
    if "transport" in matrices:
        _check_sides(matrices["transport"], offering | _names(kept, "providers", "provider"))
    if "providers" not in kept or not len(kept["providers"]):
        if "transport" in matrices:
            _check_relays(matrices["transport"], offering)
        if "access" in matrices and linked:
            _check_linked(matrices["access"], linked)
    if "demand" in matrices:
        _note_one_way(matrices["demand"], certain, notes)
    return kept


def _names(tables: Mapping[str, Table], table: str, *columns: str) -> set[str]:
    found = (tables[table][column] for column in columns if table in tables)
    return {folded(text_of(cell)) for column in found for cell, _, _ in column.distinct()}


def _check_linked(access: Table, linked: set[str]) -> None:
    across = margins.labels(access)[1]
    unlinked = [label for label in across if label not in linked]
    # A misspelt name has a better message, which comes later.
    if unlinked and not slips(unlinked, linked):
        cause = f"is in no other table; {_LIST_IT}"
        raise margins.line_error(access, 1, across.index(unlinked[0]), cause)


def _check_sides(transport: Table, providers: set[str]) -> None:
    down, across = margins.labels(transport)
    if set(down).isdisjoint(across) and not {*down, *across} <= providers:
        raise InputError(
            transport.doubt
            or f"{transport.sheet.place}: no label has both a row and a column; a matrix needs "
            "the providers' names down its first column and along its top"
        )


def _check_relays(transport: Table, offering: set[str]) -> None:
    """A relay has a row and a column, except at the ends of a triangle."""
    sides = margins.labels(transport)
    if not margins.is_triangle(transport):
        for axis, (own, others) in enumerate((sides, sides[::-1])):
            lone = sorted(set(own) - {*others, *offering, "internet"}, key=own.index)
            if lone and not slips(lone, {*others, *offering}):
                cause = f"is on one side of the matrix only, and in no other table; {_LIST_IT}"
                raise margins.line_error(transport, axis, own.index(lone[0]), cause)


def _note_one_way(demand: Table, certain: set[str], notes: list[str]) -> None:
    sides = margins.labels(demand)
    for axis, (own, others) in enumerate((sides, sides[::-1])):
        lines = [line for line, label in enumerate(own) if label not in certain]
        if lines and len(others) > 1 and set(others) < set(own):
            sites = listing(margins.label(demand, axis, line) for line in lines)
            has = "a column but no row" if axis else "a row but no column"
            notes.append(f"{demand.sheet.place}: with {has}, these are read as sites: {sites}.")
