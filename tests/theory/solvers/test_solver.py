"""The ways in which solvers mislead, with every MIP solver that this PuLP can find."""

import math
import random

import numpy as np
import pulp
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fairk
from fairk import InfeasibleError, InputError, Instance, UndecidedError
from fairk.theory.solvers.lp.model import solve_assignment
from fairk.theory.solvers.lp.solver import solve_model
from fairk.theory.support.progress import Deadline
from support import plain_optimum

pytestmark = pytest.mark.filterwarnings("ignore:.*PULP_CBC_CMD:DeprecationWarning")
INSTALLED = pulp.listSolvers(onlyAvailable=True)
SOLVERS = [
    None,
    *(name for name in INSTALLED if name == "HiGHS" or "CBC" in name or "COIN" in name),
]
each_solver = pytest.mark.parametrize("solver", SOLVERS)

# Its LP is fractional: each candidate serves two of three clients at no cost.
TRIANGLES = np.kron(np.eye(2), np.eye(3) - 50) + 50


def hard_instance(n):
    table = np.random.default_rng(0).integers(1, 1000, (n, n))
    return Instance.from_distances(table, 5, radii=None)


@st.composite
def small_instances(draw):
    n, m = draw(st.integers(1, 7)), draw(st.integers(1, 7))
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    table = rng.choice([1, 2, 3, 9, 40, math.inf], (n, m), p=[0.3, 0.1, 0.1, 0.2, 0.2, 0.1])
    return Instance.from_distances(
        table * draw(st.sampled_from([1e-9, 1, 1e9])),
        draw(st.integers(1, 3)),
        radii=None,
        power=draw(st.sampled_from([1, 2])),
        weights=np.append(1, rng.integers(0, 4, n - 1)),
    ).replace(radii=np.where(rng.random(n) < 0.3, draw(st.sampled_from([2e-9, 3, 9e9])), math.inf))


@settings(max_examples=150)
@given(small_instances())
def test_lp_is_at_most_mip_which_equals_enumeration(instance):
    optimum = plain_optimum(instance)
    for method in ("mip", "brute-force"):
        if optimum == math.inf:
            with pytest.raises(InfeasibleError):
                fairk.solve(instance, method)
        else:
            solution = fairk.solve(instance, method)
            assert solution.optimal and solution.cost == pytest.approx(optimum, rel=1e-9, abs=0)
    if optimum < math.inf:
        assert fairk.lp_lower_bound(instance) <= optimum


@each_solver
def test_a_default_gap_is_not_taken_for_exactness(solver):
    instance = Instance.from_points([0, 1, 2, 3, 1e6], 1, radii=None)
    solution = fairk.solve(instance, "mip", solver=solver)
    assert (solution.center_indices.tolist(), solution.cost) == ([2], 1_000_002)
    assert solution.optimal


@each_solver
def test_a_knapsack_is_solved_to_the_last_unit(solver):
    rng = random.Random(1)  # HiGHS's default gap stops short on this one
    sizes = [rng.randrange(10_000, 20_000) for _ in range(15)]
    room, reachable = sum(sizes) // 2, 1
    for size in sizes:
        reachable |= reachable << size
    best = (reachable & ((2 << room) - 1)).bit_length() - 1
    problem = pulp.LpProblem("knapsack", pulp.LpMaximize)
    load = pulp.lpDot(sizes, [problem.add_variable(f"x{i}", 0, 1, "Integer") for i in range(15)])
    problem += load
    problem += load <= room
    result = solve_model(problem, Deadline(), solver and pulp.getSolver(solver, msg=False))
    assert result.status == "optimal" and load.value() == pytest.approx(best, abs=0.1)


@each_solver
@pytest.mark.parametrize("scale", [1e-9, 1e-7, 1e12])
def test_tiny_and_huge_costs(solver, scale):
    points = np.random.default_rng(3).random((16, 2)) * scale
    instance = Instance.from_points(points, 3, radii=None)
    solution = fairk.solve(instance, "mip", solver=solver)
    assert solution.optimal
    assert solution.cost / scale == pytest.approx(plain_optimum(instance) / scale, rel=1e-9)


@pytest.mark.slow
@each_solver
def test_a_time_out_is_not_optimal(solver):
    try:
        solution = fairk.solve(hard_instance(70), "mip", solver=solver, time_limit=0.7)
    except UndecidedError:
        return
    assert solution.timed_out and not solution.optimal
    assert solution.lower_bound < solution.cost


@each_solver
def test_integer_infeasibility_with_a_feasible_lp(solver):
    instance = Instance.from_distances(TRIANGLES, 3, radii=0.5)
    assert fairk.lp_lower_bound(instance) == 0
    with pytest.raises(InfeasibleError):
        fairk.solve(instance, "mip", solver=solver)


@pytest.mark.parametrize("own", [{"gapRel": 0.5}, {"mip_rel_gap": 0.5}, {"mip": False}])
def test_a_solvers_own_gap_is_kept_and_proves_nothing(own):
    solver = pulp.HiGHS(msg=False, **own)
    instance = Instance.from_points([0, 1, 5, 10, 11, 30], 2, radii=None)
    assert not fairk.solve(instance, "mip", solver=solver).optimal
    assert solver.timeLimit is None and solver.gapAbs is None


class Blurring(pulp.HiGHS):
    def findSolutionValues(self, lp, *rest):
        status = super().findSolutionValues(lp, *rest)
        for variable in lp.variables():
            variable.varValue = 0.9999999 if variable.varValue > 0.5 else 1e-7
        return status


def test_nearly_integral_values():
    instance = Instance.from_points([0, 1, 2, 3, 10], 1, radii=[math.inf] * 4 + [7])
    solution = fairk.solve(instance, "mip", solver=Blurring(msg=False))
    assert (solution.center_indices.tolist(), solution.cost) == ([3], 13)


class Relaxing(pulp.HiGHS):
    def callSolver(self, lp, **_):
        lp.solverModel.setOptionValue("solve_relaxation", True)
        lp.solverModel.run()


def test_a_solver_that_ignores_integrality_proves_nothing():
    # The LP opens the last candidate and half of each other; those above a half cost 6 × 50.
    costs = np.block([[TRIANGLES + 1, np.full((6, 1), 50)], [np.full((1, 6), 900), 1]])
    assert not solve_assignment(costs, 4, Deadline(), solver=Relaxing(msg=False)).proved
    assert solve_assignment(costs, 4, Deadline()).lower_bound == 8


def test_an_unknown_or_failing_solver_is_an_input_error():
    class Failing(pulp.HiGHS):
        def callSolver(self, lp, **_):
            raise pulp.PulpSolverError("no licence")

    instance = Instance.from_points([0, 1, 5], 2)
    with pytest.raises(InputError, match=r"Use one of: .*HiGHS"):
        fairk.solve(instance, "mip", solver="ABACUS")
    with pytest.raises(InputError, match="no licence"):
        fairk.solve(instance, "mip", solver=Failing(msg=False))
