"""A model's marked methods, each checked and joined to the data that it names."""

import inspect
import math
import reprlib
from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, NoReturn

import numpy as np

from son_meta.errors import PluginError, suggestion
from son_meta.model.statement.declaring import ARGUMENTS, Mark, marks
from son_meta.model.statement.shapes import Lists, Order, Sequences, Shape
from son_meta.native import Ints

GRAIN = 2.0**30
"""Violations are rounded to parts of this, so that they add up exactly in any order."""
MOST_DECIMALS = 9


@dataclass
class Part:
    """One method of the objective, one constraint or one move."""

    model: Any
    name: str
    per: str
    channel: int
    """0 for the objective, and from 1 for each constraint."""
    sign: float
    """What turns its result into a cost."""
    starts: Ints = field(default_factory=lambda: np.zeros(1, np.int64))
    scopes: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    """The items of term k are scopes[starts[k] : starts[k + 1]]."""
    weights: list[Any] = field(default_factory=list)
    """What its totals add up, as whole numbers, so that no order of adding changes them."""
    scales: list[float] = field(default_factory=list)
    """What to divide each total by; 0 where it is a whole number as it stands."""

    def __str__(self) -> str:
        return f"{type(self.model).__name__}.{self.name}"

    @property
    def method(self) -> Callable[..., Any]:
        return getattr(self.model, self.name)

    def amount(self, *arguments: Any) -> float:
        """Call the method, and return its result as a cost or a violation."""
        returned = self.method(*arguments)
        if not (_is_number(returned) and math.isfinite(returned)):
            call = f"{self}({', '.join(map(_shown, arguments))})"
            advice = "; state what is forbidden with @constraint" if _is_number(returned) else ""
            raise PluginError(f"{call} must return a finite number, not {_shown(returned)}{advice}")
        if self.channel == 0:
            return self.sign * float(returned)
        return float(np.rint(max(0.0, float(returned)) * GRAIN)) / GRAIN

    def totals(self, sums: Any) -> Any:
        """Return whole sums of `weights` as the method gets them."""
        if len(sums) > 1:
            return np.array([total / (scale or 1.0) for total, scale in zip(sums, self.scales)])
        return int(sums[0]) / self.scales[0] if self.scales[0] else int(sums[0])

    def refuse(self, cause: str) -> NoReturn:
        raise PluginError(f"{self}: {cause}")


def parts_of(model: Any, shape: Shape) -> list[Part]:
    parts, constraints = [], 0
    for name, mark in marks(type(model)).items():
        constraints += mark.role == "constraint"
        channel = constraints if mark.role == "constraint" else 0
        part = Part(model, name, mark.per, channel, -1.0 if model.maximise else 1.0)
        _check_form(part, mark, shape)
        if mark.per == "term":
            _add_scopes(part, mark.of[0], shape)
        elif mark.per == "total":
            _add_weights(part, mark.of, shape)
        parts.append(part)
    return parts


def _check_form(part: Part, mark: Mark, shape: Shape) -> None:
    if not callable(part.method):
        part.refuse("an attribute of the same name hides this method; rename one of them")
    try:
        inspect.signature(part.method).bind(*ARGUMENTS[mark.per])
    except TypeError:
        part.refuse(f"it must take (self, {', '.join(ARGUMENTS[mark.per])})")
    if mark.per == "step" and not isinstance(shape, Sequences):
        part.refuse('per="step" needs an Order or Lists; for pairs of items, use per="term"')
    if mark.per == "list" and not isinstance(shape, Lists):
        part.refuse('per="list" needs the shape Lists')
    if mark.per == "total" and isinstance(shape, Order):
        part.refuse('per="total" needs the shape Values or Lists')
    if mark.per == "item" and getattr(shape, "_alike", False):
        part.refuse('per="item" needs lists that have numbers; say how many there are')


def _data(part: Part, name: str) -> Any:
    if not hasattr(part.model, name):
        part.refuse(f"there is no attribute {name!r}{suggestion(name, vars(part.model))}")
    return getattr(part.model, name)


def _add_scopes(part: Part, name: str, shape: Shape) -> None:
    rows, form = _data(part, name), f"`{name}` must hold a list of item numbers for each term"
    try:
        if isinstance(rows, np.ndarray) and rows.ndim == 2:
            lengths, items = np.full(len(rows), rows.shape[1]), rows.ravel()
        else:
            lengths = np.array([len(row) for row in rows], np.int64)
            items = np.array([item for row in rows for item in row])
    except (TypeError, ValueError):
        part.refuse(form)
    if len(items) and (items.dtype.kind not in "iu" or items.ndim != 1):
        part.refuse(f"{form}, but holds {_shown(items[0])}")
    part.starts, part.scopes = np.concatenate(([0], np.cumsum(lengths))), items.astype(np.int64)
    for k in np.flatnonzero((part.scopes < 0) | (part.scopes >= shape._size)):
        term, last = np.searchsorted(part.starts, k, "right") - 1, shape._size - 1
        part.refuse(f"{name}[{term}] holds {items[k]}, but items run from 0 to {last}")


def _add_weights(part: Part, names: tuple[str, ...], shape: Shape) -> None:
    shapes = [(shape._size,), (shape._size, len(shape._values))]
    shapes = shapes[:1] if getattr(shape, "_alike", False) else shapes
    if not names:
        part.weights, part.scales = [np.ones(shape._size, np.int64)], [0.0]
    for name in names:
        try:
            given = np.asarray(_data(part, name))
        except ValueError:
            given = np.array(None)
        if given.dtype.kind not in "biuf" or not np.isfinite(given).all():
            part.refuse(f"`{name}` must hold finite numbers")
        if given.shape not in shapes:
            wanted = " or ".join(map(str, shapes))
            part.refuse(f"`{name}` has the shape {given.shape}, but needs {wanted}: items first")
        largest = np.abs(given.astype(float)).reshape(shape._size, -1).max(axis=1).sum()
        whole = given.dtype.kind != "f" and largest < 2**62
        scale = 0.0 if whole else _scale(given.astype(float), largest)
        part.weights.append((given if whole else np.rint(given.astype(float) * scale)).astype("i8"))
        part.scales.append(scale)


def _scale(weights: Any, largest: float) -> float:
    """Return a factor that makes weights whole: a power of ten if one does, so 0.1 + 0.2 is 0.3."""
    for decimals in range(MOST_DECIMALS + 1):
        scale = 10.0**decimals
        if largest * scale < 2**53 and np.array_equal(np.rint(weights * scale) / scale, weights):
            return scale
    return 2.0 ** min(1000, 61 - math.ceil(math.log2(largest)))


def _is_number(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim == 0 and value.dtype.kind in "biuf"
    return isinstance(value, Real | np.bool_)


def _shown(value: Any) -> str:
    if isinstance(value, list) and value and isinstance(value[0], np.ndarray):
        value = [row.tolist() for row in value]
    return reprlib.repr(value.tolist() if isinstance(value, np.ndarray | np.generic) else value)
