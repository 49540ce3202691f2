"""A user's method as the engine calls it: with a number and some values, whatever its form."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from son_meta.errors import PluginError
from son_meta.model.statement.parts import GRAIN, Part
from son_meta.model.statement.shapes import Lists, Shape
from son_meta.native import Callback, Floats, Ints, call_back, compiled, interface
from son_meta.search.random import Random

END = -1
"""Follows each list, where several lie in one array."""
_CALL, _REFUSE = 0, 1


@interface
class Formula:
    channel: int
    values: Ints
    """Where the caller writes the values. An array that is passed would be reference counted."""

    def amount(self, index: int, count: int) -> float:
        """Return a cost or a violation. A move takes a seed, and returns a delta or NaN."""
        raise NotImplementedError

    def refuse(self) -> None:
        """Raise the error for a move that spoilt the solution."""
        raise NotImplementedError


class Bound(Formula):
    """What compiled and interpreted formulas share: a way to call the method as Python."""

    sign: float
    scales: Floats
    totals: Floats
    rng: Random
    python: int
    asked: Ints
    """The index, and the count of values."""
    answer: Floats

    def __init__(self, part: Part, shape: Shape, longest: int, done: Callable[[], None]) -> None:
        self.channel, self.sign, self.values = part.channel, part.sign, np.zeros(longest, np.int64)
        self.scales = np.array([scale or 1.0 for scale in part.scales])
        self.totals, self.rng = np.zeros(len(part.scales)), Random(0)
        self.asked, self.answer = np.zeros(2, np.int64), np.zeros(1)
        call, values = _caller(part, shape, self.rng), self.values
        asked, answer = self.asked, self.answer

        def serve(request: int) -> None:
            if request == _REFUSE:
                raise _spoilt(part, shape)
            answer[0] = call(int(asked[0]), values[: asked[1]])
            done()

        self._callback = Callback(serve)
        self.python = self._callback.address

    def refuse(self) -> None:
        call_back(self.python, _REFUSE)

    @compiled(inline=True)
    def ask(self, index: int, count: int) -> float:
        self.asked[0], self.asked[1] = index, count
        call_back(self.python, _CALL)
        return self.answer[0]

    @compiled(inline=True)
    def settled(self, returned: float) -> float:
        if self.channel == 0:
            return self.sign * returned
        return np.rint(returned * GRAIN) * (1 / GRAIN) if returned > 0 else 0.0


@compiled
class Interpreted(Bound):
    def amount(self, index: int, count: int) -> float:
        return self.ask(index, count)


@compiled
def split(values: Ints) -> list[Ints]:
    lists, start = [values[:0] for _ in range(0)], 0
    for k in range(len(values)):
        if values[k] == END:
            lists.append(values[start:k])
            start = k + 1
    return lists


def _caller(part: Part, shape: Shape, rng: Random) -> Callable[[int, Ints], float]:
    """Return the call of a method as Python. It never sees an array that the engine keeps."""
    amount, lists = part.amount, isinstance(shape, Lists)
    unpack: Callable[[Ints], Any] = vars(split)["__wrapped__"]
    if part.per in ("item", "step"):
        return lambda index, values: amount(index, int(values[0]))
    if part.per in ("term", "list"):
        return lambda index, values: amount(index, values.copy())
    if part.per == "total":
        return lambda index, values: amount(index, part.totals(values))
    if part.per == "solution":
        return lambda _, values: amount(unpack(values.copy()) if lists else values.copy())

    def move(seed: int, values: Ints) -> float:
        rng._state = seed
        solution = [row.tolist() for row in unpack(values)] if lists else values.copy()
        returned = part.method(solution, rng)
        try:
            values[:] = [x for row in solution for x in (*row, END)] if lists else solution
        except (TypeError, ValueError):
            raise _spoilt(part, shape) from None
        if returned is None:
            return math.nan
        if not isinstance(returned, int | float | np.number) or not math.isfinite(returned):
            part.refuse(
                "a move changes the solution in place, and returns nothing or the change in the "
                f"objective, not {returned!r:.40}"
            )
        return part.sign * float(returned)

    return move


def _spoilt(part: Part, shape: Shape) -> PluginError:
    rule = {
        "Order": "keep each item in the order once",
        "Lists": "keep the number of lists, and each item in one of them once",
    }.get(type(shape).__name__, f"leave values from 0 to {len(shape._values) - 1}")
    return PluginError(f"{part}: a move must {rule}")
