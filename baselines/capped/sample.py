"""The clients and candidates that stand in for a large instance during the search."""

import numpy as np

from fairk.theory import Instance, Solution
from fairk.theory.local_search.zones import nearest_candidate
from fairk.theory.problem.costs import client_costs
from fairk.theory.problem.fairness import ratios, within
from fairk.theory.support.arrays import ALL, Floats, Indices, as_indices

_TIGHTEST = 8


def weighted_sample(
    instance: Instance, solution: Solution, size: int, rng: np.random.Generator
) -> Floats:
    """Weights, at most ``size`` of them positive, that give an unbiased estimate of any cost.

    Half the draws follow the clients' costs in ``solution``, and half are shared evenly among its
    clusters, so that neither outliers nor small clusters are missed.
    """
    weights, labels = instance.weights, solution.labels
    if instance.n_clients <= size:
        return weights
    mass = np.bincount(labels, weights)
    odds = weights / np.where(mass > 0, mass, 1)[labels] / np.count_nonzero(mass)
    if 0 < solution.cost < np.inf:
        paid = client_costs(instance, solution.distances)
        odds += paid / paid.sum()
    odds /= odds.sum()
    counts = np.bincount(rng.choice(len(odds), size, p=odds), minlength=len(odds))
    sampled: Floats = weights * counts / (size * np.where(counts > 0, odds, 1))
    return sampled


def tightest(solution: Solution, limits: Floats, count: int) -> Indices:
    """The ``count`` clients that are farthest from a centre, relative to their limits."""
    relative = ratios(solution.distances, limits)
    count = min(count, len(relative))
    return as_indices(np.argpartition(-relative, count - 1)[:count])


def critical_clients(
    solution: Solution, limits: Floats, count: int, rng: np.random.Generator
) -> Indices:
    """The `tightest` clients, which tend to lie together, and ``count`` of all that are too far."""
    broken = np.flatnonzero(~within(solution.distances, limits))
    spread = rng.choice(broken, min(count, len(broken)), replace=False)
    return np.concatenate([tightest(solution, limits, count), spread])


def nearby_candidates(
    instance: Instance, solution: Solution, limits: Floats, count: int, rng: np.random.Generator
) -> Indices:
    """About ``count`` candidates: near each centre, and within reach of the `tightest` clients."""
    order = np.argsort(solution.distances, kind="stable")
    labels = solution.labels[order]
    groups = [order[labels == slot] for slot in np.unique(labels)]
    for client in tightest(solution, limits, _TIGHTEST):
        if not within(solution.distances[client], limits[client]):
            apart = instance.space.to_clients(as_indices(client), ALL)[0]
            groups.append(order[within(apart, limits[client])[order]])
    # Ranks uniform on a log scale favour the clients next to a centre, and exclude none.
    per_group = max(1, count // len(groups))
    drawn = [g[(len(g) ** rng.random(per_group)).astype(np.int64) - 1] for g in groups if len(g)]
    clients = np.unique(np.concatenate(drawn))
    return as_indices([nearest_candidate(instance, int(client)) for client in clients])
