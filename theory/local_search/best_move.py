"""The best single move on a large table, without a pass over the table for each move.

The totals are those of Resende and Werneck's swap search: after a move, only the clients whose two
nearest centres changed are counted again.
"""

import math

import numpy as np

from ..kernels.move_totals import accumulate_clients
from ..problem.cost_table import cost_table, require_table
from ..problem.instance import Instance
from ..support.arrays import Floats, Indices, Mask, read_only
from ..support.threads import in_parallel, pieces, thread_count
from .open_centers import SwapState
from .zones import removable

#: On fewer entries a plain pass is as quick.
TOTALS_FROM = 50_000
# Rounding errors stay far below this fraction of the largest value that a total has had.
_DRIFT = 1e-10
# Once that value is so many times the cost, the errors could matter, and the totals are rebuilt.
_LARGEST_FALL = 1e4


def full_state(instance: Instance, centers: Indices, zones: Mask) -> SwapState:
    """A `SwapState` that holds the whole table, of the kind that is quicker here."""
    require_table(instance)
    if instance.power == 1 and (instance.weights == 1).all():
        costs = instance.distances()  # for a matrix, no copy
    else:
        costs = cost_table(instance, obey_radii=False)
    if costs.size < TOTALS_FROM or instance.power == math.inf:
        return SwapState(instance, centers, zones, np.array(costs.T, order="C"))
    return TotalsSwapState(instance, centers, zones, costs)


class TotalsSwapState(SwapState):
    """For objectives that are sums. ``costs`` is clients × candidates."""

    def __init__(self, instance: Instance, centers: Indices, zones: Mask, costs: Floats) -> None:
        self._costs = read_only(np.ascontiguousarray(costs))
        super().__init__(instance, centers, zones, self._costs.T)
        self._counted: tuple[Indices, Floats] | None = None
        self._added, self._closing, self._peak = np.empty(0), np.empty((0, 0)), math.inf

    def best_single_move(self) -> tuple[float, Indices]:
        may_add = len(self.centers) < self.instance.k
        self._update(0 if may_add else len(self.centers))
        totals = self._added[None, :].copy() if may_add else self._added + self._closing
        if not may_add and len(self.zones):
            totals[~removable(self.zones, self.centers, np.arange(totals.shape[1])).T] = np.inf
        totals[:, self.centers] = np.inf
        by_candidate = totals.min(axis=0)
        if (least := by_candidate.min()) == np.inf:
            return math.inf, self.centers
        # The totals only shortlist. Each candidate that rounding could have misplaced is repriced.
        margin = _DRIFT * min(self._peak, _LARGEST_FALL * max(self.cost, least))
        shortlist = (by_candidate <= least + margin).nonzero()[0]
        return self._best_among(shortlist)

    def _update(self, slots: int) -> None:
        nearest = np.column_stack([self.first, self.second if slots else self.first])
        counted, self._counted = self._counted, (self.owner, nearest)
        if counted and len(self._closing) == slots and self._peak <= _LARGEST_FALL * self.cost:
            owner, before = counted
            changed = ((before != nearest).any(axis=1) | (owner != self.owner)).nonzero()[0]
            if 2 * len(changed) < len(nearest):
                # A client is taken out and put back in turn, so its row is read from memory once.
                self._accumulate(
                    changed.repeat(2),
                    np.tile([-1.0, 1.0], len(changed)),
                    np.column_stack([owner[changed], self.owner[changed]]).ravel(),
                    np.hstack([before[changed], nearest[changed]]).reshape(-1, 2),
                )
                return
        n, m = self._costs.shape
        self._added, self._closing, self._peak = np.zeros(m), np.zeros((slots, m)), 0.0
        self._accumulate(np.arange(n), np.ones(n), self.owner, nearest)

    def _accumulate(
        self, clients: Indices, signs: Floats, owners: Indices, nearest: Floats
    ) -> None:
        def accumulate(part: slice) -> None:
            totals = self._added, self._closing
            accumulate_clients(
                self._costs, part.start, part.stop, clients, signs, owners, nearest, *totals
            )

        # Each total is summed within one piece, so the number of pieces changes no result.
        in_parallel(accumulate, pieces(len(self._added), len(clients), usual=thread_count()))
        self._peak = max(self._peak, float(nearest[:, 1].sum()), self.cost)
