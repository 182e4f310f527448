"""When a PuLP solver's status counts as a proof."""

import math
import sys

import numpy as np
import pulp
import pytest

import fairk
from fairk import InfeasibleError, Instance, UndecidedError
from fairk.theory.solvers.lp import adapters
from fairk.theory.solvers.lp.solver import _configured_copy
from fairk.theory.support.progress import Deadline

pytestmark = pytest.mark.filterwarnings("ignore:.*PULP_CBC_CMD:DeprecationWarning")
INSTALLED = pulp.listSolvers(onlyAvailable=True)
LINE = Instance.from_points([0, 1, 5, 10, 11, 30], 2, radii=None)  # OPT = 20; k-center 6
# Two triangles need four centres, and three in fractions.
NO_COVER = Instance.from_distances(np.kron(np.eye(2), np.eye(3) - 50) + 50, 3, radii=0.5)
HARD = Instance.from_distances(np.random.default_rng(0).integers(1, 1000, (45, 45)), 5, radii=None)


def installed(name, **settings):
    if name not in INSTALLED:
        pytest.skip(f"needs {name}")
    return pulp.getSolver(name, msg=False, **settings)


class GivesUp(pulp.LpSolver):
    """Looks at the first candidates only, and reports on those as if they were all."""

    name = "GivesUp"

    def __init__(self, looks_at):
        super().__init__(msg=False)
        self.looks_at = looks_at

    def available(self):
        return True

    def actualSolve(self, lp, **_):
        for variable in lp.variables():
            if variable.name.startswith("y_") and int(variable.name[2:]) >= self.looks_at:
                variable.upBound = 0
        answer = pulp.HiGHS(msg=False).actualSolve(lp)
        lp.solverModel = None
        return answer


@pytest.mark.parametrize(("power", "cost", "optimum"), [(1, 37, 20), (math.inf, 25, 6)])
def test_optimal_from_a_solver_that_gave_up(power, cost, optimum):
    instance = LINE.replace(power=power)
    solution = fairk.solve(instance, "mip", solver=GivesUp(3))
    assert solution.cost == cost and solution.lower_bound <= optimum
    assert not solution.optimal and not solution.timed_out
    assert "GivesUp is not known to be a proof" in solution.note and solution.note in repr(solution)
    stated = fairk.guarantee(instance, "mip", solver=GivesUp(3))
    assert (stated.cost, stated.fairness) == (None, 1) and "GivesUp" in stated.note
    comparison = fairk.compare(instance, [("mip", {"solver": GivesUp(3)})])
    assert comparison.optimum == optimum and not comparison.broken


@pytest.mark.parametrize("power", [1, math.inf])
def test_infeasible_from_a_solver_that_gave_up(power):
    with pytest.raises(UndecidedError, match="says infeasible, but") as caught:
        fairk.solve(LINE.replace(power=power), "mip", solver=GivesUp(0))
    assert caught.value.lower_bound == 0


def test_a_subclass_is_not_believed_and_still_gets_costs_in_a_good_unit():
    class Mine(pulp.HiGHS):
        pass

    instance = Instance.from_points([0, 1e-9, 3e-9, 4e-9, 5e-9, 1, 2, 3], 4, radii=None)
    solution = fairk.solve(instance.replace(weights=[1] * 5 + [1e6] * 3), "mip", solver=Mine(msg=0))
    assert solution.center_indices.tolist() == [2, 5, 6, 7]
    assert not solution.optimal and "Mine" in solution.note


@pytest.mark.parametrize("name", ["HiGHS", "HiGHS_CMD", "PULP_CBC_CMD", "GLPK_CMD", "SCIP_PY"])
def test_known_solvers_are_believed(name):
    solver = installed(name)
    assert fairk.guarantee(LINE, "mip", solver=solver).cost == 1
    solution = fairk.solve(LINE, "mip", solver=solver, time_limit=20.5)
    assert (solution.cost, solution.optimal, solution.note) == (20, True, "")
    assert fairk.solve(LINE.replace(power=math.inf), "mip", solver=solver).optimal
    with pytest.raises(InfeasibleError):
        fairk.solve(NO_COVER, "mip", solver=solver)


def test_cbc_under_a_limit_proves_no_infeasibility():
    with pytest.raises(UndecidedError, match="when a limit stops it"):
        fairk.solve(NO_COVER, "mip", solver=installed("PULP_CBC_CMD"), time_limit=20)


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a shell script")
def test_glpk_with_a_solution_and_no_proof(tmp_path):
    real, script = installed("GLPK_CMD").path, tmp_path / "glpsol"
    script.write_text(f'#!/bin/sh\nexec {real} "$@" --mipgap 0.9\n')
    script.chmod(0o755)
    solution = fairk.solve(HARD, "mip", solver=pulp.GLPK_CMD(str(script), msg=False))
    assert not solution.optimal and "before it had a proof" in solution.note


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a shell script")
@pytest.mark.parametrize("status", ["optimal solution found", "gap limit reached"])
def test_scip_is_judged_by_its_own_report(tmp_path, status):
    report = f"solution status: {status}\\nobjective value: 1\\ny_0 1\\nx_0_0 1\\nx_1_0 1\\n"
    script = tmp_path / "scip"
    script.write_text(
        f'#!/bin/sh\nfor a; do case "$a" in "write solution "*) out=${{a#*\\"}};; esac; done\n'
        f'printf "{report}" > "${{out%\\"}}"\n'
    )
    script.chmod(0o755)
    instance = Instance.from_distances([[1, 9], [3, 2]], 1, radii=None)
    solution = fairk.solve(instance, "mip", solver=pulp.SCIP_CMD(str(script), msg=False))
    assert solution.cost == 4 and solution.optimal == status.startswith("optimal")


@pytest.mark.parametrize(("own", "ours", "whole"), [(None, 2.5, "3"), (0.5, None, "1")])
def test_glpk_gets_whole_seconds(own, ours, whole):
    solver = _configured_copy(pulp.GLPK_CMD(timeLimit=own), Deadline(ours))
    assert str(solver.timeLimit) == whole


@pytest.mark.slow
def test_a_node_limit_ends_without_a_proof():
    solver = pulp.HiGHS(msg=False, mip_max_nodes=1)
    solution = fairk.solve(HARD, "mip", solver=solver)
    assert not solution.optimal and not solution.timed_out and solution.note
    assert 0 < solution.lower_bound < fairk.solve(HARD, "exact").cost <= solution.cost
    assert fairk.guarantee(HARD, "mip", solver=solver).cost is None


def test_a_cutoff_proves_no_infeasibility():
    with pytest.raises(UndecidedError, match="objective_bound"):
        fairk.solve(NO_COVER, "mip", solver=pulp.HiGHS(msg=False, objective_bound=0.0))


def test_the_number_of_threads_may_change():
    for threads in 1, 2, 1:
        assert fairk.solve(LINE, "mip", solver=pulp.HiGHS(msg=False, threads=threads)).optimal


@pytest.mark.parametrize(
    ("solver", "is_no_proof"),
    [
        (pulp.HiGHS(simplex_iteration_limit=10**6), False),
        (pulp.HiGHS(mip_allow_restart=True, mip_rel_gap=0, log_file="gap.log"), False),
        (pulp.HiGHS(mip_feasibility_tolerance=1e-9), False),
        (pulp.HiGHS(mip_feasibility_tolerance=0.1), True),
        (pulp.HiGHS(mip_abs_gap=1), True),
        (pulp.HiGHS(solve_relaxation=True), True),
        (pulp.COIN_CMD(options=["maxIterations 100000", "ratio 0"]), False),
        (pulp.COIN_CMD(options=["ratioGap 0.1"]), True),
        (pulp.COIN_CMD(options=["allow 5"]), True),
        (pulp.COIN_CMD(options=["increment 5"]), True),
        (pulp.COIN_CMD(options=["cutoff 0"]), True),
        (pulp.COIN_CMD(gapRel=0.1), True),
        (pulp.GLPK_CMD(options=["--mipgap", "0.1"]), True),
        (pulp.GLPK_CMD(options=["--nomip"]), True),
        (pulp.SCIP_CMD(options=["limits/absgap=2"]), True),
        (pulp.GUROBI_CMD(), True),
    ],
)
def test_options_are_read_by_their_words(solver, is_no_proof):
    assert bool(adapters.why_optimal_is_no_proof(solver)) == is_no_proof


def test_the_command_line_says_why(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(adapters, "_TRUSTED", ())
    (file := tmp_path / "line.csv").write_text("x\n0\n1\n5\n10\n")
    code, out, err = cli("solve", file, "-k", 2, "--method", "mip", "--set", "solver=HiGHS")
    assert code == 0 and "not known to be a proof" in out
    assert "proved optimal" not in out and "time limit" not in err
