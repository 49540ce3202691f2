"""Makes Numba dispatchers for compiled functions, and method tables for compiled classes."""

import functools
from types import FunctionType
from typing import Any

import numpy as np
from numba.core import errors, event, registry
from numba.core.types.misc import unliteral

from son_meta.errors import PluginError
from son_meta.native import clock
from son_meta.native.cache import DiskCache
from son_meta.native.callbacks import Callback
from son_meta.native.decorators import CompiledFunction
from son_meta.native.explaining import explained
from son_meta.native.fingerprint import fingerprint, names_in
from son_meta.native.lowering import StructType, struct_type, table_methods
from son_meta.native.structs import implements

__all__ = ["make_dispatcher", "method_table", "struct_type"]


class _Dispatcher(registry.CPUDispatcher):
    def compile(self, sig: Any) -> Any:
        """Give a method in a table its declared return type, whoever calls it first."""
        if isinstance(sig, tuple) and sig and isinstance(sig[0], StructType):
            for name, declared in table_methods(sig[0].cls).items():
                if vars(getattr(sig[0].cls, name)).get("dispatcher") is self:
                    return super().compile(declared.return_type(*sig))
        return super().compile(sig)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Compile once for all constant arguments, not once for each."""
        plain = {name: unliteral(kind) for name, kind in kws.items()}
        return super().get_call_template(tuple(map(unliteral, args)), plain)

    def _compile_for_args(self, *args: Any, **kws: Any) -> Any:
        with clock.paused():
            try:
                return super()._compile_for_args(*args, **kws)
            except (errors.NumbaError, errors.UnsupportedBytecodeError) as error:
                raise explained(self.py_func, error) from error


class _PauseTheClock(event.Listener):
    """Covers every use of Numba, including a plugin's own."""

    def on_start(self, _: Any) -> None:
        clock.pause()

    def on_end(self, _: Any) -> None:
        clock.resume()


event.register("numba:compiler_lock", _PauseTheClock())


def make_dispatcher(function: CompiledFunction) -> Any:
    source: Any = function.__wrapped__
    scope = dict(source.__globals__)
    for name in names_in(source.__code__):
        helper = scope.get(name)
        if isinstance(helper, FunctionType) and helper.__module__ == source.__module__:
            scope[name] = _compiled_helper(helper)
    twin = FunctionType(source.__code__, scope, None, source.__defaults__, source.__closure__)
    # Symbols are named after the function, and two versions of it may meet in one process.
    twin.__qualname__ = f"{source.__qualname__}_{fingerprint(function)}"
    # Numba looks the module up when it loads cached code; a notebook's may be gone by then.
    twin.__module__ = __name__
    options = {
        "nopython": True,
        "nogil": True,
        "no_cfunc_wrapper": True,
        "no_cpython_wrapper": function.embedded,
        "forceinline": function.options["inline"],
        # Full fastmath would assume that nothing is infinite, and missing links are.
        "fastmath": {"reassoc", "contract", "nsz"} if function.options["reorder"] else False,
    }
    dispatcher = _Dispatcher(twin, targetoptions=options)
    if not function.embedded:
        dispatcher._cache = DiskCache(twin.__qualname__)
    return dispatcher


def method_table(cls: type) -> int:
    """Return the address of a class's table of methods."""
    return _method_table(cls).addresses.ctypes.data


class _MethodTable:
    """Entry 0 is a callback that fills in another entry when machine code first needs it."""

    def __init__(self, cls: Any) -> None:
        self._cls = cls
        self._callback = Callback(self._fill)
        self.addresses = np.zeros(1 + len(table_methods(cls)), np.uint64)
        self.addresses[0] = self._callback.address

    def _fill(self, entry: int) -> None:
        cls = self._cls
        name, signature = list(table_methods(cls).items())[entry - 1]
        if not implements(cls, name):
            raise PluginError(f"{cls.__name__} lacks the operation {name!r}")
        with clock.paused():
            dispatcher = getattr(cls, name).dispatcher
            try:
                dispatcher.compile(signature.args)
            except (errors.NumbaError, errors.UnsupportedBytecodeError, TypeError) as error:
                raise explained(dispatcher.py_func, error) from error
            code = dispatcher.overloads[signature.args]
            self.addresses[entry] = code.library.get_pointer_to_function(code.fndesc.mangled_name)


_method_table = functools.cache(_MethodTable)


@functools.cache
def _compiled_helper(function: FunctionType) -> CompiledFunction:
    return CompiledFunction(function, {"inline": False, "reorder": False})
