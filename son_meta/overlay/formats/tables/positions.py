"""Where sites are. This serves only to draw them, so a fault in it refuses no instance."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from son_meta.errors import InputError
from son_meta.reading.spelling import folded
from son_meta.reading.tables.sheet import Cell, listing, text_of
from son_meta.reading.tables.table import Column, Table
from son_meta.wording import WARNING

_DEGREES = re.compile(r"([-+]?\d+(?:[.,]\d*)?(?:E[-+]?\d+)?) ?°? ?([NSEW]?)", re.IGNORECASE)
_AXES = {"longitude": (180, "EW"), "latitude": (90, "NS")}


def take_positions(tables: dict[str, Table], notes: list[str]) -> list[Table]:
    """Move the columns of positions from other tables into tables like `sites`."""
    located = []
    for name, table in tables.items():
        point = {axis: table[axis] for axis in _AXES if axis in table.columns}
        if not point or name == "sites":
            continue
        rest = {key: column for key, column in table.columns.items() if key not in point}
        tables[name] = replace(table, columns=rest)
        if len(point) < len(_AXES):
            (lone,) = point.values()
            notes.append(f"{table.sheet.place}: columns not used: {listing(lone.headings[:1])}.")
            continue
        owners = [key for key in ("site", "endsystem", "provider") if key in rest]
        owner = next((key for key in owners if _has_one_point(table[key], point)), owners[0])
        if len(owners) > 1:
            notes.append(f"{table.sheet.place}: a row's position is read as its {owner}'s.")
        located.append(replace(table, columns={"site": table[owner], **point}))
    return located


def _has_one_point(sites: Column, point: Mapping[str, Column]) -> bool:
    rows = zip(sites.cells(), *(axis.cells() for axis in point.values()))
    stated = {row for row in rows if row[1] != ""}
    return len(stated) == len({row[0] for row in stated})


def positions(
    tables: Sequence[Table], sites: Iterable[str], notes: list[str]
) -> dict[str, tuple[float, float]]:
    """Return the longitude and the latitude of each site, from the first table that has them."""
    known = {folded(site): site for site in sites} if tables else {}
    found: dict[str, tuple[float, float]] = {}
    for table in tables:
        found = _read(table, known, notes) | found
    if found and (unplaced := [site for site in known.values() if site not in found]):
        notes.append(f"{tables[0].sheet.place}: these sites have no position: {listing(unplaced)}.")
    return found


def _read(
    table: Table, known: Mapping[str, str], notes: list[str]
) -> dict[str, tuple[float, float]]:
    found: dict[str, tuple[float, float]] = {}
    strangers, faults = [], []
    x, y = table["longitude"], table["latitude"]
    for row, (label, east, north) in enumerate(zip(table["site"].cells(), x.cells(), y.cells())):
        site = known.get(folded(text_of(label)))
        if site is None:
            strangers.append(text_of(label))
        elif east != "" or north != "":
            try:
                point = _degrees(x, row, east), _degrees(y, row, north)
                if found.setdefault(site, point) != point:
                    raise table["site"].error(row, f"{site!r} has another position above")
            except InputError as error:
                faults.append(error)
    place = table.sheet.place
    if faults:
        notes.append(f"{WARNING}{faults[0]}. Rows with a fault ({len(faults):,}) are not used.")
    if strangers:
        notes.append(f"{place}: not used, as no other table has them: {listing(strangers)}.")
    return found


def _degrees(column: Column, row: int, cell: Cell) -> float:
    """A comma can only be a decimal mark here."""
    most, sides = _AXES[column.name]
    value = cell if isinstance(cell, float) else None
    text = unicodedata.normalize("NFKC", cell).replace("−", "-") if isinstance(cell, str) else ""
    if match := _DEGREES.fullmatch(text):
        side, value = match[2].upper(), float(match[1].replace(",", "."))
        if side:
            value = None if side not in sides or value < 0 else -value if side in "SW" else value
    if value is None or not abs(value) <= most:
        raise column.error(row, f"{text_of(cell)!r:.40} is not in degrees from -{most} to {most}")
    return value
