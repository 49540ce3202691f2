"""An instance as tables: a folder of CSV files, or a workbook with a sheet for each."""

import os
from collections.abc import Sequence
from pathlib import Path

from scipy.sparse import csr_array

from son_meta.errors import InputError
from son_meta.files import StrPath
from son_meta.overlay.data import OverlayData
from son_meta.overlay.formats.tables.assembly import Assembly, demand_matrix
from son_meta.overlay.formats.tables.schemas import DEMAND, SCHEMAS, TRANSPORT
from son_meta.reading.tables import sources
from son_meta.reading.tables.names import site_indices
from son_meta.reading.tables.numbers import Numbers


def accepts(source: str) -> bool:
    return os.path.isdir(source) or source.lower().endswith(sources.SUFFIXES)


def read(
    source: str,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    demand: StrPath | None = None,
    transport: StrPath | None = None,
) -> OverlayData:
    """Read a folder or a workbook. The instance's notes list whatever was not used.

    `encoding` and `decimal` settle what the files leave ambiguous. `demand` and `transport` are
    files that take the place of those tables, such as a forecast or a cloud's price list.
    """
    notes: list[str] = []
    given = {name: path for name, path in (("demand", demand), ("transport", transport)) if path}
    others = {name: schema for name, schema in SCHEMAS.items() if name not in given}
    tables = sources.read_tables(source, others, [["demand"], ["access", "isps"]], encoding, notes)
    for name, path in given.items():
        tables[name] = sources.read_one(path, SCHEMAS[name], encoding, notes)
    stated = tables.keys() & {"transport", "isps"}
    tables = {name: table for name, table in tables.items() if len(table) or name == "demand"}
    if not len(tables["demand"]):
        notes.append(f"{tables['demand'].sheet.place} has no rows.")
    path = Path(os.path.abspath(source))
    instance = Assembly(tables, decimal, notes).instance(path.name if path.is_dir() else path.stem)
    if not stated and len(instance.providers) > 1:
        raise InputError(
            "there is no transport or isps table to link the providers; if they have no links, "
            f"give a transport table with only its header: {', '.join(TRANSPORT.needed)}"
        )
    return instance


def read_demand(
    path: StrPath,
    sites: Sequence[str],
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    notes: list[str] | None = None,
) -> csr_array:
    """Read a demand table over the sites of another file. `notes` learns what was not used."""
    notes = [] if notes is None else notes
    table = sources.read_one(path, DEMAND, encoding, notes)
    ends = site_indices(table["from"], sites), site_indices(table["to"], sites)
    return demand_matrix(table, ends, len(sites), Numbers([table], decimal, notes))
