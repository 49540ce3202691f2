"""Hashing an object with all that it can reach. What cannot be taken apart is `Opaque`.

Kinds of object are listed only to make them transparent: one that is missed costs a compilation
or a run, and never gives a stale answer.
"""

import copy
import copyreg
import functools
import hashlib
import sys
import threading
from collections.abc import Iterable
from enum import Enum
from types import CodeType, FunctionType, MappingProxyType, MethodType, ModuleType
from typing import Any

import numpy as np

from son_meta.native.libraries import BUILT_IN, is_named, library, package_of
from son_meta.native.structs import Block

ATOMS: frozenset[type] = frozenset({int, float, complex, bool, str, bytes, type(None), type(...)})
_STATELESS = (type(threading.Lock()), type(threading.RLock()))
_CODE = (
    *("co_code", "co_names", "co_varnames", "co_freevars", "co_cellvars", "co_exceptiontable"),
    *("co_argcount", "co_posonlyargcount", "co_kwonlyargcount"),
)
_STARS = 0x0C
"""The flags of code that takes *args and **kwargs."""


class Opaque(Exception):
    """Something cannot be shown to be unchanged. The message says what."""


def attributes(thing: Any) -> dict[str, Any]:
    """Return an object's own attributes by name, but for what it has only remembered."""
    state: Any = object.__getstate__(thing)
    found: dict[str, Any] = {}
    for part in state if isinstance(state, tuple) else [state]:
        found |= part or {}
    if isinstance(block := found.get("_block"), Block):
        del found["_block"], found["_address"]
        found |= {name: getattr(thing, name, None) for name in block.cls._fields_by_name}
    return _without_cached(thing, found)


def _without_cached(thing: Any, state: dict[str, Any]) -> dict[str, Any]:
    return {
        name: state[name]
        for name in sorted(state, key=str)
        if not isinstance(getattr(type(thing), str(name), None), functools.cached_property)
    }


class Walk:
    """One hash in the making. It is the same in every process for objects that were made alike.

    A subclass says how far code is followed.
    """

    def __init__(self) -> None:
        self.digest = hashlib.sha256()
        self.texts: set[str] = set()
        """Every string that was met."""
        self._seen: dict[int, tuple[int, Any]] = {}

    def say(self, *words: object) -> None:
        self.digest.update(repr(words).encode(errors="backslashreplace"))

    def add(self, *things: Any) -> None:
        for thing in things:
            kind = type(thing)
            if kind in ATOMS:
                self._atoms((thing,))
            elif kind is tuple:
                self._items("tuple", thing)
            elif isinstance(thing, tuple) and hasattr(kind, "_make") and not kind.__dictoffset__:
                self.add(kind, tuple(thing))
            elif kind is CodeType:
                self.say(thing.co_flags & _STARS, *(getattr(thing, name) for name in _CODE))
                self.add(thing.co_consts)
            elif kind is np.ndarray and not thing.dtype.hasobject:
                self.say(thing.dtype, thing.shape, thing.flags.c_contiguous, thing.flags.fnc)
                self.digest.update(thing.tobytes())
            elif kind in (set, frozenset):
                self._set(kind.__name__, thing)
            elif id(thing) in self._seen:
                self.say("as before", self._seen[id(thing)][0])
            else:
                self._seen[id(thing)] = len(self._seen), thing  # Held, lest its id be used again.
                self.add_new(thing)

    def add_new(self, thing: Any) -> None:
        kind = type(thing)
        if kind is FunctionType:
            self.add_function(thing)
        elif isinstance(thing, type):
            self.add_class(thing)
        elif isinstance(thing, ModuleType):
            self.add_module(thing)
        elif kind is list:
            self._items("list", thing)
        elif kind in (dict, MappingProxyType):
            self._items("keys", tuple(thing))
            self._items("values", tuple(thing.values()))
        elif kind is MethodType:
            self.add("method", thing.__func__, thing.__self__)
        elif isinstance(thing, property):
            self.add(kind, thing.fget, thing.fset, thing.fdel)
        elif kind in (staticmethod, classmethod):
            self.add(kind, thing.__func__)
        elif isinstance(thing, Enum):
            self.add(kind, thing.name, thing.value)
        elif isinstance(thing, _STATELESS) or thing is sys.stdout or thing is sys.stderr:
            self.say("no state")
        elif not self._is_in_a_library(thing):
            self._object(thing)

    def add_function(self, function: FunctionType) -> None:
        raise NotImplementedError

    def add_class(self, cls: Any) -> None:
        raise NotImplementedError

    def add_module(self, module: ModuleType) -> None:
        raise NotImplementedError

    def _atoms(self, items: Any) -> None:
        self.say(items)
        self.texts.update(item for item in items if type(item) is str)

    def _items(self, kind: str, items: Any) -> None:
        self.say(kind, len(items))
        kinds = set(map(type, items))
        if kinds <= {int, float}:
            self.say(items)
        elif kinds <= ATOMS:
            self._atoms(items)
        else:
            self.add(*items)

    def _set(self, kind: str, items: Iterable[Any]) -> None:
        """A set's order changes from process to process, so each item is hashed apart."""
        hashes = []
        for item in items:
            branch = copy.copy(self)
            branch.digest = hashlib.sha256()
            branch._seen = self._seen if type(item) in ATOMS else dict(self._seen)
            branch.add(item)
            hashes.append(branch.digest.digest())
        self.say(kind, sorted(hashes))

    def _is_in_a_library(self, thing: Any) -> bool:
        """Hash a library's callable by its name, if it has one."""
        if not callable(thing) or not isinstance(name := getattr(thing, "__name__", None), str):
            return False
        owner = type(getattr(thing, "__self__", thing))
        for module in (getattr(thing, "__module__", None), owner.__module__, "scipy.special"):
            is_found = (
                is_named(thing, module) or getattr(sys.modules.get(module or ""), name, 0) is thing
            )
            if is_found and (package_of(module) in BUILT_IN or library(module)):
                self.say(module, name, library(module))
                return True
        return False

    def _object(self, thing: Any) -> None:
        """Take an object apart as pickling would, which is how its class says what it holds."""
        kind = type(thing)
        if kind is functools._lru_cache_wrapper:
            self.add("cached", thing.__wrapped__)
            return
        self.add(kind)
        if isinstance(getattr(thing, "__dict__", {}).get("_block"), Block):
            self.add(attributes(thing))
            return
        try:
            reducer = copyreg.dispatch_table.get(kind)
            recipe: Any = reducer(thing) if reducer else thing.__reduce_ex__(4)
        except Exception as error:
            raise Opaque(f"a {kind.__qualname__}") from error
        is_foreign = not library(kind.__module__)
        if isinstance(recipe, str):  # Only a name, which says nothing of what is behind it.
            homes = (kind.__module__, getattr(thing, "__module__", None))
            named = (getattr(sys.modules.get(h or ""), recipe, 0) for h in homes if library(h))
            if not is_foreign and not any(found is thing for found in named):
                raise Opaque(f"the {kind.__qualname__} {recipe}")
            recipe = (recipe, ())
        make, arguments, state, items, pairs = (*recipe, None, None, None)[:5]
        if isinstance(thing, set | frozenset):
            arguments = (frozenset(thing),)
        if type(state) is dict:
            state = _without_cached(thing, state)
        self.add(make, arguments, state, tuple(items or ()), tuple(pairs or ()))
        methods = ("__reduce_ex__", "__reduce__", "__getstate__")
        if is_foreign and any(type(getattr(kind, name)) is FunctionType for name in methods):
            self.add(attributes(thing))  # What it leaves out of a pickle can matter all the same.
