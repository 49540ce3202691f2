"""What a table is expected to hold, and the other names that people give its columns."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum

from son_meta.reading.spelling import folded
from son_meta.reading.tables.units import Measure, is_only_unit, objection, spaced

_FILLERS = ("name", "id", "site", "node", "region", "city", "provider", "endsystem")
_BRACKETED = re.compile(r"\s*[(\[].*")


class Fit(IntEnum):
    """How closely a heading names a column."""

    MENTION = 1
    SYNONYM = 2
    EXACT = 3
    GIVEN = 4


@dataclass(frozen=True)
class Schema:
    name: str
    columns: dict[str, str]
    """Each column's own name, and its other names between spaces."""
    required: int
    """How many of the first columns must be there."""
    numbers: Mapping[str, Measure] = field(default_factory=dict)
    """The columns that hold numbers. The others hold names."""
    matrix: bool = False
    """Whether the first three columns may be given as row labels, column labels and cells."""
    square: bool = False
    """Whether the first two columns name the same things."""
    titles: tuple[str, ...] = ()
    """Other names for its file or sheet."""
    check_counts: Callable[[Mapping[str, int]], None] | None = None
    """Told during reading how many different names each column has, so that it can refuse."""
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
        match = self.sounds_like(heading)
        if not match or self.given_headings.get(match[1]) == "" or self.objection(heading):
            return None
        return match

    def objection(self, heading: str) -> str | None:
        """Return what a heading is, if it only sounds like one of the number columns."""
        _, column = self.sounds_like(heading) or (0, "")
        measure = self.numbers.get(column, Measure.PLAIN)
        return None if measure is Measure.PLAIN else objection(heading, measure)

    def sounds_like(self, heading: str) -> tuple[Fit, str] | None:
        """Return what `match` would, by the words alone."""
        words = re.findall(r"[^\W_]+", _BRACKETED.sub("", folded(spaced(heading))))
        whole = "".join(words)
        if whole in self.columns:
            return Fit.EXACT, whole
        bare = "".join(word for word in words if word in self.columns or word not in _FILLERS)
        for column, others in self.columns.items():
            if bare == column or {whole, bare} & set(others.split()):
                return Fit.SYNONYM, column
        # Such as "monthly fee", "cost_eur" or "per Mbit/s".
        mentioned = [
            column
            for column, measure in self.numbers.items()
            if {column, *self.columns[column].split()} & set(words)
            or (column in self.needed and is_only_unit(heading, measure))
        ]
        return (Fit.MENTION, mentioned[0]) if len(mentioned) == 1 else None
