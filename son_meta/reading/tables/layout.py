"""From a sheet to a table: a list under a header, or a matrix with labels."""

import re
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from son_meta.errors import InputError
from son_meta.reading import limits
from son_meta.reading.spelling import folded
from son_meta.reading.tables.header import Header, best_header, no_header, positions
from son_meta.reading.tables.labels import is_transposed, matrix_header
from son_meta.reading.tables.schema import Schema
from son_meta.reading.tables.sheet import HEAD, Cell, Row, Sheet, listing, text_of
from son_meta.reading.tables.table import Column, Table
from son_meta.reading.tables.tally import Codes, Tally

_TOTALS = {
    *("total", "totals", "subtotal", "grand total", "sum", "summe", "gesamt", "gesamtergebnis"),
    *(
        "totale",
        "totaal",
        "total général",
        "total general",
        "итого",
        "合計",
        "合计",
        "总计",
        "합계",
    ),
}
_REMARKS = {"remark", "remarks", "note", "notes", "comment", "comments"}
_UNIT_COLUMNS = {"unit", "units", "uom", "currency", "period", "billing period"}
_COMMENT = re.compile(r"#(?!\d)|//|```")
_COUNT_EVERY = 1000
"""Rows."""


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
        table = layout.as_matrix(*labels, rows, no_header(sheet, header, schema))
    else:
        raise InputError(no_header(sheet, header, schema))
    if layout.skipped:
        notes.append(
            f"{sheet.place}: skipped as titles, totals or remarks: {listing(layout.skipped)}."
        )
    return replace(table, titles=layout.titles)


def _word(cell: Cell) -> str:
    return folded(text_of(cell)).rstrip(":")


class _Layout:
    def __init__(self, sheet: Sheet, schema: Schema, notes: list[str]) -> None:
        self.sheet, self.schema, self.notes = sheet, schema, notes
        self.skipped: list[str] = []
        self.titles: list[str] = []
        self._index = Codes()
        self._remarks = False

    def as_list(self, header: Header, rows: Iterable[Row]) -> Table:
        places = positions(self.sheet, header, self.schema, self.notes)
        headings, amounts = header.row[1], self.schema.numbers
        named = [name for name in self.schema.columns if name in places and name not in amounts]
        keys = [name for name in named if name in self.schema.needed] or named
        names = [places[name] for name in keys] or [0]
        units = [place for place, cell in enumerate(headings) if _word(cell) in _UNIT_COLUMNS]
        picks, said = [*places.values(), *units], [headings]
        index, codes, numbers = self._index, array("i"), array("i")
        tally = Tally(self.sheet, self.schema, index)

        def count_names(row: int) -> None:
            latest = codes[-_COUNT_EVERY * len(picks) :]
            for name in keys:
                tally.add(name, latest[picks.index(places[name]) :: len(picks)], row)

        for number, cells in self._below(header.row, rows):
            # Few rows fail this quick test, so only they pay for the thorough one.
            usual = cells[names[0]] != "" != cells[names[-1]] and cells != headings
            if (usual and len(names) > 1) or not self._is_aside(cells, headings, names):
                for pick in picks:
                    codes.append(index[cells[pick]])
                numbers.append(number)
                if len(numbers) % _COUNT_EVERY == 0:
                    count_names(number)
            else:
                self._skip(number, cells)
                said += [cells] if all(cells[place] == "" for place in names) else []
        count_names(numbers[-1] if numbers else 0)
        grid, values = np.asarray(codes).reshape(-1, len(picks)), index.cells
        in_rows = [values[code] for code in np.unique(grid[:, len(places) :])]
        columns = {}
        for k, (name, place) in enumerate(places.items()):
            texts = tuple(map(text_of, [*(cells[place] for cells in said), *in_rows]))
            columns[name] = Column(
                name, self.sheet, values, grid[:, k], np.asarray(numbers), place, texts
            )
        return Table(self.sheet, self.schema, columns)

    def as_matrix(self, header: Row, corner: int, rows: Iterable[Row], as_list: str) -> Table:
        """`as_list` is what is wrong with it, should it be a list after all."""
        top, headings = header
        title, needed = text_of(headings[corner]), self.schema.needed
        if is_transposed(title, self.schema):
            needed = [needed[1], needed[0], needed[2]]
            self.notes.append(
                f"{self.sheet.place}: as {title!r} says, each row is a {needed[0]!r}."
            )
        picks = [corner]
        for place, cell in enumerate(headings[corner + 1 :], corner + 1):
            if _word(cell) in _TOTALS | _REMARKS and len(headings) > corner + 2:
                self.skipped.append(f"column {cell}")
            else:
                picks.append(place)
        index, codes, numbers, said = self._index, array("i"), array("i"), [title]
        tally = Tally(self.sheet, self.schema, index, matrix=True)
        codes.extend(index[headings[pick]] for pick in picks)
        tally.add(needed[1], codes[1:], top)
        for number, cells in self._below(header, rows):
            if self._is_aside(cells, headings if title == "" else [], [corner]) or (
                not numbers and _is_numbering(cells[corner:])
            ):
                self._skip(number, cells)
                said += map(text_of, cells) if cells[corner] == "" and cells != headings else ()
            else:
                codes.extend([index[cells[pick]] for pick in picks])
                numbers.append(number)
                tally.add(needed[0], [codes[-len(picks)]], number)
        grid, values = np.asarray(codes).reshape(-1, len(picks)), index.cells
        down, across, body = np.asarray(numbers)[:, None], np.array(picks[1:]), grid[1:, 1:]
        parts = ((grid[1:, :1], down, corner), (grid[:1, 1:], top, across), (body, down, across))
        sides = [Column(name, self.sheet, values, *part) for name, part in zip(needed, parts[:2])]
        # Sites may label both sides of a matrix, but the headings of a list label no row.
        doubt = as_list if title and not _labels(sides[0]) & _labels(sides[1]) else None
        for side in sides:
            _check_unique(side, doubt, self.schema.square)
        columns = {
            name: Column(name, self.sheet, values, np.broadcast_to(own, body.shape), at_row, at)
            for name, (own, at_row, at) in zip(needed, parts)
        }
        columns[needed[2]] = replace(columns[needed[2]], headings=tuple(said))
        return Table(self.sheet, self.schema, columns, matrix=True, doubt=doubt)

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
        text = " ".join(filter(None, map(text_of, cells)))
        self.skipped.append(f"row {number}: {text:.40}")
        if len(self.titles) < HEAD:
            self.titles.append(text)


def _is_numbering(cells: list[Cell]) -> bool:
    """Tell a row with no label that only counts the columns."""
    label, *texts = map(text_of, cells)
    return not label and any(texts == [str(k + one) for k in range(len(texts))] for one in (0, 1))


def _labels(column: Column) -> set[str]:
    return {folded(text_of(cell)) for cell, _, _ in column.distinct()}


def _check_unique(labels: Column, doubt: str | None, square: bool) -> None:
    seen = set()
    for entry, code in enumerate(labels.codes.flat):
        label = text_of(labels.values[code])
        if label and folded(label) in seen:
            error = labels.error(entry, f"the label {label!r} is repeated")
            if doubt is None:
                raise error
            raise InputError(doubt if square else f"{doubt}. It is no matrix either: {error}")
        seen.add(folded(label))
