"""Numbering a table's different cells, and counting its names while it is read."""

from collections.abc import Iterable

from son_meta.errors import InputError
from son_meta.reading.spelling import folded
from son_meta.reading.tables.schema import Schema
from son_meta.reading.tables.sheet import Cell, Sheet, text_of


class Codes(dict[Cell, int]):
    """Gives each new cell the next number."""

    def __init__(self) -> None:
        self.cells: list[Cell] = []

    def __missing__(self, cell: Cell) -> int:
        code = self[cell] = len(self.cells)
        self.cells.append(cell)
        return code


class Tally:
    """Lets a schema refuse a table with too many names before the rest of it is read."""

    def __init__(self, sheet: Sheet, schema: Schema, codes: Codes, matrix: bool = False) -> None:
        self._sheet, self._cells = sheet, codes.cells
        self._check = (schema.check_matrix if matrix else None) or schema.check_counts
        self._names: dict[str, set[str]] = {column: set() for column in schema.columns}
        if schema.square:
            first, second = schema.needed[:2]
            self._names[second] = self._names[first]
        self._seen: dict[str, set[int]] = {column: set() for column in schema.columns}

    def add(self, column: str, codes: Iterable[int], row: int) -> None:
        """Count the names that a column has gained by `row`."""
        if self._check is None:
            return
        new = set(codes) - self._seen[column]
        self._seen[column] |= new
        self._names[column].update(folded(text_of(self._cells[code])) for code in new)
        try:
            self._check({name: len(found) for name, found in self._names.items()})
        except InputError as error:
            raise InputError(f"{self._sheet.place}: by row {row}, {error}") from None
