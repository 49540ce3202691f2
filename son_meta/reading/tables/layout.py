"""From a sheet to a table: a list under a header, or a matrix with labels."""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, count, islice

import numpy as np

from son_meta.errors import InputError
from son_meta.reading import limits
from son_meta.reading.spelling import folded, slips
from son_meta.reading.tables.header import Header, best_header, matrix_header, no_header
from son_meta.reading.tables.schema import Schema
from son_meta.reading.tables.sheet import HEAD, Cell, Row, Sheet, listing, text_of
from son_meta.reading.tables.table import Column, Table

_TOTALS = {"total", "totals", "subtotal", "grand total", "sum"}
_REMARKS = {"remark", "remarks", "note", "notes", "comment", "comments"}
_COMMENT = re.compile(r"#(?!\d)|//|```")


def read_table(sheet: Sheet, schema: Schema, notes: list[str]) -> Table:
    """Find the table in a sheet, and tell `notes` of everything else that the sheet holds."""
    head = list(islice(sheet.rows, HEAD))
    header = best_header(head, schema)
    if header is None:
        raise InputError(
            f"{sheet.place} is empty; it needs a header with {', '.join(schema.needed)}"
        )
    layout = _Layout(sheet, schema, notes)
    rows = chain(head, sheet.rows)
    if not header.missing:
        table = layout.as_list(header, rows)
    elif schema.matrix and (labels := matrix_header(head, schema)):
        table = layout.as_matrix(*labels, rows)
        # A list with unknown headings must not pass for a matrix of new names.
        if schema.square and not _labels(table["from"]) & _labels(table["to"]):
            raise no_header(sheet, header, schema)
    else:
        raise no_header(sheet, header, schema)
    if layout.skipped:
        notes.append(
            f"{sheet.place}: skipped as titles, totals or remarks: {listing(layout.skipped)}."
        )
    return table


def _labels(column: Column) -> set[str]:
    return {folded(text_of(cell)) for cell, _, _ in column.distinct()}


def _word(cell: Cell) -> str:
    return folded(text_of(cell)).rstrip(":")


class _Layout:
    def __init__(self, sheet: Sheet, schema: Schema, notes: list[str]) -> None:
        self.sheet, self.schema, self.notes = sheet, schema, notes
        self.skipped: list[str] = []
        self._index: dict[Cell, int] = defaultdict(count().__next__)
        self._remarks = False

    def as_list(self, header: Header, rows: Iterable[Row]) -> Table:
        positions = self._positions(header)
        picks, headings = list(positions.values()), header.row[1]
        names = [
            positions[column] for column in self.schema.needed if column not in self.schema.numbers
        ]
        index, codes, numbers = self._index, array("i"), array("i")
        for number, cells in self._below(header.row, rows):
            # Few rows fail this quick test, so only they pay for the thorough one.
            usual = cells[names[0]] != "" != cells[names[-1]] and cells != headings
            if (usual and len(names) > 1) or not self._is_aside(cells, headings, names):
                codes.extend([index[cells[pick]] for pick in picks])
                numbers.append(number)
            else:
                self._skip(number, cells)
        grid, values = np.asarray(codes).reshape(-1, len(picks)), list(index)
        columns = {
            name: Column(name, self.sheet, values, grid[:, k], np.asarray(numbers), position)
            for k, (name, position) in enumerate(positions.items())
        }
        return Table(self.sheet, self.schema, columns)

    def as_matrix(self, header: Row, corner: int, rows: Iterable[Row]) -> Table:
        top, headings = header
        end = len(headings)
        while end > corner + 2 and _word(headings[end - 1]) in _TOTALS | _REMARKS:
            end -= 1
            self.skipped.append(f"column {headings[end]}")
        index, codes, numbers = self._index, array("i"), array("i")
        codes.extend(index[cell] for cell in headings[corner:end])
        for number, cells in self._below(header, rows):
            if self._is_aside(cells, [], [corner]):
                self._skip(number, cells)
            else:
                codes.extend([index[cell] for cell in cells[corner:end]])
                numbers.append(number)
        grid, values = np.asarray(codes).reshape(-1, end - corner), list(index)
        down, across, body = np.asarray(numbers)[:, None], np.arange(corner + 1, end), grid[1:, 1:]
        parts = ((grid[1:, :1], down, corner), (grid[:1, 1:], top, across), (body, down, across))
        for name, part in zip(self.schema.needed, parts[:2]):
            _check_unique(Column(name, self.sheet, values, *part))
        columns = {
            name: Column(name, self.sheet, values, np.broadcast_to(own, body.shape), *where)
            for name, (own, *where) in zip(self.schema.needed, parts)
        }
        return Table(self.sheet, self.schema, columns, matrix=True)

    def _positions(self, header: Header) -> dict[str, int]:
        number, headings = header.row
        for column, (first, *others) in header.matches.items():
            if others:
                raise InputError(
                    f"{self.sheet.cell(number, others[0])}: both {headings[first]!r} and "
                    f"{headings[others[0]]!r} could be the column {column!r}; rename one"
                )
        positions = {column: first for column, (first,) in header.matches.items()}
        for column, position in positions.items():
            if self.schema.match(text_of(headings[position])) == (1, column):
                self.notes.append(
                    f"{self.sheet.place}: {headings[position]!r} is read as {column}."
                )
        unused = {
            text_of(cell): position
            for position, cell in enumerate(headings)
            if position not in positions.values()
        }
        absent = [column for column in self.schema.columns if column not in positions]
        for heading, column in slips(unused, absent).items():
            place = self.sheet.cell(number, unused[heading])
            raise InputError(f"{place}: unknown column {heading!r} (did you mean {column!r}?)")
        if unused:
            self.notes.append(f"{self.sheet.place}: columns not used: {listing(unused)}.")
        return positions

    def _below(self, header: Row, rows: Iterable[Row]) -> Iterator[Row]:
        """Yield the rows below the header, each as wide as it."""
        top, width = header[0], len(header[1])
        most = min(limits.MOST_ROWS, limits.MOST_CELLS // width)
        for number, cells in rows:
            if number > top:
                if len(cells) != width:
                    cells = self._fitted(number, cells, width)
                if number - top > most:
                    limits.check(self.sheet.place, number - top, most, "rows")
                yield number, cells
            elif number < top:
                self._skip(number, cells)

    def _fitted(self, number: int, cells: list[Cell], width: int) -> list[Cell]:
        if len(cells) > width and not _COMMENT.match(text_of(cells[0])):
            place = f"{self.sheet.cell(number, len(cells) - 1)}: {cells[-1]!r:.40}"
            if self.sheet.separator == ",":
                raise InputError(
                    f"{place} is under no heading; a name or number with a comma needs quotes"
                )
            if not self._remarks:
                self.notes.append(f"{place} is under no heading; such cells are not used.")
                self._remarks = True
        return cells[:width] + [""] * (width - len(cells))

    def _is_aside(self, cells: list[Cell], headings: list[Cell], names: list[int]) -> bool:
        """Tell a repeated header, a comment, a total or a row of units from a row of data."""
        filled = [text_of(cell) for cell in cells if cell != ""]
        if cells == headings or not filled:
            return True
        if len(filled) == 1 and _COMMENT.match(filled[0]):
            return True
        named = [cells[position] for position in names if cells[position] != ""]
        if named:
            return len(named) == 1 and _word(named[0]) in _TOTALS
        return _word(filled[0]) in _TOTALS or not any(map(str.isdigit, "".join(filled)))

    def _skip(self, number: int, cells: list[Cell]) -> None:
        self.skipped.append(f"row {number}: {' '.join(filter(None, map(text_of, cells))):.40}")


def _check_unique(labels: Column) -> None:
    seen = set()
    for entry, code in enumerate(labels.codes.flat):
        label = text_of(labels.values[code])
        if label and folded(label) in seen:
            raise labels.error(entry, f"the label {label!r} is repeated")
        seen.add(folded(label))
