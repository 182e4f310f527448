"""Fair-Round, the LP rounding of Negahbani and Chakrabarty (NeurIPS 2021)."""

import math
from dataclasses import replace

import numpy as np

from fairk.theory import Guarantee, InputError, Instance, Solution
from fairk.theory.problem.fairness import within
from fairk.theory.seeding import filter_clients
from fairk.theory.solvers.lp.relaxation import fractional_costs, relax
from fairk.theory.support.arrays import ALL, Floats, Indices, Mask, blocks
from fairk.theory.support.checks import flag
from fairk.theory.support.progress import Deadline

from .shared.bisection import small_value_that_fits

SOURCE = "Negahbani and Chakrabarty 2021"
NOT_ROUNDABLE = "it needs a finite power and every client among the candidates"
_FULL = 1 - 1e-7  # LP values carry the solver's tolerance


def lp_round(
    instance: Instance, *, search: bool = True, time_limit: float | None = None
) -> Solution:
    """Solve the LP and round it with Fair-Round.

    In a metric whose clients are candidates, and with a feasible LP, it is a (2^(p+2), 8)
    bicriteria approximation: cost ≤ 2^(p+2) · OPT and fairness ≤ 8. The LP's value is returned as
    the lower bound.

    ``search`` is the practical search of the authors' code. Where the filter leaves at most k
    clients, it shrinks the filter's radii to use more of the k centres. The guarantee holds too.
    """
    deadline, search = Deadline(time_limit), flag("search", search)
    require_roundable(instance, "lp-round")
    return rounded_lp(instance, deadline, search=search)


def is_roundable(instance: Instance) -> bool:
    return instance.power < math.inf and instance.clients_are_candidates


def require_roundable(instance: Instance, method: str) -> None:
    if not is_roundable(instance):
        raise InputError(
            f"Method {method!r} opens centres at clients and sums costs, so it needs a finite "
            "power and every client among the candidates. Use 'anchored' or 'exact'."
        )


def rounded_lp(instance: Instance, deadline: Deadline, *, search: bool) -> Solution:
    relaxation = relax(instance, deadline)
    solution = instance.evaluate(fair_round(instance, relaxation.openings, search=search))
    return replace(solution, lower_bound=relaxation.lower_bound, multipliers=relaxation.multipliers)


def fair_round(instance: Instance, openings: Floats, *, search: bool = False) -> Indices:
    """Round a feasible fractional opening y, one value per candidate, to at most k candidates."""
    site_of, k = instance.space.candidate_of_client, instance.k
    assert site_of is not None
    lp_costs = unweighted_lp_costs(instance, openings)

    def filtered(beta: float, most: int | None = None) -> tuple[Indices, Indices]:
        radii = np.minimum(instance.radii, (beta * lp_costs) ** (1 / instance.power))
        return filter_clients(instance, radii, 2, most=most)

    # Step 1: filter by R(v) = min(r(v), (2 C_v)^(1/p)). Each ball B(v, R(v)) holds half a centre.
    members, owner = filtered(beta=2)
    # Step 2: the clients that the filter picks are the members. If at most k, all of them open.
    if len(members) <= k:
        if search:
            beta = small_value_that_fits(lambda beta: len(filtered(beta, k + 1)[0]) <= k, 0, 2)
            members, _ = filtered(beta)
        return site_of[members]
    # Steps 3 and 4.
    apart = instance.space.to_clients(members, members).copy()
    np.fill_diagonal(apart, np.inf)
    neighbour = apart.argmin(axis=1)
    served = np.bincount(owner[owner >= 0], instance.weights[owner >= 0], len(members))
    closing_cost = np.where(served > 0, apart.min(axis=1), 0.0) ** instance.power * served
    mass = gather(instance, members, openings)
    whole = choose_whole(mass, closing_cost, k)
    # Step 5.
    return site_of[members[open_alternately(whole, neighbour)][:k]]


def unweighted_lp_costs(instance: Instance, openings: Floats) -> Floats:
    """C_v, the mean distance^p at which v is served; ∞ if v has neither weight nor radius."""
    support, costs = np.flatnonzero(openings > 0), np.empty(instance.n_clients)
    for rows in blocks(instance.n_clients, len(support)):
        distances = instance.space.to_candidates(rows, support)
        allowed = within(distances, instance.radii[rows, None])
        table = np.where(allowed, distances, np.inf) ** instance.power
        costs[rows] = fractional_costs(table, openings[support])
    return np.where((instance.weights == 0) & np.isinf(instance.radii), np.inf, costs)


def gather(instance: Instance, members: Indices, openings: Floats) -> Floats:
    """Step 3: move each candidate's y to its nearest member."""
    nearest = instance.space.to_candidates(members, ALL).argmin(axis=0)
    return np.bincount(nearest, openings, len(members)).astype(np.float64)


def choose_whole(mass: Floats, closing_cost: Floats, k: int) -> Mask:
    """Step 4: which members end at y = 1; the others end at 1/2.

    Shifting mass from low to high closing cost ends with 2k − |S| whole members: those that
    gathered a whole centre, then those that cost most to close.
    """
    order = np.lexsort((-closing_cost, mass < _FULL))
    whole = np.zeros(len(mass), dtype=bool)
    whole[order[: max(0, 2 * k - len(mass))]] = True
    return whole


def open_alternately(whole: Mask, neighbour: Indices) -> Mask:
    """Step 5: open the whole members, and of the others the smaller of the even and odd levels.

    The edges to each member's nearest other member form a forest once every mutual pair is cut.
    A closed member's neighbour is on the other level, or whole, and so is open.
    """
    is_odd = np.zeros(len(whole), dtype=bool)
    for member in range(len(whole)):
        node, seen = member, {member}
        while (
            neighbour[node] not in seen and not neighbour[neighbour[node]] == node < neighbour[node]
        ):
            node = int(neighbour[node])
            seen.add(node)
        is_odd[member] = len(seen) % 2 == 0
    odd, even = ~whole & is_odd, ~whole & ~is_odd
    return whole | (odd if odd.sum() < even.sum() else even)


def guarantee(instance: Instance, *, search: bool) -> Guarantee:
    flag("search", search)
    if not is_roundable(instance):
        return Guarantee(source=SOURCE, note=NOT_ROUNDABLE)
    return Guarantee(cost=power_of(2, instance.power + 2), fairness=8.0, source=SOURCE)


def power_of(base: float, exponent: float) -> float | None:
    """A factor on cost; ``None`` where it is past double precision."""
    return float(base**exponent) if exponent * np.log2(base) < 1023 else None
