"""Makes the Numba dispatcher of a function."""

import functools
import inspect
from types import FunctionType, ModuleType
from typing import Any

from numba.core import errors, event, registry
from numba.core.compiler_lock import global_compiler_lock
from numba.core.types.misc import unliteral

from son_meta.native import clock
from son_meta.native.cache import DiskCache
from son_meta.native.explaining import explained
from son_meta.native.fingerprint import fingerprint, is_as_frozen
from son_meta.native.inheritance import without_super
from son_meta.native.pipeline import Pipeline, uncollected
from son_meta.native.signatures import StructType, table_methods
from son_meta.native.source import Source, global_paths


class _Dispatcher(registry.CPUDispatcher):
    def compile(self, sig: Any) -> Any:
        """Give a method in a table its declared return type, whoever calls it first."""
        if isinstance(sig, tuple) and sig and isinstance(sig[0], StructType):
            for name, declared in table_methods(sig[0].cls).items():
                if vars(compilable(getattr(sig[0].cls, name))).get("dispatcher") is self:
                    sig = declared.return_type(*sig)
                    break
        with global_compiler_lock, uncollected():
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


def make_dispatcher(function: Source) -> Any:
    source: Any = function.__wrapped__
    scope = dict(source.__globals__)
    for name, *attributes in global_paths(source.__code__):
        value = source.__globals__.get(name)
        if isinstance(value, FunctionType) and value.__module__ == source.__module__:
            scope[name] = compilable(value)
        elif attributes and isinstance(value, type) and hasattr(value, "_fields_by_name"):
            scope[name] = _methods(value)
    code = without_super(source, scope, compilable)
    twin = FunctionType(code, scope, None, source.__defaults__, source.__closure__)
    function.frozen = fingerprint(function)
    # Symbols are named after the function, and two versions of it may meet in one process.
    twin.__qualname__ = f"{source.__qualname__}_{function.frozen}"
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
    if function.options.get("checked"):
        options["boundscheck"] = True
    dispatcher = _Dispatcher(twin, targetoptions=options, pipeline_class=Pipeline)
    if not function.embedded:
        dispatcher._cache = DiskCache(twin.__qualname__, functools.partial(_is_as_hashed, function))
    return dispatcher


def _is_as_hashed(function: Source, arguments: Any) -> bool:
    """Whether no constant has changed since the hashes were taken that name the machine code."""
    classes = {(kind.cls, kind.name) for kind in arguments if isinstance(kind, StructType)}
    return is_as_frozen((function, str(function.frozen)), *classes)


def compilable(member: Any) -> Any:
    """Return what compiled code calls for a function, method or property, decorated or not."""
    return member if isinstance(member, Source) else _helper(member)


class _Helper(Source):
    """A plain function that is compiled because compiled code calls it."""

    @functools.cached_property
    def dispatcher(self) -> Any:
        return make_dispatcher(self)

    @property
    def _numba_type_(self) -> Any:
        return self.dispatcher._numba_type_


@functools.cache
def _helper(member: Any) -> _Helper:
    is_getter = isinstance(member, property)
    return _Helper(member.fget if is_getter else member, {"inline": is_getter, "reorder": False})


@functools.cache
def _methods(cls: type) -> ModuleType:
    """Return a class's methods in a form that Numba can look into, for `Parent.method(self)`."""
    methods = ModuleType(cls.__name__)
    for name, member in inspect.getmembers_static(cls):
        if isinstance(member, Source | FunctionType) and not name.startswith("__"):
            setattr(methods, name, compilable(member))
    return methods
