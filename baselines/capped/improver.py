"""Iterated local search under given limits. On a large instance it works on samples."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from fairk.theory import Instance
from fairk.theory.problem.costs import client_costs
from fairk.theory.support.arrays import ALL, Floats, Indices, as_indices
from fairk.theory.support.progress import Deadline, report

from .descent import Centers, Descent, DescentResult, Lloyd, Swaps
from .front import Front
from .sample import critical_clients, nearby_candidates, weighted_sample

#: The search sees this many clients at a time, or 20 per centre; and tables of this many entries.
SAMPLE, TABLE = 2000, 4_000_000
_ROUNDS, _RETRIES, _CRITICAL = 4, 5, 100


@dataclass
class Improver:
    """Offers ``front`` sets of ``size`` centres, which are ``free`` or candidates of ``sites``."""

    sites: Instance
    size: int
    free: bool
    front: Front
    rng: np.random.Generator
    deadline: Deadline
    #: Where descents start, besides the front.
    starts: list[Centers] = field(default_factory=list)

    def improve(self, limits: Floats, cap: float, kicks: int, *, any_cost: bool = False) -> None:
        """Search under ``limits``; with ``any_cost``, only until they are kept."""
        power = self.sites.power if self.sites.power < math.inf else 1
        whole = self.sites.replace(radii=limits, power=power)
        starts = [c for c in self.front.around(cap) if len(c) == self.size] + self.starts
        n, sample = whole.n_clients, max(SAMPLE, 20 * self.size)
        if n <= sample and (self.free or n * whole.n_candidates <= TABLE):
            descent = self._descent(whole, np.arange(n), np.arange(whole.n_candidates))
            self._explore(descent, starts, kicks, any_cost, self.front.offer)
            return
        # Search a sample, then descend on all clients. Those near their limits join the sample.
        best = self._on_everyone(whole, starts[0])
        critical, latest = as_indices([]), best.centers
        rounds_left = _ROUNDS if kicks else 1
        for _ in range(_RETRIES * rounds_left):
            if not rounds_left or self.deadline.passed or (any_cost and best.excess == 0):
                return
            seen = self.front.evaluate(best.centers)
            for solution in (seen, self.front.evaluate(latest)):
                critical = np.union1d(
                    critical, critical_clients(solution, limits, _CRITICAL, self.rng)
                )
            weights = weighted_sample(whole, seen, sample, self.rng)
            clients = np.union1d(critical, np.flatnonzero(weights))
            starts, pool = [best.centers, *starts[-2:]], as_indices([])
            if not self.free:
                count = min(whole.n_candidates, max(SAMPLE // 4, 2 * self.size))
                drawn = self.rng.choice(whole.n_candidates, count, replace=False)
                near = nearby_candidates(whole, seen, limits, count, self.rng)
                pool = np.unique(np.concatenate([drawn, near, *starts]))
            descent = self._descent(whole.replace(weights=weights), clients, pool)
            explored = self._explore(descent, starts, kicks // _ROUNDS, any_cost)
            latest = explored.centers
            if explored.excess:  # it cannot serve everyone if it fails the sample
                descended = self._on_everyone(whole, latest)
            else:
                descended = self._descend_on_everyone(whole, latest, _bound(best))
            best = min(best, descended, key=lambda result: result.rank)
            # A round does not count if its result keeps the limits on the sample alone.
            rounds_left -= not (explored.excess == 0 < descended.excess)

    def _on_everyone(self, whole: Instance, centers: Centers) -> DescentResult:
        """``centers`` as they are, ranked as a descent would rank them."""
        distances = self.front.offer(centers).distances
        excess = (Lloyd if self.free else Swaps).excess(distances, whole.radii)
        cost = float(client_costs(whole, distances).sum())
        return DescentResult(centers, excess if cost < math.inf else math.inf, cost)

    def _descend_on_everyone(
        self, whole: Instance, centers: Centers, bound: float
    ) -> DescentResult:
        everyone, best = np.arange(whole.n_clients), DescentResult(centers, math.inf, math.inf)
        for _ in range(1 if self.free else _ROUNDS):
            report(f"capped: descent on all {whole.n_clients:,} clients")
            pool = as_indices([])
            if not self.free:
                count = max(TABLE // whole.n_clients, 2 * self.size)
                seen = self.front.evaluate(best.centers)
                near = nearby_candidates(whole, seen, whole.radii, count, self.rng)
                pool = np.union1d(near, best.centers)
            result = self._descent(whole, everyone, pool).descend(best.centers, 0.7, bound)
            self.front.offer(result.centers)
            if result.rank >= best.rank or self.deadline.passed:
                return min(best, result, key=lambda result: result.rank)
            best = result
        return best

    def _descent(self, whole: Instance, clients: Indices, pool: Indices) -> Descent:
        limits, weights = whole.radii[clients], whole.weights[clients]
        if not self.free:
            distances = whole.space.to_candidates(
                ALL if len(clients) == whole.n_clients else clients, pool
            )
            costs = client_costs(whole, distances, clients)
            return Swaps(pool, distances, costs, limits, self.rng, self.deadline)
        if len(clients) < whole.n_clients:
            assert whole.points is not None
            whole = Instance.from_points(
                whole.points[clients], whole.k, radii=limits, power=2, weights=weights
            )
        return Lloyd(whole, self.rng, self.deadline)

    def _explore(
        self,
        descent: Descent,
        starts: list[Centers],
        kicks: int,
        any_cost: bool,
        offer: Callable[[Centers], object] = lambda _: None,
    ) -> DescentResult:
        """Descend from each start. Then perturb a result and descend again, ``kicks`` times.

        The first solution to keep tight limits is often costly and far from the cheap ones. So
        kicks also start from ``cheap``, which may violate them, at a penalty that grows meanwhile.
        """
        best = cheap = DescentResult(starts[0], math.inf, math.inf)
        strictness = 7.0
        for turn in range(len(starts) + kicks):
            if self.deadline.passed or (best.excess == 0 and (any_cost or best.cost == 0)):
                break
            report(f"capped: descent {turn + 1} of {len(starts) + kicks}")
            if turn < len(starts):
                centers = starts[turn]
            else:
                is_from_cheap = not any_cost and self.rng.random() < descent.INFEASIBLE_STARTS
                centers = descent.kick((cheap if is_from_cheap else best).centers)
            result = descent.descend(centers, self.rng.random() if turn else 1.0, _bound(best))
            offer(result.centers)
            best = min(best, result, key=lambda result: result.rank)
            cheap = min(cheap, result, best, key=lambda result: result.penalised(strictness))
            strictness = min(max(strictness * (1.03 if cheap.excess else 0.97), 0.5), 1e3)
        return best


def _bound(best: DescentResult) -> float:
    return best.cost if best.excess == 0 else math.inf
