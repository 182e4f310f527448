"""The best solution so far, and the local search that improves it."""

import math

import numpy as np

from ...support.arrays import Floats, Indices
from .pairs import cheapest, restrict
from .penalised_swaps import descend
from .problem import LocationProblem

#: "Optimal" means that no solution is cheaper by more than this fraction of the cost.
TOLERANCE = 1e-9
_LONGEST_CALL = 5e7
_PASSES = 10  # over the sites, in one call of the swap kernel
_STEP_WEIGHT, _CALL_OVERHEAD = 1.5, 8e4  # in steps of the ascent


class Incumbent:
    """Only solutions that cost at most ``cutoff`` are still of interest.

    ``work`` counts steps of the kernels, so that a run does not depend on the clock.
    """

    def __init__(self, problem: LocationProblem, below: float = math.inf) -> None:
        self.problem = problem
        self.centers: Indices | None = None
        self._step = problem.step
        # A cover's multipliers sum to 1, and its bound must pass 0 by more than a checker rounds.
        self.cost, self.cutoff = below, 1e-12 if problem.is_cover else self._cutoff(below)
        self.work = self.work_at_best = 0.0

        self.random = np.random.default_rng(0)
        self.focus(np.full(problem.pairs.n_clients, np.inf))
        self._order = self.random.permutation(problem.pairs.n_sites)
        self._search_centers = self._filled(self._order)

    def focus(self, limits: Floats) -> None:
        """From now on, the swaps ignore the pairs that cost their client's limit or more."""
        pairs = self.problem.pairs
        if (limits <= self.problem.most).any():
            pairs = restrict(pairs, np.ones(pairs.n_sites, bool), limits)
        self._pairs = pairs
        most = np.minimum(self.problem.most, limits)
        self._least_penalties = 1.01 * most + (most.mean() / 100 or 1.0)
        self._penalties = self._least_penalties.copy()

    def offer(self, centers: Indices) -> float:
        """Keep ``centers`` if they are the best so far. Returns their cost."""
        cost = float(cheapest(self.problem.pairs, centers).sum())
        if cost < self.cost:
            self.centers, self.cost = np.sort(centers), cost
            self.cutoff, self.work_at_best = self._cutoff(cost), self.work
        return cost

    def offer_rounded(self, preference: Floats) -> None:
        self.offer(self._filled(np.argsort(-preference, kind="stable")))

    def improve_from(self, preference: Floats) -> None:
        """Start at the sites of highest ``preference``. Try those with a positive one first."""
        order = np.argsort(-preference, kind="stable")
        centers = self._filled(order)
        self._descend(centers, self._penalties.copy(), order[: np.count_nonzero(preference)])
        if self.offer(centers) <= self.cost < math.inf:
            self._descend(centers, self._penalties.copy(), self._order)
            self.offer(centers)

    def iterate_search(self) -> Indices:
        """Iterated local search: descend to the next local optimum, or until the budget is spent.

        Returns the centres that were reached.
        """
        arrived = self._descend(self._search_centers, self._penalties, self._order)
        reached = self._search_centers.copy()
        cost = self.offer(reached)
        raised = self._penalties / self._least_penalties
        if arrived or not raised.max() < 1e9:
            # Perturb: lower the raised penalties in part, and exchange a centre or two at random.
            self._penalties = self._least_penalties * raised.clip(max=1e9) ** 0.7
            self._order = self.random.permutation(self._order)
            go_back = cost > self.cost and self.random.random() < 0.3
            start = self.centers if go_back and self.centers is not None else reached
            kept = self.random.permutation(start)[self.random.integers(1, 3) :]
            self._search_centers = self._filled(np.concatenate([kept, self._order[::-1]]))
        return reached

    def _cutoff(self, cost: float) -> float:
        """The most that a solution can cost and still count as cheaper than ``cost``."""
        if cost == 0:
            return -math.inf
        if self._step == 0 or cost / self._step > 1 / TOLERANCE:
            return cost * (1 - TOLERANCE)
        steps = math.ceil(cost / self._step * (1 - 1e-12)) - 1
        return steps * self._step * (1 + 1e-12)

    def _descend(self, centers: Indices, penalties: Floats, order: Indices) -> bool:
        problem, pairs = self.problem, self._pairs
        visit = len(pairs.costs) / pairs.n_sites + problem.k + 10
        budget = min(_PASSES * visit * len(order), _LONGEST_CALL)
        arrived, work = descend(
            pairs, problem.current, problem.quota, centers, penalties, order, budget
        )
        self.work += _STEP_WEIGHT * work + _CALL_OVERHEAD
        return arrived

    def _filled(self, ranked: Indices) -> Indices:
        """The first distinct sites of ``ranked`` that k and the quota allow."""
        problem = self.problem
        ranked = ranked[np.sort(np.unique(ranked, return_index=True)[1])]
        is_current = problem.current[ranked]
        return ranked[is_current | (np.cumsum(~is_current) <= problem.quota)][: problem.k]
