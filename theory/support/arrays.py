"""Array types, and helpers for working through large tables in blocks."""

from collections.abc import Iterator
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]
Selection = Indices | slice

ALL = slice(None)
BLOCK_ENTRIES = 1 << 21

_Array = TypeVar("_Array", bound=NDArray[Any])


def read_only(array: _Array) -> _Array:
    """A view that cannot be written through. The array itself keeps its flags."""
    view = array.view()
    view.setflags(write=False)
    return view


def as_indices(values: Any) -> Indices:
    return np.array(values, dtype=np.int64, ndmin=1)


def blocks(count: int, width: int) -> Iterator[slice]:
    """Slices of ``range(count)``, each selecting about 16 MB of a table ``width`` wide."""
    step = max(1, BLOCK_ENTRIES // max(1, width))
    for start in range(0, count, step):
        yield slice(start, min(start + step, count))
