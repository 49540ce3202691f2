"""The rows and columns of a matrix that are no sites: numbering, totals and other facts."""

import re
from collections.abc import Container, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from son_meta.reading.spelling import folded
from son_meta.reading.tables.numbers import plain_value
from son_meta.reading.tables.sheet import listing, text_of
from son_meta.reading.tables.table import Column, Table

_SUMMARY = (
    r"(?:(?:grand|sub|row|col|column|overall)\W*)?"
    r"(?:totals?|sum|average|avg|mean|median|min|minimum|max|maximum|count|all|cheapest|lowest)"
    r"(?:\W+(?:in|out|inbound|outbound|incoming|outgoing|sent|received|demand|traffic|price|cost))?"
)
_FACT = (
    r"(?:(?:site|node|zone|row|city|provider|endsystem)\W*)?(?:name|id|code|index|label|number)s?"
    r"|no|nr|#|site|node|zone|city|country|region|address|type|units?|currency|description"
    r"|lat|latitude|lon|lng|long|longitude|population|capacity|fee|unnamed: \d+"
)
_SUMMARIES = re.compile(rf"(?:{_SUMMARY})\W*(?:[(\[].*)?")
_MARGINS = re.compile(rf"(?:{_SUMMARY}|{_FACT})\W*(?:[(\[].*)?")
_PLACE_CODE = re.compile("[A-Z]{3}")
_SIDES = ("row", "column")


def labels(table: Table) -> tuple[list[str], list[str]]:
    """Return the folded labels of a matrix's rows, and those of its columns."""
    down, across, _ = table.columns.values()
    return _folded(down, down.codes[:, :1]), _folded(across, across.codes[:1])


def _folded(column: Column, codes: Any) -> list[str]:
    return [folded(text_of(column.values[code])) for code in codes.flat]


def certain_names(table: Table) -> set[str]:
    """Return the folded names that are surely sites: a list's, or those with a row and a column."""
    if not table.matrix:
        named = (table[name] for name in table.schema.needed if name not in table.schema.numbers)
        return {folded(text_of(cell)) for column in named for cell, _, _ in column.distinct()}
    down, across = ({name: k for k, name in enumerate(side)} for side in labels(table))
    *_, body = table.columns.values()

    def is_site(name: str) -> bool:
        row, column = down[name], across[name]
        # Summaries have both too, but mostly meet in a figure, where a site has its empty diagonal.
        empty = not plain_value(body.values[body.codes[row, column]])
        if _SUMMARIES.fullmatch(name):
            return empty and bool(_PLACE_CODE.fullmatch(label(table, 0, row)))
        outer = row in (0, len(down) - 1)
        return empty or not (outer and _is_sum(_figures(body), row))

    return set(filter(is_site, down.keys() & across.keys()))


def without_margins(table: Table, sites: Container[str], notes: list[str]) -> Table:
    """Drop the lines of a matrix that are empty or labelled as no sites, and refuse those whose
    figures suggest it. The folded names in `sites` are beyond doubt.
    """
    if not table.matrix or not len(table):
        return table
    *_, body = table.columns.values()
    filled = body.spread([cell != "" for cell, _, _ in body.distinct()], bool)
    in_use = (filled.reshape(body.codes.shape).any(axis=axis) for axis in (1, 0))
    keep = [
        np.array([name in sites or (used and not _MARGINS.fullmatch(name)) for name, used in lines])
        for lines in map(zip, labels(table), in_use)
    ]
    dropped = [
        f"{_SIDES[axis]} {label(table, axis, line)}"
        for axis in (0, 1)
        for line in np.flatnonzero(~keep[axis]).tolist()
    ]
    if dropped:
        notes.append(f"{table.sheet.place}: skipped, as they are no sites: {listing(dropped)}.")
        table = replace(table, columns={k: _part(c, *keep) for k, c in table.columns.items()})
    for axis, line, what in _suspects(table, sites) if len(table) else ():
        raise line_error(table, axis, line, f"holds {what}, so it seems to be no site; remove it")
    return table


def line_error(table: Table, axis: int, line: int, cause: str) -> Exception:
    """Return an error that is placed at the label of a row (axis 0) or a column."""
    column = list(table.columns.values())[axis]
    entry = line if axis else line * column.codes.shape[1]
    return column.error(entry, f"the {_SIDES[axis]} {label(table, axis, line)!r} {cause}")


def label(table: Table, axis: int, line: int) -> str:
    column = list(table.columns.values())[axis]
    return text_of(column.values[column.codes[(0, line) if axis else (line, 0)]])


def is_triangle(table: Table) -> bool:
    """Tell whether a matrix leaves one direction of each pair empty."""
    *_, body = table.columns.values()
    down, across = labels(table)
    rows, columns = np.nonzero(_figures(body))
    pairs = {(down[i], across[k]) for i, k in zip(rows.tolist(), columns.tolist())}
    return not any((b, a) in pairs for a, b in pairs if a != b)


def _suspects(table: Table, sites: Container[str]) -> Iterator[tuple[int, int, str]]:
    """Yield the axis, place and content of each outer line that numbers or adds up the others."""
    *_, body = table.columns.values()
    sides = labels(table)
    for axis, (own, others) in enumerate((sides, sides[::-1])):
        for line in {0, len(own) - 1}:
            if own[line] in sites or len(others) < 2:
                continue
            figures = _figures(body).T if axis else _figures(body)
            counting = figures[line, 0] in (0, 1) and (np.diff(figures[line]) == 1).all()
            if counting and line == 0 and set(own[1:]) == set(others):
                yield axis, line, "only a numbering"
            # One small price is often the sum of two others.
            if (table.schema.square or figures.size > 12) and _is_sum(figures, line):
                yield axis, line, "the sums of the others"


def _is_sum(figures: Any, line: int) -> bool:
    others = np.delete(figures, line, axis=0)
    telling = others.any(axis=1).sum() > 1 and np.count_nonzero(figures[line]) > 1
    return bool(telling and np.allclose(others.sum(axis=0), figures[line], rtol=1e-3, atol=0))


def _figures(body: Column) -> Any:
    values = [plain_value(cell) for cell, _, _ in body.distinct()]
    return body.spread(values, float).reshape(body.codes.shape)


def _part(column: Column, rows: Any, columns: Any) -> Column:
    def cut(where: Any) -> Any:
        return np.broadcast_to(where, column.codes.shape)[np.ix_(rows, columns)]

    return replace(
        column, codes=cut(column.codes), rows=cut(column.rows), columns=cut(column.columns)
    )
