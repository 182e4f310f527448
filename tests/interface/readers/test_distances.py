"""Matrices, graphs and the two benchmark formats; and fixed sites in each."""

import io
import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import fairk
from support import data_path

MATRIX = [[0, 1.5, 4], [1.5, 0, 2.5], [4, 2.5, 0]]
LABELLED = ",a,b,c\na,0,1.5,4\nb,1.5,0,2.5\nc,4,2.5,0\n"
ABC = ("a", "b", "c")


def read(text, k=1, **options):
    return fairk.read_instance(io.StringIO(text), k, **options)


def graphml(graph):
    return "\n".join(nx.generate_graphml(graph))


@pytest.mark.parametrize(
    ("text", "options", "names"),
    [
        (LABELLED, {}, ABC),
        ("city" + LABELLED, {}, ABC),
        (LABELLED[1:], {}, ABC),
        (LABELLED[1:].replace(",", " "), {}, ABC),
        (LABELLED.replace(",", ";").replace(".", ","), {}, ABC),
        (",c,a,b\na,4,0,1.5\nb,2.5,1.5,0\nc,0,4,2.5\n", {}, ABC),
        (",a,b,c\na,0\nb,1.5,0\nc,4,2.5,0\n", {}, ABC),
        (",a,b,c\na,0,1.5,4\nb,,0,2.5\nc,,,0\n", {}, ABC),
        ("a,b,c\n0,1.5,4\n1.5,0,2.5\n4,2.5,0\n", {}, ABC),
        ("a,0,1.5,4\nb,1.5,0,2.5\nc,4,2.5,0\n", {}, ABC),
        ("0 1.5 4\n1.5 0 2.5\n4 2.5 0\n", {}, None),
        ("0\n1.5 0\n4 2.5 0\n", {"format": "matrix"}, None),
        (pd.DataFrame(MATRIX).to_csv(), {}, ("0", "1", "2")),
        (pd.DataFrame(MATRIX).to_csv(index=False), {"format": "matrix"}, ("0", "1", "2")),
        (pd.DataFrame(MATRIX, [7, 8, 9], [7, 8, 9]).to_csv(), {}, ("7", "8", "9")),
        ("source,target,weight\na,b,1.5\nb,c,2.5\n", {}, ABC),
        ("a b 1.5\nb c 2.5\nb a 9\nc c 1\n", {}, ABC),
        ("2 3 2.5\n1 2 1.5\n", {"format": "edges"}, (1, 2, 3)),
        (",U,V,Length_m,lanes\n0,1,2.0,1.5,4\n1,2,3.0,2.5,4\n", {}, (1, 2, 3)),
        ("p,q,m,t\na,b,1.5,9\nb,c,2.5,9\n", {"format": "edges", "columns": ["p", "q", "m"]}, ABC),
        (
            graphml(nx.Graph([("a", "b", {"length": "1.5"}), ("b", "c", {"length": "2.5"})])),
            {},
            ABC,
        ),
        (" 3 3 1\r\n 1 2 9\r\n 2 3 2.5\r\n 2 1 1.5\r\n", {}, (1, 2, 3)),
    ],
)
def test_one_metric_in_every_form(text, options, names):
    instance = read(text, **options)
    assert instance.distances().tolist() == MATRIX
    assert instance.client_names == instance.candidate_names == names
    assert instance.clients_are_candidates


def test_a_table_of_clients_and_candidates_with_weights():
    instance = read(
        "shop,north,south,size\na,1,5,2\nb,inf,3,4\nc,2,2,1\n", format="matrix", weights="size"
    )
    assert instance.distances().tolist() == [[1, 5], [np.inf, 3], [2, 2]]
    assert fairk.solve(instance.replace(radii=None), "exact").center_names == ("south",)


def test_graphml_keeps_directions_and_node_attributes():
    graph = nx.DiGraph([("a", "b", {"weight": 2.0}), ("b", "a", {"weight": 5.0})])
    nx.set_node_attributes(graph, {"a": 3, "b": 4}, "people")
    instance = read(graphml(graph), weights="People")
    assert instance.distances().tolist() == [[0, 2], [5, 0]]
    assert instance.weights.tolist() == [3, 4]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (LABELLED.replace("b,1.5", "b,"), {}, "line 3, column 'a': the value is missing.*inf"),
        (LABELLED.replace("b,1.5", "b,-1"), {"skip_bad_rows": True}, "'-1' is not 0 or more"),
        (",a,b,size\na,0,1,5\nb,1,0,6\n", {}, "column 'size' has no row"),
        (LABELLED, {"format": "matrix", "metric": "cityblock"}, "--metric does not apply"),
        ("from,to,km\na,b,oops\nb,c,1\nc,d,2\n", {}, "line 2, column 'km'"),
        ("a,b,oops\nb,c,1\nc,d,2\n", {}, "line 1, column 2"),
        ("from,to,km\na,,1\n", {}, "line 2, column 'to': the node is missing"),
        ("from,to,km,minutes\na,b,1,2\n", {}, "any of the columns 'km', 'minutes'"),
        ("from,to\na,b\n", {"weights": "size"}, "no row per node"),
        ("<graphml><graph>", {}, "not valid GraphML"),
        ('<!DOCTYPE g [<!ENTITY a "b">]><graphml/>', {}, "XML entities"),
        ("3 3 1\n1 2 1\n", {"format": "orlib"}, "declares 3 edges and has 1"),
        ("x\n1\n", {"k": None}, "Pass -k"),
        ("x\n1\n2\n", {"fixed": [2]}, "row 2 is not among"),
        ("x\n1\n2\n", {"fixed": [0, 1]}, "2 fixed sites, and k is 1"),
        ("name,x\na,1\na,2\n", {"fixed": ["a"]}, "ambiguous. Give one of 0, 1"),
    ],
)
def test_an_ambiguous_file_names_the_cause(text, options, message):
    with pytest.raises(fairk.InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize("method", ["exact", "mip", "anchored", "fast", "lp-round"])
@pytest.mark.parametrize(
    ("text", "site"),
    [
        ("x\n0\n1\n2\n10\n", 0),
        ("from,to,km\nw,x,1\nx,y,1\ny,z,8\n", "W"),
        ("0 1 2 10\n1 0 1 9\n2 1 0 8\n10 9 8 0\n", "0"),
    ],
)
def test_a_fixed_site_stays(text, site, method):
    solution = fairk.solve(read(text, 2, radii=None, fixed=[site]), method)
    assert 0 in solution.center_indices
    if method != "lp-round":
        assert (solution.center_indices.tolist(), solution.cost) == ([0, 3], 3)


def test_a_fixed_site_is_named_rather_than_its_twin():
    instance = read("x\n0\n0\n5\n", 2, radii=None, fixed=[1])
    assert fairk.solve(instance, "exact").center_indices.tolist() == [1, 2]
    assert instance.replace(radii=3).radii.tolist() == [3, 0, 3]


def test_a_fixed_candidate_of_a_table():
    text = "client,p,q,r\na,1,2,9\nb,9,2,1\n"
    instance = read(text, format="matrix", radii=None, fixed=["r"])
    solution = fairk.solve(instance, "exact")
    assert (solution.center_names, solution.cost) == (("r",), 10)


def test_k_comes_from_an_or_library_file(cli):
    path = data_path("orlib/pmed1.txt")
    code, out, _ = cli("solve", path, "--method", "exact", "--radii", "none", "--json")
    assert (code, json.loads(out)["k"], json.loads(out)["cost"]) == (0, 5, 5819)


# TSPLIB publishes these optimal tours and their lengths, which pin each kind of distance.
TOURS = {
    "ulysses22": (7013, "1 14 13 12 7 6 15 5 11 9 10 19 20 21 16 3 2 17 22 4 18 8"),
    "gr17": (2085, "1 4 13 7 8 6 17 14 15 3 11 10 2 5 9 12 16"),
    "bays29": (
        2020,
        "1 28 6 12 9 5 26 29 3 2 20 10 4 15 18 17 14 22 11 19 25 7 23 27 8 24 16 13 21",
    ),
    "att48": (
        10628,
        "1 8 38 31 44 18 7 28 6 37 19 27 17 43 30 36 46 33 20 47 21 32 39 48 5 42 24 10 45 35 4 "
        "26 2 29 34 41 16 22 3 23 14 25 13 11 12 15 40 9",
    ),
    "berlin52": (
        7542,
        "1 49 32 45 19 41 8 9 10 43 33 51 11 52 14 13 47 26 27 28 12 25 4 6 15 5 24 48 38 37 40 "
        "39 36 35 34 44 46 16 29 50 20 23 30 2 7 42 21 17 3 18 31 22",
    ),
}


@pytest.mark.parametrize("name", TOURS)
def test_tsplib_distances_give_the_published_tour_length(name):
    length, tour = TOURS[name]
    stops = np.array(tour.split(), dtype=int) - 1
    distances = fairk.read_instance(data_path(f"tsplib/{name}.tsp"), 2).distances()
    assert distances[stops, np.roll(stops, 1)].sum() == length


def test_tsplib_rounds_to_the_nearest_or_down_or_not_at_all():
    text = "DIMENSION: 2\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 2 2\n"
    options = ({}, {"floor": True}, {"metric": "euclidean"})
    assert [read(text, **o).distances()[0, 1] for o in options] == [3, 2, 8**0.5]


def test_the_road_network_keeps_its_two_parts(capsys):
    instance = fairk.read_instance(data_path("geo/nauru_edges.csv"), 8, radii=None)
    assert instance.distances()[0, 1] == 440.126
    assert "2 parts, of 1237, 2 nodes" in capsys.readouterr().err
