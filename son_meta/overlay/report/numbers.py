"""How many decimals a report shows. Only the display is rounded, and never a value."""

import math
from collections.abc import Iterable

from son_meta.overlay.report.document import Cell, Kind
from son_meta.wording import fraction, printable

_MOST_DECIMALS = 8
_LARGE = 1000
"""Amounts of traffic from this size show one decimal at most."""
_HUGE = 1e15


def decimals(cells: Iterable[Cell], kind: Kind) -> int:
    """Return the decimals for a column of numbers."""
    sizes = [abs(cell) for cell in cells if cell and not isinstance(cell, str)]
    if all(abs(size - round(size)) <= 1e-9 * min(size, 1000) for size in sizes):
        return 0
    # Small numbers keep three digits: for prices the smallest, and otherwise the largest.
    telling = min(sizes) if kind == "price" else max(sizes)
    most = min(_MOST_DECIMALS, max(2, 2 - math.floor(math.log10(telling))))
    least = 1 if kind == "amount" else 2
    most = 1 if kind == "amount" and telling >= _LARGE else most
    exact = (n for n in range(least, most) if all(math.isclose(round(x, n), x) for x in sizes))
    return next(exact, most)


def spelt(cell: Cell, kind: Kind, places: int | None = None) -> str:
    if cell is None or isinstance(cell, str):
        return printable(cell or "")
    if kind == "share":
        return fraction(cell)
    places = decimals([cell], kind) if places is None else places
    digits = f"{abs(cell):,.{places}f}" if abs(cell) < _HUGE else f"{abs(cell):.6g}"
    if not round(cell, places):
        return digits
    return ("−" if cell < 0 else "+" if kind == "change" else "") + digits
