"""Hashes of everything that machine code is made from.

Numba's own cache looks at one file's date. These hashes follow every function, constant and class
that the code refers to, in any file or notebook, and include the core itself, so cached code
never outlives a change to any of them.
"""

import functools
import hashlib
import inspect
import sys
import typing
from collections.abc import Iterator
from enum import Enum
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from son_meta.native.decorators import CompiledFunction
from son_meta.native.structs import is_struct

_VERSIONED = frozenset({"numba", "numpy", "scipy", *sys.stdlib_module_names})
"""Libraries whose code is not followed."""


def fingerprint(thing: object) -> str:
    digest = hashlib.sha256(_core())
    for part in _parts(thing, set()):
        digest.update(part.encode(errors="backslashreplace") + b"\0")
    return digest.hexdigest()[:20]


def names_in(code: CodeType) -> list[str]:
    """Return the global and attribute names in some code, and in the code nested in it."""
    nested = (names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return sorted({*code.co_names}.union(*nested))


@functools.cache
def _core() -> bytes:
    import numba

    package = Path(__file__).parents[1]
    digest = hashlib.sha256(f"{sys.version} {numba.__version__} {np.__version__}".encode())
    for path in sorted([*package.glob("native/*.py"), *package.glob("search/*.py")]):
        digest.update(path.read_bytes())
    return digest.digest()


def _parts(thing: Any, seen: set[int]) -> Iterator[str]:
    if isinstance(thing, CompiledFunction):
        yield repr(thing.options)
        yield from _parts(thing.__wrapped__, seen)
    elif isinstance(thing, FunctionType | type):
        yield thing.__qualname__
        followed = str(thing.__module__).partition(".")[0] not in _VERSIONED
        if followed and id(thing) not in seen:
            seen.add(id(thing))
            yield from (_class_parts if isinstance(thing, type) else _function_parts)(thing, seen)
    elif isinstance(thing, CodeType):
        yield repr((thing.co_code, thing.co_names, thing.co_varnames, thing.co_exceptiontable))
        yield from _parts(thing.co_consts, seen)
    elif isinstance(thing, tuple | list):
        yield f"{type(thing).__name__}{getattr(thing, '_fields', '')}{len(thing)}"
        for item in thing:
            yield from _parts(item, seen)
    elif isinstance(thing, np.ndarray):
        yield f"{thing.dtype}{thing.shape}{hashlib.sha256(thing.tobytes()).hexdigest()}"
    elif isinstance(thing, frozenset):
        yield repr(sorted(map(repr, thing)))
    elif isinstance(thing, int | float | complex | str | bytes | np.generic | Enum | None):
        yield repr(thing)
    elif hasattr(type(thing), "get_call_template"):  # A function under Numba's own decorator.
        yield from _parts(thing.py_func, seen)
    else:
        yield str(getattr(thing, "__name__", type(thing).__name__))


def _function_parts(function: Any, seen: set[int]) -> Iterator[str]:
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    yield from _parts((function.__code__, function.__defaults__, cells), seen)
    names, scopes = names_in(function.__code__), [function.__globals__]
    for scope in scopes:
        for value in (scope[name] for name in names if name in scope):
            yield from _parts(value, seen)
            followed = isinstance(value, ModuleType) and value.__name__ not in _VERSIONED
            if followed and not any(vars(value) is other for other in scopes):
                scopes.append(vars(value))


def _class_parts(cls: Any, seen: set[int]) -> Iterator[str]:
    if issubclass(cls, Enum):
        yield repr(list(cls))
    if not is_struct(cls):
        yield repr(getattr(cls, "_fields", ""))
        return
    for field in cls._fields_by_name.values():
        yield from _parts((field.name, field.kind, typing.get_args(field.kind)), seen)
    for name in dir(cls):
        member = inspect.getattr_static(cls, name)
        member = member.fget if isinstance(member, property) else member
        plumbing = name.endswith("__") or name == "_numba_type_"
        if isinstance(member, CompiledFunction | FunctionType) and not plumbing:
            yield from _parts((name, member), seen)
