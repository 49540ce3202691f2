"""The types that fields of compiled classes can have. Arrays are C-contiguous."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray


class ArraySpec(NamedTuple):
    dtype: str
    ndim: int


Floats = Annotated[NDArray[np.float64], ArraySpec("float64", 1)]
FloatMatrix = Annotated[NDArray[np.float64], ArraySpec("float64", 2)]
Ints = Annotated[NDArray[np.int64], ArraySpec("int64", 1)]
IntMatrix = Annotated[NDArray[np.int64], ArraySpec("int64", 2)]
Bools = Annotated[NDArray[np.bool_], ArraySpec("bool", 1)]
Indices = Annotated[NDArray[np.uint32], ArraySpec("uint32", 1)]
"""Unsigned, so that indexing by them skips the test for a negative index."""
