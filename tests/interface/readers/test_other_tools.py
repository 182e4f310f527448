"""Columns and objects that other tools write, and that change the answer or only seem to."""

from datetime import timedelta

import numpy as np
import pytest
from input_forms import MATRIX, cost, read
from scipy.sparse import csr_array
from scipy.spatial.distance import squareform

import fairk


def triangle(name, cells):
    """The edges a-b, b-c and c-a cost 3 if they run both ways, and 5 if one way."""
    rows = zip(("a,b,1", "b,c,2", "c,a,7"), cells.split(), strict=True)
    return f"source,target,cost,{name}\n" + "".join(f"{edge},{cell}\n" for edge, cell in rows)


def points(name, cells):
    rows = zip(("Ash,0,0", "Elm,3,4", "Oak,6,8"), cells.split(), strict=True)
    return f"name,x,y,{name}\n" + "".join(f"{point},{cell}\n" for point, cell in rows)


@pytest.mark.parametrize(
    ("name", "cells", "directed"),
    [
        ("Type", "Directed Directed Directed", 5),
        ("Type", "Directed Undirected Directed", 3),
        ("direction", "both forward both", 5),
    ],
)
def test_edges_that_say_their_direction(name, cells, directed):
    with pytest.raises(fairk.InputError, match="--directed"):
        read(triangle(name, cells))
    assert cost(triangle(name, cells), directed=True) == directed
    assert cost(triangle(name, cells), directed=False) == 3


def test_the_cost_of_the_way_back():
    for directed in (None, True):
        with pytest.raises(fairk.InputError, match="way back"):
            read(triangle("reverse_cost", "5 -1 7"), directed=directed)
    assert cost(triangle("reverse_cost", "5 -1 7"), directed=False) == 3
    assert cost(triangle("reverse_cost", "1 2 7")) == 3


@pytest.mark.parametrize(("name", "cells"), [("crs", "KGX EUS PAD"), ("wind", "N S N")])
def test_columns_that_only_seem_to_place_the_points(name, cells):
    assert cost(points(name, cells)) == 10


def test_several_utm_zones():
    table = "name,easting,northing,{}\nAsh,700000,5000000,{}\nElm,300000,5000000,{}\n".format
    for zones in (("zone", "32T", "33T"), ("utm_zone", 32, 33)):
        with pytest.raises(fairk.InputError, match="UTM zone 32 and UTM zone 33"):
            read(table(*zones), columns=["easting", "northing"])
    for zones in (("zone", "32T", "32U"), ("fare_zone", 1, 2)):
        assert cost(table(*zones), columns=["easting", "northing"]) == 400_000


def test_an_empty_diagonal_is_not_told_to_be_unreachable():
    with pytest.raises(fairk.InputError, match="0 from itself"):
        read(",a,b,c\na,,1,3\nb,1,,2\nc,3,2,\n")


def test_a_solvers_dict_of_zeros_and_ones():
    instance, opened = fairk.Instance.from_distances(MATRIX, 1), {0: 0.0, 1: 1.0, 2: 0.0, 3: 0.0}
    with pytest.raises(fairk.InputError, match="the keys whose value is 1"):
        instance.evaluate(opened)
    with pytest.raises(fairk.InputError, match="the keys whose value is 1"):
        fairk.Instance.from_distances(MATRIX, 1, candidates=opened)


def test_masked_records():
    records = np.ma.array([(0, 0), (3, 4), (6, 8)], dtype=[("x", float), ("y", float)])
    records["y"][1] = np.ma.masked
    with pytest.raises(fairk.InputError, match="row 1"):
        fairk.Instance.from_points(records, 1)


def test_an_estimators_radii_beside_durations():
    model, seconds = fairk.FairKMedoids(1, metric="precomputed"), (60 * MATRIX).astype("m8[s]")
    with pytest.raises(fairk.InputError, match="durations too"):
        model.fit(seconds, radii=420)
    assert model.fit(seconds, radii=timedelta(seconds=420)).radii_.tolist() == [7] * 4


def test_the_advice_for_precomputed_distances():
    model, edges = fairk.FairKMedoids(1, metric="precomputed"), csr_array(np.diag([1, 2, 7], 1))
    with pytest.raises(fairk.InputError, match="from_graph"):
        model.fit(edges + edges.T)
    routed = fairk.Instance.from_graph(edges + edges.T, 1).distances()
    assert model.fit(routed, radii=None).inertia_ == 12
    with pytest.raises(fairk.InputError, match="squareform"):
        model.fit(squareform(MATRIX))
