"""Single swaps under penalties: the kernel of the search for an incumbent."""

import numpy as np

from ...kernels import kernel
from ...support.arrays import Floats, Indices, Mask
from .pairs import Pairs, span

_PENALTY_GROWTH = 1.3


@kernel()
def descend(
    pairs: Pairs,
    current: Mask,
    quota: int,
    centers: Indices,
    penalties: Floats,
    order: Indices,
    budget: float,
) -> tuple[bool, float]:
    """Swap the sites of ``order`` into ``centers``, in turn, while that lowers the cost.

    A client that no centre serves pays its penalty, which grows whenever no swap helps. Returns
    whether a local optimum that serves everyone was reached within ``budget``, and the work done.
    """
    starts, clients, costs, n = pairs
    k = len(centers)
    nearest, first, second = (
        np.empty(n, np.uint32),
        np.empty(n, np.float64),
        np.empty(n, np.float64),
    )
    loss, change = np.empty(k + 1, np.float64), np.empty(k + 1, np.float64)
    is_open = np.zeros(len(current), np.bool_)
    # Within radii most pairs count, and adding zeros is quicker than a mispredicted branch.
    is_sparse = len(costs) * k < 3 * n * len(current)
    work, position = 0.0, 0
    while work < budget:
        # Slot k stands for paying the penalty.
        for i in range(n):
            nearest[i], first[i], second[i] = k, penalties[i], penalties[i]
        newcomers = 0
        for slot in range(k):
            j = centers[slot]
            is_open[j] = True
            newcomers += not current[j]
            work += starts[j + 1] - starts[j]
            for p in span(starts, j):
                i = clients[p]
                second[i] = min(second[i], max(first[i], costs[p]))
                if costs[p] < first[i]:
                    nearest[i], first[i] = slot, costs[p]
        loss[:], total = 0.0, 0.0
        for i in range(n):
            loss[nearest[i]] += second[i] - first[i]
            total += first[i]
        work += 3 * n

        swapped = False
        for _ in range(len(order)):
            position = position + 1 if position + 1 < len(order) else 0
            j = order[position]
            if is_open[j]:
                continue
            for slot in range(k):
                change[slot] = loss[slot]
            gain = 0.0
            for p in span(starts, j):
                i = clients[p]
                if is_sparse or costs[p] < second[i]:
                    gain += max(0.0, first[i] - costs[p])
                    change[nearest[i]] -= max(0.0, second[i] - max(first[i], costs[p]))
            work += starts[j + 1] - starts[j] + k + 10
            best, least = -1, gain - 1e-12 * total
            for slot in range(k):
                if change[slot] < least and (
                    newcomers < quota or current[j] or not current[centers[slot]]
                ):
                    best, least = slot, change[slot]
            if best >= 0:
                is_open[centers[best]] = False
                centers[best], swapped = j, True
                break
        if not swapped:
            served = True
            for i in range(n):
                if nearest[i] == k:
                    penalties[i] *= _PENALTY_GROWTH
                    served = False
            if served:
                return True, work
    return False, work
