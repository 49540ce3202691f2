"""Making an object with hooks out of whatever was given to `register`."""

import functools
import hashlib
import os
import sys
from collections.abc import Callable, Iterable
from types import ModuleType
from typing import NamedTuple

from son_meta.errors import PluginError
from son_meta.host.hooks import Algorithm, NeighbourhoodType, ProblemType, Reader, hookimpl
from son_meta.host.precedence import Record
from son_meta.search.problem import Problem

RECORD_HOOKS: dict[str, type[Record]] = {
    "son_meta_algorithms": Algorithm,
    "son_meta_neighbourhoods": NeighbourhoodType,
    "son_meta_problems": ProblemType,
    "son_meta_readers": Reader,
}


class SourceFile(NamedTuple):
    """A plugin file with its text, so that a worker needs no copy of it."""

    path: str
    text: bytes


class _OneRecord:
    """A plugin that holds a single record."""

    def __init__(self, record: Record) -> None:
        hook = next(name for name, kind in RECORD_HOOKS.items() if isinstance(record, kind))
        setattr(self, hook, hookimpl(lambda: [record]))


def with_hooks(plugin: object) -> object:
    if isinstance(plugin, Record):
        return _OneRecord(plugin)
    if not isinstance(plugin, SourceFile):
        return plugin
    module = ModuleType(f"son_meta_file_{hashlib.sha256(plugin.path.encode()).hexdigest()[:12]}")
    module.__file__ = plugin.path
    sys.modules[module.__name__] = module
    # Like a script, it may import its neighbours; unlike one's, they cannot hide a library.
    if (folder := os.path.dirname(plugin.path)) not in sys.path:
        sys.path.append(folder)
    exec(compile(plugin.text, plugin.path, "exec", dont_inherit=True), vars(module))
    _offer_problems(module)
    return module


def _offer_problems(module: ModuleType) -> None:
    """Let a file that defines a problem, and a function `samples`, do without hooks."""
    names = vars(module)
    classes = [c for c in names.values() if isinstance(c, type) and issubclass(c, Problem)]
    own = [c.__name__ for c in classes if c.__module__ == module.__name__]
    hooked = any("son_meta_" in name or hasattr(f, "son_meta_impl") for name, f in names.items())
    if hooked or not own:
        return
    wanted = f"a few tiny instances, as [{own[0]}(...)]"
    if not callable(samples := names.get("samples")):
        raise PluginError(f"it implements no hook; add a function `samples` that returns {wanted}")
    found = list(samples())
    if not (found and all(isinstance(sample, Problem) and sample.kind for sample in found)):
        raise PluginError(f"samples() must return {wanted}, of a class that has a `kind`")
    kinds = dict.fromkeys(sample.kind for sample in found)
    types = [ProblemType(kind, functools.partial(_of_kind, samples, kind)) for kind in kinds]
    names["son_meta_problems"] = hookimpl(lambda: types)


def _of_kind(samples: Callable[[], Iterable[Problem]], kind: str) -> list[Problem]:
    return [sample for sample in samples() if sample.kind == kind]
