"""Parameter declarations, from which validation, listing and tuning all come."""

import inspect
import math
import typing
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from numbers import Real
from typing import Annotated, Any, Literal

from son_meta.errors import InputError, PluginError, unknown

Value = bool | int | float | str | None
"""A parameter's value. For a parameter with a unit, text such as "0.5x" is a multiple of it."""

_WORDS = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(
    ("false", "no", "off", "0"), False
)


@dataclass(frozen=True)
class Param:
    """Describes an argument of a search function, inside its `Annotated` type.

    The name, the type (int, float, bool or a Literal of words) and the default are the
    argument's own. A default of None lets the algorithm choose.
    """

    help: str
    _: KW_ONLY
    low: float | None = None
    high: float | None = None
    exclusive: bool = False
    """Whether `low` and `high` themselves are refused."""
    log: bool = False
    """Whether to tune on a logarithmic scale."""
    tune: tuple[float, float] | bool = True
    """The range to tune in, in multiples of `unit` if there is one. True: `low` to `high`."""
    unit: Literal["delta", "moves"] | None = None
    """What the value scales with: the size of a typical delta, or the number of moves."""
    with_tuned: str | None = None
    """For a switch: `tune` turns it on in settings for which it chose the parameter so named."""


@dataclass(frozen=True)
class Parameter:
    """One declared argument of a search function."""

    name: str
    type: type
    default: Value
    param: Param
    choices: tuple[str, ...] = ()

    @property
    def tuning_range(self) -> tuple[float, float] | None:
        """The range in which a number is tuned, in multiples of its unit if it has one."""
        param = self.param
        if isinstance(param.tune, tuple):
            return param.tune
        if not param.tune or param.unit or param.low is None or param.high is None:
            return None
        return param.low, param.high

    @property
    def allowed(self) -> str:
        """The valid values, in words."""
        if self.choices or self.type is bool:
            return " or ".join(self.choices or ("true", "false"))
        param = self.param
        words = ("above", "below") if param.exclusive else ("at least", "at most")
        limits = [f"{w} {x:g}" for w, x in zip(words, (param.low, param.high)) if x is not None]
        kind = "a whole number" if self.type is int else "a number"
        return f"{kind}, {' and '.join(limits)}" if limits else kind

    def parse(self, value: object) -> Value:
        """Return a valid value from a Python value or its text. A multiple stays text."""
        text = value.strip() if isinstance(value, str) else None
        if self.default is None and (value is None or text == "auto"):
            return None
        if self.choices:
            if text in self.choices:
                return text
        elif self.type is bool:
            if str(value).strip().lower() in _WORDS:
                return _WORDS[str(value).strip().lower()]
        elif self.param.unit and text and text.endswith("x"):
            if _number(text[:-1]) > 0:
                return f"{_number(text[:-1])!r}x"
        elif self._admits(number := _number(value)):
            return self.type(number)
        raise InputError(f"parameter {self.name} must be {self.allowed}, not {value!r}")

    def absolute(self, value: Value, unit_size: Callable[[str], float]) -> Value:
        """Return a parsed value with any multiple of the unit worked out."""
        param = self.param
        if not (param.unit and isinstance(value, str)):
            return value
        number = float(value[:-1]) * unit_size(param.unit)
        number = max(number, -math.inf if param.low is None else param.low)
        number = min(number, 2.0**62 if self.type is int else 1e300)
        number = min(number, math.inf if param.high is None else param.high)
        return round(number) if self.type is int else number

    def _admits(self, number: float) -> bool:
        param = self.param
        low = -math.inf if param.low is None else param.low
        high = math.inf if param.high is None else param.high
        if self.type is int and not (number.is_integer() and abs(number) <= 2**62):
            return False
        return low < number < high if param.exclusive else low <= number <= high


def declared(function: Callable[..., Any]) -> dict[str, Parameter]:
    """Return the parameters of a search function: every argument after the first."""
    source = inspect.unwrap(function)
    arguments = list(inspect.signature(source).parameters.values())
    if not arguments:
        raise PluginError("a search function must take the search as its first argument")
    if inspect.isgeneratorfunction(source) or inspect.iscoroutinefunction(source):
        raise PluginError("a search function must not yield or be async; its body would never run")
    found = {argument.name: _declare(argument, source.__globals__) for argument in arguments[1:]}
    for name, parameter in found.items():
        other = parameter.param.with_tuned
        if other and (parameter.type is not bool or other not in found.keys() - {name}):
            raise PluginError(f"parameter {name}: with_tuned is for a bool, and names another")
    return found


def checked(parameters: Mapping[str, Parameter], given: Mapping[str, object]) -> dict[str, Value]:
    """Return every parameter's value: the one given, made valid, or else its default.

    A switch that is for `tune` to turn on is left out unless given, so untuned runs never show it.
    """
    for name in given:
        if name not in parameters:
            raise unknown("parameter", name, parameters)
    return {
        name: parameter.parse(given.get(name, parameter.default))
        for name, parameter in parameters.items()
        if name in given or not parameter.param.with_tuned
    }


def _declare(argument: inspect.Parameter, namespace: dict[str, Any]) -> Parameter:
    name, hint, default = argument.name, argument.annotation, argument.default
    if default is argument.empty:
        raise PluginError(f"parameter {name} needs a default")
    if isinstance(hint, str):
        hint = eval(hint, namespace)  # Postponed annotations are stored as source text.
    param = Param("")
    if typing.get_origin(hint) is Annotated:
        hint, *extras = typing.get_args(hint)
        param = next((extra for extra in extras if isinstance(extra, Param)), param)
    if type(None) in typing.get_args(hint):
        hint = next(option for option in typing.get_args(hint) if option is not type(None))
    if hint is argument.empty:
        hint = type(default)
    choices = typing.get_args(hint) if typing.get_origin(hint) is Literal else ()
    words = bool(choices) and all(isinstance(choice, str) for choice in choices)
    if not words and hint not in (int, float, bool):
        raise PluginError(f"parameter {name} must be an int, float, bool or Literal of words")
    if param.unit not in (None, "delta", "moves"):
        raise PluginError(f"parameter {name}: the unit must be 'delta' or 'moves'")
    parameter = Parameter(name, str if words else hint, default, param, choices)
    try:
        parameter.parse(default)
    except InputError as error:
        raise PluginError(f"bad default: {error}") from error
    return parameter


def _number(value: object) -> float:
    """Return a finite float, or NaN, which every range refuses."""
    if isinstance(value, bool) or not isinstance(value, Real | str):
        return math.nan
    try:
        number = float(value)
    except (ValueError, OverflowError):
        return math.nan
    return number if math.isfinite(number) else math.nan
