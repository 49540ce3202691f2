"""The sheets of an .xlsx workbook."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from xml.etree.ElementTree import Element

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils import column_index_from_string
from openpyxl.utils.escape import unescape

from son_meta.reading import limits
from son_meta.reading.tables.archive import Archive, local
from son_meta.reading.tables.sheet import Cell, Row, Sheet, Unusable

_DATE = Unusable("is a date; format the column as text or as a number, and type it again")
_UNCALCULATED = Unusable("is a formula with no stored result; open the workbook and save it again")
_MERGED_DOWN = re.compile(rb"""mergeCell\s+ref\s*=\s*["']([A-Z]{1,3})(\d+):\1(\d+)["']""")
_ERA = re.compile(r"(?:\[[^]]*\])+(?:g+e*|e+|a{3,4})(?![a-z+-])")
"""East Asian dates that show only the year of an era, or the weekday."""
_LOCAL_DATES = (*range(27, 37), *range(50, 59), *range(71, 82))
"""The built-in formats of East Asian and Thai dates, whose codes no workbook spells out."""


class Workbook:
    def __init__(self, path: str) -> None:
        self._archive = archive = Archive(path)
        self._local = cache(local)
        self._parts: dict[str, str] = {}
        self._no_result = {""}
        self._strings: list[str] = []
        self._dates: set[str] = set()
        self._digits: dict[str, int] = {}
        """For styles such as 000, which shows the number 7 as the name 007."""
        with archive.blaming_damage():
            (book,) = archive.related("", "officeDocument").values()
            self._read_contents(book)
            for part in archive.related(book, "sharedStrings").values():
                self._strings = list(map(self._text, archive.elements(part)))
            for part in archive.related(book, "styles").values():
                self._read_styles(part)

    @property
    def names(self) -> list[str]:
        return list(self._parts)

    def sheet(self, name: str) -> Sheet:
        place = f"{self._archive.path}, sheet {name!r}"
        # Merged cells are listed after the rows, which should not have to wait for them.
        merged: dict[int, dict[int, int]] = defaultdict(dict)
        with self._archive.blaming_damage():
            for column, first, last in self._archive.matches(self._parts[name], _MERGED_DOWN):
                merged[int(first)][column_index_from_string(column.decode()) - 1] = int(last)
        rows = self._rows(place, self._parts[name])
        return Sheet(place, _spread(rows, merged) if merged else rows)

    def _read_contents(self, book: str) -> None:
        parts = self._archive.related(book, "worksheet")
        for section in self._archive.elements(book):
            # Libraries that cannot calculate store nothing, or 0 with a request to recalculate.
            if section.get("fullCalcOnLoad") in ("1", "true"):
                self._no_result.add("0")
            for sheet in section.iterfind("{*}sheet"):
                attributes = {local(key): value for key, value in sheet.items()}
                if attributes["id"] in parts:
                    self._parts[attributes["name"]] = parts[attributes["id"]]

    def _read_styles(self, part: str) -> None:
        sections = {local(section.tag): section for section in self._archive.elements(part)}
        codes = {str(key): code for key, code in BUILTIN_FORMATS.items()}
        codes |= dict.fromkeys(map(str, _LOCAL_DATES), "yyyy-mm-dd")
        for custom in sections.get("numFmts", ()):
            codes[custom.attrib["numFmtId"]] = custom.attrib["formatCode"][:255]
        for index, style in enumerate(sections.get("cellXfs", ())):
            code = codes.get(style.get("numFmtId", ""), "")
            if is_date_format(code) or _ERA.match(code):
                self._dates.add(str(index))
            elif re.fullmatch("00+", code):
                self._digits[str(index)] = len(code)

    def _text(self, item: Element) -> str:
        """Join the runs of formatted text, leaving out the pronunciation that Japanese has."""
        text = ""
        for child in item:
            tag = self._local(child.tag)
            if tag == "t":
                text += child.text or ""
            elif tag == "r":
                text += child.findtext("{*}t", "")
        return (unescape(text) if "_x" in text else text).strip()

    def _value(self, cell: Element) -> Cell:
        text, formula = "", False
        for child in cell:
            tag = self._local(child.tag)
            if tag == "v":
                text = child.text or ""
            elif tag == "is":
                return self._text(child)
            elif tag == "f":
                formula = True
        kind = cell.get("t")
        if kind == "str":
            return unescape(text).strip()
        if formula and text in self._no_result:
            return _UNCALCULATED
        if not text:
            return ""
        if kind == "s":
            return self._strings[int(text)]
        if kind == "b":
            return "TRUE" if text == "1" else "FALSE"
        if kind == "e":
            return Unusable(f"is the spreadsheet error {text!r:.20}")
        style = cell.get("s", "0")
        if kind == "d" or style in self._dates:
            return _DATE
        if style in self._digits and text.isdigit():
            return text.zfill(self._digits[style])
        return float(text)

    def _rows(self, place: str, part: str) -> Iterator[Row]:
        number = total = 0
        with self._archive.blaming_damage():
            for element in self._archive.elements(part, depth=2):
                if self._local(element.tag) == "row":
                    number = int(element.get("r", number + 1))
                    if cells := self._cells(element):
                        total += len(cells)
                        limits.check(place, total, limits.MOST_CELLS, "cells")
                        yield number, cells

    def _cells(self, row: Element) -> list[Cell]:
        cells: list[Cell] = []
        column = 0
        for cell in row:
            letters = cell.get("r", "").rstrip("0123456789")
            column = column_index_from_string(letters) if letters else column + 1
            if len(cell) and (value := self._value(cell)) != "":
                if gap := column - 1 - len(cells):
                    cells += [""] * gap
                cells.append(value)
        return cells


def _spread(rows: Iterator[Row], merged: dict[int, dict[int, int]]) -> Iterator[Row]:
    """Repeat the value of cells merged down a column, as one name for several rows often is."""
    carried: dict[int, tuple[int, Cell]] = {}
    for number, cells in rows:
        for column, (last, value) in carried.items():
            if number <= last:
                cells += [""] * (column + 1 - len(cells))
                cells[column] = value
        for column, last in merged.get(number, {}).items():
            if column < len(cells) and cells[column] != "":
                carried[column] = last, cells[column]
        yield number, cells
