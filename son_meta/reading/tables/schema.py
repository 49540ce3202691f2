"""What a table is expected to hold, and the other names that people give its columns."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from son_meta.reading.spelling import folded
from son_meta.reading.tables.units import (
    Measure,
    is_only_unit,
    is_per_unit,
    objection,
    spaced,
    without_units,
)

_FILLERS = ("name", "id", "site", "node", "region", "city", "provider", "endsystem")
_BRACKETED = re.compile(r"\s*[(\[].*")


class Fit(IntEnum):
    """How closely a heading names a column."""

    LOOSE = 0
    MENTION = 1
    SYNONYM = 2
    EXACT = 3
    GIVEN = 4


class Term(NamedTuple):
    """The headings of a column, as patterns for all their words but units."""

    sure: str
    loose: str | None = None
    """Those that name it only in a table which is plainly about circuits."""


@dataclass(frozen=True)
class Schema:
    name: str
    columns: dict[str, str]
    """Each column's own name, and its other names between spaces."""
    required: int
    """How many of the first columns must be there."""
    numbers: Mapping[str, Measure] = field(default_factory=dict)
    """The columns that hold numbers. The others hold names."""
    terms: Mapping[str, Term] = field(default_factory=dict)
    """The columns that a mere mention does not name, as tables often have others like them."""
    stand_ins: tuple[str, ...] = ()
    """Beside any of these columns, the last of the required may be absent."""
    margins: tuple[str, ...] = ()
    """The columns that a matrix may have too, so that they are no sign of a list."""
    incidental: bool = False
    """Whether a file of its name may well hold something else, and is then passed over."""
    matrix: bool = False
    """Whether the first three columns may be given as row labels, column labels and cells."""
    square: bool = False
    """Whether the first two columns name the same things."""
    titles: tuple[str, ...] = ()
    """Other names for its file or sheet."""
    check_counts: Callable[[Mapping[str, int]], None] | None = None
    """Told during reading how many different names each column has, so that it can refuse."""
    check_matrix: Callable[[Mapping[str, int]], None] | None = None
    """Takes its place for a matrix, if that has limits of its own."""
    advice: bool = True
    """Whether --column, --sheet and --decimal apply to it, so that messages may point to them."""
    given_title: str | None = None
    given_headings: Mapping[str, str] = field(default_factory=dict)
    """The user's own headings, by column. An empty one leaves the column out."""

    @property
    def needed(self) -> list[str]:
        return list(self.columns)[: self.required]

    def is_given(self, column: str, heading: str) -> bool:
        given = folded(self.given_headings.get(column, ""))
        return bool(given) and given in (folded(heading), _BRACKETED.sub("", folded(heading)))

    def match(self, heading: str) -> tuple[Fit, str] | None:
        """Return how closely a heading names a column, and that column."""
        for column in self.given_headings:
            if self.is_given(column, heading):
                return Fit.GIVEN, column
        if (match := self.names_term(heading)) and self.given_headings.get(match[1]) != "":
            return match
        match = self.sounds_like(heading)
        if not match or self.given_headings.get(match[1]) == "" or self.objection(heading):
            return None
        return match

    def names_term(self, heading: str) -> tuple[Fit, str] | None:
        words = without_units(heading) if self.terms else ""
        for column, (sure, loose) in self.terms.items():
            fits = ((Fit.EXACT, column), (Fit.SYNONYM, sure), (Fit.LOOSE, loose))
            for fit, pattern in fits:
                if pattern and re.fullmatch(pattern, words) and not is_per_unit(heading):
                    return fit, column
        return None

    def objection(self, heading: str) -> str | None:
        """Return what a heading is, if it only sounds like one of the number columns."""
        _, column = self.sounds_like(heading) or (0, "")
        measure = self.numbers.get(column, Measure.PLAIN)
        return None if measure is Measure.PLAIN else objection(heading, measure)

    def sounds_like(self, heading: str) -> tuple[Fit, str] | None:
        """Return what `match` would, by the words alone."""
        words = re.findall(r"[^\W_]+", _BRACKETED.sub("", folded(spaced(heading))))
        whole = "".join(words)
        columns = {name: others for name, others in self.columns.items() if name not in self.terms}
        if whole in columns:
            return Fit.EXACT, whole
        bare = "".join(word for word in words if word in columns or word not in _FILLERS)
        for column, others in columns.items():
            if bare == column or {whole, bare} & set(others.split()):
                return Fit.SYNONYM, column
        # Such as "monthly fee", "cost_eur" or "per Mbit/s".
        mentioned = [
            column
            for column, measure in self.numbers.items()
            if (column in columns and {column, *columns[column].split()} & set(words))
            or (column in self.needed and is_only_unit(heading, measure))
        ]
        return (Fit.MENTION, mentioned[0]) if len(mentioned) == 1 else None
