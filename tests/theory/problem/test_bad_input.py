"""Bad input gets an InputError that names the place."""

import networkx as nx
import numpy as np
import pytest

import fairk
from fairk import InputError, Instance

NAN, INF = np.nan, np.inf
LINE = [0, 1, 2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"points": [[0, 1], [2, NAN]]}, r"points: entry \(1, 1\) is NaN"),
        ({"points": [0, INF]}, "points: row 1 is inf"),
        ({"points": []}, "points has shape"),
        ({"points": np.zeros((2, 2, 2))}, "points has shape"),
        ({"points": [[0, 1], [2]]}, "rows of equal length"),
        ({"points": ["a", "b"]}, "real numbers"),
        ({"points": [1j, 2]}, "real numbers"),
        ({"points": [0, 1e200]}, "Scale the data down"),
        ({"points": np.ma.masked_equal(LINE, 1)}, "row 1 has a masked value"),
        ({"k": 0}, "k must be a whole number of at least 1"),
        ({"k": 1.5}, "k must be a whole number"),
        ({"k": True}, "k must be a whole number"),
        ({"power": 0.5}, "power must be a number of at least 1"),
        ({"power": NAN}, "power must be"),
        ({"weights": [1, -1, 1]}, "weights: row 1 is -1"),
        ({"weights": [1, INF, 1]}, "weights: row 1 is inf"),
        ({"weights": [0, 0, 0]}, "weights are all 0"),
        ({"weights": [1, 1]}, "there are 3 clients"),
        ({"weights": {0: 1, 1: 1}}, "no entry for client 2"),
        ({"radii": [1, 1, NAN]}, "radii: row 2 is NaN"),
        ({"radii": -1}, "radii must be a number of at least 0"),
        ({"radii": "naturel"}, "'natural'"),
        ({"candidates": [[0, 1]]}, "candidates has 2 columns and points has 1"),
        ({"metric": "crow"}, "metric 'crow'"),
        ({"metric": lambda a, b: -1}, "gives -1"),
        ({"metric": "haversine"}, "latitude, then longitude"),
        ({"points": [[120, 40]], "metric": "haversine"}, r"entry \(0, 0\) is 120"),
    ],
)
def test_points(arguments, message):
    with pytest.raises(InputError, match=message):
        Instance.from_points(**{"points": LINE, "k": 1} | arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"matrix": [[0, NAN], [NAN, 0]]}, r"entry \(0, 1\) is NaN"),
        ({"matrix": [[0, 1], [-1, 0]]}, r"entry \(1, 0\) is -1"),
        ({"matrix": [1, 2, 3, 4]}, "pdist"),
        ({"candidates": [2]}, "candidates holds 2"),
        ({"clients": [-1]}, "clients holds -1"),
        ({"candidates": [True, False]}, "whole numbers"),
    ],
)
def test_matrices(arguments, message):
    with pytest.raises(InputError, match=message):
        Instance.from_distances(**{"matrix": [[0, 1], [1, 0]], "k": 1} | arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"graph": [(0, 1)]}, "networkx graph"),
        ({"graph": nx.Graph()}, "no nodes"),
        ({"graph": nx.Graph([(0, 1, {"weight": -2})])}, r"edge \(0, 1\) has weight -2"),
        ({"graph": nx.Graph([(0, 1, {"weight": 2}), (1, 2)])}, r"edge \(1, 2\) has no attribute"),
        ({"length": "metres"}, "no attribute 'metres'"),
        ({"candidates": ["z"]}, "'z', which is not a node"),
    ],
)
def test_graphs(arguments, message):
    with pytest.raises(InputError, match=message):
        Instance.from_graph(**{"graph": nx.path_graph(3), "k": 1} | arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"instance": LINE}, "Instance.from_points"),
        ({"method": "anchord"}, "Did you mean 'anchored'"),
        ({"seed": -1}, "seed must be"),
        ({"time_limit": -1}, "time_limit must be"),
        ({"gamma": 1}, "gamma must be a finite number of at least 2"),
        ({"method": "anchored", "epsilon": 0}, "epsilon must be a finite number above 0"),
        ({"method": "anchored", "start": [0, 1]}, "start has 2 centres"),
    ],
)
def test_solve(arguments, message):
    with pytest.raises(InputError, match=message):
        fairk.solve(**{"instance": Instance.from_points(LINE, 1)} | arguments)


@pytest.mark.parametrize("scale", [1e-100, 1e100])
def test_costs_outside_double_precision_are_refused(scale):
    instance = Instance.from_points(np.multiply(LINE, scale), 1, power=5)
    with pytest.raises(InputError, match="double precision"):
        instance.evaluate([0])
