"""The delays of links, from their own rows or from a table of measured times."""

from collections.abc import Mapping

import numpy as np

from son_meta.errors import InputError
from son_meta.native import Bools, FloatMatrix, Floats, Ints
from son_meta.overlay.data import validation
from son_meta.overlay.formats.tables.terms import UNSTATED
from son_meta.reading.spelling import folded
from son_meta.reading.tables import margins
from son_meta.reading.tables.names import read_names
from son_meta.reading.tables.numbers import Numbers
from son_meta.reading.tables.sheet import listing
from son_meta.reading.tables.table import Table
from son_meta.wording import WARNING, counted

Index = Mapping[str, int]


class Measured:
    """A table of times between sites, such as a cloud's round trips."""

    def __init__(
        self, table: Table, sites: set[str], decimal: str | None, notes: list[str]
    ) -> None:
        known = set(map(folded, sites))
        table = margins.without_margins(table, known, notes)
        self.place = table.sheet.place
        self._ends = read_names([table["from"], table["to"]], [])
        numbers = Numbers([table], decimal, notes)
        self.times = numbers.read(table["delay"], UNSTATED)
        if not numbers.halves(table["delay"]):
            notes.append(f"{self.place}: times are read as one-way; head round trips 'rtt'.")
        named = dict.fromkeys(name for end in self._ends for name in end.first)
        strangers = [name for name in named if folded(name) not in known]
        if len(strangers) == len(named):
            raise InputError(
                table.doubt or f"{self.place}: no other table has its sites, {listing(strangers)}"
            )
        if strangers:
            notes.append(
                f"{self.place}: not used, as no other table has them: {listing(strangers)}."
            )

    def between(self, rows: Index, columns: Index, reverse: bool = False) -> tuple[Ints, Ints]:
        """Return the ends of each time, or -1."""
        ends = self._ends[::-1] if reverse else self._ends
        a, b = (
            end.column.spread([index.get(folded(name), -1) for name in end.distinct], int)
            for end, index in zip(ends, map(_by_folded_name, (rows, columns)))
        )
        return a, b


class Delays:
    """The delay of each link of one kind. Of several, the longest holds, so a limit is kept."""

    def __init__(self, kind: str, rows: Index, columns: Index, notes: list[str]) -> None:
        self._kind, self._rows, self._columns, self._notes = kind, rows, columns, notes
        self._stated: list[tuple[str, Ints, Ints, Floats]] = []

    def add(self, place: str, a: Ints, b: Ints, times: Floats) -> None:
        """Take times for the links that have none yet."""
        self._stated.append((place, a, b, times))

    def matrix(self, linked: Bools, measured: Measured | None) -> FloatMatrix | None:
        """Return the delays, infinite where there is no link; None if none is stated."""
        transport = self._kind == "transport"
        if measured:
            ways = [False] if transport else [False, True]
            ends = zip(*(measured.between(self._rows, self._columns, way) for way in ways))
            a, b = map(np.concatenate, ends)
            self.add(measured.place, a, b, np.tile(measured.times, len(ways)))
        if not self._stated:
            return None
        validation.check_size(*linked.shape)
        delay = np.full(linked.shape, np.nan)
        for place, a, b, times in self._stated:
            wanted = (linked | linked.T if transport else linked) & np.isnan(delay)
            used = (a >= 0) & (b >= 0) & ~np.isnan(times) & wanted[a, b]
            delay[wanted] = self._merged(place, a[used], b[used], times[used], linked)[wanted]
        unknown = linked & np.isnan(delay)
        # To count an unmeasured link as instant would draw every urgent demand on to it.
        shunned = transport and measured is not None
        if unknown.any():
            self._note_unknown(unknown, shunned)
        delay[unknown] = np.inf if shunned else 0
        return np.where(linked, delay, np.inf)

    def _merged(self, place: str, a: Ints, b: Ints, times: Floats, linked: Bools) -> FloatMatrix:
        longest = np.full(linked.shape, np.nan)
        np.fmax.at(longest, (a, b), times)
        if len(differing := np.unique((a * linked.shape[1] + b)[times < longest[a, b]])):
            links = counted(len(differing), f"{self._kind} link")
            self._notes.append(
                f"{place}: several times are given for {links}, and merged by taking the longest."
            )
        if self._kind != "transport":
            return longest
        back = np.isnan(longest) & ~np.isnan(longest.T) & linked
        if 0 < 2 * back.sum() < (~np.isnan(longest)).sum():
            self._notes.append(
                f"{place}: the time of the reverse direction stands in for "
                f"{counted(int(back.sum()), 'link')}."
            )
        return np.where(back, longest.T, longest)

    def _note_unknown(self, unknown: Bools, shunned: bool) -> None:
        rows, columns, (a, b) = list(self._rows), list(self._columns), np.nonzero(unknown)
        effect = "no demand with a limit may use them" if shunned else "they count as 0 ms"
        self._notes.append(
            f"{WARNING}there is no delay for {counted(len(a), self._kind + ' link')}, such as "
            f"{rows[a[0]]!r} to {columns[b[0]]!r}, so {effect}."
        )


def _by_folded_name(index: Index) -> Index:
    return {folded(name): place for name, place in index.items()}
