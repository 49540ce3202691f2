"""Following functions, classes and modules to everything that they refer to."""

import contextlib
import dis
import hashlib
import inspect
import os
import re
import sys
import typing
from collections.abc import Iterator
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import PurePath
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from son_meta.native import numba_objects
from son_meta.native.layout import adopt, kind_of
from son_meta.native.libraries import BUILT_IN, is_named, library, package_of
from son_meta.native.numba_objects import overloads
from son_meta.native.source import Source, global_paths, nested
from son_meta.native.structs import Field, is_struct
from son_meta.native.walking import ATOMS, Opaque, Walk

_BOOKKEEPING = frozenset(
    {
        *("__module__", "__doc__", "__dict__", "__weakref__", "__slotnames__", "__firstlineno__"),
        *("__annotations__", "__annotate__", "__annotate_func__", "__annotations_cache__"),
        *("__static_attributes__", "_abc_impl", "__builtins__", "__cached__", "__file__"),
        *("__loader__", "__name__", "__package__", "__path__", "__spec__", "__warningregistry__"),
    }
)
"""What Python itself keeps in a class or a module."""
_MADE_IN_PYTHON = 1 << 9
"""The flag of a class that was not compiled into an extension module."""
_CONSTANTS: tuple[type, ...] = (*ATOMS, tuple, np.ndarray, np.generic)
_READS = re.compile(r"read(_\w+|lines?)?|load(txt|_\w+)|genfromtxt|fromfile|memmap|connect")
_IMPORTERS = ({"__import__"}, {"import_module"}, {"run_path"}, {"exec_module"}, {"sys", "modules"})


class PythonWalk(Walk):
    """Follows all that Python could run or read. Libraries and son-meta count by their files."""

    def __init__(self) -> None:
        super().__init__()
        overloads.update()
        self._folders: set[str] = set()
        """Those of the functions that may read files."""

    def add_new(self, thing: Any) -> None:
        self.add(*overloads.of(id(thing)))
        if isinstance(thing, PurePath):
            self.add("path", str(thing))
        elif isinstance(thing, Source):
            self.add_source(thing)
        elif type(thing) is Field:
            self.add(thing.name, thing.kind, thing.offset, thing.default)
        elif parts := numba_objects.parts_of(thing):
            self.add(parts)
        else:
            super().add_new(thing)

    def add_source(self, source: Source) -> None:
        self.say(source.options)
        self.add(source.__wrapped__)

    def add_function(self, function: FunctionType) -> None:
        # Not its `__module__`, which a wrapper copies from what it wraps.
        module = function.__globals__.get("__name__")
        self.say("function", function.__code__.co_qualname, release := library(module))
        if release or str(module).startswith("son_meta.native."):
            self.say(module)
            if is_named(function, module):
                return
            if hasattr(function, "dispatch") and hasattr(function, "registry"):
                self.add(function.registry)  # That of functools.singledispatch.
                return
        else:
            self.add(function.__code__)
            self.add_references(function, package_of(module) in BUILT_IN)
        self.add(function.__defaults__, function.__kwdefaults__)
        self.add_members(vars(function))
        for cell in function.__closure__ or ():
            try:
                contents = cell.cell_contents
            except ValueError:
                contents = "an empty cell"
            self.add(contents)

    def add_references(self, function: FunctionType, is_built_in: bool) -> None:
        values = [*_globals_read(function)]
        if is_built_in:
            # Its files are hashed whole. This notices a constant or function set from outside.
            self.add(*(v for v in values if isinstance(v, (*ATOMS, FunctionType, Source))))
            return
        self.add(*values)
        codes = nested(function.__code__)
        names = {name for code in codes for name in code.co_names}
        self.add(*(found for name in sorted(names) for found in overloads.of(name)))
        if any(importer <= names for importer in _IMPORTERS):
            raise Opaque(f"the modules that {function.__qualname__} finds as it runs")
        paths = global_paths(function.__code__)
        if {("globals",), ("eval",), ("exec",)} & {*paths} or "__globals__" in names:
            self.add_members(function.__globals__)
        if _may_read_files(function, names):
            self._folders.add(os.path.dirname(function.__code__.co_filename))
        if names & {"environ", "getenv"}:
            texts = [*values, *(constant for code in codes for constant in code.co_consts)]
            self.add(*(os.environ.get(text) for text in texts if type(text) is str))
        for module in _imported(function):
            self.add(module)

    def add_class(self, cls: Any) -> None:
        module = cls.__module__
        self.say("class", cls.__qualname__, release := library(module))
        is_fixed = not cls.__flags__ & _MADE_IN_PYTHON or is_named(cls, module)
        if (release or package_of(module) in BUILT_IN) and is_fixed:
            self.say(module)
            return
        if not release:
            _refuse_extension(sys.modules.get(module))
        adopt(cls)
        self.add(type(cls), cls.__bases__)
        self.add_members(vars(cls))
        if is_struct(cls):
            methods = (member for member in vars(cls).values() if isinstance(member, Source))
            self.add(*(_declared(method.__wrapped__) for method in methods))

    def add_module(self, module: ModuleType) -> None:
        name = module.__name__
        self.say("module", release := library(name))
        if release or package_of(name) in BUILT_IN:
            self.say(name)
        else:
            _refuse_extension(module)
            self.add_members(vars(module))

    def add_named_files(self) -> None:
        """If any code may read files, add those that any string names, here or beside that code."""
        for text in sorted(self.texts) if self._folders else ():
            for folder in ["", *sorted(self._folders)]:
                if os.path.isfile(path := os.path.join(folder, text)):
                    with open(path, "rb") as file:
                        self.say(text, hashlib.file_digest(file, "sha256").digest())
                    break

    def add_members(self, members: Any) -> None:
        for name in sorted(members.keys() - _BOOKKEEPING):
            if members[name] is not os.environ:
                self.say(name)
                self.add(members[name])


class MachineWalk(PythonWalk):
    """Follows what machine code is made from, in son-meta's own code too."""

    def __init__(self) -> None:
        super().__init__()
        self.sources: list[Source] = []

    def add_source(self, source: Source) -> None:
        self.sources.append(source)
        super().add_source(source)

    def add_references(self, function: FunctionType, is_built_in: bool) -> None:
        self.add(*_globals_read(function))
        names = sorted({name for code in nested(function.__code__) for name in code.co_names})
        self.add(*(found for name in names for found in overloads.of(name)))

    def add_class(self, cls: Any) -> None:
        adopt(cls)
        if not is_struct(cls):
            super().add_class(cls)
            if package_of(cls.__module__) in BUILT_IN:  # A named tuple's or an enumeration's.
                self.add(
                    *(getattr(cls, k, 0) for k in ("_fields", "_field_defaults", "__members__"))
                )
            return
        self.say("compiled class", cls.__qualname__)
        self.add(*((field.name, field.kind) for field in cls._fields_by_name.values()))
        for base in cls.__mro__[:-1]:  # `super` reaches the methods that are overridden.
            self.say("base", vars(base).get("_slots"))
            for name, member in sorted(vars(base).items()):
                member = member.fget if isinstance(member, property) else member
                is_plumbing = name.endswith("__") or name == "_numba_type_"
                if isinstance(member, Source | FunctionType) and not is_plumbing:
                    self.add(name, member, _declared(getattr(member, "__wrapped__", member)))


def _globals_read(function: FunctionType) -> Iterator[Any]:
    """Yield the globals that a function reads; of a module, only the attributes that it names."""
    for name, *attributes in global_paths(function.__code__):
        value = function.__globals__.get(name, "no global")
        while isinstance(value, ModuleType) and attributes:
            module, value = value.__name__, getattr(value, attributes.pop(0), "no attribute")
            if release := library(module):
                yield release
                # A library's objects hold the state of this process, and its constants do not.
                if not isinstance(value, (*_CONSTANTS, ModuleType)) or module == "sys":
                    value = tuple(overloads.of(id(value)))
        yield "the environment" if value is os.environ else value


def _may_read_files(function: FunctionType, names: set[str]) -> bool:
    constants = (constant for code in nested(function.__code__) for constant in code.co_consts)
    writes = any(type(text) is str and re.fullmatch("[awx][bt]?", text) for text in constants)
    # Not every `load`: a search and an evaluator have one.
    paths = global_paths(function.__code__)
    loads = any(path[-1] == "load" for path in paths)
    return loads or ("open" in names and not writes) or any(map(_READS.fullmatch, names))


def _imported(function: FunctionType) -> Iterator[Any]:
    """Yield the modules that a function imports as it runs; for a library, its release."""
    for code in nested(function.__code__):
        if dis.opmap["IMPORT_NAME"] not in code.co_code[::2]:
            continue
        steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
        for level, names, step in zip(steps, steps[1:], steps[2:]):
            if step.opname != "IMPORT_NAME":
                continue
            if not level.argval and (package_of(step.argval) in BUILT_IN or library(step.argval)):
                yield library(step.argval)
                continue
            try:
                yield __import__(step.argval, function.__globals__, {}, names.argval, level.argval)
            except ImportError:
                yield "no module"


def _declared(method: Any) -> tuple[Any, ...]:
    """Return a method's annotations as machine code takes them."""
    hints: dict[str, Any] = {}
    with contextlib.suppress(Exception):  # Such as the name of a class that is not a global.
        hints = inspect.get_annotations(method)
        hints = inspect.get_annotations(method, eval_str=True)
    return tuple((name, _kind(hint)) for name, hint in hints.items())


def _kind(hint: Any) -> Any:
    if hint is None or isinstance(hint, str):
        return hint
    if typing.get_origin(hint) is tuple:
        return tuple(map(_kind, typing.get_args(hint)))
    kind = kind_of(hint)
    return kind if is_struct(kind) else repr(kind)


def _refuse_extension(module: ModuleType | None) -> None:
    if str(getattr(module, "__file__", "")).endswith(tuple(EXTENSION_SUFFIXES)):
        raise Opaque(f"the extension module {getattr(module, '__name__', '')}")
