"""The state that the swap searches share: open centres and each client's two nearest."""

import math

import numpy as np

from ..kernels import swap_costs as kernels
from ..problem.costs import client_costs, total_cost
from ..problem.instance import Instance
from ..problem.solution import Move
from ..support.arrays import ALL, Floats, Indices, Mask, as_indices, blocks
from ..support.limits import require_memory


class SwapState:
    """A set of centres under local search, which records the moves that it makes.

    ``zones`` is anchors × candidates. ``table`` is the candidates × clients transpose of the cost
    table; without it, each candidate's costs are computed on request and memory is O(nk).
    """

    lookahead = 1
    _cumulative: Floats | None

    def __init__(
        self, instance: Instance, centers: Indices, zones: Mask, table: Floats | None = None
    ) -> None:
        n, k = instance.n_clients, min(instance.k, instance.n_candidates)
        require_memory(24 * n * k, f"A search with {k:,} centres for {n:,} clients", "Lower k.")
        self.instance, self.zones, self.table = instance, zones, table
        self.bottleneck = instance.power == math.inf
        self.centers = centers
        self.moves: list[Move] = []
        self._start_afresh()
        self.start_cost = self.cost

    def costs_from(self, candidates: Indices) -> Floats:
        """candidates × clients: what each client would pay to be served from there."""
        if self.table is not None:
            return np.ascontiguousarray(self.table[candidates])
        distances = self.instance.space.to_candidates(ALL, candidates)
        return np.ascontiguousarray(client_costs(self.instance, distances).T)

    def sample(self, uniforms: Floats) -> Indices:
        """The client that each number in [0, 1) picks, in proportion to its cost."""
        if self._cumulative is None:
            self._cumulative = self.first.cumsum()
        total = self._cumulative[-1]
        amounts = np.minimum(uniforms * total, math.nextafter(total, 0))
        return as_indices(self._cumulative.searchsorted(amounts, side="right"))

    def expect(self, candidates: list[int]) -> None:
        """Here nothing is gained by evaluating several candidates at once."""

    def exchange_costs(self, candidate: int) -> Floats:
        """Per centre, the cost if ``candidate`` replaced it; ∞ where a zone would be left empty."""
        entering = self.costs_from(as_indices(candidate))[0]
        totals = kernels.exchange_costs(
            entering, self.owner, self.first, self.second, len(self.centers), self.bottleneck
        )
        return np.where(kernels.removable(self.zones, self.centers, candidate), totals[:-1], np.inf)

    def best_single_move(self) -> tuple[float, Indices]:
        """The cheapest addition or, with k centres, exchange. Needs the table."""
        assert self.table is not None
        return self._best_among(np.arange(len(self.table)))

    def _best_among(self, candidates: Indices) -> tuple[float, Indices]:
        may_add = len(self.centers) < self.instance.k
        nearest = self.owner, self.first, self.second
        cost, candidate, slot = min(
            kernels.best_single_move(
                self.costs_from(candidates[part]),
                candidates[part],
                self.zones,
                self.centers,
                *nearest,
                may_add,
                self.bottleneck,
            )
            for part in blocks(len(candidates), self.instance.n_clients)
        )
        if candidate < 0:
            return math.inf, self.centers
        return cost, self.with_slot(slot, candidate)

    def with_slot(self, slot: int, candidate: int) -> Indices:
        """The centres with ``candidate`` in position ``slot``, which may be one past the end."""
        return np.concatenate([self.centers[:slot], [candidate], self.centers[slot + 1 :]])

    def exchange(self, slot: int, candidate: int, step: int) -> None:
        self.move_to(self.with_slot(slot, candidate), step)

    def move_to(self, centers: Indices, step: int) -> None:
        old, new = self.centers.tolist(), centers.tolist()
        added, dropped = sorted(set(new) - set(old)), sorted(set(old) - set(new))
        slots = [slot for slot, center in enumerate(new) if old[slot : slot + 1] != [center]]
        self.centers = centers
        if len(slots) == 1 and len(old) <= len(new) <= len(self._rows):
            nearest = self.owner.copy(), self.first.copy(), self.second.copy()
            entering = np.array(self.costs_from(centers[slots])[0])
            kernels.replace_row(self._rows[: len(new)], slots[0], entering, *nearest)
            self._settle(*nearest)
        else:
            self._start_afresh()
        self.moves.append(Move(step, tuple(added), tuple(dropped), self.cost))

    def _start_afresh(self) -> None:
        size = len(self.centers)
        slots = max(size, min(self.instance.k, self.instance.n_candidates))
        self._rows = np.full((slots, self.instance.n_clients), np.inf)
        self._rows[:size] = self.costs_from(self.centers)
        self._settle(*kernels.two_nearest(self._rows[:size]))

    def _settle(self, owner: Indices, first: Floats, second: Floats) -> None:
        #: Per client: the slot of its nearest centre, what it pays there and at the next nearest.
        self.owner, self.first, self.second = owner, first, second
        self.cost = total_cost(self.instance, first)
        self._cumulative = None
