"""From a class's annotations to its fields."""

import contextlib
import ctypes
import inspect
import typing
from typing import Annotated, Any, ClassVar

from son_meta.errors import PluginError
from son_meta.native.annotations import ArraySpec
from son_meta.native.structs import SCALAR_CODES, Binder, Block, Field, is_interface, is_struct


def kind_of(hint: Any) -> Any:
    """Return what `Field.kind` calls an annotation, or None if machine code has no such type."""
    adopt(hint)
    if hint in SCALAR_CODES or is_struct(hint):
        return hint
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin is Annotated and isinstance(arguments[1], ArraySpec):
        return arguments[1]
    if origin is tuple and arguments[1:] == (...,) and is_struct(kind_of(arguments[0])):
        return hint
    return None


def lay_out(cls: Any) -> dict[str, Field]:
    """Return the fields of a decorated class."""
    kinds = _annotated(cls)
    for name, kind in kinds.items():
        if kind is None:
            raise PluginError(
                f"{cls.__name__}.{name}: a field of a compiled class must be an int, float, bool, "
                "Ints, Floats, Bools, IntMatrix, FloatMatrix or a compiled class"
            )
    return _placed(cls, kinds, loose=set())


def adopt(cls: Any) -> None:
    """Lay out an undecorated subclass of a compiled class; leave anything else alone.

    Its methods stay as they are for Python, and are compiled for compiled callers if they can be.
    """
    if not (isinstance(cls, type) and hasattr(cls, "_overrides")) or is_struct(cls):
        return
    sub: Any = cls
    for base in sub.__bases__:
        adopt(base)
    inherited = sub._fields_by_name = sub._fields_by_name
    kinds = {name: field.kind for name, field in inherited.items()}
    with contextlib.suppress(NameError, TypeError):  # Annotations that only a type checker reads.
        kinds |= {name: kind for name, kind in _annotated(sub).items() if kind}
    loose = {name for name in kinds if name not in inherited or inherited[name].loose}
    sub._fields_by_name = _placed(sub, kinds, loose)
    for name, field in sub._fields_by_name.items():
        if not hasattr(field.default, "__get__"):
            setattr(sub, name, field)
    parent = next(base for base in sub.__mro__ if vars(base).get("_overrides", ()) is None)
    sub._overrides = tuple(
        name
        for name, member in inspect.getmembers_static(parent)
        if hasattr(member, "__get__") and not name.startswith("__")
        if not isinstance(own := inspect.getattr_static(sub, name), Field) and own is not member
    )


def _annotated(cls: type) -> dict[str, Any]:
    hints = typing.get_type_hints(cls, include_extras=True)
    return {
        k: kind_of(hint) for k, hint in hints.items() if typing.get_origin(hint) is not ClassVar
    }


def _placed(cls: Any, kinds: dict[str, Any], loose: set[str]) -> dict[str, Field]:
    interfaces = [base for base in reversed(cls.__mro__[1:]) if is_interface(base)]
    first = [name for base in interfaces for name in base._fields_by_name]
    fields, offset = {}, 1
    for name in dict.fromkeys([*first, *kinds]):
        owner = next((base for base in cls.__mro__ if _sets(base, name)), None)
        default = vars(owner)[name] if owner else None
        default = default.default if isinstance(default, Field) else default
        fields[name] = Field(name, kinds[name], offset, default, owner is not cls, name in loose)
        offset += fields[name].words
    return fields


def _sets(cls: type, name: str) -> bool:
    return name in vars(cls) and not (isinstance(own := vars(cls)[name], Field) and own.inherits)


def allocate(cls: Any, bind: Binder) -> Any:
    """Return an object of a compiled class, with its block and its default values."""
    if "_fields_by_name" not in vars(cls):
        adopt(cls)
    instance = object.__new__(cls)
    block = instance._block = Block(cls, bind)
    instance._address = ctypes.addressof(block.memory)
    for field in cls._fields_by_name.values():
        if hasattr(field.default, "__get__"):
            block.refusal = f"{cls.__name__}.{field.name} is a field, and cannot be a property"
            block.unusable.discard(field.name)
        elif field.default is not None:
            setattr(instance, field.name, field.default)
    block.settle()
    return instance
