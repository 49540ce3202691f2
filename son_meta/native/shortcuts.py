"""Short ways to type and lower what loops over arrays are made of. The rest takes Numba's way.

Numba tries every meaning of `+` at each use, compiles `min` as a function of its own, and copies
an array's description to the stack to read one item.
"""

import functools
import operator
import sys
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils, ir, lowering
from numba.cpython.builtins import do_minmax

from son_meta.native.aliasing import in_array
from son_meta.native.signatures import StructType

_SCALARS = (types.Integer, types.Float, types.Boolean)
_WORDS = {types.int64, types.float64}
_PREFERS = {min: operator.lt, max: operator.gt}
_signatures: dict[tuple[Any, ...], Any] = {}


@functools.cache
def with_shortcuts(context: Any) -> Any:
    """Return a typing context that shares all its state with one of Numba's."""

    class Context(type(context)):  # type: ignore[misc]
        def resolve_function_type(self, function: Any, args: Any, kws: Any) -> Any:
            if kws or type(function) is not types.Function or not all(map(_is_plain, args)):
                return super().resolve_function_type(function, args, kws)
            key = (function, *args)
            if signature := _signatures.get(key) or _own_signature(function.typing_key, args):
                return signature
            signature = super().resolve_function_type(function, args, kws)
            # An overload is compiled for the flags of its caller, so it must be asked each time.
            if signature and function.get_impl_key(signature) is function.typing_key:
                _signatures[key] = signature
            return signature

    twin = object.__new__(Context)
    twin.__dict__ = vars(context)
    return twin


def _is_plain(kind: Any) -> bool:
    if isinstance(kind, types.BaseTuple):
        return all(isinstance(member, _SCALARS) for member in kind)
    return isinstance(kind.dtype if type(kind) is types.Array else kind, _SCALARS)


def _own_signature(function: Any, args: Any) -> Any:
    """Return the signature of a call of `min`, `max` or `int` that is lowered here, or None."""
    if (function is int and len(args) == 1) or (function in (min, max) and len(args) > 1):
        kinds = [types.unliteral(kind) for kind in args]
        if _WORDS.issuperset(kinds):
            is_whole = function is int or types.float64 not in kinds
            return (types.int64 if is_whole else types.float64)(*kinds)
    return None


class Lower(lowering.Lower):
    def lower_binop(self, result: Any, expr: Any, operation: Any) -> Any:
        signature = self.fndesc.calltypes[expr]
        typing = self.context.typing_context
        function = typing.resolve_value_type(operation)
        is_power = operation in (operator.pow, operator.ipow)  # A constant power is unrolled.
        if is_power or not all(isinstance(kind, _SCALARS) for kind in signature.args):
            return super().lower_binop(result, expr, operation)
        exact = with_shortcuts(typing).resolve_function_type(function, signature.args, {})
        operands = list(map(self._cast_var, (expr.lhs, expr.rhs), signature.args))
        value = self.context.get_function(function, exact)(self.builder, operands)
        return self.context.cast(self.builder, value, signature.return_type, result)

    def lower_getitem(self, result: Any, expr: Any, array: Any, index: Any, signature: Any) -> Any:
        signature = self._from_zero(index, signature)
        if not (place := self._place(array, index, signature)):
            return super().lower_getitem(result, expr, array, index, signature)
        kind = signature.args[0].dtype
        model = self.context.data_model_manager[kind]
        value = model.from_data(self.builder, in_array(self.builder.load(place)))
        return self.context.cast(self.builder, value, kind, result)

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> Any:
        signature = self._from_zero(index, signature)
        is_scalar = isinstance(signature.args[2], _SCALARS)
        if not (place := is_scalar and self._place(array, index, signature)):
            return super().lower_setitem(array, index, value, signature)
        kind, given = signature.args[0].dtype, signature.args[2]
        item = self.context.cast(self.builder, self._cast_var(value, given), given, kind)
        item = self.context.data_model_manager[kind].as_data(self.builder, item)
        return in_array(self.builder.store(item, place))

    def _lower_call_normal(self, function: Any, expr: Any, signature: Any) -> Any:
        is_simple = type(function) is types.Function and not expr.kws
        if not (is_simple and _own_signature(function.typing_key, signature.args)):
            return super()._lower_call_normal(function, expr, signature)
        values = self.fold_call_args(function, signature, expr.args, expr.vararg, expr.kws)
        if function.typing_key is int:
            return self.context.cast(self.builder, values[0], signature.args[0], types.int64)
        prefers = _PREFERS[function.typing_key]
        return do_minmax(self.context, self.builder, signature.args, values, prefers)

    def incref(self, kind: Any, value: Any) -> None:
        if _may_be_counted(kind, value):
            super().incref(kind, value)

    def decref(self, kind: Any, value: Any) -> None:
        if _may_be_counted(kind, value):
            super().decref(kind, value)

    def _from_zero(self, index: Any, signature: Any) -> Any:
        """Make an index unsigned, if its package says that only constants count from the end."""
        package = sys.modules.get(self.func_ir.func_id.func.__globals__.get("__package__"))
        kind, given, *rest = signature.args
        is_tuple = isinstance(given, types.BaseTuple)
        if not (getattr(package, "_INDICES_FROM_ZERO", False) and isinstance(kind, types.Array)):
            return signature
        if set(given if is_tuple else [given]) != {types.intp} or self._counts_back(index):
            return signature
        unsigned = types.UniTuple(types.uintp, len(given)) if is_tuple else types.uintp
        return signature.replace(args=(kind, unsigned, *rest))

    def _counts_back(self, index: Any) -> bool:
        """Whether an index may be, or hold, a negative constant."""
        sources = self.func_ir._definitions[index.name]
        constants = (s.value for s in sources if isinstance(s, ir.Const | ir.Global | ir.FreeVar))
        parts = (k for s in sources if getattr(s, "op", None) == "build_tuple" for k in s.items)
        return any(np.min(value) < 0 for value in constants) or any(map(self._counts_back, parts))

    def _place(self, array: Any, index: Any, signature: Any) -> Any:
        """Return a pointer to one item of a contiguous array; None for any other indexing."""
        kind, index_kind = signature.args[:2]
        is_tuple = isinstance(index_kind, types.BaseTuple)
        axes = list(index_kind) if is_tuple else [index_kind]
        if not (
            type(kind) is types.Array
            and kind == self.typeof(array.name)
            and (kind.layout, kind.aligned, kind.ndim) == ("C", True, len(axes))
            and all(axis in (types.intp, types.uintp) for axis in axes)
            and isinstance(kind.dtype, (*_SCALARS, StructType))
            and not self.context.enable_boundscheck
        ):
            return None
        builder, whole = self.builder, self.loadvar(array.name)
        position = self.context.data_model_manager[kind].get_field_position
        given = self._cast_var(index, index_kind)
        offset = None
        for axis, at in enumerate(cgutils.unpack_tuple(builder, given) if is_tuple else [given]):
            length = builder.extract_value(whole, [position("shape"), axis])
            if axes[axis].signed:
                from_end = builder.icmp_signed("<", at, at.type(0))
                at = builder.select(from_end, builder.add(at, length), at)
            offset = builder.add(builder.mul(offset, length), at) if axis else at
        return offset and builder.gep(builder.extract_value(whole, position("data")), [offset])


def _may_be_counted(kind: Any, value: Any) -> bool:
    return not isinstance(kind, (*_SCALARS, StructType)) and not hasattr(value, "is_borrowed")
