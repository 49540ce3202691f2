"""Where sites are. This serves only to draw them, so a fault in it refuses no instance."""

import re
import unicodedata
from collections.abc import Iterable

from son_meta.errors import InputError
from son_meta.reading.spelling import folded
from son_meta.reading.tables.sheet import Cell, listing, text_of
from son_meta.reading.tables.table import Column, Table
from son_meta.wording import WARNING

_DEGREES = re.compile(r"([-+]?\d+(?:[.,]\d*)?(?:E[-+]?\d+)?) ?°? ?([NSEW]?)", re.IGNORECASE)
_AXES = {"longitude": (180, "EW"), "latitude": (90, "NS")}


def positions(
    table: Table, sites: Iterable[str], notes: list[str]
) -> dict[str, tuple[float, float]]:
    """Return the longitude and the latitude of each site that has them."""
    known = {folded(site): site for site in sites}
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
    if found and (unplaced := [site for site in known.values() if site not in found]):
        notes.append(f"{place}: these sites have no position: {listing(unplaced)}.")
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
