"""`super().method(...)` in compiled code, which Numba does not know."""

import dis
import functools
from collections.abc import Callable
from types import CodeType, FunctionType, SimpleNamespace
from typing import Any

from numba import types
from numba.core.typing import templates
from numba.extending import lower_builtin

_LOOK_UPS = ("LOAD_METHOD", "LOAD_ATTR", "LOAD_SUPER_ATTR")
_MOST_NAMES = 128
"""A global's index takes seven bits of one instruction."""


def without_super(
    function: FunctionType, scope: dict[str, Any], compilable: Callable[[Any], Any]
) -> CodeType:
    """Return code in which `super().method(x)` is `inherited(self, x)`, a new global in `scope`.

    Bytecode is rewritten, not source, since a notebook's workers have no source. Any other use of
    `super` is left for the compiler to refuse.
    """
    code = function.__code__
    if "super" not in code.co_names or "__class__" not in code.co_freevars:
        return code
    owner = (function.__closure__ or ())[code.co_freevars.index("__class__")].cell_contents
    spellings = [[], ["__class__", code.co_varnames[0]], [owner.__name__, code.co_varnames[0]]]
    raw, names, steps = bytearray(code.co_code), list(code.co_names), [*dis.get_instructions(code)]
    for first, step in enumerate(steps):
        if (step.opname, step.argval) != ("LOAD_GLOBAL", "super") or len(names) >= _MOST_NAMES:
            continue
        last = next((k for k in range(first, len(steps)) if steps[k].opname in _LOOK_UPS), first)
        found = steps[last]
        given = [s.argval for s in steps[first + 1 : last] if s.opname.startswith("LOAD_")]
        is_called = found.opname == "LOAD_METHOD" or (
            found.opname == "LOAD_SUPER_ATTR" and (found.arg or 0) & 1
        )
        if is_called and given in spellings:
            start, end = steps[first + 1].offset, steps[last + 1].offset
            raw[step.offset + 1] = len(names) << 1
            raw[start:end] = bytes([dis.opmap["NOP"], 0]) * ((end - start) // 2)
            raw[start] = dis.opmap["LOAD_FAST"]
            names.append(f"super().{found.argval}")
            scope[names[-1]] = _inherited(owner, found.argval, compilable)
    return code.replace(co_code=bytes(raw), co_names=tuple(names))


def call(context: Any, builder: Any, callee: Any, signature: Any, args: Any) -> Any:
    """Emit a direct call of a compiled function."""
    emit = context.get_function(callee, signature)
    result = emit(builder, args)
    context.add_linking_libs(getattr(emit, "libs", ()))
    return result


@functools.cache
def _inherited(owner: type, name: str, compilable: Callable[[Any], Any]) -> Any:
    """Return a stand-in for the method after `owner`'s in the class of its first argument."""

    def callee(kind: Any) -> Any:
        return compilable(getattr(super(owner, kind.cls), name))._numba_type_

    class Template(templates.AbstractTemplate):
        key = (owner, name)

        def generic(self, args: Any, kws: Any) -> Any:
            return callee(args[0]).get_call_type(self.context, args, kws)

    @lower_builtin(Template.key, types.VarArg(types.Any))
    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return call(context, builder, callee(signature.args[0]), signature, args)

    return SimpleNamespace(_numba_type_=types.Function(Template))
