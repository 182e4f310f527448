"""Two descents to a local optimum in which each client has a centre within its limit.

A client's limit is its radius times the cap. Both descents are penalty methods: they put a price on
every violated limit, minimise the cost plus the prices, and raise the prices of the clients that
are still too far. `Swaps` keeps the centres on candidates; `Lloyd` frees them.
"""

import math
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from fairk.theory import Instance
from fairk.theory.distances.points import PointSpace
from fairk.theory.fast import sample_by_cost
from fairk.theory.problem.fairness import ratios, within
from fairk.theory.support.arrays import Floats, Indices
from fairk.theory.support.progress import Deadline

from .kernels import priced_means, priced_swaps

#: Candidate numbers, or a row of coordinates per centre.
Centers = NDArray[Any]


@dataclass(frozen=True, eq=False)
class DescentResult:
    """Where a descent ended. ``excess`` measures the violation of the limits, and is 0 if none."""

    centers: Centers
    excess: float
    cost: float

    @property
    def rank(self) -> tuple[float, float]:
        return self.excess, self.cost

    def penalised(self, strictness: float) -> float:
        return self.cost * (1 + strictness * self.excess)


class Descent(Protocol):
    #: The fraction of the kicks that start from a cheap result, even if it violates some limits.
    INFEASIBLE_STARTS: float

    def descend(self, centers: Centers, price: float, bound: float) -> DescentResult:
        """Descend from ``centers``, and give up once a cost below ``bound`` is unlikely.

        ``price`` in [0, 1] sets the first prices: at 0 the cost dominates, and at 1 the limits.
        """

    def kick(self, centers: Centers) -> Centers:
        """``centers``, changed enough for the next descent to end elsewhere."""


class Swaps:
    """Single swaps among the candidates ``pool``, for a table of costs and of broken limits."""

    RAISES, INFEASIBLE_STARTS = 60, 0.0

    def __init__(
        self,
        pool: Indices,
        distances: Floats,
        costs: Floats,
        limits: Floats,
        rng: np.random.Generator,
        deadline: Deadline,
    ) -> None:
        """``pool`` is increasing, and the tables are clients × pool."""
        self.pool, self.rng, self.deadline = pool, rng, deadline
        unreachable = np.isinf(costs)
        self.blocked = np.ascontiguousarray((~within(distances, limits[:, None]) | unreachable).T)
        if unreachable.any():
            largest = costs.max(axis=1, where=~unreachable, initial=0, keepdims=True)
            costs = np.minimum(costs, largest)
        self.costs = np.ascontiguousarray(costs.T)
        self.servable = ~self.blocked.all(axis=0)

    def descend(self, centers: Centers, price: float, bound: float) -> DescentResult:
        slots = np.searchsorted(self.pool, centers)
        scale = min(bound, self._paid(slots).sum()) or self.costs.max() or 1.0
        prices = np.full(self.costs.shape[1], scale * 3e-4 * 300**price)
        entering = everyone = np.arange(len(self.pool))
        best, raises = DescentResult(centers, math.inf, math.inf), 0
        while True:
            order = self.rng.permutation(entering)
            swaps = priced_swaps(self.costs, self.blocked, prices, slots, order)
            broken, cost = self.blocked[slots].all(axis=0), self._paid(slots).sum()
            result = DescentResult(self.pool[slots], float(broken.sum()), cost)
            best = min(best, result, key=lambda a: a.rank)
            broken &= self.servable
            if self.deadline.passed or raises == self.RAISES:
                return best
            if not broken.any():
                if entering is everyone and swaps < len(slots):
                    return best
                entering = everyone
            elif cost + prices[broken].sum() > bound * 1.02:
                return best
            else:
                # Only a candidate that serves one of these clients has gained by the new prices.
                prices[broken] *= 1.5 if swaps else 2.5
                entering = np.flatnonzero(~self.blocked[:, broken].all(axis=1))
                raises += 1

    def kick(self, centers: Centers) -> Centers:
        others = np.setdiff1d(self.pool, centers)
        count = min(len(others), len(centers), int(self.rng.integers(2, 5)))
        kicked = centers.copy()
        leaving = self.rng.choice(len(centers), count, replace=False)
        kicked[leaving] = self.rng.choice(others, count, replace=False)
        return kicked

    @staticmethod
    def excess(distances: Floats, limits: Floats) -> float:
        """How many clients are too far."""
        return float((~within(distances, limits)).sum())

    def _paid(self, slots: Indices) -> Floats:
        paid: Floats = self.costs[slots].min(axis=0)
        return paid


class Lloyd:
    """Lloyd steps for Euclidean k-means, in which a client beyond its limit gets more weight.

    The limits are the radii of ``instance``.
    """

    RAISES, STEPS, INFEASIBLE_STARTS = 11, 300, 0.75
    #: The moves aim this far inside the limits, so that an inexact move still keeps them.
    MARGIN = 1e-7

    def __init__(self, instance: Instance, rng: np.random.Generator, deadline: Deadline) -> None:
        assert isinstance(instance.space, PointSpace)
        self.space, self.rng, self.deadline = instance.space, rng, deadline
        self.points, self.limits = instance.space.client_points, instance.radii
        self.weights = instance.weights.copy()

    def descend(self, centers: Centers, price: float, bound: float) -> DescentResult:
        n, weights, limits = len(self.points), self.weights, self.limits
        prices = np.full(n, weights.sum() / len(centers) * 0.05 * 1000**price)
        pulls, aims = np.zeros(n), limits * (1 - self.MARGIN)
        best, raises, before = DescentResult(centers, math.inf, math.inf), 0, math.inf
        for _ in range(self.STEPS):
            labels, distances = self.space.nearest_points(centers)
            paid = weights * distances**2
            broken = np.flatnonzero(~within(distances, limits))
            merit = cost = float(paid.sum())
            excess = self.excess(distances[broken], limits[broken])
            if len(broken):
                merit += (prices[broken] * (distances[broken] ** 2 - limits[broken] ** 2)).sum()
            if (excess, cost) < best.rank:
                best = DescentResult(centers, excess, cost)
            gain, before = before - merit, merit
            is_hopeless = 0 <= 20 * gain < (cost + merit) / 2 - bound * 1.002
            if self.deadline.passed or merit == 0 or is_hopeless:
                break
            if len(broken) and gain < 1e-3 * merit:
                if (raises := raises + 1) > self.RAISES:
                    break
                prices[broken] *= 3 * 1.3**raises
                before = math.inf
                if raises == self.RAISES - 3:  # the limits may leave no room for a margin
                    aims = limits.copy()
            elif gain < 1e-6 * merit:
                break
            centers = priced_means(
                self.points, weights, aims, prices, labels, distances, centers, pulls
            )
            for slot in np.flatnonzero(np.bincount(labels, minlength=len(centers)) == 0)[:1]:
                centers[slot] = self.points[broken[0] if len(broken) else paid.argmax()]
        return best

    def kick(self, centers: Centers) -> Centers:
        """Move a centre to a client that is too far or costly; now and then, shake them all."""
        labels, distances = self.space.nearest_points(centers)
        kicked, broken = centers.copy(), ~within(distances, self.limits)
        if self.rng.random() < 0.2:
            clients = self.rng.permutation(len(labels))
            slots, firsts = np.unique(labels[clients], return_index=True)
            fractions = 0.7 * self.rng.random() * self.rng.random((len(slots), 1))
            kicked[slots] += fractions * (self.points[clients[firsts]] - centers[slots])
            return kicked
        odds = self.weights * distances**2
        if broken.any() and (self.rng.random() < 0.8 or not odds.any()):
            odds = broken.astype(np.float64)
        if odds.any():
            client = sample_by_cost(odds, self.rng.random())
            kicked[self.rng.integers(len(centers))] = self.points[client]
        return kicked

    @staticmethod
    def excess(distances: Floats, limits: Floats) -> float:
        """By what fraction of its limit the worst client is too far."""
        broken = ~within(distances, limits)
        return min(float(ratios(distances[broken], limits[broken]).max(initial=1)) - 1, 1e100)
