"""Small inputs of the kinds that break clustering libraries, and published optima."""

import csv

import networkx as nx
import numpy as np
import pytest

import fairk
from fairk import InfeasibleError, InputError, Instance
from support import data_path, slow, suite_points

INF = np.inf
EXACT = ["brute-force", "mip", "exact"]
SEARCHES = ["anchored", "fast", *EXACT]


def on_a_line(positions, k, radii=None, **settings):
    """The same instance as points, as a matrix and as a graph."""
    positions = np.array(positions, dtype=float)
    matrix = abs(positions[:, None] - positions)
    graph = nx.Graph((i, i + 1, {"weight": gap}) for i, gap in enumerate(np.diff(positions)))
    return [
        Instance.from_points(positions, k, radii=radii, **settings),
        Instance.from_distances(matrix, k, radii=radii, **settings),
        Instance.from_graph(graph, k, radii=radii, **settings),
    ]


@pytest.mark.parametrize("method", EXACT)
@pytest.mark.parametrize(
    ("positions", "k", "settings", "centers", "cost"),
    [
        ([0, 1, 2, 3, 10], 1, {"radii": [INF] * 4 + [7]}, [3], 13),
        ([0, 1, 2, 10], 2, {"radii": [0] + [INF] * 3}, [0, 3], 3),
        ([0, 1, 10], 1, {"weights": [1, 1, 5]}, [2], 19),
        ([0, 1, 2, 3, 1e6], 1, {}, [2], 1_000_002),
    ],
    ids=["a radius binds", "a fixed site", "weights", "within a solver's default gap"],
)
def test_optimum(method, positions, k, settings, centers, cost):
    for instance in on_a_line(positions, k, **settings):
        solution = fairk.solve(instance, method)
        assert (solution.center_indices.tolist(), solution.cost) == (centers, cost)
        assert solution.optimal


@pytest.mark.parametrize("method", SEARCHES)
@pytest.mark.parametrize(
    ("positions", "k", "settings", "cost"),
    [
        ([0, 1, 10, 11], 2, {}, 2),
        ([0, 0, 1], 1, {}, 1),
        ([0, 1, 10], 1, {"weights": [1, 1, 5]}, 19),
        ([0, 1, 2, 10], 2, {"radii": [0] + [INF] * 3}, 3),
        ([5, 5, 5, 5], 2, {"radii": "natural"}, 0),
    ],
    ids=["two pairs", "an edge of length 0", "weights", "a fixed site", "equal points"],
)
def test_cost(method, positions, k, settings, cost):
    for instance in on_a_line(positions, k, **settings):
        assert fairk.solve(instance, method).cost == cost


def test_no_centre_is_drawn_twice():
    instance = Instance.from_points([0, 1, 2], 3, radii=None)
    for seed in range(100):
        assert fairk.solve(instance, "fast", seed=seed).center_indices.tolist() == [0, 1, 2]


@pytest.mark.parametrize("method", ["seeding", "lp-round", *SEARCHES])
def test_unreachable_pairs(method):
    apart = [[0, INF], [INF, 0]]
    assert fairk.solve(Instance.from_distances(apart, 2, radii=None), method).cost == 0
    with pytest.raises(InfeasibleError) as proof:
        fairk.solve(Instance.from_distances(apart, 1, radii=None), method)
    assert sorted(proof.value.clients) == [0, 1]


@pytest.mark.parametrize("method", ["seeding", "lp-round", *SEARCHES])
def test_infeasibility_names_the_clients(method):
    for instance in on_a_line([0, 10, 20], 2, radii=1):
        with pytest.raises(InfeasibleError, match="0, 1 and 2") as proof:
            fairk.solve(instance, method)
        assert sorted(proof.value.clients) == [0, 1, 2]
        assert fairk.least_feasible_scale(instance) == 10


@pytest.mark.parametrize("method", EXACT)
def test_single_precision_far_from_the_origin(method):
    instance = Instance.from_points(np.float32([10000, 10001]), 1, radii=0.5)
    with pytest.raises(InfeasibleError):
        fairk.solve(instance, method)


def test_read_only_arrays():
    points, radii, weights = np.array([0.0, 1, 2, 3, 10]), np.array([INF] * 4 + [7]), np.ones(5)
    for array in (points, radii, weights):
        array.flags.writeable = False
    instance = Instance.from_points(points, 1, radii=radii, weights=weights)
    # Only `fast` may stretch the radius: its zones are γ radii wide.
    assert [fairk.solve(instance, method).cost for method in SEARCHES] == [13, 12, 13, 13, 13]


@pytest.mark.parametrize("method", ["anchored", "lp-round", *EXACT])
def test_an_outsized_job_is_refused(method):
    instance = Instance.from_points(np.arange(200_000), 10, radii=None)
    with pytest.raises(InputError, match=r"(?s)\d.*'fast'"):
        fairk.solve(instance, method)


@pytest.mark.parametrize("power", [1, 2])
@pytest.mark.parametrize(
    "name", ["adult", "diabetes", "skin", *map(slow, ["bank", "covertype", "shuttle"])]
)
def test_mip_gives_the_reference_optima(name, power):
    with data_path("suite/optima.csv").open() as file:
        optima = {(r["file"], int(r["power"])): r["best_cost"] for r in csv.DictReader(file)}
    solution = fairk.solve(
        Instance.from_points(suite_points(f"{name}-100"), 10, power=power), "mip"
    )
    assert solution.optimal
    assert f"{solution.cost:.6f}" == optima[f"{name}-100.csv", power]


def test_mip_gives_the_published_optimum_of_pmed1():
    instance = fairk.read_instance(data_path("orlib/pmed1.txt"), radii=None)
    assert fairk.solve(instance, "mip").cost == 5819
