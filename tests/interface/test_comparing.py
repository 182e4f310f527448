"""`compare`: what it says about OPT, and about each guarantee."""

import re
from dataclasses import replace

import numpy as np
import pytest

import fairk
from fairk import Guarantee, InfeasibleError, InputError, Instance, UndecidedError
from fairk.baselines.methods import Method
from fairk.theory.problem.guarantee import judge
from support import plain_optimum

POINTS = np.random.default_rng(1).normal(size=(14, 2)) * [1, 3]
INSTANCE = Instance.from_points(POINTS, 3)


def replace_method(monkeypatch, name, function):
    run = Method.run
    monkeypatch.setattr(
        Method,
        "run",
        lambda self, instance, **settings: (
            function(instance) if self.name == name else run(self, instance, **settings)
        ),
    )


def test_each_method_stands_beside_the_optimum():
    comparison, optimum = fairk.compare(INSTANCE), plain_optimum(INSTANCE)
    assert comparison.optimum == pytest.approx(optimum)
    row = comparison["anchored"]
    assert row.cost_ratio == pytest.approx(row.solution.cost / optimum)
    assert (row.guarantee.cost, row.guarantee.fairness) == (pytest.approx(11 / 3), 7)
    assert row.verdict == "held" and not comparison.broken
    assert comparison["lspp"].solution is None and "'fast'" in comparison["lspp"].note
    assert f"OPT = {optimum:.6f} (proved)" in str(comparison)
    assert comparison.to_frame().set_index("method").cost["exact"] == comparison.optimum


def test_opt_is_found_though_no_exact_method_is_named():
    with pytest.warns(UserWarning, match="With swap_size=1"):
        comparison = fairk.compare(INSTANCE, [("anchored", {"swap_size": 1})])
    (row,) = comparison
    assert comparison.optimum == pytest.approx(plain_optimum(INSTANCE))
    assert row.method == "anchored swap_size=1"
    assert row.guarantee.cost is None and "swap_size" in row.note


def test_only_the_centres_of_a_function_are_believed():
    def boastful(instance):
        return replace(instance.evaluate([0]), cost=0.0, fairness=0.0, optimal=True)

    comparison = fairk.compare(INSTANCE, [boastful])
    assert comparison["boastful"].solution.cost == INSTANCE.evaluate([0]).cost
    assert comparison.optimum == pytest.approx(plain_optimum(INSTANCE))
    with pytest.raises(InputError, match="4 centres, and k is 3"):
        fairk.compare(INSTANCE, [lambda instance: range(4)])


def test_a_broken_guarantee_is_shown(monkeypatch):
    replace_method(monkeypatch, "anchored", lambda instance: instance.evaluate([0]))
    comparison = fairk.compare(Instance.from_points([0, 1, 100, 101], 2), ["anchored"])
    assert comparison.broken == ("anchored",) and "BROKEN" in str(comparison)


def test_without_a_proof_ratios_are_only_bounded(monkeypatch):
    def out_of_time(instance):
        raise UndecidedError("Time ran out.", lower_bound=10.0)

    replace_method(monkeypatch, "exact", out_of_time)
    comparison = fairk.compare(INSTANCE, ["anchored"])
    assert comparison.optimum is None and comparison["anchored"].cost_ratio is None
    assert "OPT is not proved: it is at least 10" in str(comparison)
    shown = float(re.search(r"<= (\S+)", str(comparison))[1])
    assert 0 <= shown - comparison["anchored"].solution.cost / 10 < 0.001  # rounded up


def test_a_bound_that_is_nearly_the_cost_proves_no_optimum(monkeypatch):
    best = fairk.solve(INSTANCE, "exact")
    unproved = replace(best, optimal=False, lower_bound=best.cost * (1 - 1e-5))
    replace_method(monkeypatch, "exact", lambda _: unproved)
    assert fairk.compare(INSTANCE, ["exact"]).optimum is None


def test_free_centres_do_not_bound_opt():
    comparison = fairk.compare(INSTANCE.replace(power=2, radii=None), ["lspp"])
    assert comparison.contradiction is None and comparison["lspp"].cost_ratio < 1


@pytest.mark.parametrize("timed_out", [False, True])
def test_a_run_that_was_stopped_breaks_no_guarantee_on_cost(monkeypatch, timed_out):
    instance = Instance.from_points([0, 1, 100, 101], 2, radii=None)
    poor = replace(instance.evaluate([0]), timed_out=timed_out)
    replace_method(monkeypatch, "anchored", lambda _: poor)
    assert bool(fairk.compare(instance, ["anchored"]).broken) != timed_out


def bound_above_the_optimum(instance):
    raise UndecidedError("Time ran out.", lower_bound=1.00001 * plain_optimum(instance))


def bound_above_its_own_cost(instance):
    solution = fairk.solve(instance, "brute-force")
    return replace(solution, optimal=False, lower_bound=2 * solution.cost)


def false_optimum(instance):
    return replace(instance.evaluate([0]), optimal=True)


def false_infeasibility(instance):
    raise InfeasibleError("no centres will do")


@pytest.mark.parametrize(
    "lie", [bound_above_the_optimum, bound_above_its_own_cost, false_optimum, false_infeasibility]
)
def test_results_that_contradict_each_other_prove_nothing(monkeypatch, lie, cli, tmp_path):
    replace_method(monkeypatch, "mip", lie)
    comparison = fairk.compare(INSTANCE, ["mip", "anchored", "exact"])
    assert "mip" in comparison.contradiction and "CONTRADICTION" in str(comparison)
    assert (comparison.optimum, comparison.infeasible, comparison.lower_bound) == (None, None, 0)
    assert "(proved)" not in str(comparison) and "is infeasible" not in str(comparison)
    assert comparison["anchored"].verdict == "undecided"
    assert not comparison["exact"].solution.optimal

    np.savetxt(file := tmp_path / "points.csv", POINTS, delimiter=",", header="x,y", comments="")
    code, out, _ = cli("compare", file, "-k", 3, "--methods", "mip,anchored,exact", "--json")
    assert code == 1 and '"optimum": null' in out and comparison.contradiction in out


def test_solve_refuses_a_bound_above_the_cost(monkeypatch):
    replace_method(monkeypatch, "mip", bound_above_its_own_cost)
    with pytest.raises(RuntimeError, match="contradict"):
        fairk.solve(INSTANCE, "mip")


def test_infeasible_radii_still_show_costs_and_the_way_out():
    comparison = fairk.compare(Instance.from_points([0, 3, 6], 2, radii=1))
    assert comparison.infeasible and comparison.optimum is None
    assert comparison.least_feasible_scale == 3
    row = comparison["anchored"]
    assert (row.solution.cost, row.solution.fairness, row.guarantee.cost) == (3, 3, None)
    assert "stretch the radii by 3" in str(comparison)


def test_no_guarantee_applies_without_a_metric():
    crooked = Instance.from_distances([[0, 1, 5], [1, 0, 1], [5, 1, 0]], 1, radii=None)
    row = fairk.compare(crooked, ["anchored"])["anchored"]
    assert row.verdict == "none" and "triangle inequality fails" in row.note


@pytest.mark.parametrize(
    ("cost", "fairness", "in_expectation", "verdict"),
    [
        (3, 2, False, "held"),
        (3, 2.00001, False, "broken"),
        (3.00001, 2, False, "undecided"),
        (5, 2, False, "undecided"),
        (6.01, 2, False, "broken"),
        (6.01, 2, True, "undecided"),
    ],
)
def test_verdict_when_opt_is_between_1_and_2(cost, fairness, in_expectation, verdict):
    guarantee = Guarantee(cost=3, fairness=2, in_expectation=in_expectation)
    assert judge(guarantee, cost, fairness, 1, 2) == verdict


def test_a_bad_option_is_refused_before_any_method_runs():
    calls = []
    with pytest.raises(InputError, match="gamma"):
        fairk.compare(INSTANCE, [calls.append, ("fast", {"gamma": 0})])
    assert not calls


def test_labels_stay_text_in_a_notebook():
    def method(instance):
        return [0]

    method.__name__ = "<script>"
    assert "<script>" not in fairk.compare(INSTANCE, [method])._repr_html_()


def test_a_function_of_ones_own_is_held_to_its_guarantee():
    def first(instance):
        return range(instance.k)

    def drawn(instance, rng):
        return rng.choice(instance.n_candidates, instance.k)

    def verdict(function, instance=INSTANCE, **guarantee):
        return fairk.compare(instance, (function, Guarantee(**guarantee))).rows[0].verdict

    assert [verdict(first, cost=cost) for cost in (0.1, 100)] == ["broken", "held"]
    assert verdict(drawn, cost=0.1, in_expectation=True) == "undecided"
    assert verdict(first, INSTANCE.scale_radii(0.01), fairness=1) == "none"
    no_metric = Instance.from_distances([[0, 1, 9], [1, 0, 1], [9, 1, 0]], 1, radii=None)
    assert verdict(first, no_metric, cost=2) == "none"
    assert verdict(first, no_metric, cost=2, needs_metric=False) == "broken"
    with pytest.raises(InputError, match="states its own"):
        verdict("fast", cost=2)
    with pytest.raises(InputError, match="checks no guarantee"):
        fairk.sweep({"points": POINTS}, [(first, Guarantee(cost=2))], k=3)
