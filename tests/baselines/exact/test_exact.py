"""The exact solver on published optima, and its limits, certificates and reports."""

import csv
import math
import subprocess
import sys
import tracemalloc

import networkx as nx
import numpy as np
import pytest
from sklearn.datasets import load_iris

import fairk
from fairk import InfeasibleError, InputError, Instance, UndecidedError
from fairk.theory.problem.cost_table import cost_table
from fairk.theory.solvers.branch_and_bound import from_table, minimise_max, minimise_sum, tree
from fairk.theory.support.progress import Deadline, listening
from support import data_path, suite_points


class Countdown(Deadline):
    """Passes at the given check, so that a search stops at the same place in each run."""

    def __init__(self, checks):
        self.checks = checks

    @property
    def passed(self):
        self.checks -= 1
        return self.checks < 0


def tight_instance(power=2):
    """Its radii bind so hard that the search needs some hundred nodes."""
    return Instance.from_points(np.random.default_rng(3).standard_t(3, (120, 4)), 10, power=power)


def pentagons(count, k):
    """Each pentagon takes 2 centres, or 5/3 in fractions, and has no two disjoint balls."""
    return Instance.from_graph(nx.disjoint_union_all([nx.cycle_graph(5)] * count), k, radii=1)


def test_reference_values_of_the_suite():
    with data_path("suite/optima.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["status"] != "open"]
    assert len(rows) == 30
    for row in rows:
        points = suite_points(row["file"].removesuffix(".csv"))
        instance = Instance.from_points(points, 10, power=int(row["power"]))
        if row["status"] == "infeasible":
            with pytest.raises(InfeasibleError, match="only the search"):
                fairk.solve(instance, "exact")
        else:
            solution = fairk.solve(instance, "exact")
            assert (f"{solution.cost:.6f}", solution.optimal) == (row["best_cost"], True), row
            assert solution.lower_bound == solution.cost


@pytest.mark.parametrize(
    ("number", "median", "center"), [(1, 5819, 127), (5, 1355, 48), (6, 7824, 84), (15, 1729, 18)]
)
def test_published_optima_of_the_or_library(number, median, center):
    instance = fairk.read_instance(data_path(f"orlib/pmed{number}.txt"), radii=None)
    assert fairk.solve(instance, "exact").cost == median
    assert fairk.solve(instance.replace(power=math.inf), "exact").cost == center


@pytest.mark.parametrize(
    ("points", "k", "cost"),
    [(np.arange(200) * 0.1, 60, 16.0), (load_iris().data, 140, 0.5 + 0.4 * math.sqrt(2))],
    ids=["a line", "iris"],
)
def test_many_equal_optima_do_not_swell_the_tree(points, k, cost):
    pairs = from_table(cost_table(Instance.from_points(points, k, radii=None)))
    outcome = minimise_sum(pairs, k, Countdown(2000))
    assert outcome.proved and outcome.lower_bound == pytest.approx(cost)


@pytest.mark.parametrize("power", [2, math.inf])
def test_a_stopped_search_brackets_the_optimum(power):
    instance = tight_instance(power)
    optimum, pairs = fairk.solve(instance, "exact").cost, from_table(cost_table(instance))
    minimise = minimise_max if power == math.inf else minimise_sum
    outcomes = [minimise(pairs, 10, Countdown(checks)) for checks in (0, 1, 3, 10, 30, 100, 300)]
    assert not outcomes[0].proved and outcomes[0].lower_bound < outcomes[-1].lower_bound
    for outcome in outcomes:
        assert outcome.lower_bound <= optimum * (1 + 1e-12)
        if outcome.centers is not None:
            found = instance.evaluate(outcome.centers)
            assert found.fairness <= 1 + 1e-9
            assert found.cost == pytest.approx(optimum) or not outcome.proved


def test_no_time_gives_a_solution_or_a_bound():
    points = np.random.default_rng(0).random((200, 2))
    solution = fairk.solve(Instance.from_points(points, 10, radii=None), "exact", time_limit=0)
    assert solution.timed_out and not solution.optimal and solution.lower_bound < solution.cost
    with pytest.raises(UndecidedError, match="time_limit"):
        fairk.solve(pentagons(12, 23), "exact", time_limit=0)
    with pytest.raises(UndecidedError, match="least scale is between"):
        fairk.least_feasible_scale(tight_instance(), time_limit=0)


def test_the_number_of_threads_changes_nothing(monkeypatch):
    monkeypatch.setattr(tree, "_PIECE_WORK", 1)
    pairs, runs = from_table(cost_table(tight_instance())), []
    for threads in "1", "3":
        monkeypatch.setenv("FAIRK_THREADS", threads)
        monkeypatch.setattr(
            "fairk.theory.solvers.branch_and_bound.least_sum._WORK_BETWEEN_REPORTS", 0
        )
        with listening((messages := []).append):
            found = minimise_sum(pairs, 10, Deadline(), certify=True)
        proof = found.proof.branches, found.proof.multipliers.tobytes()
        runs.append((found.centers.tolist(), proof, messages))
    assert runs[0] == runs[1]
    assert any("bound" in line and "incumbent" in line and "gap" in line for line in messages)


@pytest.mark.parametrize("method", ["exact", "brute-force", "mip"])
def test_each_kind_of_infeasibility_has_its_certificate(method):
    proofs = {}
    for k in 2, 4, 5:
        with pytest.raises(InfeasibleError) as proof:
            fairk.solve(pentagons(3, k), method)
        proofs[k] = proof.value
    assert len(proofs[2].clients) == 3
    assert proofs[4].clients == () and proofs[4].packing == pytest.approx([1 / 3] * 15)
    assert proofs[5].packing is None and "only the search" in proofs[5].reason


@pytest.mark.slow
def test_memory_follows_the_pairs_within_radius(monkeypatch):
    points = np.arange(6000.0)
    fairk.solve(Instance.from_points(points[:300], 100, radii=1), "exact")  # loads the kernels
    monkeypatch.setenv("FAIRK_MEMORY_GB", "0.1")
    tracemalloc.start()
    solution = fairk.solve(Instance.from_points(points, 2000, radii=1), "exact", time_limit=30)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert solution.cost == 4000 and peak < 8 * 6000**2 / 3
    with pytest.raises(InputError, match=r"36,000,000 .* GB.*'fast'"):
        fairk.solve(Instance.from_points(points, 2000, radii=None), "exact")


def test_a_sum_past_double_precision_is_refused():
    instance = Instance.from_distances((1 - np.eye(200)) * 1e307, 10, radii=None)
    with pytest.raises(InputError, match="Scale the data down"):
        fairk.solve(instance, "exact")


@pytest.mark.slow
def test_tiny_instances_leave_the_search_unloaded():
    script = """if True:
        import sys, fairk
        instance = fairk.Instance.from_points(range(20), 4)
        fairk.solve(instance, "exact"), fairk.solve(instance, "anchored")
        fairk.least_feasible_scale(instance)
        sys.exit("fairk.theory.solvers.branch_and_bound" in sys.modules)"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.slow
def test_loading_reaches_every_kernel():
    script = """if True:
        import sys, numpy as np, fairk
        from fairk.theory.support.progress import Deadline
        from fairk.theory.solvers.branch_and_bound import after_loading
        def loaded():
            modules = [m for name, m in list(sys.modules.items()) if "branch_and_bound." in name]
            return sum(len(getattr(f, "signatures", ())) for m in modules for f in vars(m).values())
        after_loading(Deadline(1))
        before, points = loaded(), np.random.default_rng(3).standard_t(3, (120, 4))
        for power in 1, np.inf:
            fairk.solve(fairk.Instance.from_points(points, 10, power=power), "exact")
        sys.exit(not 0 < before == loaded())"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs interval timers")
def test_ctrl_c_at_any_moment_is_a_keyboard_interrupt():
    script = """if True:
        import signal, numpy as np, fairk
        points = np.random.default_rng(3).standard_t(3, (120, 4))
        instances = [fairk.Instance.from_points(points, 10, power=p) for p in (2, np.inf)]
        runs = [*((i, "exact") for i in instances), (instances[0], "multi-swap")]
        for run in runs:
            fairk.solve(*run)
        signal.signal(signal.SIGVTALRM, signal.default_int_handler)
        for turn in range(300):
            try:
                signal.setitimer(signal.ITIMER_VIRTUAL, 0.001 + turn * 5e-5)
                for _ in range(20):
                    fairk.solve(*runs[turn % 3])
            except KeyboardInterrupt:
                pass
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)"""
    assert subprocess.run([sys.executable, "-c", script], timeout=300).returncode == 0
