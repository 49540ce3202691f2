"""Numbers as people write them: decimal points or commas, thousands separators, currencies."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import NDArray

from son_meta.errors import InputError
from son_meta.reading.limits import LARGEST_NUMBER
from son_meta.reading.tables.conversion import Conversion
from son_meta.reading.tables.delays import milliseconds, stated_delay
from son_meta.reading.tables.sheet import Cell, Sheet, Unusable
from son_meta.reading.tables.table import Column, Table
from son_meta.reading.tables.units import CURRENCY, Measure, currencies, spaced, split_unit

ABSENT = frozenset({"", "-", "–", "—", "x"})
"""What people put in a cell that they mean to leave empty."""
NO_LINK = frozenset({"none", "no link", "n/a", "inf", "infinity", "∞"})

_MONEY = re.compile(rf"({CURRENCY}) ?(.+)|(.+?) ?({CURRENCY})")
_PLAIN = re.compile(r"\d+(\.(\d\d?|\d{4,}))?", re.ASCII)
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}([{other} '’])(?:\d{{3}}\1|\d\d\1)*\d{{3}})"
        rf"(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}


def _readings(text: str) -> dict[str, float]:
    """Return the value under each decimal mark with which `text` is a number."""
    found = {}
    for mark, form in _FORMS.items():
        if match := form.fullmatch(text):
            digits = text.replace(match[1], "") if match[1] else text
            found[mark] = float(digits.replace(",", "."))
    return found


def _without_currency(text: str) -> tuple[str, str | None]:
    if not text.isascii():
        # NFKC would also turn a footnote's superscript into a digit.
        text = "".join(c if c in "¹²³" else unicodedata.normalize("NFKC", c) for c in text)
        text = text.replace("−", "-")
    money = _MONEY.fullmatch(text) if not (text[:1] + text[-1:]).isdigit() else None
    return (money[2] or money[3], money[1] or money[4]) if money else (text, None)


def _bare_readings(text: str) -> dict[str, float]:
    return _readings(_without_currency(split_unit(text)[0])[0])


def is_number(text: str) -> bool:
    return bool(_bare_readings(text))


def plain_value(cell: Cell) -> float:
    """Return a cell's likeliest value, or 0 if it has none, for judging the shape of a table."""
    if isinstance(cell, str):
        return next(iter(_readings(_without_currency(cell)[0]).values()), 0.0)
    return cell if isinstance(cell, float) else 0.0


class Numbers:
    """Reads the number columns of tables that were saved together, in one unit and currency.

    A value such as 1,234 takes the decimal mark that other numbers show: those of its own table,
    or else those of the tables with the same separator.
    """

    def __init__(self, tables: Iterable[Table], decimal: str | None, notes: list[str]) -> None:
        if decimal not in (None, *_FORMS):
            raise InputError(f"decimal must be '.' or ',', not {decimal!r}")
        self._tables = {table.sheet: table for table in tables}
        self._decimal, self._notes = decimal, notes
        self.conversion = Conversion(self._tables.values(), notes)
        self._currency = self.conversion.currency
        self._shown: dict[Sheet, set[str]] = {}
        self._settled: dict[tuple[Sheet, str], str | None] = {}

    def units(self) -> dict[str, str | None]:
        """Return what the numbers read so far are in."""
        conversion = self.conversion
        return {
            "currency": self._currency,
            "multiple": conversion.multiple,
            "period": conversion.period and conversion.period.name.removeprefix("per "),
            "bandwidth": conversion.bandwidth,
        }

    def read(self, column: Column, words: Mapping[str, float]) -> NDArray[np.float64]:
        """Return a column's numbers. `words` are the other cells it may hold, with their values."""
        measure = self._tables[column.sheet].schema.numbers[column.name]
        timed, suffixed = measure is Measure.DELAY, measure in (Measure.DELAY, Measure.BANDWIDTH)
        usual = self._delay_factor(column) if timed else self.conversion.factor(column)
        values = []
        for cell, entry, _ in column.distinct():
            factor = usual
            if suffixed and isinstance(cell, str) and (parts := split_unit(cell))[1]:
                if not timed:
                    factor = self.conversion.cell_factor(column, entry, cell, parts[1])
                elif not (factor := milliseconds(parts[1]) or 0):
                    raise column.error(entry, f"{cell!r} is no delay, such as 12 ms")
                cell = parts[0]
            value = self.one(column, entry, cell, words)
            # Rounded, 0.07 Gbit/s is exactly 70 Mbit/s, and fits a capacity of that.
            values.append(value if factor == 1 else float(f"{value * factor:.15g}"))
        numbers = column.spread(values, float)
        return numbers / 2 if timed and self.halves(column) else numbers

    def halves(self, column: Column) -> bool:
        """Tell whether a column of delays holds round trips."""
        return self._stated_delay(column)[1]

    def _stated_delay(self, column: Column) -> tuple[str, bool]:
        texts = (column.headings, self._tables[column.sheet].titles)
        return stated_delay(column.sheet.place, *([*map(spaced, part)] for part in texts))

    def _delay_factor(self, column: Column) -> float:
        unit, round_trip = self._stated_delay(column)
        factor, heading = milliseconds(unit) or 1.0, column.headings[0] or column.name
        if round_trip:
            self._notes.append(
                f"{column.sheet.place}: {heading!r} is read as round trips in {unit}, which are "
                "halved to give one-way delays."
            )
        if factor != 1:
            self._notes.append(f"{column.sheet.place}: {heading!r} is converted from {unit} to ms.")
        return factor

    def one(self, column: Column, entry: int, cell: Cell, words: Mapping[str, float]) -> float:
        """Return the number in one cell, unconverted."""
        if isinstance(cell, Unusable):
            raise column.error(entry, f"the cell {cell.cause}")
        if isinstance(cell, str) and cell.casefold() in words:
            return words[cell.casefold()]
        value = cell if isinstance(cell, float) else self._parse(column, entry, cell)
        if math.isnan(value):
            raise column.error(entry, f"{cell!r} is not a number")
        if (
            value < 0
            and self._tables[column.sheet].schema.numbers[column.name] is not Measure.PLAIN
        ):
            raise column.error(entry, f"{value:g} must not be negative")
        if abs(value) > LARGEST_NUMBER:
            cause = f"is too large: costs could overflow above {LARGEST_NUMBER:g}"
            raise column.error(entry, f"{cell!r:.40} {cause}")
        return value

    def _parse(self, column: Column, entry: int, cell: str) -> float:
        if _PLAIN.fullmatch(cell):
            return float(cell)
        if not cell:
            raise column.error(entry, "the cell is empty, but needs a number")
        text, currency = _without_currency(cell)
        readings = _readings(text)
        if not readings:
            raise column.error(entry, f"{cell!r:.40} is not a number")
        if currency:
            self._currency = self._currency or currency
            if not currencies(currency) & currencies(self._currency):
                cause = f"{cell!r} is in {currency}, but other amounts are in {self._currency}"
                raise column.error(entry, cause)
        if len(set(readings.values())) == 1:
            return readings.popitem()[1]
        mark = self._decimal or self._mark(column.sheet, "," if "," in text else ".")
        if mark is None:
            advice = "name the decimal mark with --decimal . or --decimal ,"
            if not self._tables[column.sheet].schema.advice:
                whole = max(readings.values(), key=abs)
                advice = f"in the file, write {whole:.0f} if it is whole, or {text}0 if it is not"
            raise column.error(
                entry,
                f"{cell!r} is ambiguous: it could be {readings['.']:g} or {readings[',']:g}; "
                f"{advice}",
            )
        return readings[mark]

    def _mark(self, sheet: Sheet, written: str) -> str | None:
        if (sheet, written) not in self._settled:
            self._settled[sheet, written] = self._settle_mark(sheet, written)
        return self._settled[sheet, written]

    def _marks(self, sheet: Sheet) -> set[str]:
        if sheet not in self._shown:
            self._shown[sheet] = self._shown_marks(sheet)
        return self._shown[sheet]

    def _settle_mark(self, sheet: Sheet, written: str) -> str | None:
        """Return the decimal mark for a sheet's ambiguous numbers, which have `written` in them."""
        marks = self._marks(sheet)
        if not marks:
            alike = [other for other in self._tables if other.separator == sheet.separator]
            marks = set().union(*map(self._marks, alike))
        # Spreadsheets that write decimal commas separate with semicolons.
        if not marks and written == "." and sheet.separator not in (";", None):
            marks = {"."}
        if len(marks) != 1:
            return None
        (mark,) = marks
        if (mark, written, sheet.separator) != (".", ".", ","):
            example = f"1{written}234"
            self._notes.append(
                f"{sheet.place}: numbers like {example} were read as {_readings(example)[mark]:g}; "
                "--decimal names the other decimal mark."
            )
        return mark

    def _shown_marks(self, sheet: Sheet) -> set[str]:
        table = self._tables[sheet]
        columns = (table[name] for name in table.schema.numbers if name in table.columns)
        cells = (cell for column in columns for cell, _, _ in column.distinct())
        readings = (_bare_readings(c) for c in cells if isinstance(c, str))
        return {mark for reading in readings if len(reading) == 1 for mark in reading}
