"""The textbook assignment model, on a cost table c:

    minimise    Σ c_ij x_ij
    subject to  Σ_j x_ij = 1    each client i is served,
                x_ij ≤ y_j      from an open candidate j,
                Σ_j y_j ≤ k

with a variable x_ij only where c_ij is finite. Each y_j is 0 or 1.
"""

import math
import sys
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pulp

from ...support.arrays import Floats, Indices
from ...support.limits import require_memory
from ...support.progress import Deadline, report
from ..outcome import Outcome, exceeds, guess_optimum, table_cost
from .solver import solve_model

_BYTES_PER_PAIR = 3000  # PuLP's objects and the solver's copy
# Solvers' tolerances are absolute, so costs are given in a unit that brings the optimum near
# TARGET. An answer outside [LOWEST, CAP] is solved again in a better unit. Costs are cut at CAP,
# which can only lower the optimum and so keeps bounds valid.
LOWEST, TARGET, CAP = 1e3, 1e5, 1e7
_CONTRADICTION = "what the solver says contradicts the cost of its own centres"
_NO_UNIT = "the costs span too wide a range for the solver's tolerances"


@dataclass(frozen=True)
class AssignmentModel:
    problem: Any
    opened: list[Any]

    def openings(self) -> Floats:
        return np.array([y.varValue or 0.0 for y in self.opened])

    def objective(self) -> float:
        return float(self.problem.objective.value() or 0.0)


def build_model(costs: Floats, k: int, unit: float, deadline: Deadline) -> AssignmentModel | None:
    """The model with costs in multiples of ``unit``; ``None`` if time runs out first."""
    allowed = np.isfinite(costs)
    pairs = int(allowed.sum())
    require_memory(
        _BYTES_PER_PAIR * pairs,
        f"An assignment model with {pairs:,} client-candidate pairs",
        "Use method 'exact' or 'fast', or work on a sample.",
    )
    problem = pulp.LpProblem("fair_clustering", pulp.LpMinimize)
    y = [problem.add_variable(f"y_{j}", 0, 1, cat="Integer") for j in range(costs.shape[1])]
    objective = []
    for i, row in enumerate(costs):
        if deadline.passed:
            return None
        report(f"building the model: client {i:,} of {len(costs):,}")
        sites = np.flatnonzero(allowed[i]).tolist()
        if not row[sites].any():  # a client that pays nothing needs only an open candidate
            problem += pulp.lpSum(y[j] for j in sites) >= 1, f"serve_{i}"
            continue
        x = [problem.add_variable(f"x_{i}_{j}", 0, None) for j in sites]
        problem += pulp.lpSum(x) == 1, f"serve_{i}"
        for x_ij, j in zip(x, sites, strict=True):
            problem += x_ij <= y[j]
        objective.append(pulp.lpDot((np.minimum(row[sites], CAP * unit) / unit).tolist(), x))
    problem += pulp.lpSum(y) <= k, "budget"
    problem += pulp.lpSum(objective) if objective else 0 * y[0]
    return AssignmentModel(problem, y)


def unit_for(cost: float) -> float:
    return max(cost / TARGET, sys.float_info.min)


def fits_unit(cost: float, unit: float) -> bool:
    return cost == 0 or LOWEST <= cost / unit <= CAP


def solve_assignment(costs: Floats, k: int, deadline: Deadline, *, solver: Any = None) -> Outcome:
    """At most ``k`` columns of least total cost, by the MIP."""
    if not np.isfinite(costs).any(axis=1).all():
        return Outcome(None, proved=True, lower_bound=math.inf)
    best: Indices | None = None
    best_cost, least = math.inf, float(costs.min(axis=1).sum())
    unit = unit_for(guess_optimum(costs, k))
    tried, bound = [unit], least

    def ending(note: str, timed_out: bool = False) -> Outcome:
        """The outcome if the solver has no proof. Its bound counts unless its centres refute it."""
        if best_cost <= least:
            return Outcome(best, proved=True, lower_bound=best_cost)
        if bound > best_cost:
            return Outcome(best, False, least, note=_CONTRADICTION, in_time=not timed_out)
        return Outcome(best, False, bound, note=note, in_time=not timed_out)

    while (model := build_model(costs, k, unit, deadline)) is not None:
        result = solve_model(model.problem, deadline, solver)
        centers = np.flatnonzero(model.openings() > 0.5)
        cost = table_cost(costs, centers) if len(centers) <= k else math.inf
        if cost < best_cost:
            best, best_cost = centers, cost
        if result.status == "infeasible" and best is None:
            return Outcome(None, proved=True, lower_bound=math.inf)
        if result.status != "optimal" and LOWEST <= result.bound < math.inf:
            # A smaller bound may come from the solver's tolerances alone.
            bound = max(bound, result.bound * unit * (1 - 1e-7))
        if result.status in ("infeasible", "stopped") or cost == math.inf:
            return ending(result.note or _CONTRADICTION, result.timed_out)
        if fits_unit(cost, unit):
            # A solver may ignore integrality, or profit by its tolerance on it.
            value = model.objective() * unit
            if result.status == "optimal" and not (
                exceeds(cost, value) or exceeds(max(value, bound), best_cost)
            ):
                return Outcome(best, proved=True, lower_bound=best_cost)
            return ending(result.note or _CONTRADICTION, result.timed_out)
        if unit_for(best_cost) in tried or best_cost == 0:
            return ending(result.note or _NO_UNIT, result.timed_out)
        tried.append(unit := unit_for(best_cost))
    return ending("", timed_out=True)


def solve_bottleneck(costs: Floats, k: int, deadline: Deadline, *, solver: Any = None) -> Outcome:
    """At most ``k`` columns that minimise the largest cost: bisect, asking the MIP for a cover.

    Where the solver finds no cover and proves nothing, the search goes on above that level.
    """
    levels = np.unique(costs[np.isfinite(costs) & (costs >= costs.min(axis=1).max())])
    best: Indices | None = None
    low, high = 0, len(levels)  # no level below `low` has a cover; `high` has, if it exists
    untried, unproved = 0, Outcome(None, proved=False)  # none was found below `untried`
    while untried < high:
        middle = high - 1 if best is None else (untried + high) // 2
        cover = np.where(costs <= levels[middle], 0.0, np.inf)
        outcome = solve_assignment(cover, k, deadline, solver=solver)
        if outcome.centers is not None:
            best = outcome.centers
            high = int(np.searchsorted(levels, table_cost(costs, best, bottleneck=True)))
        elif outcome.proved:
            low = untried = middle + 1
        else:
            untried, unproved = middle + 1, outcome
            if deadline.passed:
                break
    if low > high:
        return Outcome(best, False, float(levels[0]), note=_CONTRADICTION, in_time=True)
    bound = float(levels[low]) if low < len(levels) else math.inf
    if low == high:
        return Outcome(best, proved=True, lower_bound=bound)
    return replace(unproved, centers=best, lower_bound=bound)
