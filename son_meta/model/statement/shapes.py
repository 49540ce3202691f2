"""The shapes that a solution can have, and their vectors.

A vector has one position for each item. It holds the item's value, or in orders and lists what the
item follows: another item, or `size` plus the number of the list that it begins. So a position
keeps its meaning when others move, which tabu lists, distances and constructions rely on.
"""

import reprlib
from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any

import numpy as np

from son_meta.errors import InputError, suggestion
from son_meta.native import Ints

Things = int | Iterable[Any]
"""How many there are, or their names."""


class _Names:
    """The numbers of some things, and the names by which results and pins know them."""

    def __init__(self, what: str, things: Things) -> None:
        self.what, self.given = what, not isinstance(things, Integral)
        if not isinstance(things, Integral | Iterable) or isinstance(things, bool):
            raise InputError(f"a shape takes the number of {what}s or their names, not {things!r}")
        names = range(int(things)) if isinstance(things, Integral) else things
        self.names = [_plain(name) for name in names]
        self.numbers = {str(name): number for number, name in enumerate(self.names)}
        if not self.names:
            raise InputError(f"a shape needs at least one {what}")
        for number, name in enumerate(self.names):
            if self.numbers[str(name)] != number:
                raise InputError(f"the {what} {name!r} is named twice")

    def __len__(self) -> int:
        return len(self.names)

    def number(self, name: Any) -> int:
        key = str(int(name) if isinstance(name, bool | np.bool_) and not self.given else name)
        if key in self.numbers:
            return self.numbers[key]
        counted = all(isinstance(known, int) for known in self.names)
        span = f"; they run from {self.names[0]} to {self.names[-1]}"
        hint = span if counted else suggestion(key, self.numbers)
        raise InputError(f"there is no {self.what} {reprlib.repr(_plain(name))}{hint}")


class Shape:
    """Items, each of which has a value: its choice, its position or its list."""

    def __init__(self, items: Things, values: _Names, pinned: Mapping[Any, Any] | None) -> None:
        self._items, self._values = _Names("item", items), values
        self._pins = np.full(len(self._items), -1)
        if not isinstance(pinned, Mapping | None):
            raise InputError(f"`pinned` maps items to their {values.what}s, as in {{0: 1}}")
        for item, value in (pinned or {}).items():
            self._pins[self._items.number(item)] = values.number(value)

    @property
    def _size(self) -> int:
        return len(self._items)

    def _decode(self, solution: Ints) -> Any:
        """Return a vector as methods see it, or raise InputError if it is no solution."""
        raise NotImplementedError

    def _values_of(self, decoded: Any) -> Ints:
        raise NotImplementedError

    def _assignment(self, solution: Ints) -> Any:
        raise NotImplementedError

    def _solution(self, assignment: Any) -> Ints:
        raise NotImplementedError

    def _vector(self, solution: Any, choices: int) -> Ints:
        vector = np.array(solution)
        whole = vector.shape == (self._size,) and vector.dtype.kind in "biu"
        if not (whole and vector.min() >= 0 and vector.max() < choices):
            raise InputError(f"a solution has {self._size} values, each from 0 to {choices - 1}")
        return vector.astype(np.int64)

    def _pinned(self, decoded: Any) -> Any:
        for item in np.flatnonzero((self._pins >= 0) & (self._pins != self._values_of(decoded))):
            name, value = self._items.names[item], self._values.names[self._pins[item]]
            raise InputError(f"the item {name!r} is pinned to the {self._values.what} {value!r}")
        return decoded


class Values(Shape):
    """A value for each item, out of `choices`; by default no (0) or yes (1).

    Items and choices are counts, or names for results to use. Methods always get numbers from 0.
    `pinned` maps items to the values that they must keep.
    """

    def __init__(
        self, items: Things, choices: Things = 2, *, pinned: Mapping[Any, Any] | None = None
    ) -> None:
        super().__init__(items, _Names("value", choices), pinned)
        names = self._values.names
        if any(isinstance(name, int | float) and name != k for k, name in enumerate(names)):
            raise InputError(
                f"methods get a value's number from 0, and not {reprlib.repr(names)}; give the "
                f"count, {len(names)}, and look the numbers up in an attribute of your own"
            )

    def _decode(self, solution: Ints) -> Ints:
        return self._pinned(self._vector(solution, len(self._values)))

    def _values_of(self, decoded: Ints) -> Ints:
        return decoded

    def _assignment(self, solution: Ints) -> Any:
        values = [self._values.names[value] for value in self._decode(solution)]
        return dict(zip(self._items.numbers, values)) if self._items.given else values

    def _solution(self, assignment: Any) -> Ints:
        if isinstance(assignment, Mapping):
            by_number = {self._items.number(item): value for item, value in assignment.items()}
            _check_all_there(self._items, list(by_number))
            assignment = [by_number[item] for item in range(self._size)]
        values = _listed(assignment, f"a list of {self._size} values")
        if len(values) != self._size:
            raise InputError(f"there must be {self._size} values, not {len(values)}")
        return self._decode(np.array([self._values.number(value) for value in values]))


class Sequences(Shape):
    """What an order and lists share: an order is one list."""

    _cycle = _depot = _alike = False
    _lists = 1

    @property
    def _starts(self) -> int:
        """How many ways there are to begin a list."""
        return 1 if self._alike else self._lists

    def _rows(self, solution: Ints) -> list[Ints]:
        size, follows = self._size, self._vector(solution, self._size + self._starts).tolist()
        following = {before: item for item, before in enumerate(follows)}
        heads = [item for item, before in enumerate(follows) if before == size]
        rows = []
        for item in heads if self._alike else (following.get(size + k) for k in range(self._lists)):
            row = []
            while item is not None:
                row.append(item)
                item = following.get(item)
            rows.append(np.array(row, np.int64))
        if sum(map(len, rows)) != size:
            raise InputError(
                "in the vector of an order or of lists, each position holds what that item "
                "follows; make one with `solution(assignment)`"
            )
        return rows

    def _linked(self, lists: list[list[Any]]) -> Ints:
        rows = [[self._items.number(item) for item in row] for row in lists]
        _check_all_there(self._items, [item for row in rows for item in row])
        solution = np.zeros(self._size, np.int64)
        for k, row in enumerate(rows):
            if row:
                solution[row] = [self._size + (0 if self._alike else k), *row[:-1]]
        self._decode(solution)
        return solution

    def _named(self, row: Ints) -> list[Any]:
        return [self._items.names[item] for item in row]


class Order(Sequences):
    """The items in an order; with `cycle`, the last is followed by the first.

    An item's value is its position, from 0. `pinned` maps items to the positions that they keep.
    """

    def __init__(
        self, items: Things, *, cycle: bool = False, pinned: Mapping[Any, int] | None = None
    ) -> None:
        items = list(items) if isinstance(items, Iterable) else items
        super().__init__(items, _Names("position", len(_Names("item", items))), pinned)
        self._cycle = bool(cycle)
        taken = self._pins[self._pins >= 0]
        if len(set(taken.tolist())) < len(taken):
            raise InputError("two items are pinned to one position")

    def _decode(self, solution: Ints) -> Ints:
        return self._pinned(self._rows(solution)[0])

    def _values_of(self, decoded: Ints) -> Ints:
        return np.argsort(decoded)

    def _assignment(self, solution: Ints) -> Any:
        return self._named(self._decode(solution))

    def _solution(self, assignment: Any) -> Ints:
        return self._linked([_listed(assignment, "a list of the items in order")])


class Lists(Sequences):
    """The items dealt into ordered lists, which may be empty.

    Without `lists` there are as many as needed, all alike. With `depot`, each list has a step from
    -1 to its first item, and from its last item to -1. An item's value is the number of its list.
    `pinned` maps items to the lists that they stay in.
    """

    def __init__(
        self,
        items: Things,
        lists: int | None = None,
        *,
        depot: bool = False,
        pinned: Mapping[Any, int] | None = None,
    ) -> None:
        items = list(items) if isinstance(items, Iterable) else items
        if lists is None and pinned:
            raise InputError("to pin items to lists, say how many lists there are")
        if not isinstance(lists, Integral | None):
            raise InputError(f"`lists` is the number of lists, not {lists!r}")
        self._alike, self._depot = lists is None, bool(depot)
        self._lists = len(_Names("item", items)) + 1 if lists is None else int(lists)
        super().__init__(items, _Names("list", self._lists), pinned)

    def _decode(self, solution: Ints) -> list[Ints]:
        return self._pinned(self._rows(solution))

    def _values_of(self, decoded: list[Ints]) -> Ints:
        values = np.zeros(self._size, np.int64)
        for k, row in enumerate(decoded):
            values[row] = k
        return values

    def _assignment(self, solution: Ints) -> Any:
        return [self._named(row) for row in self._decode(solution)]

    def _solution(self, assignment: Any) -> Ints:
        form = "a list of lists of items"
        lists = [_listed(row, form) for row in _listed(assignment, form)]
        if len(lists) > self._lists and not self._alike:
            raise InputError(f"there are {self._lists} lists, not {len(lists)}")
        return self._linked(lists)


def _plain(name: Any) -> Any:
    """Return a name as a JSON value."""
    name = name.item() if isinstance(name, np.generic) else name
    return name if isinstance(name, str | int | float | None) else str(name)


def _listed(given: Any, form: str) -> list[Any]:
    if not isinstance(given, list | tuple | range | np.ndarray):
        raise InputError(f"the assignment must be {form}, not {reprlib.repr(given)}")
    return list(given)


def _check_all_there(items: _Names, numbers: list[int]) -> None:
    counts = np.bincount(np.array(numbers, np.int64), minlength=len(items))
    for item in (*np.flatnonzero(counts > 1), *np.flatnonzero(counts == 0)):
        fault = "is missing" if counts[item] == 0 else f"appears {counts[item]} times"
        raise InputError(f"the item {items.names[item]!r} {fault}")
