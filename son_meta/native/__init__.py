"""Turns plain Python into cached machine code. All of Numba's plumbing is in this package.

Importing it does not import Numba; the first compiled call does.
"""

from son_meta.native.annotations import Bools, FloatMatrix, Floats, Indices, IntMatrix, Ints
from son_meta.native.callbacks import Callback, call_back, interpreted
from son_meta.native.decorators import compiled, interface
from son_meta.native.structs import implements, is_native

__all__ = [
    "Bools",
    "Callback",
    "FloatMatrix",
    "Floats",
    "Indices",
    "IntMatrix",
    "Ints",
    "call_back",
    "compiled",
    "implements",
    "interface",
    "interpreted",
    "is_native",
]
