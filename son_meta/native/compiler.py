"""The front of Numba's side of this package: it readies classes for machine code."""

import functools
import inspect
from types import FunctionType
from typing import Any

import numpy as np

from son_meta.errors import PluginError
from son_meta.native import clock, lowering  # noqa: F401  Importing it teaches Numba.
from son_meta.native.callbacks import Callback
from son_meta.native.dispatchers import compilable, make_dispatcher
from son_meta.native.explaining import NotCompiled, explained
from son_meta.native.signatures import signature_of, struct_type, table_methods
from son_meta.native.source import Source
from son_meta.native.structs import implements

__all__ = ["NotCompiled", "is_untried", "make_dispatcher", "method_table", "struct_type"]


def method_table(cls: Any) -> int | str:
    """Return the address of a class's table of methods, or why it must run as Python.

    What an undecorated subclass overrides is compiled at once: in the middle of a run it would be
    too late to turn to Python.
    """
    trials = {}
    for name in cls._overrides or ():
        if not isinstance(inspect.getattr_static(cls, name), Source | FunctionType | property):
            return f"{cls.__name__}.{name} is not an ordinary method"
        trials[name] = _declared(cls, name)
    if is_untried(cls):
        trials |= {k: declared for k, declared in table_methods(cls).items() if implements(cls, k)}
    try:
        for name, signature in trials.items():
            if signature is not None:
                _compile(getattr(cls, name), signature)
    except NotCompiled as error:
        return error.cause
    return _method_table(cls).addresses.ctypes.data


@functools.cache
def is_untried(cls: Any) -> bool:
    """Whether a class, or one that it holds, has a plain override that only a caller can try."""
    held = {field.held for field in cls._fields_by_name.values()} - {None, cls}
    overrides = getattr(cls, "_overrides", None) or ()
    return any(_declared(cls, name) is None for name in overrides) or any(map(is_untried, held))


def _declared(cls: Any, name: str) -> Any:
    """Return the signature of a method, from its own annotations or those that it overrides."""
    if name in table_methods(cls):
        return table_methods(cls)[name]
    for member in (vars(base)[name] for base in cls.__mro__ if name in vars(base)):
        if isinstance(member, property):
            return struct_type(cls)(struct_type(cls))  # Only the arguments count.
        function = member.__wrapped__ if isinstance(member, Source) else member
        if isinstance(function, FunctionType) and (signature := signature_of(cls, function)):
            return signature
    return None


def compile_method(cls: Any, name: str) -> Any:
    """Return the machine code of a method in a class's table."""
    return _compile(getattr(cls, name), table_methods(cls)[name])


def _compile(member: Any, signature: Any) -> Any:
    dispatcher = compilable(member).dispatcher
    try:
        dispatcher.compile(signature.args)
    except PluginError:
        raise
    except Exception as error:  # Numba has no one class for what it refuses.
        raise explained(dispatcher.py_func, error) from error
    return dispatcher.overloads[signature.args]


class _MethodTable:
    """Entry 0 is a callback that fills in another entry when machine code first needs it."""

    def __init__(self, cls: Any) -> None:
        self._cls = cls
        self._callback = Callback(self._fill)
        self.addresses = np.zeros(1 + len(table_methods(cls)), np.uint64)
        self.addresses[0] = self._callback.address

    def _fill(self, entry: int) -> None:
        cls = self._cls
        name = list(table_methods(cls))[entry - 1]
        if not implements(cls, name):
            raise PluginError(f"{cls.__name__} lacks the operation {name!r}")
        with clock.paused():
            code = compile_method(cls, name)
            self.addresses[entry] = code.library.get_pointer_to_function(code.fndesc.mangled_name)


_method_table = functools.cache(_MethodTable)
