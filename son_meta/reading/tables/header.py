"""Finding a table's header, below any title."""

from dataclasses import dataclass
from itertools import pairwise

from son_meta.errors import InputError, suggestion
from son_meta.reading.tables.numbers import ABSENT, NO_LINK, is_number
from son_meta.reading.tables.schema import Schema
from son_meta.reading.tables.sheet import Cell, Row, Sheet, listing, text_of


@dataclass(frozen=True)
class Header:
    row: Row
    matches: dict[str, list[int]]
    """For each column of the schema that it has, the headings that name it best."""
    missing: list[str]
    score: int


def best_header(head: list[Row], schema: Schema) -> Header | None:
    """Return the row that names the columns of a list best."""
    headers = (_header(row, schema) for row in head)
    return max(headers, key=lambda header: (not header.missing, header.score), default=None)


def _header(row: Row, schema: Schema) -> Header:
    found: dict[str, dict[int, list[int]]] = {}
    for position, cell in enumerate(row[1][:100]):
        if match := schema.match(text_of(cell)):
            found.setdefault(match[1], {}).setdefault(match[0], []).append(position)
    return Header(
        row,
        {column: ranks[max(ranks)] for column, ranks in found.items()},
        [column for column in schema.needed if column not in found],
        sum(3 + max(ranks) for ranks in found.values()),
    )


def matrix_header(head: list[Row], schema: Schema) -> tuple[Row, int] | None:
    """Return the row of a matrix's column labels, and the column of its row labels."""
    for place, ((number, cells), (_, below)) in enumerate(pairwise(head)):
        corner = next(column for column, cell in enumerate(below) if cell != "")
        later = [row for _, row in head[place + 1 :]]
        labels = cells[corner + 1 :]
        if not labels or "" in labels or len(cells) < max(map(len, later[:10])):
            continue
        title = cells[corner]
        # In a list without a header, the first cell is a site, and names stand beside numbers.
        site = title not in ABSENT and any(title in row[corner : corner + 2] for row in later)
        values = sum(map(_could_be_value, below[corner + 1 :])) + len(cells) - len(below)
        if (title == "" and len(labels) > 1) or 2 * values > len(labels):
            listed = site or any(_is_heading(label, schema) for label in labels)
            return None if listed else ((number, cells), corner)
    return None


def _is_heading(label: Cell, schema: Schema) -> bool:
    """Tell a list that lacks a column from a matrix, whose sites may be named "Hub" or "Target"."""
    rank, column = schema.match(text_of(label)) or (0, "")
    return rank == 3 or (rank == 2 and column in schema.numbers)


def _could_be_value(cell: Cell) -> bool:
    return not isinstance(cell, str) or cell.casefold() in ABSENT | NO_LINK or is_number(cell)


def no_header(sheet: Sheet, header: Header, schema: Schema) -> InputError:
    number, cells = header.row
    headings = [text_of(cell) for cell in cells if cell != ""]
    column = header.missing[0]
    matrix = ", or a matrix with row and column labels" if schema.matrix else ""
    return InputError(
        f"{sheet.place}: row {number} has {listing(headings)}, but no column {column!r}"
        f"{suggestion(column, headings[:100])}; the {schema.name} table needs a header with "
        f"{', '.join(schema.needed)}{matrix}"
    )
