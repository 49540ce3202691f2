"""Compiling functions that were written with no thought of the compiler."""

from collections.abc import Callable, Mapping
from types import CodeType, FunctionType
from typing import Any

from son_meta.native import structs
from son_meta.native.decorators import CompiledFunction
from son_meta.native.generators import without_generators
from son_meta.native.source import nested


def checked(function: FunctionType) -> Any:
    """Return a function for compiled callers, in which an index outside an array is an error."""
    options = {"inline": True, "reorder": False, "checked": True}
    return CompiledFunction(without_generators(function), options)


def names_in(code: CodeType) -> list[str]:
    """Return the global and attribute names in some code, and in the code nested in it."""
    return sorted({name for part in nested(code) for name in part.co_names})


def identity(functions: Mapping[str, Callable[..., Any]]) -> str:
    """Return a hash of some functions, and of all that they refer to now."""
    from son_meta.native.fingerprint import fingerprint

    return fingerprint(tuple(functions.items()))


def precompile(cls: Any, method: str) -> bool:
    """Compile a method now, or raise PluginError. Return False if Numba is turned off."""
    if structs.ENABLED:
        from son_meta.native.compiler import compile_method

        compile_method(cls, method)
    return structs.ENABLED
