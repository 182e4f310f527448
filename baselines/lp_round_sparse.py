"""Fair-Round on a sparsified LP, after Negahbani and Chakrabarty (NeurIPS 2021)."""

import numpy as np

from fairk.theory import Guarantee, InfeasibleError, Instance, Solution, UndecidedError
from fairk.theory.problem.cost_table import allowed_costs
from fairk.theory.seeding import filter_clients
from fairk.theory.solvers.lp.relaxation import solve_lp
from fairk.theory.support.arrays import Floats, Indices
from fairk.theory.support.checks import flag, real_number
from fairk.theory.support.limits import memory_budget, require_memory
from fairk.theory.support.progress import Deadline

from .lp_round import NOT_ROUNDABLE, SOURCE, fair_round, is_roundable, require_roundable

_BYTES_PER_PAIR = 48


def lp_round_sparse(
    instance: Instance, *, delta: float = 0.3, search: bool = True, time_limit: float | None = None
) -> Solution:
    """Merge each client into one within ``delta`` radii, solve that smaller LP, and round it.

    In a metric whose clients are candidates, fairness ≤ 8(1 + delta): the LP serves a merged client
    within 1 + delta radii. Merging adds an error that is no multiple of OPT, so there is no
    guarantee on cost, and the smaller LP's value is no lower bound.

    The authors' code drops the merged clients as candidates too, which can make a feasible LP
    infeasible, and estimates their LP costs. We keep every candidate and compute those costs.
    """
    deadline, search = Deadline(time_limit), flag("search", search)
    delta = real_number("delta", delta, least=0)
    require_roundable(instance, "lp-round-sparse")
    kept, weights = sparsify(instance, delta)
    merged = instance.replace(weights=np.bincount(kept, weights, instance.n_clients))
    try:
        openings = solve_lp(allowed_costs(merged, kept), instance.k, deadline).openings
    except InfeasibleError as error:  # some of the clients cannot be served, so neither can all
        assert error.packing is not None
        packing = np.bincount(kept, error.packing, instance.n_clients).astype(np.float64)
        raise InfeasibleError(error.reason, packing=packing) from None
    except UndecidedError as error:
        raise UndecidedError(str(error)) from None  # without its bound, which is none on OPT
    return instance.evaluate(fair_round(instance.scale_radii(1 + delta), openings, search=search))


def sparsify(instance: Instance, delta: float) -> tuple[Indices, Floats]:
    """The clients that remain, and the weight that each stands for."""
    row_bytes = _BYTES_PER_PAIR * instance.n_candidates
    most = int(min(max(memory_budget(), 1e6) // row_bytes, instance.n_clients)) + 1
    members, owner = filter_clients(instance, instance.radii, delta, most=most)
    # delta times an infinite radius would allow any move, so such a client stays as it is.
    is_free = np.isinf(instance.radii)
    require_memory(
        row_bytes * (rows := len(members) + int(is_free.sum())),
        f"An LP on at least {rows:,} × {instance.n_candidates:,} costs",
        "Raise delta, use method 'fast', or work on a sample.",
    )
    merged = np.bincount(owner[~is_free], instance.weights[~is_free], len(members))
    return np.append(members, np.flatnonzero(is_free)), np.append(merged, instance.weights[is_free])


def guarantee(instance: Instance, *, delta: float, search: bool) -> Guarantee:
    flag("search", search)
    fairness = 8 * (1 + real_number("delta", delta, least=0))
    if not is_roundable(instance):
        return Guarantee(source=SOURCE, note=NOT_ROUNDABLE)
    note = "merging clients adds a cost that is no multiple of OPT; 8(1 + delta) is our own bound"
    return Guarantee(fairness=fairness, source=SOURCE, note=note)
