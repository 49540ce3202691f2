"""Calls from machine code back into Python.

The address of a callback is data, not code, so that the code which calls it can be cached.
"""

import ctypes
import threading
from collections.abc import Callable

_Signature = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64)
_raised = threading.local()


class CallbackFailed(Exception):
    """Unwinds machine code, in place of the exception that a callback raised."""


class Callback:
    """A Python function of one integer that machine code can call through `address`."""

    def __init__(self, function: Callable[[int], None]) -> None:
        def guarded(argument: int) -> int:
            try:
                function(argument)
            except BaseException as error:
                _raised.error = error
                return 1
            return 0

        self._pointer = _Signature(guarded)
        self.address: int = ctypes.c_int64.from_buffer(self._pointer).value


def pending_error() -> BaseException:
    """Return, and forget, the exception for which `CallbackFailed` stands."""
    return vars(_raised).pop("error")


def call_back(address: int, argument: int) -> None:
    """Call the `Callback` at an address, from Python or from compiled code."""
    if _Signature(address)(argument):
        raise pending_error()


def interpreted() -> bool:
    """Return True in Python, and False in compiled code."""
    return True
