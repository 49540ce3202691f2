"""The `compiled` decorator, for functions and classes."""

import functools
import inspect
from collections.abc import Callable
from types import FunctionType, MethodType, ModuleType
from typing import Any, TypeVar, overload

import numpy as np

from son_meta.native import clock, structs
from son_meta.native.callbacks import CallbackFailed, pending_error

T = TypeVar("T", bound=Callable[..., Any])


class CompiledFunction:
    """Runs as machine code, or as Python when an argument holds plain Python objects."""

    __wrapped__: FunctionType

    def __init__(self, function: Callable[..., Any], options: dict[str, bool]) -> None:
        functools.update_wrapper(self, function)
        self.options = options
        self.embedded = options["inline"] and not options["reorder"]
        """Whether machine code exists only inside callers, so that Python runs the source."""

    @functools.cached_property
    def dispatcher(self) -> Any:
        with clock.paused():
            return _compiler().make_dispatcher(self)

    @property
    def _numba_type_(self) -> Any:
        return self.dispatcher._numba_type_

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        if not structs.ENABLED:
            with np.errstate(over="ignore"):  # Machine words wrap round in silence.
                return self.__wrapped__(*args, **kwargs)
        if self.embedded or not all(map(_suits_machine_code, args)):
            return self.__wrapped__(*args, **kwargs)
        dispatcher = self.dispatcher
        try:
            return dispatcher(*args, **kwargs)
        except CallbackFailed:
            error = pending_error()
        raise error

    def __get__(self, instance: Any, owner: type) -> Any:
        if instance is None:
            return self
        return MethodType(self.__wrapped__ if self.embedded else self, instance)

    def __reduce__(self) -> tuple[Any, ...]:
        return CompiledFunction, (self.__wrapped__, self.options)


@overload
def compiled(target: T, /) -> T: ...
@overload
def compiled(*, inline: bool = False, reorder: bool = False) -> Callable[[T], T]: ...
def compiled(target: Any = None, /, *, inline: bool = False, reorder: bool = False) -> Any:
    """Compile a function, or the methods of a class, with Numba on first use; cache it on disk.

    A class declares its fields by annotation. Plain functions of the same module are compiled
    along with their callers. The source of a function stays at `__wrapped__`.

    `reorder` lets sums be regrouped so that they vectorise, which changes their last digits.
    `inline` merges the code into its compiled callers; unless it reorders, it runs as Python when
    Python calls it.
    """
    if target is None:
        return functools.partial(compiled, inline=inline, reorder=reorder)
    options = {"inline": inline, "reorder": reorder}
    if not isinstance(target, type):
        return CompiledFunction(target, options)
    cls: Any = target
    for name in dir(cls):
        member = inspect.getattr_static(cls, name)
        if isinstance(member, FunctionType) and not name.startswith("__"):
            setattr(cls, name, CompiledFunction(member, options))
    cls._fields_by_name = structs.lay_out(cls)
    for name, field in cls._fields_by_name.items():
        setattr(cls, name, field)
    cls.__new__ = staticmethod(_new)
    cls._numba_type_ = property(_numba_type)
    return cls


def interface(cls: T) -> T:
    """Mark a base class whose methods compiled code calls through a table of addresses.

    The caller is then compiled once for all subclasses. Methods need full annotations.
    """
    base: Any = cls
    base._slots = tuple(k for k, member in vars(cls).items() if isinstance(member, FunctionType))
    base._fields_by_name = structs.lay_out(base)
    return cls


def _new(cls: type, *args: Any, **kwargs: Any) -> Any:
    instance = structs.allocate(cls)
    if structs.ENABLED and structs.is_struct(cls):
        with clock.paused():
            instance._block.memory[0] = _compiler().method_table(cls)
    return instance


def _numba_type(instance: Any) -> Any:
    return _compiler().struct_type(type(instance))


def _suits_machine_code(value: Any) -> bool:
    return not hasattr(type(value), "_fields_by_name") or structs.is_native(value)


@functools.cache
def _compiler() -> ModuleType:
    with clock.paused():
        from son_meta.native import compiler

    return compiler
