"""Loops over weighted rows: merging equal rows, drawing by weight, weighted quantiles."""

import numpy as np
from numpy.typing import NDArray

from ..support.arrays import Floats, Indices
from . import kernel

_MIXER = np.uint64(0x9E3779B97F4A7C15)  # 2⁶⁴ over the golden ratio


@kernel()
def number_rows(
    bits: NDArray[np.uint64], start: int, stop: int, table: Indices, firsts: Indices
) -> None:
    """Set ``firsts[start:stop]`` to the first row of ``bits`` that equals each row.

    ``table`` is a hash table of the rows so far: −1 where free, its length a power of two.
    """
    mask, half = np.uint64(len(table) - 1), np.uint64(32)
    for i in range(start, stop):
        code = np.uint64(0)
        for column in range(bits.shape[1]):
            code ^= bits[i, column]
            code = (code ^ (code >> half)) * _MIXER
        place = (((code ^ (code >> half)) * _MIXER) >> half) & mask
        while table[place] >= 0:
            other, column = table[place], 0
            while column < bits.shape[1] and bits[other, column] == bits[i, column]:
                column += 1
            if column == bits.shape[1]:
                break
            place = (place + np.uint64(1)) & mask
        if table[place] < 0:
            table[place] = i
        firsts[i] = table[place]


@kernel()
def draw_in_runs(
    weights: Floats, gaps: Floats, starts: Indices, length: int, amounts: Floats
) -> Indices:
    """From each start, the row at which the sum of weight · ``gaps[:, 0]`` passes that amount.

    If rounding keeps it from doing so within ``length`` rows, the last row that adds anything.
    """
    drawn = np.empty(len(starts), np.int64)
    for draw in range(len(starts)):
        total = 0.0
        for i in range(starts[draw], min(starts[draw] + length, len(weights))):
            cost = weights[i] * gaps[i, 0]
            if cost > 0:
                drawn[draw] = i
                total += cost
                if total > amounts[draw]:
                    break
    return drawn


@kernel()
def running_sums(weights: Floats, gaps: Floats, length: int) -> Floats:
    """The sum of weight · ``gaps[:, 0]`` before each run of ``length`` rows, and after the last."""
    sums = np.empty(-(-len(weights) // length) + 1)
    sums[0] = 0.0
    for run in range(len(sums) - 1):
        total = 0.0
        for i in range(run * length, min((run + 1) * length, len(weights))):
            total += weights[np.uint64(i)] * gaps[np.uint64(i), 0]
        sums[run + 1] = sums[run] + total
    return sums


@kernel()
def _select(values: Floats, masses: Floats, count: int, target: float) -> float:
    """The least of ``values[:count]`` such that those up to it weigh ``target`` (quickselect).

    The largest, if rounding leaves them all short of it. Both arrays are overwritten.
    """
    state, passed, found, quantile = np.uint64(1), 0.0, False, 0.0
    while count:
        state = state * _MIXER + np.uint64(1)
        pivot = values[((state >> np.uint64(32)) * np.uint64(count)) >> np.uint64(32)]
        up_to = 0.0
        for i in range(count):
            up_to += masses[i] * (values[i] <= pivot)
        enough = passed + up_to >= target
        if enough or not found:
            quantile, found = pivot, enough
        if not enough:
            passed += up_to
        sign, kept = 1.0 if enough else -1.0, 0
        for i in range(count):  # no branches: they could not be predicted
            value = values[i]
            values[np.uint64(kept)], masses[np.uint64(kept)] = value, masses[i]
            kept += sign * value < sign * pivot
        count = kept
    return quantile


@kernel()
def weighted_quantiles(table: Floats, weights: Floats, target: float, brackets: Floats) -> Floats:
    """Per row, the least entry such that those up to it weigh ``target`` or more.

    ``brackets`` holds per row a low and a high guess, which affect only the speed (Floyd and
    Rivest). Columns past ``len(weights)`` are ignored.
    """
    quantiles, width = np.empty(len(table)), len(weights)
    values, masses, columns = np.empty(width), np.empty(width), np.empty(width, np.uint64)
    for row in range(len(table)):
        entries, low, high = table[row], brackets[row, 0], brackets[row, 1]
        while True:
            under = count = 0
            for i in range(width):
                columns[np.uint64(under)] = i
                under += entries[i] <= high
            below = up_to = 0.0
            for i in range(under):
                value, mass = entries[columns[i]], weights[columns[i]]
                values[np.uint64(count)], masses[np.uint64(count)] = value, mass
                count += value >= low
                below += mass * (value < low)
                up_to += mass
            if below >= target and low > -np.inf:
                low, high = -np.inf, low
            elif up_to < target and high < np.inf:
                low, high = high, np.inf
            else:
                break
        quantiles[row] = _select(values, masses, count, target - below)
    return quantiles
