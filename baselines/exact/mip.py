"""OPT by the textbook assignment MIP: the readable reference."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from fairk.theory import Guarantee, Instance, Solution
from fairk.theory.problem.cost_table import cost_table
from fairk.theory.solvers.infeasibility import find_short_proof
from fairk.theory.solvers.lp.adapters import own_limit, why_optimal_is_no_proof
from fairk.theory.solvers.lp.model import solve_assignment, solve_bottleneck
from fairk.theory.solvers.lp.solver import checked_solver
from fairk.theory.support.progress import Deadline

from .from_outcome import answer
from .from_outcome import guarantee as guarantee_of_optimum


def mip(instance: Instance, *, solver: Any = None, time_limit: float | None = None) -> Solution:
    """The optimum by the model in `fairk.theory.solvers.lp.model`, up to the solver's tolerances.

    ``solver`` is any PuLP solver or its name; HiGHS by default. It is run at a gap of zero. Its
    status counts only where `lp.adapters` knows it to be a proof. Elsewhere, and under a gap of
    the solver's own, the result is not called optimal, and its ``note`` says why.
    """
    deadline, solver = Deadline(time_limit), checked_solver(solver)
    costs = cost_table(instance)
    if proof := find_short_proof(instance, np.isfinite(costs)):
        raise proof
    solve = solve_bottleneck if instance.power == math.inf else solve_assignment
    outcome = solve(costs, instance.k, deadline, solver=solver)
    return answer(instance, outcome, "the solver", lambda: costs < math.inf, deadline)


def guarantee(instance: Instance, *, solver: Any = None) -> Guarantee:
    stated, solver = guarantee_of_optimum(instance), checked_solver(solver)
    if solver is not None and (reason := why_optimal_is_no_proof(solver) or own_limit(solver)):
        return replace(stated, cost=None, note=reason)
    return stated
