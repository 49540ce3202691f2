"""The search space of a tuning, from an algorithm's declarations and the user's ranges."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from optuna.distributions import (
    BaseDistribution,
    CategoricalDistribution,
    FloatDistribution,
    IntDistribution,
)

from son_meta.errors import InputError, PluginError, unknown
from son_meta.host.hooks import Algorithm
from son_meta.host.parameters import Parameter, Value, checked

DIGITS = 4
"""Tuned numbers are rounded before they are run, so that what is printed is what was measured."""


class Dimension(NamedTuple):
    """One thing that is tuned: a number from `low` to `high`, or one of `choices`."""

    name: str
    low: float = 0
    high: float = 0
    log: bool = False
    whole: bool = False
    relative: bool = False
    """Whether the numbers are multiples of the parameter's unit."""
    choices: tuple[Value, ...] = ()

    @property
    def distribution(self) -> BaseDistribution:
        if self.choices:
            return CategoricalDistribution(self.choices)
        if self.whole:
            return IntDistribution(int(self.low), int(self.high), log=self.log)
        return FloatDistribution(self.low, self.high, log=self.log)

    def value(self, coordinate: Any) -> Value:
        """Return the parameter's value at a sampled coordinate."""
        if self.choices or self.whole:
            return coordinate
        narrowness = math.log10(max(-self.low, self.high) / (self.high - self.low))
        rounded = float(f"{coordinate:.{DIGITS + max(0, int(narrowness))}g}")
        number = min(self.high, max(self.low, rounded))
        return f"{number!r}x" if self.relative else number

    def coordinate(self, value: Value) -> Any:
        """Return where a value lies; None if it is outside."""
        if self.choices:
            return value if value in self.choices else None
        if value is None or isinstance(value, str) != self.relative:
            return None
        number = _magnitude(value)
        return number if self.low <= number <= self.high else None

    def place(self, coordinate: Any) -> float:
        """Return a coordinate on a scale from 0 to 1, or the number of its choice."""
        if self.choices:
            return self.choices.index(coordinate)
        low, high = self._ends
        return ((math.log(coordinate) if self.log else coordinate) - low) / (high - low)

    def at(self, place: float) -> Any:
        """Return the coordinate at a place; the inverse of `place`."""
        if self.choices:
            return self.choices[int(place)]
        low, high = self._ends
        number = low + float(place) * (high - low)
        number = min(self.high, max(self.low, math.exp(number) if self.log else number))
        return round(number) if self.whole else number

    @property
    def _ends(self) -> tuple[float, float]:
        """Whole numbers get half a step more, or the two at the ends would be half as likely."""
        low, high = self.low - self.whole / 2, self.high + self.whole / 2
        return (math.log(low), math.log(high)) if self.log else (low, high)


def dimensions(
    parameters: Mapping[str, Parameter],
    fixed: Mapping[str, Any],
    ranges: Mapping[str, Sequence[Any]],
) -> tuple[Dimension, ...]:
    """Return a dimension for each parameter that has a range and is not fixed."""
    for name in ranges:
        if name not in parameters:
            raise unknown("parameter", name, parameters)
        if name in fixed:
            raise InputError(f"parameter {name} is both fixed and given a range")
    free = [parameter for name, parameter in parameters.items() if name not in fixed]
    found = (_given(p, ranges[p.name]) if p.name in ranges else _declared(p) for p in free)
    return tuple(filter(None, found))


def nothing_to_tune(algorithm: Algorithm, fixed: Mapping[str, Any]) -> InputError:
    free = [name for name in checked(algorithm.parameters, {}) if name not in fixed]
    if free:
        cause = f"no range is declared for {', '.join(free)}; give one: --range {free[0]}=LOW:HIGH"
    else:
        cause = "all its parameters are fixed" if fixed else "it has no parameters"
    return InputError(f"{algorithm.name} has nothing to tune: {cause}")


def _declared(parameter: Parameter) -> Dimension | None:
    param = parameter.param
    if param.with_tuned:
        return None
    if _is_categorical(parameter):
        choices = parameter.choices or (False, True)
        return Dimension(parameter.name, choices=choices) if param.tune and choices[1:] else None
    if parameter.tuning_range is None:
        return None
    low, high = parameter.tuning_range
    if param.exclusive and not param.unit:
        margin = 1 if parameter.type is int else (high - low) / 1000
        low, high = low + margin * (low == param.low), high - margin * (high == param.high)
    if low == high:
        return None
    try:
        return _numeric(parameter, [f"{end}x" if param.unit else end for end in (low, high)])
    except InputError as error:
        raise PluginError(f"bad tuning range declared for {parameter.name}: {error}") from error


def _given(parameter: Parameter, values: Sequence[Any]) -> Dimension:
    try:
        if isinstance(values, str) or not isinstance(values, Sequence):
            raise InputError(f"give its two ends or its choices as a tuple, not {values!r}")
        if not _is_categorical(parameter):
            return _numeric(parameter, values)
        choices = tuple(dict.fromkeys(map(parameter.parse, values)))
        if len(choices) < 2:
            raise InputError("give two choices or more, or fix one with --param")
        return Dimension(parameter.name, choices=choices)
    except InputError as error:
        raise InputError(f"bad range for {parameter.name}: {error}") from error


def _numeric(parameter: Parameter, values: Sequence[Any]) -> Dimension:
    ends = [end for end in map(parameter.parse, values) if end is not None]
    if len(ends) != 2:
        raise InputError("give two numbers, as LOW:HIGH")
    relative = isinstance(ends[0], str)
    if isinstance(ends[1], str) != relative:
        raise InputError("both ends must be multiples, as in 0.1x:2x, or both absolute")
    low, high = map(_magnitude, ends)
    if low == high:
        raise InputError("its ends are equal; fix the value with --param")
    if low > high:
        raise InputError(f"the low end, {low:g}, is above the high end, {high:g}")
    if high - low == math.inf:
        raise InputError("it is too wide")
    whole = parameter.type is int and not relative
    return Dimension(parameter.name, low, high, parameter.param.log and low > 0, whole, relative)


def _is_categorical(parameter: Parameter) -> bool:
    return bool(parameter.choices) or parameter.type is bool


def _magnitude(value: float | str) -> float:
    return float(value[:-1]) if isinstance(value, str) else value
