"""Finding the row and the column that label a matrix."""

import re
from itertools import pairwise

from son_meta.reading.spelling import folded
from son_meta.reading.tables.numbers import ABSENT, NO_LINK, is_number
from son_meta.reading.tables.schema import Fit, Schema
from son_meta.reading.tables.sheet import Cell, Row, text_of

_NEAR = 10
"""So many rows show the shape of a table."""
_LABEL_COLUMNS = 4


def matrix_header(head: list[Row], schema: Schema) -> tuple[Row, int] | None:
    """Return the row of a matrix's column labels, and the column of its row labels."""
    found = _above_values(head, schema)
    if schema.square and not (found and _shared(head, *found)):
        # Of several rows or columns of labels, those count that name the same things.
        for row in head[:_NEAR]:
            for corner in range(_LABEL_COLUMNS):
                labels = row[1][corner + 1 :]
                named = not any(map(_could_be_value, labels))
                if named and _shared(head, row, corner) > max(1, min(len(labels), len(head)) // 2):
                    return row, corner
    return found


def is_transposed(corner: str, schema: Schema) -> bool:
    """Tell whether a corner such as "to \\ from" puts the second column down the side."""
    matches = [schema.match(part) for part in re.split(r"[\\/]", corner, maxsplit=1)]
    return [match and match[1] for match in matches] == schema.needed[1::-1]


def _shared(head: list[Row], header: Row, corner: int) -> int:
    """Count the column labels that also label a row."""
    below = (cells[corner] for number, cells in head if number > header[0] and len(cells) > corner)
    down, across = ({folded(text_of(c)) for c in side} for side in (below, header[1][corner + 1 :]))
    return len(down & across - {""})


def _above_values(head: list[Row], schema: Schema) -> tuple[Row, int] | None:
    for place, ((number, cells), (_, below)) in enumerate(pairwise(head)):
        later = [row for _, row in head[place + 1 :]]
        corner = _first_filled(below)
        if len(later) > 1 and len(later[1]) > 1 and corner == _first_filled(later[1]) + 1:
            # The row below has no label. If it holds names, it is the header itself.
            if not all(map(_could_be_value, below)) and all(map(_could_be_value, cells[corner:])):
                continue
            corner -= 1
        labels = cells[corner + 1 :]
        if not labels or "" in labels or len(cells) < max(map(len, later[:_NEAR])):
            continue
        title = cells[corner]
        # In a list without a header, the first cell is a site, and names stand beside numbers.
        site = title not in ABSENT and any(title in row[corner : corner + 2] for row in later)
        values = sum(map(_could_be_value, below[corner + 1 :])) + len(cells) - len(below)
        if (title == "" and len(labels) > 1) or 2 * values > len(labels):
            listed = site or any(_is_heading(label, schema) for label in labels)
            return None if listed else ((number, cells), corner)
    return None


def _first_filled(cells: list[Cell]) -> int:
    return next(column for column, cell in enumerate(cells) if cell != "")


def _is_heading(label: Cell, schema: Schema) -> bool:
    """Tell a list that lacks a column from a matrix, whose sites may be named "Hub" or "Target"."""
    fit, column = schema.match(text_of(label)) or (0, "")
    sure = fit >= Fit.EXACT or (fit == Fit.SYNONYM and column in schema.numbers)
    return sure and column not in schema.margins


def _could_be_value(cell: Cell) -> bool:
    return not isinstance(cell, str) or cell.casefold() in ABSENT | NO_LINK or is_number(cell)
