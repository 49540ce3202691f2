"""Turns plain Python into cached machine code. All of Numba's plumbing is in this package.

Importing it does not import Numba; the first compiled call does.
"""

from son_meta.native.annotations import (
    Bools,
    FloatMatrix,
    Floats,
    Indices,
    IntMatrix,
    Ints,
    Word,
)

__all__ = ["Bools", "FloatMatrix", "Floats", "Indices", "IntMatrix", "Ints", "Word"]
def interface(c): return c
def compiled(c): return c
