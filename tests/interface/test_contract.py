"""What every method in the table must do."""

import importlib.util
import pickle
from functools import partial

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import cdist

import fairk
from fairk import InfeasibleError, InputError, Instance, UndecidedError
from support import plain_optimum, slow

INF = np.inf
POINTS = np.random.default_rng(1).normal(size=(14, 2)) * [1, 3]
WEIGHTS = np.array([1, 3, 0, 2, 1, 1, 5, 1, 2, 1, 0, 1, 4, 1.5])
MATRIX = cdist(POINTS, POINTS)
ISLANDS = nx.disjoint_union_all([nx.path_graph(6), nx.cycle_graph(4), nx.empty_graph(1)])
CROOKED = np.random.default_rng(2).integers(1, 30, (9, 9)) * (1 - np.eye(9))

points = partial(Instance.from_points, POINTS, 3)
FORMS = {
    "k-median": points,
    "k-means": partial(points, power=2),
    "power 3.5": partial(points, power=3.5),
    "k-center": partial(points, power=INF),
    "one radius, k-median": partial(points, radii=2.5),
    "one radius, k-means": partial(points, radii=2.5, power=2),
    "no radii": partial(points, radii=None, power=2),
    "weights": partial(points, weights=WEIGHTS, radii=3, power=2),
    "weightless without radii": partial(points, weights=WEIGHTS, radii=None),
    "a fixed site": partial(points, radii=[0] + [INF] * 13, power=2),
    "cityblock": partial(points, metric="cityblock"),
    "candidates": partial(points, candidates=POINTS[::2] + 0.1, radii=4, power=2),
    "k = 1": partial(Instance.from_points, POINTS, 1, power=2),
    "k > n": partial(Instance.from_points, POINTS[:3], 5, power=2),
    "one point": partial(Instance.from_points, [[1.0, 2.0]], 1, power=2),
    "equal points": partial(Instance.from_points, [5, 5, 5, 5], 2, power=2),
    "matrix": partial(Instance.from_distances, MATRIX, 3),
    "subsets": partial(
        Instance.from_distances, MATRIX, 2, clients=[9, 2, 5, 7], candidates=range(14)
    ),
    "table": partial(Instance.from_distances, MATRIX[:, 3:9], 3, radii=6),
    "no metric": partial(Instance.from_distances, CROOKED, 3, radii=12),
    "graph": partial(Instance.from_graph, nx.petersen_graph(), 3),
    "islands": partial(Instance.from_graph, ISLANDS, 4, radii=None),
}
EUCLIDEAN_MEANS = {"k-means", "one radius, k-means", "no radii", "weights", "a fixed site"}
EUCLIDEAN_MEANS |= {"candidates", "k = 1", "k > n", "one point", "equal points"}
ONE_RADIUS = {"one radius, k-median", "weightless without radii", "no metric", "graph", "islands"}
#: The forms that a method declines. It must serve all others.
REFUSED = {
    **dict.fromkeys(["fast", "multi-swap"], frozenset({"k-center"})),
    **dict.fromkeys(
        ["lp-round", "lp-round-sparse"], frozenset({"k-center", "candidates", "table"})
    ),
    **dict.fromkeys(["lspp", "humayun", "kmeans"], FORMS.keys() - EUCLIDEAN_MEANS),
    "alamdari-shmoys": FORMS.keys() - ONE_RADIUS,
}


@pytest.fixture(params=fairk.METHODS)
def method(request):
    if request.param == "humayun" and not importlib.util.find_spec("cvxpy"):
        pytest.skip("needs the extra 'sdp'")
    return request.param


def solve_or_none(instance, method, **arguments):
    """The solution; None if the method declines, which it must do by naming another."""
    try:
        return fairk.solve(instance, method, **arguments)
    except InputError as refusal:
        assert any(f"'{other}'" in str(refusal) for other in fairk.METHODS if other != method)
        return None


def served_powers(method):
    forms = {1: "one radius, k-median", 2: "one radius, k-means"}
    return [power for power, form in forms.items() if form not in REFUSED.get(method, ())]


def served_instance(method, build):
    """The first of a few variants of ``build`` that the method takes."""
    for settings in ({"power": 2}, {"power": 2, "radii": 2.5}, {"radii": 2.5}):
        if solve_or_none(build(**settings), method):
            return settings
    raise AssertionError(f"{method} serves none of the plain instances")


@pytest.mark.parametrize("form", FORMS)
def test_result_is_consistent_and_keeps_the_guarantee(method, form):
    instance = FORMS[form]()
    optimum = plain_optimum(instance)
    assert optimum < INF, "the forms are all feasible"
    solution = solve_or_none(instance, method)
    assert (solution is None) == (form in REFUSED.get(method, ()))
    if solution is None:
        return

    if solution.center_indices is None:
        to_centers = cdist(instance.points, solution.center_points)
        assert len(np.unique(solution.center_points, axis=0)) == solution.n_centers
    else:
        to_centers = instance.distances()[:, solution.center_indices]
        assert (np.diff(solution.center_indices) > 0).all()
    assert 1 <= to_centers.shape[1] <= instance.k
    nearest, paying = to_centers.min(axis=1), instance.weights > 0
    assert to_centers[np.arange(len(nearest)), solution.labels] == pytest.approx(nearest)
    if instance.power == INF:
        assert solution.cost == pytest.approx(nearest[paying].max())
    else:
        assert solution.cost == pytest.approx(instance.weights @ nearest**instance.power)
    with np.errstate(all="ignore"):
        ratios = np.nan_to_num(nearest / instance.radii, nan=0, posinf=INF)
    assert solution.fairness == pytest.approx(ratios.max())
    assert solution.cost < INF
    assert solution.method == method

    if solution.lower_bound is not None:
        assert solution.lower_bound <= optimum * (1 + 1e-9)
    if solution.optimal:
        assert solution.cost == pytest.approx(optimum, rel=1e-9)
    guarantee = fairk.guarantee(instance, method)
    assert solution.fairness <= (guarantee.fairness or INF) * (1 + 1e-8)
    if guarantee.cost is not None and not guarantee.in_expectation:
        assert solution.cost <= guarantee.cost * optimum * (1 + 1e-8)


def test_same_seed_gives_same_centres_and_inputs_are_untouched(method):
    settings = served_instance(method, points)
    data, weights = POINTS.copy(), np.ones(len(POINTS))
    instance = Instance.from_points(data, 3, weights=weights, **settings)
    radii = instance.radii.copy()
    first = fairk.solve(instance, method, seed=7)
    second = fairk.solve(pickle.loads(pickle.dumps(instance)), method, seed=7)
    assert np.array_equal(first.center_points, pickle.loads(pickle.dumps(second)).center_points)
    assert np.array_equal(data, POINTS) and data.flags.writeable
    assert (weights == 1).all() and weights.flags.writeable
    assert np.array_equal(instance.radii, radii)


@pytest.mark.parametrize("scale", [2.0**-40, slow(2.0**40)])
def test_rescaling_changes_nothing(method, scale):
    settings = served_instance(method, points)
    plain = fairk.solve(points(**settings), method)
    if "radii" in settings:
        settings["radii"] *= scale
    scaled = fairk.solve(Instance.from_points(POINTS * scale, 3, **settings), method)
    assert scaled.center_points / scale == pytest.approx(plain.center_points)
    assert scaled.fairness == pytest.approx(plain.fairness)


def test_weights_count_as_repeated_rows(method):
    # With k = 1 and one heavy point, ignoring the weights in any phase that minimises shows.
    for power in served_powers(method):
        weighted = Instance.from_points([0, 1, 10], 1, weights=[1, 1, 5], radii=20, power=power)
        repeated = Instance.from_points([0, 1] + [10] * 5, 1, radii=20, power=power)
        cost = fairk.solve(weighted, method).cost
        assert cost == pytest.approx(fairk.solve(repeated, method).cost)


def test_infeasible_radii_are_reported_or_exceeded(method):
    for power in served_powers(method):
        instance = Instance.from_points([0, 10, 20], 2, radii=1, power=power)
        try:
            solution = fairk.solve(instance, method)
        except (InfeasibleError, UndecidedError) as error:
            assert str(pickle.loads(pickle.dumps(error))) == str(error) != ""
        else:
            assert solution.fairness > 1 and not solution.optimal


def test_no_time_gives_no_false_claim(method):
    instance = points(**served_instance(method, points))
    optimum = plain_optimum(instance)
    try:
        solution = fairk.solve(instance, method, time_limit=0)
    except UndecidedError as error:
        assert (error.lower_bound or 0) <= optimum
    else:
        assert (solution.lower_bound or 0) <= optimum * (1 + 1e-9)
        assert not solution.optimal or solution.cost == pytest.approx(optimum)


def test_unknown_and_senseless_options_are_refused(method):
    instance = points(**served_instance(method, points))
    with pytest.raises(InputError, match="no option 'gama'"):
        fairk.solve(instance, method, gama=3)
    for option in fairk.METHODS[method].defaults:
        with pytest.raises(InputError, match=option):
            fairk.solve(instance, method, **{option: "nonsense"})


#: Methods that check the cap or the radii on their result, so that any distances will do.
NEED_NO_METRIC = {"capped": (None, 2), **dict.fromkeys(["exact", "brute-force", "mip"], (1, 1))}


def test_guarantee_is_withdrawn_without_a_metric(method):
    guarantee = fairk.guarantee(FORMS["no metric"](), method)
    assert (guarantee.cost, guarantee.fairness) == NEED_NO_METRIC.get(method, (None, None))
    if method not in (*NEED_NO_METRIC, "humayun", "kmeans"):  # these two never have a guarantee
        assert "not symmetric" in guarantee.note
