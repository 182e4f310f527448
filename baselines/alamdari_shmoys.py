"""k-median under one radius for all, after Alamdari and Shmoys (WAOA 2017)."""

from fairk.theory import Guarantee, InputError, Instance, Solution
from fairk.theory.problem.guarantee import OWN_ARGUMENT
from fairk.theory.support.progress import Deadline

from .lp_round import rounded_lp

_NEEDS = "k-median, one radius for all clients, and every client among the candidates"


def alamdari_shmoys(instance: Instance, *, time_limit: float | None = None) -> Solution:
    """Round the LP in which no client is served from farther than the common radius L.

    In a metric, cost ≤ 8 · OPT and fairness ≤ 4. The LP's value is returned as the lower bound.

    We have not seen the publication's steps. These are Fair-Round's, which reach its factors.
    C_v is the LP cost of client v, and a member is a client that Fair-Round's filter picks.

    1. A client v moves at most min(4 C_v, 2L) to its member, which costs at most 4 · LP in all.
    2. A member u that gathered y_u < 1 is served in part from another's cell, so its nearest other
       member is within d_u ≤ 2L, and (1 − y_u) d_u ≤ 2 C_u. Its ball is smaller than L, so
       C_u ≤ C_v for its clients v. Closing members that hold 1/2 thus costs at most 4 · LP.
    """
    deadline = Deadline(time_limit)
    if not _is_served(instance):
        raise InputError(f"Method 'alamdari-shmoys' needs {_NEEDS}. Use 'lp-round' or 'anchored'.")
    return rounded_lp(instance, deadline, search=False)


def _is_served(instance: Instance) -> bool:
    is_uniform = bool(instance.radii.min() == instance.radii.max())
    return instance.power == 1 and is_uniform and instance.clients_are_candidates


def guarantee(instance: Instance) -> Guarantee:
    source = "Alamdari and Shmoys 2017"
    if not _is_served(instance):
        return Guarantee(source=source, note=f"it needs {_NEEDS}")
    return Guarantee(cost=8.0, fairness=4.0, source=source, note=f"{OWN_ARGUMENT} for these steps")
