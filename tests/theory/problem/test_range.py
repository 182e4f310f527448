"""Numbers at the ends of double precision get a refusal or the right answer."""

import importlib.util

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import cdist

import fairk
from fairk import InputError, Instance
from support import slow

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
POINTS = np.random.default_rng(1).random((9, 2))
MATRIX = cdist(POINTS, POINTS) / cdist(POINTS, POINTS).max()


def path(length):
    graph = nx.path_graph(9)
    nx.set_edge_attributes(graph, length, "weight")
    return graph


# The costs of each are in proportion to s.
FORMS = {
    "matrix": lambda s, **rest: Instance.from_distances(MATRIX * s, 2, **rest),
    "table": lambda s, **rest: Instance.from_distances((MATRIX[:, :5] + 0.01) * s, 2, **rest),
    "graph": lambda s, **rest: Instance.from_graph(path(s / 16), 2, **rest),
    "weights": lambda s, **rest: Instance.from_points(POINTS, 2, weights=s, **rest),
    "power": lambda s, **rest: Instance.from_points(POINTS * s**0.25, 2, power=4, **rest),
    "both": lambda s, **rest: Instance.from_points(
        POINTS * s**0.25, 2, weights=s**0.5, power=2, **rest
    ),
}


@pytest.mark.parametrize("radii", [slow(None), "natural"])
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("method", fairk.METHODS)
def test_every_method_refuses_or_is_unmoved(method, form, radii):
    if method == "humayun" and not importlib.util.find_spec("cvxpy"):
        pytest.skip("needs the extra 'sdp'")
    build, options = FORMS[form], {"rounds": 30} if method == "multi-swap" else {}
    try:
        cost = fairk.solve(build(1.0, radii=radii), method, **options).cost
    except InputError:
        cost = None  # the method takes no such instance, at any scale
    for scale, remedy in (1e308, "Scale the data down"), (1e-320, "Scale the data up"):
        with pytest.raises(InputError, match=cost and remedy):
            fairk.solve(build(scale, radii=radii), method, **options)
    for scale in (2.0**1000, 2.0**-940) if cost else ():
        assert fairk.solve(
            build(scale, radii=radii), method, **options
        ).cost / scale == pytest.approx(cost)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("ask", [fairk.lp_lower_bound, lambda i: i.evaluate([0])])
def test_so_does_whatever_else_adds_costs(ask, form):
    with pytest.raises(InputError, match="Scale the data down"):
        ask(FORMS[form](1e308))


def test_compare_refuses_before_any_method_runs():
    with pytest.raises(InputError, match="Scale the data down"):
        fairk.compare(FORMS["matrix"](1e308))


def test_a_path_that_overflows_is_not_unreachable():
    with pytest.raises(InputError, match="Scale the data down"):
        Instance.from_graph(path(1e308), 2, power=np.inf)


def test_weights_whose_sum_overflows_give_the_same_natural_radii():
    assert np.array_equal(FORMS["weights"](1e308).radii, FORMS["weights"](1).radii)


def test_a_large_weight_on_a_power_that_underflows():
    # The first site costs 1e-40, which would pass for 1e-70. The second costs 1e-60.
    table = [[1e-170, 0], [1e-35, 1e-30], [0, 0]]
    instance = Instance.from_distances(table, 1, radii=None, power=2, weights=[1e300, 1, 1])
    with pytest.raises(InputError, match="Scale the data up"):
        fairk.solve(instance, "exact")


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("matrix", [Instance.distances, Instance.client_distances])
def test_distances_are_the_callers_to_change(matrix, form):
    instance = FORMS[form](1.0)
    first = matrix(instance)
    kept = first.copy()
    first[:] = -1
    assert np.array_equal(matrix(instance), kept)
