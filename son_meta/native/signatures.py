"""The Numba types of compiled classes, and the signatures that their methods declare."""

import functools
import inspect
import typing
from typing import Any

from llvmlite import ir
from numba import from_dtype, types
from numba.extending import models, register_model
from numpy import dtype

from son_meta.native import clock
from son_meta.native.annotations import ArraySpec
from son_meta.native.fingerprint import fingerprint
from son_meta.native.layout import kind_of
from son_meta.native.source import Source
from son_meta.native.structs import Field, is_interface

WORD = ir.IntType(64)
SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}
_classes: dict[str, type] = {}


class StructType(types.Type):
    """A pointer to an object's block. It holds only a name, so that cached code can store it."""

    @property
    def cls(self) -> Any:
        return _classes[self.name]


@register_model(StructType)
class _StructModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: StructType) -> None:
        super().__init__(manager, kind, WORD.as_pointer())


@functools.cache
def struct_type(cls: type) -> StructType:
    with clock.paused():
        name = f"{cls.__name__}#{fingerprint(cls)}"
        _classes[name] = cls
        return StructType(name)


def public_members(class_name: str) -> list[str]:
    """Return what the compiled classes of some name offer, for error messages."""
    classes = [cls for cls in _classes.values() if cls.__name__ == class_name]
    kinds = (Field, Source, property)
    members = (member for cls in classes for member in inspect.getmembers_static(cls))
    return sorted({k for k, member in members if isinstance(member, kinds) and k[0] != "_"})


@functools.cache
def table_methods(cls: Any) -> dict[str, Any]:
    """Return the signatures of the methods that are called through a class's table, in its order.

    An interface's come first. The others are those with full annotations that are not inlined:
    called by address, each is compiled only if it runs, and never again as part of its callers.
    """
    bases = [base for base in reversed(cls.__mro__) if is_interface(base)]
    sources = {name: vars(base)[name] for base in bases for name in base._slots}
    slots = set(sources)
    for name in dir(cls):
        member = inspect.getattr_static(cls, name)
        if isinstance(member, Source) and not member.options["inline"]:
            sources.setdefault(name, member.__wrapped__)
    signatures = {name: signature_of(cls, source) for name, source in sources.items()}
    return {
        name: signature
        for name, signature in signatures.items()
        # An object that is returned may be of a subclass, which only the method's code tells.
        if signature is not None and (name in slots or not _is_concrete(signature.return_type))
    }


def _is_concrete(kind: Any) -> bool:
    if isinstance(kind, types.BaseTuple):
        return any(map(_is_concrete, kind))
    return isinstance(kind, StructType) and not is_interface(kind.cls)


def signature_of(cls: type, method: Any) -> Any:
    """Return a method's declared signature; None if its annotations do not give one."""
    declared = inspect.signature(method)
    try:
        hints = typing.get_type_hints(method, localns={cls.__name__: cls}, include_extras=True)
        kinds = [numba_type(hints[name]) for name in ["return", *list(declared.parameters)[1:]]]
    except (KeyError, NameError, TypeError):
        return None
    if method.__defaults__:
        return None
    return kinds[0](struct_type(cls), *kinds[1:]).replace(pysig=declared)


def numba_type(hint: Any) -> Any:
    kind = hint if isinstance(hint, ArraySpec) else kind_of(hint)
    if hint is type(None):
        return types.none
    if kind is None:
        if typing.get_origin(hint) is not tuple:
            raise TypeError(f"machine code has no type for {hint}")
        return types.Tuple([numba_type(member) for member in typing.get_args(hint)])
    if kind in SCALARS:
        return SCALARS[kind]
    if isinstance(kind, ArraySpec):
        return types.Array(from_dtype(dtype(kind.dtype)), kind.ndim, "C")
    if isinstance(kind, type):
        return struct_type(kind)
    return types.CPointer(struct_type(typing.get_args(kind)[0]))
