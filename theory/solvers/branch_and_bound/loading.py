"""Keeping the compilation of the kernels out of a time limit."""

import math
from functools import cache

import numpy as np

from ...support.progress import Deadline, listening, report
from .least_sum import minimise_sum
from .pairs import from_table


def after_loading(deadline: Deadline) -> Deadline:
    """A deadline with the time that is left now, counted from when the kernels are ready."""
    remaining = deadline.remaining
    if 0 < remaining < math.inf:
        _load()
    return Deadline(remaining)


@cache
def _load() -> None:
    # Three pentagons need six centres, but five in the LP. Ruling out five uses every kernel.
    pentagon = sum(np.roll(np.eye(5), shift, axis=0) for shift in (-1, 0, 1))
    costs = np.where(np.kron(np.eye(3), pentagon) > 0, 1.0, np.inf)
    report("loading kernels; the first run compiles them, and keeps them for later runs")
    with listening(None):
        minimise_sum(from_table(costs), 5, Deadline())
