"""A report's table in HTML. A long one shows its first rows, and sums up the rest."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

from son_meta.overlay.report.document import NEARLY_FULL, SHORT, Cell, Column, Table
from son_meta.overlay.report.numbers import decimals, spelt
from son_meta.overlay.report.page.markup import text

MOST_ROWS = 2_000
"""Of one table, so that the page stays small. The workbook has them all."""
_MOST_GROUPS = 60
_SHOW = '<button type="button">Show</button>'
_FEW_MORE = 3
"""So few rows are shown rather than counted."""

Rows = Sequence[Sequence[Cell]]


def table_html(table: Table) -> str:
    return "\n".join(_Writer(table).lines())


class _Writer:
    def __init__(self, table: Table) -> None:
        self._table, skip = table, int(table.grouped)
        self._columns, self._rows = table.columns[skip:], [row[skip:] for row in table.rows]
        cells = zip(self._columns, zip(*self._rows))
        places = [decimals(column_cells, column.kind) for column, column_cells in cells]
        sums = [n for n, column in zip(places, self._columns) if column.kind in ("money", "change")]
        self._places = [
            max(sums) if column.kind in ("money", "change") else n
            for n, column in zip(places, self._columns)
        ]

    def lines(self) -> Iterator[str]:
        table = self._table
        groups = self._groups()
        # A list too long to show whole is not worth pages of its beginning.
        shown = table.shown
        if len(table.rows) > shown:
            shown = min(shown, SHORT, max(5, 3 * SHORT // len(groups)))
        short = not table.grouped and min(len(table.rows), shown) <= 1.5 * SHORT
        yield f'<div class="table{" short" * short}"><h3>{text(table.title)}</h3>'
        yield f'<div class="scroll"><table id="{table.name.lower().replace(" ", "-")}">'
        yield f"<thead><tr>{''.join(map(_heading, self._columns))}</tr></thead>"
        for name, rows in groups[:_MOST_GROUPS]:
            yield from self._body(name, rows, shown, MOST_ROWS // len(groups[:_MOST_GROUPS]))
        if rest := [row for _, rows in groups[_MOST_GROUPS:] for row in rows]:
            words = f"and {len(rest):,} more, in the workbook"
            yield f"<tbody>{self._sums(words, rest, 'rest')}</tbody>"
        if any(column.summed for column in self._columns):
            yield f"<tbody>{self._sums('Total', self._rows, 'total')}</tbody>"
        yield "</table></div>"
        yield f'<p class="aside">{text(table.caption)}</p></div>' if table.caption else "</div>"

    def _groups(self) -> list[tuple[Cell, Rows]]:
        if not self._table.grouped:
            return [(None, self._rows)]
        groups = groupby(self._table.rows, key=lambda row: row[0])
        return [(name, [row[1:] for row in rows]) for name, rows in groups]

    def _body(self, name: Cell, rows: Rows, shown: int, most: int) -> Iterator[str]:
        shown = len(rows) if len(rows) <= shown + _FEW_MORE else shown
        most = max(most, shown)
        yield "<tbody>"
        if name is not None:
            yield self._sums(text(name), rows, "group")
        for place, row in enumerate(rows[:most]):
            cells = "".join(map(_cell, row, self._columns, self._places))
            yield f"<tr class=more>{cells}</tr>" if place >= shown else f"<tr>{cells}</tr>"
        if rest := rows[shown:]:
            words = f"and {len(rest):,} more<span>, in the workbook</span> {_SHOW}"
            yield self._sums(words, rest, "rest folded")
        if rest := rows[most:]:
            yield self._sums(f"and {len(rest):,} more, in the workbook", rest, "rest more")
        yield "</tbody>"

    def _sums(self, label: str, rows: Rows, kind: str) -> str:
        columns = self._columns
        span = next((k for k, column in enumerate(columns) if column.summed), len(columns))
        cells = (
            _cell(_sum(rows, k) if columns[k].summed else None, columns[k], self._places[k])
            for k in range(span, len(columns))
        )
        return f'<tr class="{kind}"><th colspan="{span}">{label}</th>{"".join(cells)}</tr>'


def _sum(rows: Rows, column: int) -> float:
    return math.fsum(float(row[column] or 0) for row in rows)


def _heading(column: Column) -> str:
    unit = f"<small>{text(column.unit)}</small>" if column.unit else ""
    return f"<th{'' if column.kind == 'text' else ' class=n'}>{text(column.title)}{unit}</th>"


def _cell(cell: Cell, column: Column, places: int) -> str:
    words = text(spelt(cell, column.kind, places))
    if cell is None or isinstance(cell, str):
        return f"<td>{words}</td>"
    if column.kind == "share":
        high = " class=high" if cell >= NEARLY_FULL and column.warns else ""
        bar = f'<span class=bar><i{high} style="width:{100 * min(1, cell):.1f}%"></i></span>'
        return f'<td class="n share">{bar}<span>{words}</span></td>'
    return f"<td class=n>{words}</td>"
