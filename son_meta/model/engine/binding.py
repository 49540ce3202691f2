"""Compiling a user's method, with `self` as a record of the attributes that it reads.

A method that does not compile is called as Python, from the same compiled engine.
"""

import inspect
import logging
import math
from collections.abc import Callable
from types import FunctionType
from typing import Annotated, Any, NamedTuple

import numpy as np

from son_meta.errors import PluginError
from son_meta.model.engine.formula import END, Bound, Interpreted, split
from son_meta.model.statement.parts import Part
from son_meta.model.statement.shapes import Lists, Shape
from son_meta.native import Ints, clock, compiled
from son_meta.native.annotations import ArraySpec
from son_meta.native.foreign import checked, identity, names_in, precompile

_classes: dict[tuple[Any, ...], tuple[type, type] | str] = {}
"""The record and formula made for each version of a method, or why there are none."""
_noted: set[str] = set()


class _Reach(NamedTuple):
    """What a method may use of its model."""

    data: dict[str, Any]
    methods: dict[str, FunctionType]
    foreign: list[str]
    """Attributes that machine code has no type for."""


def bind(part: Part, shape: Shape, longest: int) -> Bound:
    """Return the formula of a part. `longest` is the most values that it is given at once."""
    with clock.paused():
        reach, form = _reach(part), _form(part, shape)
        fields = tuple((name, _annotation(value)) for name, value in reach.data.items())
        key = (part.name, form, fields, identity(reach.methods))
        if key not in _classes:
            _classes[key] = _made(part, reach, dict(fields), form)
        made = _classes[key]
        if isinstance(made, str):
            return Interpreted(part, shape, longest, lambda: _note(made))
        formula = made[1](part, shape, longest, lambda: None)
        formula.model = record = made[0]()
        for name, value in reach.data.items():
            setattr(record, name, value)
        return formula


def _made(part: Part, reach: _Reach, fields: dict[str, Any], form: str) -> tuple[type, type] | str:
    """Return the compiled classes; or else the note to give, which is empty if Numba is off."""
    try:
        if part.name not in reach.methods:
            raise PluginError("it is not a plain method")
        methods = {name: checked(method) for name, method in reach.methods.items()}
        record = compiled(
            type(type(part.model).__name__, (), {"__annotations__": fields} | methods)
        )
        formula = _formula(record, _CALLS[form](methods[part.name]), part.per == "move")
        return (record, formula) if precompile(formula, "amount") else ""
    except PluginError as error:
        cause = str(error).partition("does not compile: ")[2] or str(error)
        cause = cause.removesuffix(". Without @compiled it runs as plain Python")
        cause = cause.replace("The use of yield in a closure", "A generator expression here")
        for name in reach.foreign:
            if f"'{name}'" in cause.partition(";")[0]:
                kind = type(getattr(part.model, name)).__name__
                cause = f"self.{name} is a {kind}, and not a number or a regular array of numbers"
        return f"{part} runs as plain Python, which is far slower, as it does not compile: {cause}"


def _note(text: str) -> None:
    """It comes after a call has succeeded, so that a plain mistake gets only its own message."""
    if text and text not in _noted:
        _noted.add(text)
        logging.getLogger("son_meta").warning("Note: %s", text)


def _reach(part: Part) -> _Reach:
    model, reach, names = part.model, _Reach({}, {}, []), [part.name]
    for name in names:
        member = inspect.getattr_static(model, name, None)
        if member is None or name.startswith("__"):
            continue
        if isinstance(member, FunctionType) and name not in vars(model):
            if not member.__module__.startswith("son_meta."):
                reach.methods[name] = member
                names += [used for used in names_in(member.__code__) if used not in names]
        elif (value := _as_data(getattr(model, name))) is not None:
            reach.data[name] = value
        else:
            reach.foreign.append(name)
    return reach


def _as_data(value: Any) -> Any:
    """Return a number or an array that compiled code reads as Python reads `value`, or None."""
    if type(value) in (list, tuple, range):
        try:
            value = np.array(value)
        except ValueError:
            return None
    if type(value) not in (np.ndarray, bool, int, float) and not isinstance(value, np.generic):
        return None
    array = np.asarray(value)
    if array.dtype.kind not in "biuf" or array.dtype.char in "eg" or not array.dtype.isnative:
        return None
    if array.ndim:
        return array
    return None if array.dtype.kind == "u" and array >= 2**63 else array.item()


def _annotation(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return Annotated[np.ndarray, ArraySpec(value.dtype.name, value.ndim)]
    return type(value)


def _form(part: Part, shape: Shape) -> str:
    if part.per == "total":
        return "totals" if len(part.scales) > 1 else "fraction" if part.scales[0] else "pair"
    if part.per in ("solution", "move"):
        return f"{part.per} of lists" if isinstance(shape, Lists) else part.per
    return "pair" if part.per in ("item", "step") else "row"


def _formula(record: type, call: Callable[..., Any], moves: bool) -> type:
    call = compiled(inline=True)(call)

    @compiled
    class Compiled(Bound):
        model: record  # type: ignore[valid-type]

        def amount(self, index: int, count: int) -> float:
            try:
                returned = call(self, index, self.values[:count]) + 0.0
            except Exception:
                returned = math.inf
            if math.isfinite(returned) or (moves and math.isnan(returned)):
                return self.settled(returned)
            # Python fails in the same way, and can name the line.
            return self.ask(index, count)

    return Compiled


def _several_totals(f: Any) -> Callable[..., Any]:
    def call(self: Any, index: int, values: Ints) -> Any:
        for k in range(len(self.totals)):
            self.totals[k] = values[k] / self.scales[k]
        return f(self.model, index, self.totals)

    return call


def _move(f: Any) -> Callable[..., Any]:
    def call(self: Any, seed: int, values: Ints) -> float:
        self.rng._state = seed
        return _or_nan(f(self.model, values, self.rng))

    return call


def _move_of_lists(f: Any) -> Callable[..., Any]:
    def call(self: Any, seed: int, values: Ints) -> float:
        self.rng._state = seed
        lists, k = [list(row) for row in split(values)], 0
        returned = _or_nan(f(self.model, lists, self.rng))
        if sum([len(row) + 1 for row in lists]) != len(values):
            return math.inf
        for row in lists:
            for item in row:
                values[k], k = item, k + 1
            values[k], k = END, k + 1
        return returned

    return call


def _or_nan(returned: Any) -> float:
    if returned is None:
        return math.nan
    return returned + 0.0


_CALLS: dict[str, Callable[[Any], Callable[..., Any]]] = {
    "pair": lambda f: lambda self, k, values: f(self.model, k, values[0]),
    "row": lambda f: lambda self, k, values: f(self.model, k, values),
    "fraction": lambda f: lambda self, k, values: f(self.model, k, values[0] / self.scales[0]),
    "totals": _several_totals,
    "solution": lambda f: lambda self, k, values: f(self.model, values),
    "solution of lists": lambda f: lambda self, k, values: f(self.model, split(values)),
    "move": _move,
    "move of lists": _move_of_lists,
}
