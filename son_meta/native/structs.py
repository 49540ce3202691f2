"""Objects whose annotated fields live in a block of 8-byte words that machine code shares.

Machine code sees such an object as one pointer, and counts no references: Python owns the block
and every array in it. Word 0 points to the class's table of methods. An interface's fields come
first, so a pointer to an object is a pointer to its interface too.

Calls on any other class are bound when they are compiled. So an object that holds a subclass of
what it declares is compiled as a variant of its own class, which declares that subclass.
"""

import ctypes
import functools
import os
import typing
import weakref
from collections.abc import Callable
from dataclasses import dataclass, replace
from numbers import Integral, Real
from types import GenericAlias
from typing import Any

import numpy as np

from son_meta.native.annotations import ArraySpec

ENABLED = os.environ.get("NUMBA_DISABLE_JIT", "0") in ("", "0")
SCALAR_CODES = {int: "q", bool: "q", float: "d"}
Binder = Callable[[type], int | str]
"""Returns the address of a class's table of methods, or why machine code cannot have one."""


@dataclass(frozen=True)
class Field:
    """One annotated attribute, and the descriptor that keeps it in the block."""

    name: str
    kind: Any
    """A key of SCALAR_CODES, an ArraySpec, a struct class, or tuple[struct class, ...]."""
    offset: int
    default: Any
    inherits: bool
    """Its class does not set the default, so it must not hide that of a second parent."""
    loose: bool
    """It is declared without the decorator, so a value of another type is kept as it is."""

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
        if self.loose and not self._suits(value):
            block.objects[self.name] = value
            block.unusable.add(self.name)
        elif self.kind in SCALAR_CODES:
            value = float(value) if self.kind is float else int(value)
            block.views[SCALAR_CODES[self.kind]][self.offset] = value
            if not (self.loose and self.name in block.objects):
                return
            del block.objects[self.name]
            block.unusable.discard(self.name)
        elif isinstance(self.kind, ArraySpec):
            value = np.require(value, self.kind.dtype, "C")
            if value.ndim != self.kind.ndim:
                raise ValueError(f"{self.name} must have {self.kind.ndim} dimensions")
            block.objects[self.name] = value
            block.memory[self.offset : self.offset + self.words] = [value.ctypes.data, *value.shape]
            block.unusable.discard(self.name)
        else:
            block.objects[self.name] = value
            block.link(self)
        block.settle()

    @property
    def held(self) -> Any:
        """The class of the objects that it holds; None for a number or an array."""
        if self.kind in SCALAR_CODES or isinstance(self.kind, ArraySpec):
            return None
        return self.kind if isinstance(self.kind, type) else typing.get_args(self.kind)[0]

    def members(self, block: "Block") -> list[Any]:
        value = block.objects[self.name]
        return list(value) if self.kind is not self.held and self._suits(value) else [value]

    def _suits(self, value: Any) -> bool:
        if isinstance(self.kind, ArraySpec):
            is_array = type(value) is np.ndarray and value.flags.c_contiguous
            return is_array and (value.dtype.name, value.ndim) == self.kind
        if self.kind in SCALAR_CODES:
            numbers: Any = {int: Integral, float: Real, bool: bool | np.bool_}[self.kind]
            return isinstance(value, numbers)
        return self.kind is self.held or isinstance(value, tuple | list)


class Block:
    """The shared memory of one object, and the Python objects that it points to."""

    def __init__(self, cls: Any, bind: Binder) -> None:
        fields = cls._fields_by_name.values()
        self.memory = (ctypes.c_uint64 * (1 + sum(field.words for field in fields)))()
        raw = memoryview(self.memory).cast("B")
        self.views = {"q": raw.cast("q"), "d": raw.cast("d")}
        self.objects: dict[str, Any] = {}
        self.unusable = {field.name for field in fields if field.kind not in SCALAR_CODES}
        """Fields that are unset or hold plain Python objects, so that machine code cannot run."""
        self.cls, self._bind = cls, bind
        self.variant: Any = None
        """The class that machine code takes the object for; None while it cannot run."""
        self.refusal: str | None = None
        """Why it cannot run although its fields are in order."""
        self.reported = False
        self._narrowed: dict[str, Any] = {}
        self._holders: weakref.WeakSet[Block] | None = None

    def link(self, field: Field) -> None:
        """Point a field at the objects that it holds, if machine code can work on them."""
        members, declared = field.members(self), field.held
        blocks = [m._block for m in members if isinstance(m, declared) and hasattr(m, "_block")]
        for block in blocks:
            block._holders = block._holders or weakref.WeakSet()
            block._holders.add(self)
        variants = {block.variant for block in blocks}
        is_mixed = len(variants) > 1 and not is_interface(declared)
        if len(blocks) < len(members) or None in variants or is_mixed:
            self.unusable.add(field.name)
            return
        self.unusable.discard(field.name)
        self._narrowed.pop(field.name, None)
        if not is_interface(declared) and variants - {declared}:
            self._narrowed[field.name] = variants.pop()
        addresses = [member._address for member in members]
        if field.kind is not declared:
            table = self.objects[f"{field.name} table"] = np.array(addresses, np.uint64)
            addresses = [table.ctypes.data]
        self.memory[field.offset] = addresses[0]

    def settle(self) -> None:
        """Work out the variant after a change, and pass any news on to the object's holders."""
        variant, self.reported = None, False
        if ENABLED and not self.unusable and not self.refusal:
            narrowed = self._narrowed and tuple(sorted(self._narrowed.items()))
            variant = _variant(self.cls, narrowed) if narrowed else self.cls
            table = self._bind(variant)
            if isinstance(table, str):
                variant, self.refusal = None, table
            else:
                self.memory[0] = table
        if variant is not self.variant:
            self.variant = variant
            for holder in list(self._holders or ()):
                for field in holder.cls._fields_by_name.values():
                    if field.held and field.name in holder.objects:
                        holder.link(field)
                holder.settle()


@functools.cache
def _variant(cls: Any, narrowed: tuple[tuple[str, Any], ...]) -> type:
    fields = dict(cls._fields_by_name)
    for name, held in narrowed:
        is_one = fields[name].kind is fields[name].held
        fields[name] = replace(
            fields[name], kind=held if is_one else GenericAlias(tuple, (held, ...))
        )
    return type(cls)(cls.__name__, (cls,), {"_fields_by_name": fields, "__module__": __name__})


def is_interface(cls: type) -> bool:
    return "_slots" in vars(cls)


def is_struct(cls: object) -> bool:
    """Whether a class has a layout of its own: it was decorated, or adopted."""
    return isinstance(cls, type) and "_fields_by_name" in vars(cls)


def is_native(value: Any) -> bool:
    """Whether machine code can work on an object and on all that it holds."""
    block = getattr(value, "_block", None)
    return isinstance(block, Block) and block.variant is not None


def implements(cls: type, method: str) -> bool:
    """Whether a class has a real body for a method, rather than its interface's placeholder."""
    owner = next(base for base in cls.__mro__ if method in vars(base))
    function = getattr(vars(owner)[method], "__wrapped__", vars(owner)[method])
    placeholder = function.__code__.co_names == ("NotImplementedError",)
    return not placeholder
