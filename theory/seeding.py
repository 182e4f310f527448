"""Algorithm 1 of Bateni, Cohen-Addad, Epasto and Lattanzi: seeding."""

from dataclasses import replace

import numpy as np

from .local_search.zones import first_centers
from .problem.fairness import covered
from .problem.guarantee import Guarantee
from .problem.instance import Instance
from .problem.solution import Anchors, Solution
from .solvers.infeasibility import disjoint_balls
from .support.arrays import ALL, Floats, Indices, as_indices
from .support.checks import real_number
from .support.errors import UndecidedError


def filter_clients(
    instance: Instance, radii: Floats, factor: float, *, most: int | None = None
) -> tuple[Indices, Indices]:
    """Scan by increasing radius; pick each client farther than ``factor`` radii from those picked.

    Returns the picked clients in order, and per client the position of the first one that
    covers it (−1 for none: a client with no limit needs no cover). Stops at ``most`` picks.
    """
    picked: list[int] = []
    owner = np.full(instance.n_clients, -1, dtype=np.int64)
    waiting = radii.copy()  # a covered client's entry becomes ∞
    limit = np.multiply(radii, factor, out=radii.copy(), where=np.isfinite(radii))
    while len(picked) != most and waiting[client := int(waiting.argmin())] < np.inf:
        near = covered(instance.space.to_clients(ALL, as_indices(client))[:, 0], limit)
        near[client] = True
        owner[near & (owner < 0)] = len(picked)
        waiting[near] = np.inf
        picked.append(client)
    return as_indices(picked), owner


def find_anchors(instance: Instance, *, gamma: float, zone_factor: float = 1.0) -> Anchors:
    """Pick anchors so that every client is within ``gamma`` radii of one (Algorithm 1).

    For ``gamma >= 2`` the anchors' balls are pairwise disjoint, so k + 1 anchors prove that the
    instance is infeasible (Lemma 2.1; the paper asks for γ > 2, but its test is strict). Where
    the distances are no metric and the balls do meet, the first k anchors are kept.
    """
    clients, _ = filter_clients(instance, instance.radii, gamma, most=instance.k + 1)
    if len(clients) > instance.k:
        if proof := disjoint_balls(instance, clients.tolist()):
            raise proof
        if instance.metric_violation is None:  # a named metric, which is trusted without a test
            raise UndecidedError(
                "Rounding in the distances breaks a tie between radii. Scale the radii by "
                "1.000001, or use method 'exact'."
            )
    clients = clients[: instance.k]
    return Anchors(clients, zone_factor * instance.radii[clients])


def seeding(instance: Instance, *, gamma: float = 3) -> Solution:
    """Open the candidate nearest to each anchor of Algorithm 1, and often fewer than k.

    fairness ≤ γ when the clients are candidates, else γ + 1 (Lemma 2.1). The cost is unbounded.
    """
    anchors = find_anchors(instance, gamma=checked_gamma(gamma))
    return replace(instance.evaluate(first_centers(instance, anchors)), anchors=anchors)


def checked_gamma(gamma: float) -> float:
    return real_number("gamma", gamma, least=2)


def guarantee(instance: Instance, *, gamma: float) -> Guarantee:
    fairness = checked_gamma(gamma) + (0 if instance.clients_are_candidates else 1)
    return Guarantee(fairness=fairness, source="Lemma 2.1", note="there is no guarantee on cost")
