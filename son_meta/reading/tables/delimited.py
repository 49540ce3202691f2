"""CSV files, with whichever separator they were saved."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from son_meta.errors import InputError
from son_meta.reading import limits, progress
from son_meta.reading.tables.header import best_header
from son_meta.reading.tables.schema import Schema
from son_meta.reading.tables.sheet import HEAD, Row, Sheet
from son_meta.reading.text import read_text

# Commas also occur in names and numbers, so they lose a tie.
_SEPARATORS = "\t;|,"
_STATED = re.compile(r'"?sep=(.)"?[,;\t]*(?=\n)', re.IGNORECASE)
_NO_TABLE = re.compile(r'\s*(?:(?P<XML><(?:[?!]|\w+[^<>,;\t]*>\s*<))|(?P<JSON>\{\s*"|\[\s*[\[{]))')
_SAMPLE = 100_000
_STRETCH = 1_000_000


def csv_sheet(path: str, schema: Schema, encoding: str | None, notes: list[str]) -> Sheet:
    text = read_text(path, encoding=encoding, notes=notes)
    if other := _NO_TABLE.match(text):
        raise InputError(f"{path} is {other.lastgroup}, but must be a table: CSV or .xlsx")
    stated = _STATED.match(text)
    if stated and stated[1] in _SEPARATORS:
        text, separator = text[stated.end() :], stated[1]
    else:
        separator = max(_SEPARATORS, key=lambda mark: _fit(text[:_SAMPLE], mark, schema))
    return Sheet(path, _rows(path, text, separator, strict=True), separator)


def _fit(sample: str, separator: str, schema: Schema) -> tuple[int, int]:
    """Judge a separator by the header it yields, then by how many rows it splits alike."""
    header = best_header(list(islice(_rows("", sample, separator, strict=False), HEAD)), schema)
    split = islice(csv.reader(io.StringIO(sample), delimiter=separator), HEAD)
    widths = Counter(len(cells) for cells in split if len(cells) > 1)
    found = header.score if header and not header.missing else 0
    return found, max(widths.values(), default=0)


def _stretches(text: str) -> Iterator[str]:
    """Cut a text at the ends of some lines, as `StringIO` takes four bytes for each character."""
    first = 0
    while first < len(text):
        last = text.find("\n", first + _STRETCH) + 1 or len(text)
        progress.reached(first / len(text))
        yield text[first:last]
        first = last


def _rows(path: str, text: str, separator: str, strict: bool) -> Iterator[Row]:
    # Strict parsing catches an open quote, which swallows rows, but refuses padded ones.
    text = re.sub(f'" +(?=[{separator}\n])', '"', text)
    reader = csv.reader(
        chain.from_iterable(map(io.StringIO, _stretches(text))),
        delimiter=separator,
        skipinitialspace=True,
        strict=strict,
    )
    number = 0
    try:
        for number, fields in enumerate(reader, 1):
            cells: list[Any] = [*map(str.strip, fields)]
            while cells and not cells[-1]:
                cells.pop()
            if strict and len(cells) > limits.MOST_COLUMNS:
                limits.check(f"{path}: row {number}", len(cells), limits.MOST_COLUMNS, "columns")
            if cells:
                yield number, cells
    except csv.Error as error:
        raise InputError(
            f"{path}: row {number + 1} is not valid CSV ({error}); is a quote left open?"
        ) from None
