"""A report as a workbook: a summary, the map, and a sheet for each table."""

import io
import math
import re
import tempfile
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.drawing.image import Image
from openpyxl.styles import Alignment, Font, NamedStyle, PatternFill
from openpyxl.utils import get_column_letter

from son_meta.files import StrPath, replacing
from son_meta.overlay.designs.maps.figure import draw_scene
from son_meta.overlay.report.document import Cell, Column, Kind, Report, Table
from son_meta.overlay.report.numbers import decimals, spelt
from son_meta.wording import printable

MOST_ROWS = 1_048_575
"""Below a header, a sheet holds no more."""
_NAVY = "1F3A56"
_WIDEST, _SAMPLE = 50, 200
_SUMMARY_WIDTHS = (32, 18, 18, 70)
_PICTURE_WIDTH = 960
_ESCAPE_LIKE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_WRAPPED = Alignment(wrap_text=True, vertical="top")
_LOOKS: dict[str, dict[str, Any]] = {
    "title": {"font": Font(name="Calibri", size=18, bold=True, color=_NAVY)},
    "heading": {"font": Font(name="Calibri", size=12, bold=True, color=_NAVY)},
    "strong": {"font": Font(name="Calibri", size=11, bold=True), "alignment": _WRAPPED},
    "figure": {
        "font": Font(name="Calibri", size=11, bold=True),
        "alignment": Alignment(horizontal="right", vertical="top", indent=1),
    },
    "prose": {"alignment": _WRAPPED},
    "plain": {},
    "number": {"alignment": Alignment(horizontal="right", indent=2)},
    **{
        f"header {side}": {
            "font": Font(name="Calibri", size=11, bold=True, color="FFFFFF"),
            "fill": PatternFill("solid", fgColor=_NAVY),
            "alignment": Alignment(side, "top", wrap_text=True, indent=2 * (side == "right")),
        }
        for side in ("left", "right")
    },
}


def write_workbook(report: Report, path: StrPath) -> None:
    # The file is claimed first, since a workbook that is begun and never saved leaves litter.
    with replacing(path) as scratch, open(scratch, "wb") as file:
        book = _Book()
        book.add_summary(report)
        book.add_picture(report)
        for table in _tables(report):
            for part, start in enumerate(range(0, len(table.rows), MOST_ROWS), 1):
                name = table.name if part == 1 else f"{table.name} ({part})"
                book.add_table(name, table.columns, table.rows[start : start + MOST_ROWS])
        book.book.save(file)


def _tables(report: Report) -> Iterator[Table]:
    for section in report.sections:
        yield from section.tables
    notes = [[note] for note in report.assumptions]
    yield Table("Assumptions", "", [Column("What was assumed")], notes)
    yield from report.stored


class _Book:
    def __init__(self) -> None:
        self.book = Workbook(write_only=True)
        self._style = cache(self._new_style)

    def add_summary(self, report: Report) -> None:
        sheet = self._sheet("Summary", _SUMMARY_WIDTHS)
        sheet.sheet_view.showGridLines, sheet.page_setup.fitToHeight = False, 1
        for number, row in enumerate(_summary(report), 1):
            # A last cell of prose runs to the edge, and its row grows to hold it.
            if row and row[-1][1] == "prose":
                lines = math.ceil(1.1 * len(str(row[-1][0])) / sum(_SUMMARY_WIDTHS[len(row) - 1 :]))
                sheet.row_dimensions[number].height = 15 * max(1, lines) + 2
                if len(row) < len(_SUMMARY_WIDTHS):
                    sheet.merged_cells.add(f"{get_column_letter(len(row))}{number}:D{number}")
            sheet.append([self._cell(sheet, *cell) for cell in row])

    def add_picture(self, report: Report) -> None:
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "map.png")
            draw_scene(report.scene, file, printable(report.title))
            picture = Image(io.BytesIO(file.read_bytes()))
        picture.height, picture.width = (
            picture.height * _PICTURE_WIDTH / picture.width,
            _PICTURE_WIDTH,
        )
        sheet = self._sheet("Map", ())
        sheet.sheet_view.showGridLines, sheet.page_setup.fitToHeight = False, 1
        sheet.add_image(picture, "A1")

    def add_table(
        self, name: str, columns: Sequence[Column], rows: Sequence[Sequence[Cell]]
    ) -> None:
        """No row of totals follows, so that a column can be summed, sorted and filtered."""
        titles = [f"{c.title} ({c.unit})" if c.unit else c.title for c in columns]
        formats, widths = [], []
        for column, title, cells in zip(columns, titles, zip(*rows)):
            formats.append(_number_format(cells, column.kind))
            texts = (spelt(cell, column.kind, 2) for cell in cells[:_SAMPLE])
            widths.append(min(_WIDEST, 5 + max(*map(len, texts), min(len(title) + 2, 18))))
        look = "prose" if len(columns) == 1 else "plain"
        sheet = self._sheet(name, [sum(_SUMMARY_WIDTHS)] if look == "prose" else widths)
        sheet.row_dimensions[1].height = 32
        sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{len(rows) + 1}"
        sides = ("header left" if column.kind == "text" else "header right" for column in columns)
        sheet.append([self._cell(sheet, title, side) for title, side in zip(titles, sides)])
        # A row is written at once, so one styled cell can serve a whole column, which is faster.
        looks = (look if column.kind == "text" else "number" for column in columns)
        styled = [self._cell(sheet, "", *style) for style in zip(looks, formats)]
        for row in rows:
            sheet.append([*map(_filled, styled, row)])

    def _sheet(self, name: str, widths: Sequence[float]) -> Any:
        sheet = self.book.create_sheet(name)
        for place, width in enumerate(widths, 1):
            sheet.column_dimensions[get_column_letter(place)].width = width
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        return sheet

    def _cell(self, sheet: Any, value: Cell, look: str, number_format: str = "General") -> Any:
        cell = WriteOnlyCell(sheet)
        cell.style = self._style(look, number_format)
        return _filled(cell, value)

    def _new_style(self, look: str, number_format: str) -> str:
        settings = {"font": Font(name="Calibri", size=11)} | _LOOKS[look]
        style = NamedStyle(
            f"Report {look} {number_format}", number_format=number_format, **settings
        )
        self.book.add_named_style(style)
        return style.name


def _filled(cell: Any, value: Cell) -> Any:
    if isinstance(value, str):
        cell.value = _ESCAPE_LIKE.sub("_x005F_", printable(value))
        cell.data_type = "s"  # Otherwise =1+1 would be a formula, and #N/A an error.
    else:
        cell.value = value
    return cell


def _summary(report: Report) -> Iterator[list[tuple[Any, ...]]]:
    """Yield rows of cells, each a value, a look and perhaps a number format."""
    yield [(f"Network design: {report.title}", "title")]
    yield [(report.subtitle, "prose")]
    yield []
    for label, value, kind, unit, remark, _ in report.headlines:
        figure = value, "figure", _number_format([value], kind)
        yield [(label, "strong"), figure, (unit or None, "prose"), (remark, "prose")]
    for section in report.sections:
        yield from ([], [(section.title, "heading")])
        yield from ([(paragraph, "prose")] for paragraph in section.paragraphs)
        for table in section.tables:
            yield [(f"Sheet {table.name}", "strong"), (f"{table.title}. {table.caption}", "prose")]
    yield from ([], [("The design itself", "heading")])
    yield from ([(f"Sheet {t.name}", "strong"), (f"{t.title}.", "prose")] for t in report.stored)
    yield from ([], [(report.imprint, "prose")])


def _number_format(cells: Sequence[Cell], kind: Kind) -> str:
    if kind in ("text", "share"):
        # As text, a name stays as it is when its cell is edited.
        return "@" if kind == "text" else "0.0%"
    digits = f"#,##0.{'0' * decimals(cells, kind)}".rstrip(".")
    return f"+{digits};-{digits};{digits}" if kind == "change" else digits
