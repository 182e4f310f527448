"""Algorithms 3 and 4 of Bateni, Cohen-Addad, Epasto and Lattanzi: sampled single swaps."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .local_search.cost_sampling import Draws, Searchable, course_of
from .local_search.euclidean_swaps import EuclideanSwapState
from .local_search.open_centers import SwapState
from .local_search.zones import checked_start, fill_at_random, first_centers, zone_members
from .problem.guarantee import OWN_ARGUMENT, Guarantee
from .problem.instance import Instance
from .problem.solution import Solution
from .seeding import checked_gamma, find_anchors
from .support.arrays import ALL, Floats, Indices, blocks
from .support.checks import Seed, random_generator, real_number, whole_number
from .support.errors import InputError
from .support.progress import Deadline

# Two sums of the same costs in different orders differ by less than this fraction.
ROUNDING = 1e-12
#: The least whole γ at which the corrected Lemma A.5 gives the paper's own constants.
WIDE_GAMMA = 37


def fast(
    instance: Instance,
    *,
    gamma: float = 3,
    zone_factor: float | None = None,
    rounds: int = 500,
    start: Sequence[int] | None = None,
    seed: Seed = 0,
    time_limit: float | None = None,
) -> Solution:
    """Swap in sampled clients while every anchor keeps a centre within θδ (Algorithm 3).

    δ is the anchor's radius, and θ is ``zone_factor``, which is γ in the paper. In a metric,
    fairness ≤ γ + θ after every round.

    Theorem 1.2's bound on cost is false at γ = 3: the expected ratio is unbounded. By fairk's own
    unrefereed argument, E[cost] ≤ 2001 · OPT for θ = γ ≥ 37, after 200000 k ln(γnΔ) rounds, on
    feasible Euclidean k-means with OPT > 0 whose clients are the candidates.

    ``rounds`` counts the calls of Algorithm 4. Beyond the paper, any metric and finite power are
    served: a client is drawn in proportion to its cost, and its nearest candidate enters.
    ``start`` replaces the anchors as first centres, and must serve every zone.
    """
    deadline = Deadline(time_limit)
    centers, course = sampled_search(instance, gamma, zone_factor, rounds, start, seed, deadline)
    return replace(instance.evaluate(centers), **course)


def sampled_search(
    instance: Instance,
    gamma: float,
    zone_factor: float | None,
    rounds: int,
    start: Sequence[int] | None,
    seed: Seed,
    deadline: Deadline,
) -> tuple[Indices, dict[str, Any]]:
    """Algorithm 3: its final centres, and the fields of a `Solution` that record the search."""
    rng = random_generator(seed)
    gamma, rounds = checked_gamma(gamma), whole_number("rounds", rounds, least=0)
    if instance.power == math.inf:
        raise InputError("Method 'fast' cannot serve k-center. Use 'anchored' or 'exact'.")
    anchors = find_anchors(instance, gamma=gamma, zone_factor=_theta(gamma, zone_factor))
    centers = first_centers(instance, anchors, rng)
    if start is not None:
        centers = checked_start(instance, anchors, start)
    centers = fill_at_random(instance, centers, rng)
    has_kernels = instance.space.is_euclidean and instance.power in (1, 2)
    state: Searchable = (EuclideanSwapState if has_kernels else SwapState)(
        instance, centers, zone_members(instance, anchors)
    )

    draws = Draws(state, rounds, rng, deadline)
    for step, candidate in draws:
        constrained_swap(state, candidate, step)
    return np.sort(state.centers), course_of(state, anchors, draws.timed_out)


def _theta(gamma: float, zone_factor: float | None) -> float:
    return gamma if zone_factor is None else real_number("zone_factor", zone_factor, least=1)


def sample_by_cost(costs: Floats, uniform: float) -> int:
    """Line 1 of Algorithm 4: the client that ``uniform`` in [0, 1) draws, weighted by cost."""
    cumulative = np.cumsum(costs)
    return int(np.searchsorted(cumulative, uniform * cumulative[-1], side="right"))


def constrained_swap(state: Searchable, candidate: int, step: int) -> None:
    """Lines 2 to 5 of Algorithm 4: the best exchange that serves every zone, if it helps."""
    costs = state.exchange_costs(candidate)
    slot = int(costs.argmin())
    if costs[slot] < state.cost * (1 - ROUNDING):
        state.exchange(slot, candidate, step)


def ample_rounds(k: int) -> int:
    """The 500 rounds of the paper's experiments at k = 10, and as many per centre above that."""
    return 50 * max(10, k)


def aspect_ratio(instance: Instance) -> float:
    """Δ: the largest distance between clients over the least positive one."""
    nearest, farthest = math.inf, 0.0
    for rows in blocks(instance.n_clients, instance.n_clients):
        distances = instance.space.to_clients(rows, ALL)
        nearest = min(nearest, distances.min(where=distances > 0, initial=math.inf))
        farthest = max(farthest, distances.max())
    return max(1.0, farthest / nearest)


def rounds_needed(instance: Instance, gamma: float) -> float:
    """Z of Lemma 4.2: 200000 k ln(γnΔ). Weights count as repeated rows."""
    n = instance.weights.sum() / instance.weights[instance.weights > 0].min()
    return 200_000 * instance.k * math.log(gamma * n * aspect_ratio(instance))


def guarantee(
    instance: Instance, *, gamma: float, rounds: int, zone_factor: float | None = None
) -> Guarantee:
    gamma, rounds = checked_gamma(gamma), whole_number("rounds", rounds, least=0)
    theta = _theta(gamma, zone_factor)
    why_not = _why_no_cost_bound(instance, gamma, theta, rounds)
    return Guarantee(
        cost=None if why_not else 2001.0,
        fairness=gamma + theta,
        source="Theorem 1.2",
        note=why_not or f"{OWN_ARGUMENT}: Lemma A.5 is false as printed",
        in_expectation=not why_not,
    )


def _why_no_cost_bound(instance: Instance, gamma: float, theta: float, rounds: int) -> str:
    space = instance.space
    if not (instance.power == 2 and space.is_euclidean and space.has_one_set_of_places):
        return "the cost bound is for Euclidean k-means with the clients as candidates"
    if theta != gamma:
        return "with zones other than the paper's, its factor on cost is at best a conjecture"
    if gamma < WIDE_GAMMA:
        return "the paper's cost bound is false at γ = 3, and its repaired proof needs γ ≥ 37"
    if rounds < 200_000 * instance.k or rounds < rounds_needed(instance, gamma):
        return "the cost bound needs 200000 k ln(γnΔ) rounds"
    # No number of random rounds is sure to reach a cost of 0.
    if len(np.unique(np.asarray(instance.points)[instance.weights > 0], axis=0)) <= instance.k:
        return "the cost bound needs OPT > 0, so more than k distinct points with weight"
    return ""
