"""The `compiled` decorator, for functions and classes."""

import functools
import inspect
from collections.abc import Callable
from types import FunctionType, MethodType, ModuleType
from typing import Any, TypeVar, overload

import numpy as np

from son_meta.native import clock, fallback, layout, structs
from son_meta.native.callbacks import CallbackFailed, pending_error
from son_meta.native.source import Source

T = TypeVar("T", bound=Callable[..., Any])


class CompiledFunction(Source):
    """Runs as machine code, or as Python when an argument holds plain Python objects."""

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
        if self.embedded:
            return self.__wrapped__(*args, **kwargs)
        given = (*args, *kwargs.values()) if kwargs else args
        if not all(map(_suits_machine_code, given)):
            fallback.report(given)
            return self.__wrapped__(*args, **kwargs)
        dispatcher = self.dispatcher
        try:
            return dispatcher(*args, **kwargs)
        except CallbackFailed:
            error = pending_error()
        except _compiler().NotCompiled as refusal:
            if not _turn_to_python(given, refusal.cause):
                raise
            return self(*args, **kwargs)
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
    along with their callers, and so are a class's subclasses. The source of a function stays at
    `__wrapped__`.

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
    cls._fields_by_name = layout.lay_out(cls)
    for name, field in cls._fields_by_name.items():
        setattr(cls, name, field)
    cls._overrides = None  # In an undecorated subclass, the methods that it replaces.
    cls.__new__ = staticmethod(_new)
    cls._numba_type_ = property(_numba_type)
    return cls


def interface(cls: T) -> T:
    """Mark a base class whose methods compiled code calls through a table of addresses.

    The caller is then compiled once for all subclasses. Methods need full annotations.
    """
    base: Any = cls
    base._slots = tuple(k for k, member in vars(cls).items() if isinstance(member, FunctionType))
    base._fields_by_name = layout.lay_out(base)
    return cls


def _new(cls: type, *args: Any, **kwargs: Any) -> Any:
    return layout.allocate(cls, _method_table)


@functools.cache
def _method_table(cls: type) -> int | str:
    with clock.paused():
        return _compiler().method_table(cls)


def _numba_type(instance: Any) -> Any:
    return _compiler().struct_type(instance._block.variant or type(instance))


def _turn_to_python(arguments: tuple[Any, ...], cause: str) -> bool:
    """Bar from machine code the arguments whose plain overrides may be why it does not compile."""
    blocks = [value._block for value in arguments if structs.is_native(value)]
    suspects = [block for block in blocks if _compiler().is_untried(block.variant)]
    for block in suspects:
        block.refusal = cause
        block.settle()
    return bool(suspects)


def _suits_machine_code(value: Any) -> bool:
    return not hasattr(type(value), "_fields_by_name") or structs.is_native(value)


@functools.cache
def _compiler() -> ModuleType:
    with clock.paused():
        from son_meta.native import compiler

    return compiler
