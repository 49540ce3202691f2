"""Objects whose annotated fields live in a block of 8-byte words that machine code shares.

Machine code sees such an object as one pointer, and counts no references: Python owns the block
and every array in it. Word 0 points to the class's table of methods. A subclass's
fields follow its parent's, so a pointer to it is a pointer to the parent too.
"""

import ctypes
import os
import typing
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar

import numpy as np

from son_meta.errors import PluginError
from son_meta.native.annotations import ArraySpec

ENABLED = os.environ.get("NUMBA_DISABLE_JIT", "0") in ("", "0")
SCALAR_CODES = {int: "q", bool: "q", float: "d"}


@dataclass(frozen=True)
class Field:
    """One annotated attribute, and the descriptor that keeps it in the block."""

    name: str
    kind: Any
    """A key of SCALAR_CODES, an ArraySpec, a struct class, or tuple[struct class, ...]."""
    offset: int
    default: Any

    @property
    def words(self) -> int:
        return 1 + self.kind.ndim if isinstance(self.kind, ArraySpec) else 1

    def __get__(self, instance: Any, owner: type) -> Any:
        if instance is None:
            return self
        block = instance._block
        if self.name in block.objects:
            return block.objects[self.name]
        if self.kind not in SCALAR_CODES:
            raise AttributeError(f"{owner.__name__}.{self.name} is not set")
        value = block.views[SCALAR_CODES[self.kind]][self.offset]
        return bool(value) if self.kind is bool else value

    def __set__(self, instance: Any, value: Any) -> None:
        block = instance._block
        if self.kind in SCALAR_CODES:
            value = float(value) if self.kind is float else int(value)
            block.views[SCALAR_CODES[self.kind]][self.offset] = value
            return
        block.unusable.discard(self.name)
        if isinstance(self.kind, ArraySpec):
            value = np.require(value, self.kind.dtype, "C")
            if value.ndim != self.kind.ndim:
                raise ValueError(f"{self.name} must have {self.kind.ndim} dimensions")
            words = [value.ctypes.data, *value.shape]
        elif isinstance(self.kind, type):
            words = [self._address(block, self.kind, value)]
        else:
            member = typing.get_args(self.kind)[0]
            table = np.array([self._address(block, member, item) for item in value], np.uint64)
            block.objects[f"{self.name} table"] = table
            words = [table.ctypes.data]
        block.objects[self.name] = value
        block.memory[self.offset : self.offset + len(words)] = words

    def _address(self, block: "Block", declared: type, value: Any) -> int:
        fits = isinstance(value, declared) if is_interface(declared) else type(value) is declared
        if fits and is_native(value):
            return value._address
        block.unusable.add(self.name)
        return 0


class Block:
    """The shared memory of one object, and the Python objects that it points to."""

    def __init__(self, fields: list[Field]) -> None:
        self.memory = (ctypes.c_uint64 * (1 + sum(field.words for field in fields)))()
        raw = memoryview(self.memory).cast("B")
        self.views = {"q": raw.cast("q"), "d": raw.cast("d")}
        self.objects: dict[str, Any] = {}
        self.unusable = {field.name for field in fields if field.kind not in SCALAR_CODES}
        """Fields that are unset or hold plain Python objects, so that machine code cannot run."""


def is_interface(cls: type) -> bool:
    return "_slots" in vars(cls)


def is_struct(cls: object) -> bool:
    """Whether a class was itself decorated. Its undecorated subclasses are plain Python."""
    return isinstance(cls, type) and "_fields_by_name" in vars(cls)


def is_native(value: Any) -> bool:
    """Whether machine code can work on an object and on all that it holds."""
    cls = type(value)
    return ENABLED and is_struct(cls) and not is_interface(cls) and not value._block.unusable


def implements(cls: type, method: str) -> bool:
    """Whether a class has a real body for a method, rather than its interface's placeholder."""
    owner = next(base for base in cls.__mro__ if method in vars(base))
    function = getattr(vars(owner)[method], "__wrapped__", vars(owner)[method])
    placeholder = function.__code__.co_names == ("NotImplementedError",)
    return not placeholder


def kind_of(hint: Any) -> Any:
    """Return what `Field.kind` calls an annotation, or None if machine code has no such type."""
    if hint in SCALAR_CODES or is_struct(hint):
        return hint
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin is Annotated and isinstance(arguments[1], ArraySpec):
        return arguments[1]
    if origin is tuple and arguments[1:] == (...,) and is_struct(arguments[0]):
        return hint
    return None


def lay_out(cls: type) -> dict[str, Field]:
    """Return the fields of a class, inherited ones first."""
    fields, offset = {}, 1
    for name, hint in typing.get_type_hints(cls, include_extras=True).items():
        if typing.get_origin(hint) is ClassVar:
            continue
        kind = kind_of(hint)
        if kind is None:
            raise PluginError(
                f"{cls.__name__}.{name}: a field of a compiled class must be an int, float, bool, "
                "Ints, Floats, Bools, IntMatrix, FloatMatrix or a compiled class"
            )
        default = getattr(cls, name, None)
        default = default.default if isinstance(default, Field) else default
        fields[name] = Field(name, kind, offset, default)
        offset += fields[name].words
    return fields


def allocate(cls: Any) -> Any:
    """Return an object of a compiled class, with its block and its default values."""
    instance = object.__new__(cls)
    fields = list(cls._fields_by_name.values())
    instance._block = Block(fields)
    instance._address = ctypes.addressof(instance._block.memory)
    for field in fields:
        if field.default is not None:
            setattr(instance, field.name, field.default)
    return instance
