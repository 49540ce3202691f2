"""A sheet of cells, from a CSV file or a workbook, before any meaning is given to them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from string import ascii_uppercase


@dataclass(frozen=True)
class Unusable:
    """A workbook cell that can be neither a name nor a number."""

    cause: str


Cell = str | float | Unusable
Row = tuple[int, list[Cell]]
"""A row's number, from 1, and its cells up to the last that is filled."""

HEAD = 100
"""The header is looked for in this many rows."""


@dataclass(frozen=True, eq=False)
class Sheet:
    place: str
    """What messages call it."""
    rows: Iterator[Row]
    """Those that are not empty."""
    separator: str | None = None

    def cell(self, row: int, column: int) -> str:
        return f"{self.place}: row {row}, column {letters(column)}"


def letters(column: int) -> str:
    """Return a spreadsheet's name for a column counted from 0."""
    rest, last = divmod(column, len(ascii_uppercase))
    return (letters(rest - 1) if rest else "") + ascii_uppercase[last]


def text_of(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return cell if isinstance(cell, str) else ""


def listing(items: Iterable[object], most: int = 5) -> str:
    """Return the first few items of what may be a long list."""
    texts = [f"{item!r:.60}" for item in items]
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more
