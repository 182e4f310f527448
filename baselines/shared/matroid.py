"""Clustering under a matroid of slots: row s of ``slots`` says which candidates may fill slot s.

The rounding's two auxiliary LPs are transportation problems, so they are solved as matchings,
which give vertices and need no tolerance. In a metric, with C_v the LP cost of client v,
and with *members* for the clients that the filter picks and *heads* for the members whose pairs of
half centres `_integral` picks:

1. Moving each client to its member costs at most 2^(p+1) · LP. A member's C is at most that of
   its clients, so the members, with their clients' weights, have an LP cost of at most LP.
2. The LP's own assignment is feasible for `_half_integral` and pays at most 3^p C_v there. So the
   mean costs Ĉ_v of the members' pairs sum to at most 3^p · LP.
3. A head's pair meets v's, and is no costlier, so both its places are within
   (2 Ĉ_v)^(1/p) + 2 Ĉ_v^(1/p) ≤ 4 Ĉ_v^(1/p) of v. Opening each by half is feasible for
   `_integral`, whose optimum is therefore at most 12^p · LP.

By Minkowski's inequality the cost is at most (2^(1+1/p) + 12)^p · LP ≤ 16^p · LP.
"""

from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from fairk.theory import Instance, UndecidedError
from fairk.theory.problem.cost_table import cost_table
from fairk.theory.problem.fairness import within
from fairk.theory.seeding import filter_clients
from fairk.theory.support.arrays import ALL, Floats, Indices, Mask
from fairk.theory.support.progress import Deadline

from ..lp_round import unweighted_lp_costs

#: Half a centre: the half-slot that holds it (slot s has 2s and 2s + 1), and its candidate.
Half = tuple[int, int]


class NoMatching(Exception):
    """The slots cannot be filled as the analysis says, which needs a metric."""


def matroid_median(instance: Instance, slots: Mask, openings: Floats) -> dict[int, int]:
    """Round a fractional solution at 16^p times its cost. Returns a candidate per used slot."""
    unlimited = replace(instance, radii=np.full(instance.n_clients, np.inf))
    lp_costs = unweighted_lp_costs(unlimited, openings)
    radii = (2 * lp_costs) ** (1 / instance.power)
    members, owner = filter_clients(instance, radii, 2)
    served = owner >= 0
    weights = np.bincount(owner[served], instance.weights[served], len(members)).astype(np.float64)
    distances = instance.space.to_candidates(members, ALL)
    apart = instance.space.to_clients(members, members).copy()
    np.fill_diagonal(apart, np.inf)

    halves = _half_integral(distances, radii[members], weights, instance.power, slots)
    # A member with one half of its own borrows the first half of the nearest other member.
    pairs = [
        (first, second or halves[int(apart[member].argmin())][0])
        for member, (first, second) in enumerate(halves)
    ]
    return _integral(pairs, distances**instance.power, weights, slots)


def _half_integral(
    distances: Floats, radii: Floats, weights: Floats, power: float, slots: Mask
) -> list[tuple[Half, Half | None]]:
    """Give each member v half a centre within R(v), and another in G_v or a penalty of (3 g_v)^p.

    g_v is the distance to the nearest candidate that is nearer to another member, and G_v holds
    v's own candidates up to there.
    """
    count = len(distances)
    is_own = distances.argmin(axis=0) == np.arange(count)[:, None]
    gaps = np.where(is_own, np.inf, distances).min(axis=1)
    nearest, reach = _nearest_in_slots(np.where(is_own, distances, np.inf), slots.repeat(2, axis=0))
    first = np.where(within(reach, radii[:, None]), reach, np.inf)
    second = np.where(reach <= gaps[:, None], reach, np.inf)
    penalties = np.where(np.eye(count, dtype=bool), 3 * gaps, np.inf)
    table = np.block([[first, np.full_like(penalties, np.inf)], [second, penalties]])
    columns = _match(np.tile(weights, 2)[:, None] * table**power).reshape(2, count)
    return [
        ((a, int(nearest[v, a])), (b, int(nearest[v, b])) if b < 2 * len(slots) else None)
        for v, (a, b) in enumerate(columns.T.tolist())
    ]


def _integral(
    pairs: list[tuple[Half, Half]], costs: Floats, weights: Floats, slots: Mask
) -> dict[int, int]:
    """Pick disjoint pairs, cheapest first, and open one place of each for all who share it."""
    places = np.array([[candidate for _, candidate in pair] for pair in pairs])
    waiting = np.argsort(np.take_along_axis(costs, places, axis=1).sum(axis=1), kind="stable")
    rows = []
    while len(waiting):
        head = waiting[0]
        meets = np.array([not set(pairs[head]).isdisjoint(pairs[v]) for v in waiting])
        followers, waiting = waiting[meets], waiting[~meets]
        rows.append(np.full(costs.shape[1], np.inf))
        rows[-1][places[head]] = weights[followers] @ costs[np.ix_(followers, places[head])]
    return _fill(np.array(rows), slots)


def matroid_center(instance: Instance, slots: Mask, deadline: Deadline) -> dict[int, int]:
    """k-center within 3 · OPT: guess τ, filter at 2τ, and match the members to slots within τ.

    Each τ ≥ OPT succeeds, so the bisection ends at OPT or below it.
    """
    distances = cost_table(instance, obey_radii=False)
    levels = np.unique(distances[np.isfinite(distances)])
    best, low, high = None, 0, len(levels)
    while low < high:
        if deadline.passed:
            raise UndecidedError("Time ran out. Raise time_limit, or use method 'greedy'.")
        middle = (low + high) // 2
        radii = np.where(instance.weights > 0, levels[middle], np.inf)
        rows = distances[filter_clients(instance, radii, 2, most=len(slots) + 1)[0]]
        try:
            best, high = _fill(np.where(rows <= levels[middle], rows, np.inf), slots), middle
        except NoMatching:
            low = middle + 1
    if best is None:
        raise NoMatching
    return best


def _fill(costs: Floats, slots: Mask) -> dict[int, int]:
    """A candidate for each row of ``costs``, each in a slot of its own, at the least total."""
    nearest, least = _nearest_in_slots(costs, slots)
    return {slot: int(nearest[row, slot]) for row, slot in enumerate(_match(least).tolist())}


def _nearest_in_slots(costs: Floats, slots: Mask) -> tuple[Indices, Floats]:
    """rows × slots: the cheapest candidate that may fill the slot, and its cost."""
    least = np.empty((len(costs), len(slots)))
    nearest = np.empty(least.shape, np.int64)
    for slot, allowed in enumerate(slots):
        if slot == 0 or (allowed != slots[slot - 1]).any():
            table = np.where(allowed, costs, np.inf)
            best, cost = table.argmin(axis=1), table.min(axis=1)
        nearest[:, slot], least[:, slot] = best, cost
    return nearest, least


def _match(costs: Floats) -> Indices:
    """A column of its own for each row, at the least total."""
    if len(costs) > costs.shape[1]:
        raise NoMatching
    try:
        columns: Indices = linear_sum_assignment(costs)[1]
    except ValueError:  # every matching has an infinite entry
        raise NoMatching from None
    return columns
