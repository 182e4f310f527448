"""`capped` and the price of fairness."""

import re

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

import fairk
from fairk import InfeasibleError, InputError, Instance, UndecidedError
from fairk.baselines.capped import improver, search
from fairk.baselines.capped.kernels import priced_means, priced_swaps
from support import plain_optimum, slow, suite_points

INF, SLACK = np.inf, 1 + 1e-9
generators = st.integers(0, 2**32).map(np.random.default_rng)


@pytest.fixture(params=["enumerated", "searched", "sampled"])
def route(request, monkeypatch):
    """Send small instances down the paths that larger ones take."""
    if request.param != "enumerated":
        monkeypatch.setattr(search, "ENUMERATED", 0)
    if request.param == "sampled":
        monkeypatch.setattr(improver, "SAMPLE", 8)
        monkeypatch.setattr(improver, "TABLE", 60)
    return request.param


def uneven(rng, n, **settings):
    points = (rng.lognormal(sigma=1.5, size=(n, 2)) * 3).round()
    weights = np.append(rng.integers(0, 4, n - 1), 1)
    return Instance.from_points(points, int(rng.integers(1, 5)), weights=weights, **settings)


@pytest.mark.parametrize("power", [1, 2, INF])
@pytest.mark.parametrize("time_limit", [0, None])
def test_two_is_always_reached_on_natural_radii(route, power, time_limit):
    for seed in range(8):
        instance = uneven(np.random.default_rng(seed), 10 + 14 * seed, power=power)
        solution = fairk.solve(instance, "capped", max_ratio=2, kicks=2, time_limit=time_limit)
        assert solution.fairness <= 2 * SLACK and solution.n_centers <= instance.k


def test_two_is_reached_with_no_time_where_the_papers_start_misses_it(monkeypatch):
    monkeypatch.setattr(search, "ENUMERATED", 0)
    instance = Instance.from_points([1, 1, 3, 5, 6, 6, 6, 9, 20], 3, power=2)
    assert fairk.solve(instance, "lspp", time_limit=0).fairness > 2
    for centers in ("free", "candidates"):
        assert fairk.solve(instance, "capped", centers=centers, time_limit=0).fairness <= 2 * SLACK


@pytest.mark.parametrize("power", [1, 2, INF])
@pytest.mark.parametrize("seeds", [range(1), slow(range(1, 6))], ids=["few", "rest"])
def test_against_enumeration(route, power, seeds):
    for seed in seeds:
        rng = np.random.default_rng(seed)
        instance, cap = uneven(rng, 11, power=power, metric="cityblock"), rng.uniform(0.5, 1.3)
        optimum = plain_optimum(instance.scale_radii(cap))
        if optimum == INF:
            with pytest.raises((InfeasibleError, UndecidedError), match="best ratio found"):
                fairk.solve(instance, "capped", max_ratio=cap, kicks=10)
        else:
            solution = fairk.solve(instance, "capped", max_ratio=cap, kicks=20)
            assert solution.fairness <= cap * SLACK
            assert solution.cost <= optimum * (SLACK if route == "enumerated" else 1.1)


def test_free_centres_stop_at_the_rim_and_go_where_no_candidate_is():
    line = Instance.from_points([0, 1, 2, 3, 10], 1, radii=[INF] * 4 + [5], power=2)
    solution = fairk.solve(line, "capped", max_ratio=1.1)
    assert solution.center_points[0, 0] == pytest.approx(4.5, rel=1e-5)
    assert fairk.solve(line, "capped", max_ratio=1.1, centers="candidates").cost == 294
    pair = Instance.from_points([0, 2], 1, radii=1, power=2, weights=[1, 9])
    assert fairk.solve(pair, "capped", max_ratio=1).center_points[0, 0] == pytest.approx(1)


def test_the_error_gives_a_ratio_that_can_be_had():
    triangle = Instance.from_points([[0, 0], [2, 0], [1, 3**0.5]], 1, radii=1, power=2)
    with pytest.raises(UndecidedError) as missed:  # no two balls are disjoint, so no short proof
        fairk.solve(triangle, "capped", max_ratio=1.05)
    best = float(re.search(r"best ratio found is (\d+\.\d+)", str(missed.value))[1])
    assert best == pytest.approx(2 / 3**0.5, rel=1e-3)
    assert fairk.solve(triangle, "capped", max_ratio=best).fairness <= best * SLACK
    with pytest.raises(InfeasibleError, match=r"disjoint balls.*best ratio found is 10\b"):
        fairk.solve(Instance.from_points([0, 10, 20], 2, radii=1), "capped", max_ratio=3)


def test_fixed_sites_and_islands(route):
    points = np.random.default_rng(0).normal(size=(120, 2))
    fixed = Instance.from_points(points, 3, radii=[0, 0] + [3] * 118, power=2)
    assert fairk.solve(fixed, "capped", max_ratio=1, kicks=8).distances[:2].tolist() == [0, 0]
    islands = nx.disjoint_union_all([nx.path_graph(9)] * 3)
    assert fairk.solve(Instance.from_graph(islands, 3, radii=None), "capped", kicks=4).cost == 60


@pytest.mark.parametrize("name", ["adult-1000", "shuttle-1000"])
def test_no_costlier_than_lspp_at_its_fairness(name):
    instance = Instance.from_points(suite_points(name), 10, power=2)
    baseline = fairk.solve(instance, "lspp", seed=5)
    assert fairk.solve(instance, "capped", max_ratio=baseline.fairness).cost <= baseline.cost


def test_a_tight_cap_on_more_clients_than_the_sample_holds():
    points = np.random.default_rng(0).lognormal(size=(9000, 3))
    instance = Instance.from_points(points, 8, power=2, radii="sampled")
    assert fairk.solve(instance, "lspp").fairness > 1.3
    assert fairk.solve(instance, "capped", max_ratio=1.1, kicks=40).fairness <= 1.1 * SLACK


def test_finds_a_known_optimum():
    instance = Instance.from_points(suite_points("bank-100"), 10, power=2)
    solution = fairk.solve(instance, "capped", max_ratio=1, centers="candidates")
    assert solution.cost == pytest.approx(49.487517)


def test_price_of_fairness_on_a_line():
    line = Instance.from_points([0, 1, 2, 3, 10], 1, radii=[30] * 4 + [7])
    table = fairk.price_of_fairness(line, [2, 0.1, 1, 0.5])
    assert table.max_ratio.tolist() == [0.1, 0.5, 1, 2]
    assert table.status.tolist() == ["infeasible"] + ["reached"] * 3
    assert table.cost.tolist()[1:] == [34, 13, 12] and table.solution[0] is None
    assert table.price[2] == 13 / 12 and table.attrs["uncapped_cost"] == 12
    assert fairk.price_of_fairness(line).max_ratio.iloc[[0, -1]].tolist() == [0.334, 1.15]


@pytest.mark.parametrize("power", [slow(1), 2, slow(INF)])
def test_the_default_curve_falls_to_the_uncapped_cost(power):
    points = np.random.default_rng(3).lognormal(size=(150, 2))
    table = fairk.price_of_fairness(Instance.from_points(points, 5, power=power), kicks=10)
    assert len(table) > 2 and (table.status == "reached").all()
    assert (table.fairness <= table.max_ratio * SLACK).all()
    assert table.cost.is_monotonic_decreasing and table.price.iloc[0] > table.price.iloc[-1] >= 1
    assert table.cost.tolist() == [solution.cost for solution in table.solution]


def test_bad_arguments():
    line = Instance.from_points([0, 1, 2], 1)
    for caps in ([], 1.5, "12", [1, -1], [np.nan]):
        with pytest.raises(InputError, match="max_ratios"):
            fairk.price_of_fairness(line, caps)
    with pytest.raises(InputError, match="power 2"):
        fairk.solve(line, "capped", centers="free")


@given(generators)
def test_priced_swaps_end_in_a_local_optimum(rng):
    costs, blocked, prices = rng.random((9, 14)), rng.random((9, 14)) < 0.5, rng.random(14)
    table, centers = costs + blocked * prices, np.arange(3)
    while priced_swaps(costs, blocked, prices, centers, np.arange(9)):
        pass
    sets = [np.where(centers == out, new, centers) for out in centers for new in range(9)]
    assert table[centers].min(axis=0).sum() == pytest.approx(
        table[sets, :].min(axis=1).sum(1).min()
    )


@settings(max_examples=15)
@given(generators)
def test_priced_means_against_a_general_minimiser(rng):
    points, (weights, limits, prices) = rng.normal(size=(9, 2)), rng.uniform(0.5, 3, (3, 9))

    def merit(center):
        squares = ((points - center) ** 2).sum(axis=1)
        return weights @ squares + prices @ np.maximum(0, squares - limits**2)

    labels, start = np.zeros(9, np.int64), np.zeros((1, 2))
    distances = np.linalg.norm(points, axis=1)
    found = priced_means(points, weights, limits, prices, labels, distances, start, np.zeros(9))
    assert merit(found[0]) <= minimize(merit, [0, 0], method="Nelder-Mead").fun * (1 + 1e-6)
