"""An instance as tables: a folder of CSV files, or a workbook with a sheet for each."""

import os
from pathlib import Path

from son_meta.errors import InputError
from son_meta.files import StrPath
from son_meta.overlay.data import OverlayData
from son_meta.overlay.formats.tables.assembly import Assembly
from son_meta.overlay.formats.tables.demand import demand_table
from son_meta.overlay.formats.tables.matrices import only_sites
from son_meta.overlay.formats.tables.positions import take_positions
from son_meta.overlay.formats.tables.schemas import SCHEMAS, TRANSPORT
from son_meta.overlay.formats.tables.terms import predate_circuits, terms_in_use
from son_meta.reading.tables import sources
from son_meta.reading.tables.naming import Given, Naming


def accepts(source: str) -> bool:
    return os.path.isdir(source) or source.lower().endswith(sources.SUFFIXES)


def read(
    source: str,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    demand: StrPath | None = None,
    transport: StrPath | None = None,
    columns: Given = None,
    sheets: Given = None,
    delays: StrPath | None = None,
) -> OverlayData:
    """Read a folder or a workbook. The instance's notes list whatever was not used.

    `encoding` and `decimal` settle what the files leave ambiguous. `demand`, `transport` and
    `delays` are files that take the place of those tables, such as a forecast or a cloud's prices.
    `columns` and `sheets` give the user's own names, such as {"demand.from": "Origin"} and
    {"demand": "Forecast"}.
    """
    notes: list[str] = []
    naming = Naming(SCHEMAS.values(), columns, sheets)
    files = {"demand": demand, "transport": transport, "delays": delays}
    given = {name: path for name, path in files.items() if path}
    others = {name: schema for name, schema in naming.schemas.items() if name not in given}
    tables = sources.read_tables(source, others, [["demand"], ["access", "isps"]], encoding, notes)
    for name, file in given.items():
        read_file = demand_table if name == "demand" else sources.read_one
        tables[name] = read_file(file, naming.schemas[name], encoding, notes)
    naming.check_used(tables.values())
    located = take_positions(tables, notes)
    # These name no site that the others lack. The template comes with empty ones.
    aside = {name: tables.pop(name) for name in list(tables) if SCHEMAS[name].incidental}
    aside = {name: table for name, table in aside.items() if len(table) or name in given}
    has_terms = any(table.columns.keys() & table.schema.terms for table in tables.values())
    old = bool(has_terms or aside) and predate_circuits(tables)
    tables = {name: terms_in_use(table, old, decimal, notes) for name, table in tables.items()}
    for name, table in aside.items():
        if old and name not in given and not table.schema.given_title:
            notes.append(
                f"{table.sheet.place} is read as the {name} table. Release 1 did not use it; "
                f"--sheet {name}= leaves it out."
            )
    stated = tables.keys() & {"transport", "isps"}
    tables = only_sites(tables, notes)
    for name, table in tables.items():
        # The template comes with an empty isps table.
        if not len(table) and name != "isps":
            effect = ", so no provider has a fee or a capacity" if name == "providers" else ""
            notes.append(f"{table.sheet.place} has no rows{effect}.")
    tables = {name: table for name, table in tables.items() if len(table) or name == "demand"}
    path = Path(os.path.abspath(source))
    title = path.name if path.is_dir() else path.stem
    located = [aside["sites"], *located] if "sites" in aside else located
    instance = Assembly(tables, aside, decimal, notes).instance(title, located)
    if not stated and len(instance.providers) > 1:
        raise InputError(
            "there is no transport or isps table to link the providers; if they have no links, "
            f"give a transport table with only its header: {', '.join(TRANSPORT.needed)}"
        )
    return instance
