"""Finding the tables among a folder's files or a workbook's sheets."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

from son_meta.errors import InputError, suggestion
from son_meta.files import StrPath
from son_meta.reading.spelling import folded, slips
from son_meta.reading.tables.delimited import csv_sheet
from son_meta.reading.tables.layout import read_table
from son_meta.reading.tables.schema import Schema
from son_meta.reading.tables.sheet import listing
from son_meta.reading.tables.table import Table
from son_meta.reading.tables.units import Measure
from son_meta.wording import WARNING

if TYPE_CHECKING:
    from son_meta.reading.tables.workbook import Workbook

WORKBOOKS = (".xlsx", ".xlsm")
TEXTS = (".csv", ".tsv", ".tab")
OTHER_WORKBOOKS = (".xls", ".xlsb", ".ods", ".numbers")
SUFFIXES = WORKBOOKS + OTHER_WORKBOOKS + TEXTS

Needed = Sequence[Sequence[str]]
"""Groups of tables, of each of which one must be there."""

# Saving a sheet can give "Plan - demand.csv" or "demand.csv.txt".
_DECORATION = re.compile(r"^.* - |(\.(csv|tsv|tab|txt|xlsx|xlsm))+$")


def read_tables(
    source: str,
    schemas: Mapping[str, Schema],
    needed: Needed,
    encoding: str | None,
    notes: list[str],
) -> dict[str, Table]:
    """Read the tables of a folder or a workbook."""
    if os.path.isdir(source):
        files = [name for name in sorted(os.listdir(source)) if _could_be_table(name)]
        return _read_each(
            _choose(source, files, schemas, needed, notes),
            schemas,
            lambda file, schema: read_one(os.path.join(source, file), schema, encoding, notes),
            notes,
        )
    os.stat(source)
    if source.lower().endswith(TEXTS):
        raise InputError("this is one table; name the folder that holds it and the others")
    book = _workbook(source)
    return _read_each(
        _choose(source, book.names, schemas, needed, notes),
        schemas,
        lambda sheet, schema: read_table(book.sheet(sheet), schema, notes),
        notes,
    )


def _read_each(
    chosen: Mapping[str, str],
    schemas: Mapping[str, Schema],
    read: Callable[[str, Schema], Table],
    notes: list[str],
) -> dict[str, Table]:
    tables = {}
    for name, title in chosen.items():
        try:
            tables[name] = read(title, schemas[name])
        except InputError as error:
            if not schemas[name].incidental or schemas[name].given_title:
                raise
            # Plain numbers, such as positions, change no design.
            grave = set(schemas[name].numbers.values()) != {Measure.PLAIN}
            notes.append(f"{WARNING * grave}{title!r} is not read as the {name} table: {error}.")
    return tables


def read_one(path: StrPath, schema: Schema, encoding: str | None, notes: list[str]) -> Table:
    """Read a CSV file, or a workbook's only sheet, or else its sheet with the table's name."""
    path = os.fspath(path)
    if not path.lower().endswith(WORKBOOKS + OTHER_WORKBOOKS):
        return read_table(csv_sheet(path, schema, encoding, notes), schema, notes)
    book = _workbook(path)
    named = [name for name in book.names if _holds(name, schema)]
    if not named and len(book.names) == 1:
        named = book.names
    if len(named) != 1:
        advice = f". Name the sheet with --sheet {schema.name}=NAME" if schema.advice else ""
        raise InputError(
            f"{path} needs one sheet {schema.given_title or schema.name!r}; it has "
            f"{listing(book.names)}{advice}"
        )
    return read_table(book.sheet(named[0]), schema, notes)


def has_sheet(path: str, schema: Schema) -> bool:
    """Tell whether a file is a workbook with a sheet of the table's name."""
    is_workbook = path.lower().endswith(WORKBOOKS)
    return is_workbook and any(_holds(name, schema) for name in _workbook(path).names)


def _workbook(path: str) -> "Workbook":
    from son_meta.reading.tables.workbook import Workbook

    if path.lower().endswith(OTHER_WORKBOOKS):
        raise InputError(f"{path}: this kind of workbook is not read; save it as .xlsx")
    return Workbook(path)


def _could_be_table(file: str) -> bool:
    """Lock files and the hidden companions that macOS adds are no tables."""
    return file.lower().endswith((*TEXTS, *WORKBOOKS, ".txt")) and not file.startswith((".", "~$"))


def _stem(name: str) -> str:
    return _DECORATION.sub("", folded(name)).strip()


def _holds(name: str, schema: Schema) -> bool:
    if schema.given_title is not None:
        return folded(schema.given_title) in (folded(name), _stem(name))
    return _stem(name) in (schema.name, *schema.titles)


def _choose(
    source: str, found: list[str], schemas: Mapping[str, Schema], needed: Needed, notes: list[str]
) -> Mapping[str, str]:
    """Return the file or sheet that holds each table."""
    chosen: dict[str, str] = {}
    # What the user has named goes first, as it may bear another table's usual name.
    for table, schema in sorted(schemas.items(), key=lambda item: item[1].given_title is None):
        fitting = [name for name in found if _holds(name, schema)]
        if schema.given_title is None:
            fitting = [name for name in fitting if name not in chosen.values()]
            if schema.incidental and len(fitting) > 1:
                fitting = [name for name in fitting if _stem(name) == table][:1]
        elif schema.given_title and not fitting:
            hint = suggestion(schema.given_title, found)
            raise InputError(
                f"there is no file or sheet {schema.given_title!r}{hint} for the {table} table; "
                f"it has {listing(found)}"
            )
        if len(fitting) > 1:
            raise InputError(
                f"both {fitting[0]!r} and {fitting[1]!r} could be the {table} table; "
                f"choose with --sheet {table}=NAME"
            )
        if fitting:
            chosen[table] = fitting[0]
    unused = {_stem(name): name for name in found if name not in chosen.values()}
    absent = [table for table in schemas if table not in chosen]
    usual = (t for t in absent if schemas[t].given_title is None and not schemas[t].incidental)
    for stem, table in slips(unused, usual).items():
        raise InputError(f"unknown table {unused[stem]!r} (did you mean {table!r}?)")
    for either in needed:
        if set(either) <= set(absent):
            has = f"it has {listing(found)}" if found else "it has no tables"
            raise InputError(
                f"there is no {' or '.join(either)} table; {has}. "
                f"Name its file or sheet {either[0]!r}, or give --sheet {either[0]}=NAME"
            )
    if unused:
        notes.append(f"{source}: not read: {listing(unused.values())}.")
    return {table: chosen[table] for table in schemas if table in chosen}
