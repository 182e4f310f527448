"""Algorithm 2 of Bateni, Cohen-Addad, Epasto and Lattanzi: anchored local search."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import replace

from .local_search.best_move import full_state
from .local_search.cost_sampling import course_of
from .local_search.neighbourhood import search_neighbourhood
from .local_search.open_centers import SwapState
from .local_search.zones import checked_start, first_centers, zone_members
from .problem.guarantee import OWN_ARGUMENT, Guarantee
from .problem.instance import Instance
from .problem.solution import Solution
from .seeding import checked_gamma, find_anchors
from .solvers.outcome import Neighbourhood, Outcome
from .support.checks import real_number, whole_number
from .support.progress import Deadline, report

_NO_BOUND = "with swap_size=1 and radii, the cost can be any multiple of the optimum"
_WARNING = f"{_NO_BOUND.capitalize()}. Raise swap_size, or leave it out."


def anchored(
    instance: Instance,
    *,
    gamma: float = 6,
    epsilon: float = 0.1,
    swap_size: int | None = None,
    start: Sequence[int] | None = None,
    time_limit: float | None = None,
) -> Solution:
    """Local search that keeps a centre within δ of every anchor (Algorithm 2).

    In a metric, fairness ≤ γ + 1. For k-median on a feasible instance, with
    m = max(1, 4/(γ − 2)) and (1 + ε)m < 2, Theorem 1.1 states

        cost ≤ (1 + ε)(2 + m) / (2 − (1 + ε)m) · OPT.

    A move adds and drops up to ⌊12/ε⌋ centres in all, and is made if it brings the cost under
    (1 − ε/k) times what it was. Single moves are tried first, then the whole neighbourhood.

    ``swap_size=t`` allows 2t changes instead, without the guarantee on cost. With radii the cost
    then has no bound for t = 1, which gives a warning, nor for any t if γ ≤ 3. ``start`` replaces
    the first centres, and must serve every zone.
    """
    deadline = Deadline(time_limit)
    gamma, max_changes = checked_gamma(gamma), move_limit(epsilon, swap_size)
    anchors = find_anchors(instance, gamma=gamma)
    if _has_no_bound(instance, swap_size):
        # Python shows a warning once for each line that it is attributed to.
        warnings.warn(_WARNING, stacklevel=1)
    centers = first_centers(instance, anchors)
    if start is not None:
        centers = checked_start(instance, anchors, start)
    state = full_state(instance, centers, zone_members(instance, anchors))

    while True:
        below = (1 - epsilon / instance.k) * state.cost
        move = _find_move(state, max_changes, below, deadline)
        if move.centers is None:
            break
        state.move_to(move.centers, step=len(state.moves) + 1)
        report(f"anchored: move {len(state.moves)}, cost {state.cost:.8g}")

    return replace(instance.evaluate(state.centers), **course_of(state, anchors, not move.proved))


def _has_no_bound(instance: Instance, swap_size: int | None) -> bool:
    """A zone can forbid the one swap that helps. docs/local-optima.md has four such points."""
    return swap_size == 1 and instance.k > 1 and bool(instance.radii.min() < math.inf)


def _find_move(state: SwapState, max_changes: int, below: float, deadline: Deadline) -> Outcome:
    if below <= 0 or max_changes == 0:
        return Outcome(None, proved=True)
    if deadline.passed:
        return Outcome(None, proved=False)
    k = state.instance.k
    room = min(k, state.instance.n_candidates) - len(state.centers)
    below = min(below, state.cost * (1 - 1e-12))  # with a tiny ε, rounding must not pass for gain
    if room > 0 or max_changes >= 2:
        cost, centers = state.best_single_move()
        if cost < below:
            return Outcome(centers, proved=True)
    if max_changes == 1 or (max_changes == 2 and room <= 1):  # single moves were all there is
        return Outcome(None, proved=True)
    assert state.table is not None
    near = Neighbourhood(state.centers, max_changes)
    return search_neighbourhood(
        state.table, state.zones, k, near, below, deadline, bottleneck=state.bottleneck
    )


def move_limit(epsilon: float, swap_size: int | None = None) -> int:
    """How many centres may enter and leave in one move."""
    epsilon = real_number("epsilon", epsilon, least=0, strict=True)
    if swap_size is not None:
        return 2 * whole_number("swap_size", swap_size, least=1)
    return math.floor(min(12 / epsilon, 1e15) + 1e-9)  # 12/ε may fall just short of a whole number


def cost_factor(gamma: float, epsilon: float) -> float | None:
    """The factor behind Theorem 1.1's "3 + O(ε)"; ``None`` where its proof gives none."""
    if gamma <= 4:
        return None
    m = max(1.0, 4 / (gamma - 2))
    slack = 2 - (1 + epsilon) * m
    return (1 + epsilon) * (2 + m) / slack if slack > 0 else None


def guarantee(
    instance: Instance, *, gamma: float, epsilon: float, swap_size: int | None
) -> Guarantee:
    gamma, max_changes = checked_gamma(gamma), move_limit(epsilon, swap_size)
    factor, note = cost_factor(gamma, epsilon), ""
    if _has_no_bound(instance, swap_size):
        note = _NO_BOUND
    elif instance.power != 1:
        note = "the cost bound is for k-median"
    elif max_changes < move_limit(epsilon):
        note = "swap_size narrows the neighbourhood that the cost bound needs"
    elif factor is None:
        note = "the cost bound needs γ > 4 and (1 + ε) max(1, 4/(γ − 2)) < 2"
    return Guarantee(
        cost=None if note else factor,
        fairness=gamma + 1,
        source="Theorem 1.1",
        note=note or f"{OWN_ARGUMENT}: two steps of the printed proof need a repair",
    )
