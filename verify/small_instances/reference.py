"""OPT of a small instance in floating point, for steering the search."""

import math
from dataclasses import dataclass

import numpy as np

from fairk.theory import InfeasibleError, Instance
from fairk.theory.problem.costs import client_costs
from fairk.theory.problem.fairness import ratios, within
from fairk.theory.support.arrays import Floats

from ..arithmetic.subsets import count_sets, nearest_in_each_set, sets_of

_MOST_SETS = 4000


@dataclass(frozen=True)
class Reference:
    """A best set and its cost, and the worst cost and fairness that any k centres have."""

    centers: list[int]
    optimum: float
    highest_cost: float
    highest_fairness: float


def find_reference(instance: Instance, distances: Floats) -> Reference | None:
    """``None`` for an infeasible instance."""
    k, m = instance.k, instance.n_candidates
    if count_sets(m, k) > _MOST_SETS:
        return _by_solver(instance, distances)
    nearest = nearest_in_each_set(distances, k)
    paid = client_costs(instance, nearest.T)
    costs = paid.max(axis=0) if instance.power == math.inf else paid.sum(axis=0)
    allowed = np.where(within(nearest, instance.radii).all(axis=1), costs, np.inf)
    best = int(allowed.argmin())
    if allowed[best] == math.inf:
        return None
    unfairest = ratios(nearest.max(axis=0), instance.radii).max()
    return Reference(sets_of(m, k)[best].tolist(), allowed[best], costs.max(), unfairest)


def _by_solver(instance: Instance, distances: Floats) -> Reference | None:
    from fairk.baselines.exact.exact import exact

    try:
        best = exact(instance)
    except InfeasibleError:
        return None
    assert best.center_indices is not None
    # Each client's k farthest candidates give the worst fairness, and a bound on the worst cost.
    farthest = np.sort(distances, axis=1)[:, -instance.k]
    paid = client_costs(instance, farthest)
    highest = paid.max() if instance.power == math.inf else paid.sum()
    unfairest = ratios(farthest, instance.radii).max()
    return Reference(best.center_indices.tolist(), best.cost, highest, unfairest)
