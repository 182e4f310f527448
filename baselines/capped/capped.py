"""The least cost that a local search finds under a cap on fairness. It is not in the paper."""

import math
from decimal import ROUND_CEILING, Context

from fairk.theory import Guarantee, InfeasibleError, Instance, Solution, UndecidedError
from fairk.theory.support.checks import Seed, real_number

from .search import Search


def capped(
    instance: Instance,
    *,
    max_ratio: float = 2,
    centers: str = "auto",
    kicks: int | None = None,
    seed: Seed = 0,
    time_limit: float | None = None,
) -> Solution:
    """The cheapest solution found with fairness ≤ ``max_ratio``. It has no guarantee on cost.

    In a metric with finite distances whose clients are candidates, ``max_ratio`` ≥ 2 is always
    reached on exact natural radii and on feasible radii, whatever the time limit: one start is
    Algorithm 1 with γ = ``max_ratio``.

    ``centers`` is ``"candidates"``, ``"free"`` (anywhere; for Euclidean k-means) or ``"auto"``:
    free for Euclidean k-means, unless the instance has candidates other than its clients.
    ``kicks`` counts the perturbations of an iterated local search: by default 300 for free
    centres and 100 for candidates, and fewer on small instances.

    Raises
    ------
    InfeasibleError
        It is proved that no such centres reach the cap.
    UndecidedError
        The cap was not reached. Both errors give the best ratio found.
    """
    cap = checked_cap("max_ratio", max_ratio)
    search = Search(instance, centers=centers, kicks=kicks, seed=seed, time_limit=time_limit)
    proof = search.reach(cap)
    if proof is not None:
        search.approach(cap)  # only for the best ratio, which the error gives
    elif search.front.cheapest(cap) is None:
        search.retry([cap])
    if (solution := search.solution(cap)) is not None:
        return solution

    best = rounded_up(search.front.least_ratio, 6)
    found = f"The best ratio found is {best:g}"
    if proof is not None:
        reason = f"with the radii multiplied by max_ratio = {cap:g}, {proof.reason}. {found}"
        error = InfeasibleError(reason, proof.clients, proof.packing)
        error.radius_scale = cap
        raise error
    effort = "time_limit" if search.deadline.passed else "kicks"
    raise UndecidedError(
        f"Found no centres with fairness ≤ {cap:g}, and no proof that there are none. {found}. "
        f"Raise max_ratio, k or {effort}."
    )


def checked_cap(name: str, cap: float) -> float:
    return real_number(name, cap, least=0, infinite=True)


def rounded_up(ratio: float, digits: int) -> float:
    """A short number that, as a cap, admits ``ratio``."""
    return float(Context(digits, ROUND_CEILING).create_decimal(f"{ratio:.11g}"))


def guarantee(instance: Instance, *, max_ratio: float) -> Guarantee:
    cap = checked_cap("max_ratio", max_ratio)
    return Guarantee(
        fairness=cap if cap < math.inf else None,
        source="a check of the result",
        note="a local search, with no bound on cost",
        needs_metric=False,
    )
