"""What Numba's own decorators make, and its registry of overloads, in a form that can be hashed."""

import sys
from types import FunctionType
from typing import Any

from son_meta.native.libraries import library, package_of
from son_meta.native.walking import Opaque


def parts_of(thing: Any) -> tuple[Any, ...] | None:
    """Return what an object of Numba's was made from; None if it is no such object.

    Their pickles will not do: they hold whatever has been compiled so far.
    """
    if package_of(type(thing).__module__) != "numba":
        return None
    kind = type(thing).__name__
    if kind == "CPUDispatcher":
        declared = () if thing._can_compile else tuple(map(str, thing.nopython_signatures))
        options = thing.targetoptions, thing.locals, thing._compiler.pipeline_class
        return kind, thing.py_func, declared, *options
    if kind == "DUFunc":
        source, declared = thing._dispatcher, tuple(thing.types) if thing._frozen else ()
        return kind, source.py_func, source.targetoptions, source.locals, declared, thing.identity
    if kind == "GUFunc":
        builder, declared = thing.gufunc_builder, tuple(thing.types) if thing._frozen else ()
        return kind, builder.py_func, builder.signature, builder.targetoptions, declared
    if kind == "JitClassType":
        return kind, thing.__bases__, dict(thing.class_type.struct)
    if kind == "_Intrinsic":
        return kind, thing._defn, thing._ctor_kwargs
    if kind == "CFunc":
        return kind, thing._pyfunc, str(thing._sig), thing._compiler.targetoptions
    if any(base.__name__ == "Type" for base in type(thing).__mro__):
        # The name of a jitclass's type holds an address.
        if hasattr(thing, "jit_methods"):
            return kind, thing.jit_methods, thing.jit_props, thing.jit_static_methods, thing.struct
        return kind, str(thing)
    return None


class _Overloads:
    """The implementations that users have given Numba for functions, methods and attributes."""

    def __init__(self) -> None:
        self._found: dict[int | str, list[Any]] = {}
        self._functions = self._attributes = 0

    def update(self) -> None:
        templates = sys.modules.get("numba.core.typing.templates")
        registry = getattr(templates, "builtin_registry", None)
        if registry is None:
            return
        for function, kind in registry.globals[self._functions :]:
            for template in getattr(kind, "templates", ()):
                if hasattr(template, "_overload_func"):
                    self._keep(id(function), template)
                elif isinstance(function, FunctionType) and _is_foreign(function):
                    self._found.setdefault(id(function), []).append(None)
        for template in registry.attributes[self._attributes :]:
            if hasattr(template, "_overload_func"):
                self._keep(template._attr, template)
        self._functions, self._attributes = len(registry.globals), len(registry.attributes)

    def of(self, key: int | str) -> list[Any]:
        """Return those of a function, by its id, or of an attribute, by its name."""
        found = self._found.get(key, [])
        if None in found:
            raise Opaque("a function that is typed through Numba's low-level interface")
        return found

    def _keep(self, key: int | str, template: Any) -> None:
        if _is_foreign(template._overload_func):
            parts = template._overload_func, getattr(template, "_jit_options", None)
            self._found.setdefault(key, []).append(parts)


def _is_foreign(function: Any) -> bool:
    module = getattr(function, "__module__", None)
    return package_of(module) != "son_meta" and not library(module)


overloads = _Overloads()
