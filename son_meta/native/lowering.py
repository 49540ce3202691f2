"""Teaches Numba the objects of `structs`: their fields, methods and properties."""

import functools
import inspect
import typing
from typing import Any

from llvmlite import ir
from numba import from_dtype, types
from numba.core import cgutils, imputils
from numba.core.typing import templates
from numba.extending import (
    NativeValue,
    infer_getattr,
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    overload,
    register_model,
    unbox,
)
from numpy import dtype

from son_meta.native import callbacks, clock
from son_meta.native.annotations import ArraySpec
from son_meta.native.decorators import CompiledFunction
from son_meta.native.fingerprint import fingerprint
from son_meta.native.structs import Field, is_interface, kind_of

WORD = ir.IntType(64)
_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}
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
    kinds = (Field, CompiledFunction, property)
    members = (member for cls in classes for member in inspect.getmembers_static(cls))
    return sorted({k for k, member in members if isinstance(member, kinds) and k[0] != "_"})


@functools.cache
def table_methods(cls: Any) -> dict[str, Any]:
    """Return the signatures of the methods that are called through a class's table, in its order.

    An interface's come first. The others are those with full annotations that are not inlined:
    called by address, each is compiled only if it runs, and never again as part of its callers.
    """
    bases = [base for base in cls.__mro__ if is_interface(base)]
    sources = {name: vars(base)[name] for base in bases for name in base._slots}
    for name in dir(cls):
        member = inspect.getattr_static(cls, name)
        if isinstance(member, CompiledFunction) and not member.options["inline"]:
            sources.setdefault(name, member.__wrapped__)
    signatures = {name: _signature(cls, source) for name, source in sources.items()}
    return {name: signature for name, signature in signatures.items() if signature is not None}


def _signature(cls: type, method: Any) -> Any:
    """Return a method's declared signature; None if its annotations do not give one."""
    declared = inspect.signature(method)
    try:
        hints = typing.get_type_hints(method, localns={cls.__name__: cls}, include_extras=True)
        kinds = [_numba_type(hints[name]) for name in ["return", *list(declared.parameters)[1:]]]
    except (KeyError, NameError, TypeError):
        return None
    if method.__defaults__:
        return None
    return kinds[0](struct_type(cls), *kinds[1:]).replace(pysig=declared)


def _numba_type(hint: Any) -> Any:
    kind = hint if isinstance(hint, ArraySpec) else kind_of(hint)
    if hint is type(None):
        return types.none
    if kind is None:
        if typing.get_origin(hint) is not tuple:
            raise TypeError(f"machine code has no type for {hint}")
        return types.Tuple([_numba_type(member) for member in typing.get_args(hint)])
    if kind in _SCALARS:
        return _SCALARS[kind]
    if isinstance(kind, ArraySpec):
        return types.Array(from_dtype(dtype(kind.dtype)), kind.ndim, "C")
    if isinstance(kind, type):
        return struct_type(kind)
    return types.CPointer(struct_type(typing.get_args(kind)[0]))


@unbox(StructType)
def _unbox(kind: StructType, value: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(value, "_address")
    pointer = c.builder.bitcast(c.pyapi.long_as_voidptr(address), WORD.as_pointer())
    c.pyapi.decref(address)
    return NativeValue(pointer)


@infer_getattr
class _Attributes(templates.AttributeTemplate):
    key = StructType

    def generic_resolve(self, kind: StructType, name: str) -> Any:
        if name in kind.cls._fields_by_name:
            return _numba_type(kind.cls._fields_by_name[name].kind)
        member = inspect.getattr_static(kind.cls, name, None)
        if isinstance(member, property):
            getter = _getter(member)._numba_type_
            return getter.get_call_type(self.context, (kind,), {}).return_type
        if isinstance(member, CompiledFunction) or name in table_methods(kind.cls):
            return types.BoundFunction(_method_template(name), kind)
        return None


@functools.cache
def _getter(member: property) -> CompiledFunction:
    assert member.fget
    return CompiledFunction(member.fget, {"inline": True, "reorder": False})


@functools.cache
def _method_template(name: str) -> type:
    class Template(templates.AbstractTemplate):
        key = (StructType, name)

        def generic(self, args: Any, kws: Any) -> Any:
            cls = self.this.cls
            if name in table_methods(cls):
                return table_methods(cls)[name].as_method()
            callee = getattr(cls, name)._numba_type_
            return callee.get_call_type(self.context, (self.this, *args), kws).as_method()

    @lower_builtin((StructType, name), StructType, types.VarArg(types.Any))
    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        cls = signature.args[0].cls
        if name in table_methods(cls):
            slot = list(table_methods(cls)).index(name)
            return _call_through_table(context, builder, signature, args, slot)
        return _call(context, builder, getattr(cls, name)._numba_type_, signature, args)

    return Template


def _call(context: Any, builder: Any, callee: Any, signature: Any, args: Any) -> Any:
    call = context.get_function(callee, signature)
    result = call(builder, args)
    context.add_linking_libs(getattr(call, "libs", ()))
    return result


def _call_through_table(context: Any, builder: Any, signature: Any, args: Any, slot: int) -> Any:
    table = builder.inttoptr(builder.load(args[0]), WORD.as_pointer())
    entry = builder.gep(table, [WORD(slot + 1)])
    with cgutils.if_unlikely(builder, cgutils.is_null(builder, builder.load(entry))):
        _call_python(context, builder, builder.load(table), WORD(slot + 1))
    convention = context.call_conv
    prototype = convention.get_function_type(signature.return_type, signature.args)
    callee = builder.inttoptr(builder.load(entry), prototype.as_pointer())
    status, result = convention.call_function(
        builder, callee, signature.return_type, signature.args, args
    )
    with cgutils.if_unlikely(builder, status.is_error):
        convention.return_status_propagate(builder, status)
    return result


def _call_python(context: Any, builder: Any, address: Any, argument: Any) -> None:
    callee = builder.inttoptr(address, ir.FunctionType(WORD, [WORD]).as_pointer())
    with cgutils.if_unlikely(builder, cgutils.is_true(builder, builder.call(callee, [argument]))):
        context.call_conv.return_user_exc(builder, callbacks.CallbackFailed, ())


def _place(context: Any, builder: Any, block: Any, field: Field) -> Any:
    """Return a typed pointer to a field that is not an array."""
    stored = WORD if field.kind is bool else context.get_value_type(_numba_type(field.kind))
    return builder.bitcast(builder.gep(block, [WORD(field.offset)]), stored.as_pointer())


@lower_getattr_generic(StructType)
def _get(context: Any, builder: Any, kind: StructType, block: Any, name: str) -> Any:
    field = kind.cls._fields_by_name.get(name)
    if field is None:
        getter = _getter(inspect.getattr_static(kind.cls, name))._numba_type_
        signature = getter.get_call_type(context.typing_context, (kind,), {})
        return _call(context, builder, getter, signature, [block])
    if not isinstance(field.kind, ArraySpec):
        value = builder.load(_place(context, builder, block, field))
        return cgutils.is_true(builder, value) if field.kind is bool else value
    words = [builder.load(builder.gep(block, [WORD(field.offset + k)])) for k in range(field.words)]
    array_type, shape = _numba_type(field.kind), words[1:]
    array = context.make_array(array_type)(context, builder)
    strides = [WORD(dtype(field.kind.dtype).itemsize)]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    data = builder.inttoptr(words[0], array.data.type)
    context.populate_array(
        array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None
    )
    return imputils.impl_ret_untracked(context, builder, array_type, array._getvalue())


@lower_setattr_generic(StructType)
def _set(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    field = signature.args[0].cls._fields_by_name.get(name)
    if field is None or field.kind not in _SCALARS:
        raise AttributeError(f"compiled code can assign only to fields that are numbers: {name}")
    value = context.cast(builder, args[1], signature.args[1], _SCALARS[field.kind])
    value = builder.zext(value, WORD) if field.kind is bool else value
    builder.store(value, _place(context, builder, args[0], field))


@intrinsic
def _call_back(typing_context: Any, address: Any, argument: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        _call_python(context, builder, *args)
        return context.get_dummy_value()

    return types.none(types.int64, types.int64), lower


overload(callbacks.call_back, inline="always")(
    lambda address, argument: lambda address, argument: _call_back(address, argument)
)
overload(callbacks.interpreted, inline="always")(lambda: lambda: False)
