"""Fair clustering as matroid median, after Vakilian and Yalçıner (AISTATS 2022)."""

import math
from dataclasses import replace

import numpy as np

from fairk.theory import Guarantee, InfeasibleError, Instance, Solution, UndecidedError
from fairk.theory.local_search.zones import first_centers, nearest_candidate, zone_members
from fairk.theory.problem.cost_table import cost_table
from fairk.theory.problem.guarantee import OWN_ARGUMENT
from fairk.theory.seeding import find_anchors
from fairk.theory.solvers.lp.relaxation import solve_lp
from fairk.theory.support.arrays import Floats, Mask
from fairk.theory.support.progress import Deadline

from .lp_round import power_of
from .shared.matroid import NoMatching, matroid_center, matroid_median


def vakilian_yalciner(instance: Instance, *, time_limit: float | None = None) -> Solution:
    """Reserve a centre for the ball of each anchor at γ = 2, and place all k under that matroid.

    In a metric, fairness ≤ 3. On a feasible instance cost ≤ 16^p · OPT, and 3 · OPT for k-center:
    every fair solution meets the disjoint balls, so it is independent in the matroid.

    We have seen only the publication's abstract. The steps follow Charikar et al. and Swamy, and
    `fairk.baselines.shared.matroid` derives their factors. The abstract's 7.081 for k-median needs
    another rounding, and is not claimed.
    """
    deadline = Deadline(time_limit)
    anchors = find_anchors(instance, gamma=2)
    first = first_centers(instance, anchors)  # proves it infeasible if a client is out of reach
    balls = zone_members(instance, anchors)
    n_free = min(instance.k - len(balls), instance.n_candidates)
    slots = np.vstack([balls, np.ones((n_free, instance.n_candidates), dtype=bool)])
    try:
        if instance.power == math.inf:
            filled = matroid_center(instance, slots, deadline)
        else:
            filled = matroid_median(instance, slots, _openings(instance, balls, deadline))
    except NoMatching:
        if instance.metric_violation is None:
            raise UndecidedError("Numerical errors broke the LP rounding. Use 'exact'.") from None
        return replace(instance.evaluate(first), anchors=anchors)
    for slot, anchor in enumerate(anchors.clients):
        filled.setdefault(slot, nearest_candidate(instance, int(anchor)))
    return replace(instance.evaluate(list(filled.values())), anchors=anchors)


def _openings(instance: Instance, balls: Mask, deadline: Deadline) -> Floats:
    """The matroid's LP: a whole centre in each ball, k in all, and no other radius."""
    costs = np.vstack([cost_table(instance, obey_radii=False), np.where(balls, 0.0, np.inf)])
    try:
        return solve_lp(costs, instance.k, deadline).openings
    except InfeasibleError:  # in a metric, `first_centers` has found a solution
        raise NoMatching from None


def guarantee(instance: Instance) -> Guarantee:
    cost = 3.0 if instance.power == math.inf else power_of(16, instance.power)
    note = f"{OWN_ARGUMENT} for these steps"
    return Guarantee(cost=cost, fairness=3.0, source="Vakilian and Yalçıner 2022", note=note)
