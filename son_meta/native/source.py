"""A function that is meant for the compiler, and what its bytecode refers to."""

import dis
import functools
import sys
from collections.abc import Callable
from types import CodeType, FunctionType
from typing import Any

_ATTRIBUTE_SHIFT = int(sys.version_info >= (3, 12))
_OPS = dis.opmap
_LOADS = {_OPS["LOAD_GLOBAL"]: 1, _OPS["LOAD_NAME"]: 0}
_ATTRIBUTES = {_OPS["LOAD_ATTR"]: _ATTRIBUTE_SHIFT, _OPS.get("LOAD_METHOD"): 0}
"""With each operation, the bits of its argument that are flags and no part of a name's index."""


class Source:
    """A Python function with the options to compile it by."""

    __wrapped__: FunctionType
    frozen: str | None = None
    """Its fingerprint when the compiler took the values of its globals."""

    def __init__(self, function: Callable[..., Any], options: dict[str, bool]) -> None:
        functools.update_wrapper(self, function)  # type: ignore[arg-type]
        self.options = options
        self.embedded = options["inline"] and not options["reorder"]
        """Whether machine code exists only inside callers, so that Python runs the source."""


def nested(code: CodeType) -> list[CodeType]:
    """Return some code, and all the code inside it."""
    inner = (nested(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return [code, *(each for codes in inner for each in codes)]


@functools.lru_cache(maxsize=4096)
def global_paths(code: CodeType) -> list[tuple[str, ...]]:
    """Return each global that some code reads, with the attributes that it goes on to take.

    `dis` would do, but takes long enough to slow down every start.
    """
    paths: list[list[str]] = []
    for part in nested(code):
        raw, path, high = part.co_code, None, 0
        for operation, low in zip(raw[::2], raw[1::2]):
            if not operation:  # The interpreter's scratch space.
                continue
            argument, high = high | low, 0
            if operation == dis.EXTENDED_ARG:
                high = argument << 8
            elif operation in _LOADS:
                paths.append(path := [part.co_names[argument >> _LOADS[operation]]])
            elif path and operation in _ATTRIBUTES:
                path.append(part.co_names[argument >> _ATTRIBUTES[operation]])
            else:
                path = None
    return sorted(set(map(tuple, paths)))
