"""The inner loops of `capped`: swaps and centre moves under a price on each broken limit."""

import numpy as np

from fairk.theory.kernels import kernel
from fairk.theory.kernels.swap_costs import exchange_costs, two_nearest
from fairk.theory.support.arrays import Floats, Indices, Mask

_LEAST_GAIN = 1e-10
_SETTLED = 1e-10
_PASSES, _SWEEPS = 8, 40


@kernel()
def priced_swaps(
    costs: Floats, blocked: Mask, prices: Floats, centers: Indices, order: Indices
) -> int:
    """Try each candidate of ``order`` and swap it into ``centers`` if that helps; count the swaps.

    ``costs`` and ``blocked`` are candidates × clients. A client served from a candidate that is
    blocked for it pays its price on top of the cost. Ends after a whole pass without a swap, or
    after three passes.
    """
    slots, n = len(centers), len(prices)
    rows, entering = np.empty((slots, n)), np.empty(n)
    for slot in range(slots):
        for i in range(n):
            rows[slot, i] = costs[centers[slot], i] + prices[i] * blocked[centers[slot], i]
    owner, first, second = two_nearest(rows)
    total, swaps, idle = first.sum(), 0, 0
    for turn in range(3 * len(order)):
        candidate = order[turn % len(order)]
        row, barred = costs[candidate], blocked[candidate]
        for i in range(n):
            entering[i] = row[i] + prices[i] * barred[i]
        totals = exchange_costs(entering, owner, first, second, slots, False)
        slot = int(totals[:slots].argmin())
        idle += 1
        if totals[slot] < total * (1 - _LEAST_GAIN):
            centers[slot] = candidate
            for i in range(n):
                rows[slot, i] = entering[i]
            owner, first, second = two_nearest(rows)
            total, swaps, idle = first.sum(), swaps + 1, 0
        if idle == len(order):
            break
    return swaps


@kernel()
def priced_means(
    points: Floats,
    weights: Floats,
    limits: Floats,
    prices: Floats,
    labels: Indices,
    distances: Floats,
    centers: Floats,
    pulls: Floats,
) -> Floats:
    """Per cluster, the c that minimises Σ weight · |x − c|² + price · max(0, |x − c|² − limit²).

    That c is the mean under the weights ``weights + pulls``, for multipliers 0 ≤ pull ≤ price.
    They are found by coordinate ascent on the dual, from the values in ``pulls``, which is updated.
    ``distances`` are those to the present ``centers``. A client of limit 0 pins its centre.
    """
    (k, dimension), n = centers.shape, len(points)
    moves, mass, extra = np.zeros((k, dimension)), np.zeros(k), np.zeros(k)
    for i in range(n):
        slot, weight = labels[i], weights[i] + pulls[i]
        mass[slot] += weights[i]
        extra[slot] += pulls[i]
        for axis in range(dimension):
            moves[slot, axis] += weight * (points[i, axis] - centers[slot, axis])
    lengths, slight = np.zeros(k), 1e-6 * mass.sum() / n
    for slot in range(k):
        if mass[slot] == 0:  # a centre of weightless clients stays where it is, if it can
            mass[slot] = slight
        for axis in range(dimension):
            moves[slot, axis] /= mass[slot] + extra[slot]
        lengths[slot] = _length(moves[slot])

    active = np.empty(n, np.int64)
    for _ in range(_PASSES):
        count = 0
        for i in range(n):
            if limits[i] > 0 and (pulls[i] > 0 or distances[i] + lengths[labels[i]] > limits[i]):
                active[count] = i
                count += 1
        sweeps, change = 0, 1.0
        while sweeps < _SWEEPS and change > _SETTLED:
            sweeps, change, kept = sweeps + 1, 0.0, 0
            for i in active[:count]:
                slot, square = labels[i], 0.0
                for axis in range(dimension):
                    square += (points[i, axis] - centers[slot, axis] - moves[slot, axis]) ** 2
                # Adding t to the pull takes the distance from d to d · total / (total + t).
                total = mass[slot] + extra[slot]
                wanted = pulls[i] + total * (np.sqrt(square) / limits[i] - 1)
                step = min(max(wanted, 0.0), prices[i]) - pulls[i]
                if step != 0:
                    pulls[i] += step
                    extra[slot] = max(0.0, extra[slot] + step)
                    fraction = step / (mass[slot] + extra[slot])
                    for axis in range(dimension):
                        gap = points[i, axis] - centers[slot, axis] - moves[slot, axis]
                        moves[slot, axis] += fraction * gap
                    change = max(change, abs(fraction))
                if 0 < pulls[i] < prices[i]:  # those at a bound wait for the next pass
                    active[kept] = i
                    kept += 1
            count = kept
        for slot in range(k):
            lengths[slot] = _length(moves[slot])
        if sweeps == 1:
            break

    for slot in range(k):
        for axis in range(dimension):
            moves[slot, axis] += centers[slot, axis]
    for i in range(n):
        if limits[i] == 0:
            for axis in range(dimension):
                moves[labels[i], axis] = points[i, axis]
    return moves


@kernel()
def _length(vector: Floats) -> float:
    square = 0.0
    for value in vector:
        square += value * value
    return float(np.sqrt(square))
