"""Bringing the number columns of several tables to one unit, one period and one currency."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from son_meta.errors import InputError
from son_meta.reading.tables.sheet import text_of
from son_meta.reading.tables.table import Column, Table
from son_meta.reading.tables.units import (
    ONCE,
    Measure,
    Scale,
    cell_scale,
    currencies,
    split_unit,
    stated,
)
from son_meta.wording import WARNING

_OTHER_QUANTITY = re.compile(r"(distance|length|latency|delay|rtt|km|ms)s?\b", re.IGNORECASE)
_UNSCALED = Scale("", 1, "")
_MEGABITS = Scale("rate", 1e6, "Mbit/s")
_MULTIPLES = {1e3: "thousands", 1e6: "millions", 0.01: "cents"}
_CONVERTED = (Measure.BANDWIDTH, Measure.PRICE, Measure.FEE)


@dataclass(eq=False)
class _Amounts:
    """A column of numbers, with what its table says of them."""

    column: Column
    measure: Measure
    scales: dict[str, Scale]
    follows: bool
    """Sizes of circuits often have a unit of their own, which says nothing of other columns."""
    factor: float = 1.0

    def __str__(self) -> str:
        return f"{self.column.name} in {self.column.sheet.place}"

    @property
    def recurs(self) -> bool:
        """Volumes recur, and prices of a volume do not. With rates it is the other way round."""
        volume = self.scales.get("bandwidth", _UNSCALED).kind == "volume"
        return self.measure is Measure.FEE or volume == (self.measure is Measure.BANDWIDTH)


class Conversion:
    """Bandwidths take the smallest of their units, and money the shortest period."""

    def __init__(self, tables: Iterable[Table], notes: list[str]) -> None:
        self._notes = notes
        self._all = [
            _Amounts(table[name], measure, _scales(table, name), name in table.schema.terms)
            for table in tables
            for name, measure in table.schema.numbers.items()
            if measure in _CONVERTED and name in table.columns and _filled(table[name], measure)
        ]
        self._all.sort(key=lambda amounts: amounts.measure.value)
        money = [a for a in self._all if a.measure is not Measure.BANDWIDTH]
        self.currency = self._currency(money)
        self._per_bandwidth = [a for a in self._all if a.measure is not Measure.FEE]
        self.unit = self._align_bandwidths()
        self._cells_noted = False
        self.period = self._align("period", [a for a in self._all if a.recurs])
        self.multiple = self._multiply(money)
        for amounts in self._all:
            column = amounts.column
            if amounts.factor != 1:
                said = ", ".join(scale.name for scale in amounts.scales.values())
                notes.append(
                    f"{column.sheet.place}: {column.name} ({said}) is multiplied by "
                    f"{amounts.factor:,.10g} to convert it."
                )
            if _OTHER_QUANTITY.match(column.headings[0]):
                notes.append(
                    f"{WARNING}{column.sheet.place} is headed {column.headings[0]!r:.60}, but is "
                    f"read as {column.name}."
                )

    @property
    def bandwidth(self) -> str | None:
        """The name of the unit that bandwidths have after conversion."""
        return self.unit.name if self.unit else _MEGABITS.name if self._cells_noted else None

    def factor(self, column: Column) -> float:
        return next((a.factor for a in self._all if a.column is column), 1.0)

    def cell_factor(self, column: Column, entry: int, cell: str, unit: str) -> float:
        """Return what converts a bandwidth that has its unit in its cell."""
        scale, base = cell_scale(unit), self.unit or _MEGABITS
        if scale is None or scale.kind != "rate":
            advice = "; put the unit of volumes in the heading" if scale else ""
            raise column.error(entry, f"{cell!r} is no bandwidth, such as 10G or 5 Mbit/s{advice}")
        if base.kind != "rate":
            raise column.error(entry, f"{cell!r} is a rate, but other columns are in {base.name}")
        if not self._cells_noted:
            self._cells_noted = True
            self._notes.append(f"Bandwidths such as {cell!r} are converted to {base.name}.")
            for a in self._per_bandwidth if self.unit is None else ():
                self._notes.append(
                    f"{WARNING}{a} states no unit, so its numbers are taken to be "
                    f"{_phrase(a, base)}. A unit in its heading says otherwise."
                )
        return scale.size / base.size

    def _align_bandwidths(self) -> Scale | None:
        stating = [a for a in self._per_bandwidth if "bandwidth" in a.scales]
        sizes = [a for a in stating if a.follows] if any(not a.follows for a in stating) else []
        base = self._align("bandwidth", [a for a in self._per_bandwidth if a not in sizes])
        for amounts in sizes:
            scale = amounts.scales["bandwidth"]
            if base is None or scale.kind != base.kind:
                other = next(a for a in stating if not a.follows)
                raise InputError(
                    f"{amounts} is in {scale.name}, and {other} in a unit of another kind"
                )
            amounts.factor *= scale.size / base.size
        return base

    def _currency(self, money: list[_Amounts]) -> str | None:
        signs = {a: a.scales["currency"].name for a in money if "currency" in a.scales}
        for amounts, sign in signs.items():
            for other, other_sign in signs.items():
                if not currencies(sign) & currencies(other_sign):
                    raise InputError(
                        f"{amounts} is in {sign}, but {other} is in {other_sign}; "
                        "give all amounts in one currency"
                    )
        return min(signs.values(), key=lambda sign: len(currencies(sign)), default=None)

    def _align(self, what: str, group: list[_Amounts]) -> Scale | None:
        """Convert a group's columns to the first scale stated, and return it."""
        scales = {a: a.scales[what] for a in group if what in a.scales}
        if not scales:
            return None
        # In the smallest unit, whole bandwidths stay whole.
        leading = (a for a in scales if a.measure is Measure.BANDWIDTH or what == "period")
        first = min(leading, key=lambda a: scales[a].size, default=next(iter(scales)))
        base, clashes = scales[first], []
        silent = [amounts for amounts in group if amounts not in scales]
        prices = {scale[:2]: scale for a, scale in scales.items() if a.measure is Measure.PRICE}
        if len(prices) == 1 and len({scale.size for scale in scales.values()}) > 1:
            for amounts in [a for a in silent if a.measure is Measure.PRICE]:
                (scales[amounts],) = (amounts.scales[what],) = prices.values()
                silent.remove(amounts)
                self._notes.append(
                    f"{amounts.column.sheet.place}: {amounts.column.name} is taken to be "
                    f"{_phrase(amounts, scales[amounts])}, like the other prices."
                )
        for amounts, scale in scales.items():
            clash = f"{first} is {_phrase(first, base)}, but {amounts} is {_phrase(amounts, scale)}"
            if scale.kind != base.kind:
                raise InputError(f"{clash}, and one cannot be converted to the other")
            if scale.size != base.size and silent:
                raise InputError(f"{clash}, so {silent[0]} must state its own in its heading")
            clashes += [clash] if scale.size != base.size else []
            per = what == "period" or amounts.measure is Measure.PRICE
            amounts.factor *= base.size / scale.size if per else scale.size / base.size
        if clashes:
            self._notes.append(f"{WARNING}{clashes[0]}. All units are converted to the first.")
        elif silent and base.name != "per month":
            self._notes.append(
                f"{first.column.sheet.place}: {first.column.name} is {_phrase(first, base)}; "
                f"columns that do not say are taken to match it."
            )
        return base

    def _multiply(self, money: list[_Amounts]) -> str | None:
        """Apply "thousands" and "per 100 Mbit/s". Return the multiple that all money keeps."""
        sizes = {a.scales.get("multiple", _UNSCALED).size for a in money}
        alike = len(sizes) == 1
        for amounts in self._all:
            if not (alike and amounts in money):
                amounts.factor *= amounts.scales.get("multiple", _UNSCALED).size
            count = amounts.scales.get("count", _UNSCALED).size
            amounts.factor *= 1 / count if amounts.measure is Measure.PRICE else count
        return _MULTIPLES.get(sizes.pop()) if alike else None


def _phrase(amounts: _Amounts, scale: Scale) -> str:
    if scale.kind not in ("rate", "volume"):
        return scale.name
    return f"{'per' if amounts.measure is Measure.PRICE else 'in'} {scale.name}"


def _filled(column: Column, measure: Measure) -> bool:
    """Tell whether a column has a number that a unit could change, or a unit to change it to."""
    headed = any("bandwidth" in dict(stated(text, measure)) for text in column.headings)
    texts = (text_of(cell) for cell, _, _ in column.distinct())
    return any(c in "123456789" for t in texts if headed or not split_unit(t)[1] for c in t)


def _scales(table: Table, name: str) -> dict[str, Scale]:
    """Return what a column's headings say, and where they are silent, the table's titles."""
    column, measure = table[name], table.schema.numbers[name]
    own = [found for text in column.headings for found in stated(text, measure)]
    if table.schema.is_given(name, column.headings[0]):
        own = [found for found in own if found[1] != ONCE]
    elif measure is Measure.PRICE and ("period", ONCE) in own:
        raise InputError(
            f"{column.sheet.place}: its {name} is headed as a one-off cost, but must be a price "
            "for each unit of bandwidth"
        )
    told = {what for what, _ in own}
    titled = [found for text in table.titles for found in stated(text, measure, title=True)]
    # A title may well name a second currency, in an exchange rate.
    if len({scale.name for what, scale in titled if what == "currency"}) > 1:
        told.add("currency")
    scales: dict[str, Scale] = {}
    for what, scale in [*own, *(found for found in titled if found[0] not in told)]:
        known = scales.setdefault(what, scale)
        shared = what != "currency" or currencies(known.name) & currencies(scale.name)
        if known[:2] != scale[:2] or not shared:
            raise InputError(
                f"{column.sheet.place}: its {name} is stated both as {known.name!r} and as "
                f"{scale.name!r}; use one for the whole column, and put it in the heading"
            )
    return scales
