"""The columns for circuits and delays: their cells, and the files that are older than they."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from son_meta.errors import InputError
from son_meta.native import Floats
from son_meta.reading.tables.numbers import ABSENT, Numbers
from son_meta.reading.tables.sheet import text_of
from son_meta.reading.tables.table import Column, Table
from son_meta.reading.tables.units import is_per_unit
from son_meta.wording import WARNING

UNSTATED = dict.fromkeys({*ABSENT, "none", "n/a"}, np.nan)
NO_LIMIT = dict.fromkeys({*ABSENT, "none", "unlimited", "no limit", "inf", "∞"}, np.inf)
_MEANINGS = {
    "fee": ("the fee for each circuit", UNSTATED),
    "size": ("what one circuit carries", NO_LIMIT),
    "most": ("how many circuits can be bought", NO_LIMIT),
    "delay": ("the link's delay", UNSTATED),
    "max delay": ("the demand's limit on delay", NO_LIMIT | {"n/a": np.inf}),
    "relay fee": ("the fee of a provider that only relays", dict.fromkeys(UNSTATED, 0.0)),
}
"""Each column, and the words that it may hold in place of a number."""


def term(table: Table, name: str, numbers: Numbers) -> Floats:
    """Return a column's numbers. Without the column, all its cells count as empty."""
    words = _MEANINGS[name][1]
    if name not in table.columns:
        return np.broadcast_to(words[""], len(table))
    try:
        return numbers.read(table[name], words)
    except InputError as error:
        needed = "price" in table.schema.columns and "price" not in table.columns
        if needed or "--decimal" in str(error):
            raise
        raise InputError(f"{error}; {_leave_out(table, name)}") from error


def predate_circuits(tables: Mapping[str, Table]) -> bool:
    """Tell whether release 1, which needed a price in every row, could have read the tables."""
    priced = [t for t in tables.values() if "price" in t.schema.needed and not t.matrix and len(t)]
    return all("price" in t.columns and not ABSENT & _texts(t["price"]) for t in priced)


def terms_in_use(table: Table, old: bool, decimal: str | None, notes: list[str]) -> Table:
    """Drop the columns that state nothing. If the tables may be `old`, say what the rest mean."""
    kept = dict(table.columns)
    # Beside numbers for both of these, a bad cell is a slip, and no sign of another meaning.
    sells = all(name in kept and _has_digits(_texts(kept[name])) for name in ("fee", "size"))
    for name in (name for name in table.schema.terms if name in table.columns):
        (meaning, words), heading = _MEANINGS[name], table[name].headings[0]
        stated, start = _texts(table[name]) - words.keys(), f"{table.sheet.place}: {heading!r}"
        if not stated:
            del kept[name]
        elif not old or table.schema.is_given(name, heading):
            continue
        elif not _has_digits(stated):
            del kept[name]
            notes.append(f"{WARNING}{start} holds no number, so it is not read as {meaning}.")
        elif not sells and (fault := _fault(table, name, decimal)):
            del kept[name]
            notes.append(f"{WARNING}{fault}, so the column {heading!r} is not used as {meaning}.")
        else:
            notes.append(
                f"{start} is read as {meaning}. Release 1 did not use this column; "
                f"{_leave_out(table, name)}."
            )
    if "size" in kept and "price" in kept and not kept.keys() & {"fee", "most"}:
        price = kept["price"].headings[0]
        if not is_per_unit(price):
            notes.append(
                f"{WARNING}{table.sheet.place}: beside {kept['size'].headings[0]!r}, {price!r} may "
                "be the price of a whole circuit, but it is charged for each unit of bandwidth. "
                "If it is for a circuit, head it 'fee'."
            )
    return replace(table, columns=kept)


def _fault(table: Table, name: str, decimal: str | None) -> str | None:
    """Return what keeps a column from being read, whatever the other columns hold."""
    alone = replace(table, columns={name: table[name]})
    try:
        Numbers([alone], decimal or ".", []).read(table[name], _MEANINGS[name][1])
    except InputError as error:
        return _fault(table, name, ",") and str(error) if decimal is None else str(error)
    return None


def _has_digits(texts: set[str]) -> bool:
    return any(character.isdigit() for text in texts for character in text)


def _texts(column: Column) -> set[str]:
    # Numbers are all alike here, and a large table has many.
    cells = (cell for cell, _, _ in column.distinct())
    return {"1" if isinstance(cell, float) else text_of(cell).casefold() for cell in cells}


def _leave_out(table: Table, name: str) -> str:
    return f"--column {table.schema.name}.{name.replace(' ', '_')}= leaves it out"
