"""The sheets of an .xlsx workbook."""

import re
from collections import defaultdict
from collections.abc import Iterator

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils import column_index_from_string
from openpyxl.utils.escape import unescape

from son_meta.overlay.formats import limits
from son_meta.overlay.formats.tables.archive import Archive, Attributes
from son_meta.overlay.formats.tables.sheet import Cell, Row, Sheet, Unusable

_DATE = Unusable("is a date; format the column as text or as a number, and type it again")
_UNCALCULATED = Unusable("is a formula with no stored result; open the workbook and save it again")
_DOWN_ONE_COLUMN = re.compile(r"([A-Z])(\d+):\1(\d+)")


class Workbook:
    def __init__(self, path: str) -> None:
        self._archive = archive = Archive(path)
        book = next(iter(archive.related("", "officeDocument").values()), "xl/workbook.xml")
        parts = archive.related(book, "worksheet")
        listed = archive.find(book, "sheets", "name", "id")
        self._parts = {name: parts[key] for name, key in listed if key in parts}
        # Libraries that cannot calculate store nothing, or 0 with a request to recalculate.
        stale = ["1"] in archive.find(book, "workbook", "fullCalcOnLoad")
        self._no_result = ("", "0") if stale else ("",)
        self._strings: list[str] = []
        self._dates: set[str] = set()
        self._digits: dict[str, int] = {}
        """For styles such as 000, which shows the number 7 as the name 007."""
        for part in archive.related(book, "sharedStrings").values():
            self._read_strings(part)
        for part in archive.related(book, "styles").values():
            self._read_styles(part)

    @property
    def names(self) -> list[str]:
        return list(self._parts)

    def sheet(self, name: str) -> Sheet:
        place = f"{self._archive.path}, sheet {name!r}"
        return Sheet(place, self._rows(place, self._parts[name]))

    def _read_strings(self, part: str) -> None:
        runs: list[str] = []

        def on_element(tag: str, _: Attributes, text: str, around: list[str]) -> None:
            # rPh holds the pronunciation of Japanese text.
            if tag == "t" and around[-1] != "rPh":
                runs.append(text)
            elif tag == "si":
                self._strings.append(unescape("".join(runs)).strip())
                runs.clear()

        self._archive.parse(part, on_element)

    def _read_styles(self, part: str) -> None:
        codes = {str(key): code for key, code in BUILTIN_FORMATS.items()}
        for key, code in self._archive.find(part, "numFmts", "numFmtId", "formatCode"):
            codes[key] = code
        for style, (key,) in enumerate(self._archive.find(part, "cellXfs", "numFmtId")):
            code = codes.get(key, "")[:255]
            if is_date_format(code):
                self._dates.add(str(style))
            elif re.fullmatch("00+", code):
                self._digits[str(style)] = len(code)

    def _value(self, cell: Attributes, text: str, formula: bool) -> Cell:
        kind, style = cell.get("t", "n"), cell.get("s")
        if formula and kind != "str" and text in self._no_result:
            return _UNCALCULATED
        if not text:
            return ""
        if kind == "s":
            return self._strings[int(text)]
        if kind == "b":
            return "TRUE" if text == "1" else "FALSE"
        if kind == "e":
            return Unusable(f"is the spreadsheet error {text!r:.20}")
        if kind in ("str", "inlineStr"):
            return (unescape(text) if "_x" in text else text).strip()
        if kind == "d" or style in self._dates:
            return _DATE
        if style in self._digits and text.isdigit():
            return text.zfill(self._digits[style])
        return float(text)

    def _rows(self, place: str, part: str) -> Iterator[Row]:
        rows: dict[int, list[Cell]] = {}
        merged: dict[int, dict[int, int]] = defaultdict(dict)
        cells: list[Cell] = []
        texts: list[str] = []
        formula, row, column, total = False, 0, 0, 0

        def on_element(tag: str, attributes: Attributes, text: str, around: list[str]) -> None:
            nonlocal cells, formula, row, column, total
            if tag == "v" or (tag == "t" and around[-1] != "rPh"):
                texts.append(text)
            elif tag == "c":
                letters = attributes.get("r", "").rstrip("0123456789")
                column = column_index_from_string(letters) if letters else column + 1
                value = self._value(attributes, "".join(texts), formula)
                if value != "":
                    cells += [""] * (column - len(cells))
                    cells[column - 1] = value
                texts.clear()
                formula = False
            elif tag == "f":
                formula = around[-1] == "c"
            elif tag == "row" and around[-1] == "sheetData":
                row, column, total = int(attributes.get("r", row + 1)), 0, total + len(cells)
                limits.check(place, total, limits.MOST_CELLS, "cells")
                if cells:
                    rows[row], cells = cells, []
            elif tag == "mergeCell" and (span := _DOWN_ONE_COLUMN.fullmatch(attributes["ref"])):
                merged[int(span[2])][column_index_from_string(span[1]) - 1] = int(span[3])

        self._archive.parse(part, on_element)
        yield from _spread(rows, merged)


def _spread(rows: dict[int, list[Cell]], merged: dict[int, dict[int, int]]) -> Iterator[Row]:
    """Repeat the value of cells merged down a column, as one name for several rows often is."""
    carried: dict[int, tuple[int, Cell]] = {}
    for number in sorted(rows):
        cells = rows.pop(number)
        carried = {column: span for column, span in carried.items() if span[0] >= number}
        for column, (_, value) in carried.items():
            cells += [""] * (column + 1 - len(cells))
            cells[column] = value
        for column, last in merged.get(number, {}).items():
            if column < len(cells) and cells[column] != "":
                carried[column] = last, cells[column]
        yield number, cells
