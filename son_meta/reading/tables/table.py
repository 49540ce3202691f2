"""A table's columns, in which each cell remembers where it came from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from son_meta.errors import InputError
from son_meta.reading.tables.schema import Schema
from son_meta.reading.tables.sheet import Cell, Sheet


@dataclass(frozen=True)
class Column:
    """Cells as codes, so that a value repeated in many rows is interpreted only once."""

    name: str
    sheet: Sheet
    values: Sequence[Cell]
    codes: Any
    """For each entry, its index in `values`."""
    rows: Any
    columns: Any
    """With `rows`, where each entry stands in the sheet. Both broadcast to the shape of `codes`."""
    headings: tuple[str, ...] = ("",)
    """Its heading, then whatever a row or a column of units adds."""

    @cached_property
    def _distinct(self) -> Any:
        """The codes that occur, in the order met, with their first entries and their counts."""
        codes, firsts, counts = np.unique(self.codes.ravel(), return_index=True, return_counts=True)
        order = np.argsort(firsts)
        return codes[order], firsts[order], counts[order]

    def distinct(self) -> Iterator[tuple[Cell, int, int]]:
        """Yield each different cell in the order met, with its first entry and its count."""
        codes, firsts, counts = self._distinct
        return zip(map(self.values.__getitem__, codes.tolist()), firsts.tolist(), counts.tolist())

    def spread(self, meanings: Sequence[Any], dtype: type) -> Any:
        """Return a meaning for each entry, given one for each cell of `distinct`."""
        by_code: Any = np.empty(len(self.values), dtype)
        by_code[self._distinct[0]] = meanings
        return by_code[self.codes.ravel()]

    def cells(self) -> list[Cell]:
        return [self.values[code] for code in self.codes.flat]

    def place(self, entry: int) -> str:
        row, column = (
            int(np.broadcast_to(where, self.codes.shape).flat[entry])
            for where in (self.rows, self.columns)
        )
        return f"{self.sheet.cell(row, column)} ({self.name})"

    def error(self, entry: int, cause: str) -> InputError:
        return InputError(f"{self.place(entry)}: {cause}")


@dataclass(frozen=True)
class Table:
    """A list with a header, or a matrix with one entry for each of its cells."""

    sheet: Sheet
    schema: Schema
    columns: dict[str, Column]
    matrix: bool = False
    """Its `columns` are then the row labels, the column labels and the cells, in that order."""
    titles: Sequence[str] = ()
    """The text of the rows that hold no data."""
    doubt: str | None = None
    """For a matrix that could be a list with unknown headings, the message that says so."""

    def __getitem__(self, name: str) -> Column:
        return self.columns[name]

    def __len__(self) -> int:
        return next(iter(self.columns.values())).codes.size
