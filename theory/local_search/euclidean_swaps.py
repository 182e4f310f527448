"""The state of Algorithm 4 for Euclidean points, with power 1 or 2, in O(n) memory."""

import math

import numpy as np
from scipy.spatial.distance import cdist

from ..distances.points import PointSpace
from ..kernels import euclidean, weighted
from ..kernels.simd import WIDTH
from ..problem.costs import costs_too_large
from ..problem.instance import Instance
from ..problem.solution import Move
from ..support.arrays import Floats, Indices, Mask, as_indices
from .zones import removable

_RUN = 128  # the sampler picks a run of this many points, then a point in it


class EuclideanSwapState:
    """A `Searchable` in which one pass over the points evaluates ``WIDTH`` candidates."""

    lookahead = WIDTH

    def __init__(self, instance: Instance, centers: Indices, zones: Mask) -> None:
        assert isinstance(instance.space, PointSpace) and instance.power in (1, 2)
        self.instance, self.centers, self.zones = instance, centers.copy(), zones
        self.moves: list[Move] = []
        self._merged, self._sites = instance.space.merged, instance.space.candidate_points
        self._weights, self._rooted = self._merged.merge(instance.weights), instance.power == 1
        opened = self._sites[centers]
        self._slots, self._gaps = self._merged.two_nearest(opened, rooted=self._rooted)
        self._priced: dict[int, Floats] = {}
        self._add_up()
        self.start_cost = self.cost

    def sample(self, uniforms: Floats) -> Indices:
        amounts = np.minimum(uniforms * self.cost, math.nextafter(self.cost, 0))
        runs = self._cumulative.searchsorted(amounts, side="right") - 1
        amounts -= self._cumulative[runs]
        rows = weighted.draw_in_runs(self._weights, self._gaps, runs * _RUN, _RUN, amounts)
        return self._merged.clients_at(rows)

    def expect(self, candidates: list[int]) -> None:
        if not candidates:
            return
        chosen = as_indices(candidates)
        entering, tile = self._sites[chosen], np.zeros((self._sites.shape[1], WIDTH))
        apart, tile[:, : len(chosen)] = self._from_centers(entering).min(axis=1), entering.T

        def price(part: slice) -> Floats:
            points, weights = self._merged.points[part], self._weights[part]
            slots, gaps = self._slots[part], self._gaps[part]
            return euclidean.exchange_costs(points, weights, slots, gaps, tile, apart, self._rooted)

        with np.errstate(over="ignore"):
            costs = np.add.reduce(self._merged.map(price, passes=1)).T[: len(chosen)]
        costs[~removable(self.zones, self.centers, chosen)] = np.inf
        self._priced = dict(zip(candidates, costs, strict=True))

    def exchange_costs(self, candidate: int) -> Floats:
        if candidate not in self._priced:
            self.expect([candidate])
        return self._priced[candidate]

    def exchange(self, slot: int, candidate: int, step: int) -> None:
        dropped, self.centers[slot] = int(self.centers[slot]), candidate
        centers, rooted = self._sites[self.centers], self._rooted
        apart = self._from_centers(centers[slot : slot + 1]).ravel()

        def update(part: slice) -> None:
            points, slots, gaps = self._merged.points[part], self._slots[part], self._gaps[part]
            stale = euclidean.admit_center(points, centers, slot, apart, rooted, slots, gaps)
            euclidean.find_two_nearest(points, stale, centers, rooted, slots, gaps)

        self._merged.map(update, passes=1)
        self._priced = {}
        self._add_up()
        self.moves.append(Move(step, (candidate,), (dropped,), self.cost))

    def _from_centers(self, points: Floats) -> Floats:
        metric = "euclidean" if self._rooted else "sqeuclidean"
        gaps: Floats = cdist(self._sites[self.centers], points, metric)
        return gaps

    def _add_up(self) -> None:
        self._cumulative = weighted.running_sums(self._weights, self._gaps, _RUN)
        self.cost = float(self._cumulative[-1])
        if not math.isfinite(self.cost):
            raise costs_too_large(self.instance)
