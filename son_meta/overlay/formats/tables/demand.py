"""Demand from a table, or from an SNDlib traffic matrix."""

import os
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, csr_array

from son_meta.errors import InputError
from son_meta.files import StrPath
from son_meta.native import Ints
from son_meta.overlay.formats import sndlib_records
from son_meta.overlay.formats.tables.schemas import DEMAND
from son_meta.overlay.formats.tables.terms import term, terms_in_use
from son_meta.reading.spelling import folded
from son_meta.reading.tables import margins, sources
from son_meta.reading.tables.layout import read_table
from son_meta.reading.tables.names import site_indices
from son_meta.reading.tables.naming import Given, Naming
from son_meta.reading.tables.numbers import ABSENT, Numbers
from son_meta.reading.tables.schema import Schema
from son_meta.reading.tables.sheet import Cell, Sheet
from son_meta.reading.tables.table import Table
from son_meta.reading.text import read_text
from son_meta.reading.xml_file import declared_encoding
from son_meta.wording import counted

_ZERO = dict.fromkeys(ABSENT, 0.0)


def read_demand(
    path: StrPath,
    sites: Sequence[str],
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    columns: Given = None,
    sheets: Given = None,
    notes: list[str] | None = None,
) -> tuple[csr_array, dict[tuple[int, int], float]]:
    """Read demand, and its limits on delay, between the sites of another file."""
    notes = [] if notes is None else notes
    naming = Naming([DEMAND], columns, sheets)
    table = demand_table(path, naming.schemas["demand"], encoding, notes)
    naming.check_used([table])
    known = set(map(folded, sites))
    table = margins.without_margins(table, known, notes)
    if table.doubt and len(table) and known.isdisjoint(margins.labels(table)[1]):
        raise InputError(table.doubt)
    ends = site_indices(table["from"], sites), site_indices(table["to"], sites)
    table = terms_in_use(table, True, decimal, notes)
    numbers = Numbers([table], decimal, notes)
    demand = demand_matrix(table, ends, len(sites), numbers, notes)
    return demand, delay_limits(table, ends, numbers, notes)


def demand_matrix(
    table: Table, ends: tuple[Ints, Ints], size: int, numbers: Numbers, notes: list[str]
) -> csr_array:
    bandwidths = numbers.read(table["bandwidth"], _ZERO if table.matrix else {})
    matrix = coo_array((bandwidths, ends), shape=(size, size)).tocsr()
    if matrix.nnz < len(bandwidths):
        entries = np.flatnonzero(bandwidths)
        again = entries[repeats((ends[0] * size + ends[1])[entries])]
        if len(again):
            pairs = len(np.unique(ends[0][again] * size + ends[1][again]))
            notes.append(
                f"{table['from'].place(again[0])}: this pair is repeated. The bandwidths of "
                f"{counted(pairs, 'repeated pair')} were added up."
            )
    if own := int(np.count_nonzero(matrix.diagonal())):
        notes.append(
            f"{table.sheet.place}: the demand of {counted(own, 'site')} to itself is carried to "
            "its provider and back."
        )
    return matrix


def delay_limits(
    table: Table, ends: tuple[Ints, Ints], numbers: Numbers, notes: list[str]
) -> dict[tuple[int, int], float]:
    """Rows of one pair take one path, so the strictest of their limits holds."""
    stated, rivals = term(table, "max delay", numbers), []
    limits: dict[tuple[int, int], float] = {}
    for row in np.flatnonzero(stated < np.inf).tolist():
        pair, limit = (int(ends[0][row]), int(ends[1][row])), float(stated[row])
        rivals += [row] if limits.setdefault(pair, limit) != limit else []
        limits[pair] = min(limits[pair], limit)
    if rivals:
        notes.append(
            f"{table['max delay'].place(rivals[0])}: an earlier row has another limit for this "
            "pair. The strictest holds."
        )
    return limits


def repeats(keys: Ints) -> Ints:
    """Return the places of the keys that an earlier one equals."""
    return np.delete(np.arange(len(keys)), np.unique(keys, return_index=True)[1])


@dataclass(frozen=True, eq=False)
class _Records(Sheet):
    """SNDlib's demands as rows below a header."""

    places: Sequence[str] = ()

    def cell(self, row: int, column: int) -> str:
        return f"{self.place}: {self.places[row - 2]}"


def demand_table(path: StrPath, schema: Schema, encoding: str | None, notes: list[str]) -> Table:
    """Read a table, or the demands of an SNDlib file as one."""
    name = os.fspath(path)
    if not sndlib_records.accepts(name):
        return sources.read_one(name, schema, encoding, notes)
    text = read_text(name, encoding=encoding or declared_encoding(name), notes=notes)
    rows: list[list[Cell]] = [["from", "to", "bandwidth"]]
    places = []
    try:
        for record in sndlib_records.records(text):
            if record.kind == "unit":
                rows[0][2] = f"bandwidth ({record.fields[0]})"
            elif record.kind == "demand":
                rows.append([*(end or "" for end in record.fields[:2]), record.bandwidth])
                places.append(record.place)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
    return read_table(_Records(name, enumerate(rows, 1), places=places), DEMAND, notes)
