"""Teaches Numba the objects of `structs`: their fields, methods and properties."""

import functools
import inspect
from types import FunctionType
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing import templates
from numba.extending import (
    NativeValue,
    infer_getattr,
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    overload,
    unbox,
)
from numpy import dtype

from son_meta.native import callbacks
from son_meta.native.aliasing import in_block
from son_meta.native.annotations import ArraySpec
from son_meta.native.dispatchers import compilable
from son_meta.native.inheritance import call
from son_meta.native.signatures import SCALARS, WORD, StructType, numba_type, table_methods
from son_meta.native.source import Source
from son_meta.native.structs import Field, is_interface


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
            return numba_type(kind.cls._fields_by_name[name].kind)
        member = inspect.getattr_static(kind.cls, name, None)
        if isinstance(member, property):
            getter = compilable(member)._numba_type_
            return getter.get_call_type(self.context, (kind,), {}).return_type
        is_adopted = isinstance(member, FunctionType) and not is_interface(kind.cls)
        if isinstance(member, Source) or is_adopted or name in table_methods(kind.cls):
            return types.BoundFunction(_method_template(name), kind)
        return None


@functools.cache
def _method_template(name: str) -> type:
    class Template(templates.AbstractTemplate):
        key = (StructType, name)

        def generic(self, args: Any, kws: Any) -> Any:
            cls = self.this.cls
            declared = table_methods(cls).get(name)
            if declared and (is_interface(cls) or _takes(declared, (self.this, *args), kws)):
                return declared.as_method()
            callee = compilable(getattr(cls, name))._numba_type_
            return callee.get_call_type(self.context, (self.this, *args), kws).as_method()

    @lower_builtin((StructType, name), StructType, types.VarArg(types.Any))
    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        cls = signature.args[0].cls
        if name in table_methods(cls) and signature.args == table_methods(cls)[name].args:
            slot = list(table_methods(cls)).index(name)
            return _call_through_table(context, builder, signature, args, slot)
        return call(context, builder, compilable(getattr(cls, name))._numba_type_, signature, args)

    return Template


def _takes(declared: Any, args: Any, kws: Any) -> bool:
    """Whether the objects in a call are of the very classes declared, and not of subclasses."""
    kinds = dict(zip(declared.pysig.parameters, declared.args))
    given = dict(zip(kinds, args)) | dict(kws)
    return all(kinds.get(k) == kind for k, kind in given.items() if isinstance(kind, StructType))


def _call_through_table(context: Any, builder: Any, signature: Any, args: Any, slot: int) -> Any:
    table = builder.inttoptr(in_block(builder.load(args[0]), 0), WORD.as_pointer())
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
    stored = WORD if field.kind is bool else context.get_value_type(numba_type(field.kind))
    return builder.bitcast(builder.gep(block, [WORD(field.offset)]), stored.as_pointer())


@lower_getattr_generic(StructType)
def _get(context: Any, builder: Any, kind: StructType, block: Any, name: str) -> Any:
    field = kind.cls._fields_by_name.get(name)
    if field is None:
        getter = compilable(inspect.getattr_static(kind.cls, name))._numba_type_
        signature = getter.get_call_type(context.typing_context, (kind,), {})
        return call(context, builder, getter, signature, [block])
    if not isinstance(field.kind, ArraySpec):
        value = in_block(builder.load(_place(context, builder, block, field)), field.offset)
        return cgutils.is_true(builder, value) if field.kind is bool else value
    return _array(context, builder, block, field)


def _array(context: Any, builder: Any, block: Any, field: Field) -> Any:
    """Return the array in a field. Python owns it, so it has no count of references."""
    offsets = range(field.offset, field.offset + field.words)
    words = [in_block(builder.load(builder.gep(block, [WORD(k)])), k) for k in offsets]
    model = context.data_model_manager[numba_type(field.kind)]
    layout, position = model.get_value_type(), model.get_field_position
    size, shape = WORD(dtype(field.kind.dtype).itemsize), words[1:]
    known = [part(None) for part in layout.elements]
    known[position("itemsize")] = size
    known[position("strides")] = layout.elements[position("strides")]([size] * len(shape))
    data = builder.inttoptr(words[0], layout.elements[position("data")])
    array = builder.insert_value(layout(known), data, position("data"))
    count = None
    for axis, length in reversed(list(enumerate(shape))):
        array = builder.insert_value(array, length, [position("shape"), axis])
        if count:
            array = builder.insert_value(
                array, builder.mul(count, size), [position("strides"), axis]
            )
        count = builder.mul(count, length) if count else length
    array = builder.insert_value(array, count, position("nitems"))
    array.is_borrowed = True
    return array


@lower_setattr_generic(StructType)
def _set(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    field = signature.args[0].cls._fields_by_name.get(name)
    if field is None or field.kind not in SCALARS:
        raise AttributeError(f"compiled code can assign only to fields that are numbers: {name}")
    value = context.cast(builder, args[1], signature.args[1], SCALARS[field.kind])
    value = builder.zext(value, WORD) if field.kind is bool else value
    in_block(builder.store(value, _place(context, builder, args[0], field)), field.offset)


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
