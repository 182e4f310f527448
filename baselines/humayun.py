"""Radius-constrained k-means of Humayun, Balestriero, Kyrillidis and Baraniuk (ICASSP 2022)."""

import math
import warnings
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pulp
from scipy.spatial.distance import cdist

from fairk.theory import Guarantee, InfeasibleError, InputError, Instance, Solution, UndecidedError
from fairk.theory.local_search.cluster_means import require_euclidean_means
from fairk.theory.problem.fairness import covered
from fairk.theory.solvers.lp.solver import solve_model
from fairk.theory.support.arrays import Floats, Indices, Mask
from fairk.theory.support.progress import Deadline, report

#: k·n² entries. The publication's example, n = 100 and k = 16, is within it.
MOST_ENTRIES = 200_000
_LATE = "No clusters within the diameters were found in time. Raise time_limit, or use 'lspp'."


def humayun(instance: Instance, *, time_limit: float | None = None) -> Solution:
    """Partition by an SDP so that no cluster is wider than 2r, and put centres at the means.

    It bounds diameters and not distances to centres, so it guarantees neither fairness nor cost.
    Labels name the nearest centre, as for every method, and may differ from that partition.

    The steps are those of the authors' notebook, with these departures. Its one radius becomes
    r_i + r_j for a pair. Its SDP gains the rows W ≥ 0, without which the optimum is negative.
    Clients that can share no cluster are pinned to different ones, which loses no partition: the
    SDP is otherwise symmetric in the clusters, and its solution says nothing about them.
    """
    deadline = Deadline(time_limit)
    require_euclidean_means(instance, "humayun")
    n, k = instance.n_clients, min(instance.k, instance.n_clients)
    if k * n * n > MOST_ENTRIES:
        raise InputError(
            f"Method 'humayun' solves an SDP with k·n² = {k * n * n:,} entries, and takes at most "
            f"{MOST_ENTRIES:,}. Use 'lspp' or 'capped', or work on a sample."
        )
    distances, widths = instance.client_distances(), instance.radii[:, None] + instance.radii
    conflicts = ~covered(distances, widths)
    pinned = _conflicting_clients(conflicts, distances)[:k]

    memberships = _relax(distances, widths, instance.weights, k, pinned, deadline)
    labels, is_best = _partition(-memberships, conflicts, pinned, deadline)
    if is_best:
        to_means = cdist(instance.points, _means(instance, labels)) * instance.weights[:, None]
        try:
            labels, is_best = _partition(to_means, conflicts, [], deadline)
        except UndecidedError:
            is_best = False
    return replace(instance.evaluate_points(_means(instance, labels)), timed_out=not is_best)


def _conflicting_clients(conflicts: Mask, distances: Floats) -> list[int]:
    """Clients no two of which may share a cluster, farthest first."""
    chosen = [int(distances.sum(axis=1).argmax())]
    while (is_open := conflicts[chosen].all(axis=0)).any():
        chosen.append(int(np.where(is_open, distances[chosen].min(axis=0), -1).argmax()))
    return chosen


def _relax(
    distances: Floats,
    widths: Floats,
    weights: Floats,
    k: int,
    pinned: list[int],
    deadline: Deadline,
) -> Floats:
    """clients × clusters: the relaxed memberships b, each between −1 (out) and 1 (in)."""
    try:
        import cvxpy as cp
    except ImportError:
        raise InputError(
            "Method 'humayun' needs CVXPY. In a clone of fairk, run: pip install '.[sdp]'. "
            "Or use 'lspp'."
        ) from None
    n = len(distances)
    if k == 1 or not distances.any():
        return np.zeros((n, k))
    prices = np.outer(weights, weights) * (distances / distances.max()) ** 2
    # W is 4 for a pair inside the cluster and 0 otherwise, so d²W ≤ 4(r_i + r_j)² caps it.
    caps = 4 * np.divide(widths, distances, out=np.ones((n, n)), where=distances > widths) ** 2
    blocks = [cp.Variable((n + 1, n + 1), PSD=True) for _ in range(k)]  # [[M, b], [bᵀ, 1]]
    rows, objective, ones = [sum(block[:n, n] for block in blocks) == 2 - k], 0, np.ones(n)
    for block in blocks:
        together = block[:n, :n] + 1 + cp.outer(block[:n, n], ones) + cp.outer(ones, block[:n, n])
        pairs, limits = cp.vec(cp.upper_tri(together), "C"), caps[np.triu_indices(n, 1)]
        rows += [cp.diag(block) == 1, pairs >= 0, pairs <= limits]
        objective += cp.sum(cp.multiply(prices / (prices.mean() or 1.0) / n, together))
    rows += [block[client, n] == 1 for block, client in zip(blocks, pinned, strict=False)]

    report(f"humayun: an SDP with {k} blocks of order {n + 1}")
    seconds = max(deadline.remaining / 2, 1e-3) if deadline.remaining < math.inf else 0  # 0: none
    problem = cp.Problem(cp.Minimize(objective), rows)
    data, chain, inverse = problem.get_problem_data(cp.SCS)
    settings = {"eps_abs": 1e-3, "eps_rel": 1e-3, "time_limit_secs": seconds}
    answer = chain.solve_via_data(problem, data, solver_opts=settings)
    if "interrupt" in answer["info"]["status"]:  # SCS takes Ctrl-C for itself
        raise KeyboardInterrupt
    with warnings.catch_warnings(), suppress(cp.SolverError):
        warnings.simplefilter("ignore")  # b only guides the partition, so it may be inaccurate
        problem.unpack_results(answer, chain, inverse)
    if blocks[0].value is None:  # whether there is a partition is left to the exact test
        return np.zeros((n, k))
    memberships: Floats = np.column_stack([block.value[:n, n] for block in blocks])
    return np.nan_to_num(memberships)


def _partition(
    costs: Floats, conflicts: Mask, pinned: list[int], deadline: Deadline
) -> tuple[Indices, bool]:
    """The cheapest labels with no conflict in a cluster and none empty; and whether proved so."""
    n, k = costs.shape
    problem = pulp.LpProblem("partition", pulp.LpMinimize)
    x = [[problem.add_variable(f"x_{i}_{a}", 0, 1, "Integer") for a in range(k)] for i in range(n)]
    scaled = 1 + costs / (abs(costs).max() or 1.0)
    problem += pulp.lpSum(pulp.lpDot(scaled[i].tolist(), x[i]) for i in range(n))
    for row in x:
        problem += pulp.lpSum(row) == 1
    for cluster, client in enumerate(pinned):
        problem += x[client][cluster] == 1
    cliques = _covering_cliques(conflicts)
    for cluster in range(k):
        problem += pulp.lpSum(row[cluster] for row in x) >= 1
        for clique in cliques:
            problem += pulp.lpSum(x[i][cluster] for i in clique) <= 1
    result = solve_model(problem, deadline)
    if result.status == "infeasible":  # a fair solution's clusters would be such a partition
        raise InfeasibleError(
            f"the solver shows that among any {k} clusters, one holds two clients whose balls "
            "do not meet"
        )
    chosen = np.array([[variable.varValue or 0.0 for variable in row] for row in x]) > 0.5
    labels = chosen.argmax(axis=1)
    if (chosen.sum(axis=1) != 1).any() or (conflicts & (labels[:, None] == labels)).any():
        raise UndecidedError(_LATE)
    return labels, result.status == "optimal"


def _covering_cliques(conflicts: Mask) -> list[list[int]]:
    """Sets of mutually conflicting clients that hold every conflict: fewer and stronger rows."""
    left, cliques = conflicts.copy(), []
    while left.any():
        clique = [int(left.any(axis=1).argmax())]
        while (is_open := conflicts[clique].all(axis=0)).any():
            clique.append(int(np.where(is_open, left[clique].sum(axis=0), -1).argmax()))
        left[np.ix_(clique, clique)] = False
        cliques.append(clique)
    return cliques


def _means(instance: Instance, labels: Indices) -> Floats:
    assert instance.points is not None
    clusters = [
        (instance.points[labels == a], instance.weights[labels == a]) for a in np.unique(labels)
    ]
    return np.array([np.average(p, axis=0, weights=w if w.any() else None) for p, w in clusters])


def guarantee(instance: Instance) -> Guarantee:
    return Guarantee(
        source="Humayun, Balestriero, Kyrillidis and Baraniuk 2022",
        note="it bounds the clusters' diameters, not the distances to their centres",
        needs_metric=False,
    )
