import itertools
import json
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import fairk
from fairk.verify import check_file, load_local_optimum, worst_local_optimum
from support import plain_cost, plain_optimum, slow

pytestmark = pytest.mark.filterwarnings("ignore:With swap_size=1")
SAMPLE = Path(__file__).with_name("local-optimum-1.json")


@cache
def worst(k, swap_size, gamma=None, **options):
    return worst_local_optimum(k, swap_size, gamma=gamma, **{"steps": 300, **options})


def assert_is_stuck(found, instance):
    """By plain enumeration, and by the real algorithm."""
    k, centers = instance.k, set(found.center_indices.tolist())
    options = {"gamma": found.gamma or 6, "epsilon": found.epsilon or 1e-9}
    run = fairk.solve(
        instance, "anchored", swap_size=found.swap_size, start=found.center_indices, **options
    )
    assert not run.moves and tuple(run.anchors.clients) == found.anchors
    assert instance.metric_violation is None and len(centers) == k
    zones = (instance.distances() <= instance.radii[:, None])[list(found.anchors)]
    least = (1 - found.epsilon / k) * plain_cost(instance, centers)
    for other in itertools.combinations(range(instance.n_candidates), k):
        if len(centers - set(other)) <= found.swap_size and zones[:, other].any(axis=1).all():
            assert plain_cost(instance, other) >= least


@pytest.mark.parametrize(
    ("k", "swap_size", "gamma", "options", "least", "most"),
    [
        (1, 1, None, {}, 1, 1),
        (2, 1, None, {}, 12 / 5, 5),
        slow(3, 1, None, {"steps": 600}, 3, 3),
        slow(3, 2, None, {}, 1.66, 4),
        (2, 1, None, {"power": 2}, 5, 25),
        (2, 2, 3, {}, 1, 1),
        (2, 2, 6, {"epsilon": 0.5}, 1.33, 4 / 3),
        (3, 2, 3, {}, 4.85, np.inf),
        (3, 2, 4, {}, 2.95, np.inf),
        slow(3, 2, 3.14159, {"seed": 1}, 4.4, np.inf),
        slow(3, 2, 1e100, {}, 1.9, np.inf),
        slow(3, 2, 3, {"power": 2}, 10, np.inf),
        slow(4, 2, 4, {"steps": None}, 4.9, np.inf),
    ],
)
def test_the_result_is_a_local_optimum_of_the_stated_ratio(
    k, swap_size, gamma, options, least, most
):
    found = worst(k, swap_size, gamma, **options)
    assert_is_stuck(found, found.instance)
    cost = plain_cost(found.instance, found.center_indices)
    assert found.ratio == cost / plain_optimum(found.instance)
    assert least <= found.ratio <= most and not found.unbounded
    assert found.instance.evaluate(found.optimal_indices).fairness <= 1
    assert bool(found.anchors) == (gamma is not None)


@pytest.mark.parametrize(
    ("k", "swap_size", "gamma", "power"),
    [(2, 1, 6, 1), (4, 1, 100, 1), (3, 2, 2.6, 1), (2, 1, 4, 3)],
)
def test_an_unbounded_ratio_grows_on_the_way_to_the_limit(k, swap_size, gamma, power):
    found = worst(k, swap_size, gamma, power=power)
    assert found.unbounded and found.ratio > 1000 and "unbounded" in repr(found)
    assert_is_stuck(found, found.instance)
    near, far = (
        each.space.with_clients_at(list(range(2 * k))) for each in (found.limit, found.instance)
    )
    mixed = 15 * near.to_clients(slice(None), slice(None)) + far.to_clients(*[slice(None)] * 2)
    n = found.instance.n_clients
    closer = fairk.Instance.from_distances(
        mixed, k, radii=16 * found.instance.radii, weights=found.instance.weights, power=power,
        clients=np.arange(n), candidates=n + np.arange(2 * k),
    )  # fmt: skip
    assert_is_stuck(found, closer)
    assert plain_cost(closer, found.center_indices) > 15 * found.ratio * plain_optimum(closer)


def test_larger_swaps_reach_the_optimum():
    found = worst(2, 1, 6)
    run = fairk.solve(found.instance, "anchored", swap_size=2, start=found.center_indices)
    assert run.cost == found.optimum


@pytest.mark.parametrize("gamma", [None, 4])
def test_no_time_still_gives_a_local_optimum(gamma):
    found = worst_local_optimum(5, 2, gamma=gamma, time_limit=0)
    assert found.ratio == 1 and found.check().complete


@pytest.mark.parametrize(
    ("arguments", "options"),
    [((0, 1), {}), ((3, 0), {}), ((11, 1), {}), ((10, 4), {})]
    + [((3, 1), {"power": 1.5}), ((3, 1), {"epsilon": 1}), ((3, 1), {"epsilon": -0.1})]
    + [((3, 1), {"gamma": gamma}) for gamma in (1.9, np.inf, np.nan, "3")],
)
def test_bad_arguments_are_refused(arguments, options):
    with pytest.raises(fairk.InputError):
        worst_local_optimum(*arguments, **options)


@pytest.mark.parametrize("setting", [(2, 1), (2, 1, 6), (3, 2, 3)])
def test_it_is_saved_and_checked(setting, cli, tmp_path):
    found, path = worst(*setting), tmp_path / "found.json"
    found.save(path)
    assert repr(load_local_optimum(path)) == repr(found)
    code, out, _ = cli("check", path)
    assert code == 0 and "not checked" not in out and ("unbounded" in out) == found.unbounded


def test_the_saved_sample_opens():
    assert load_local_optimum(SAMPLE).unbounded and check_file(SAMPLE).complete


@pytest.mark.parametrize(
    ("change", "failure"),
    [
        ({"swap_size": 3}, "an exchange"),
        ({"gamma": 3.1}, "Algorithm 1 picks"),
        ({"gamma": None}, "no γ"),
        ({"anchors": ()}, "an exchange"),
        ({"cost": 10**9}, "not the stated"),
        ({"optimum": 1}, "no optimum"),
        ({"center_indices": np.array([0, 2, 5])}, "zone holds none"),
        ({"center_indices": np.array([0, 1, 1])}, "distinct"),
        ({"optimal_indices": np.array([0, 1, 2])}, "no optimum"),
    ],
)
def test_a_false_statement_fails_the_check(change, failure):
    lines = replace(worst(3, 2, 3), **change).check().lines
    assert any(status == "FAILED" and failure in text for status, text in lines)


def test_a_false_limit_fails_the_check():
    bounded, unbounded = worst(3, 2, 3), worst(3, 2, 2.6)
    assert not replace(bounded, limit=bounded.instance).check().passed
    assert not replace(bounded, limit=unbounded.limit).check().passed
    other_radii = unbounded.limit.replace(radii=2 * unbounded.limit.radii)
    assert not replace(unbounded, limit=other_radii).check().passed


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"center_indices": [0, 9]}, "from 0 to 3"),
        ({"anchors": [-1]}, "from 0 to 2"),
        ({"gamma": 1}, "at least 2"),
        ({"optimum": 0}, "at least 1"),
        ({"cost": "much"}, "whole number"),
    ],
)
def test_a_damaged_file_is_explained(change, message, tmp_path):
    (path := tmp_path / "damaged.json").write_text(
        json.dumps(json.loads(SAMPLE.read_bytes()) | change)
    )
    with pytest.raises(fairk.InputError, match=message):
        check_file(path)


def test_the_picture_shows_each_zone_and_client():
    import matplotlib.pyplot as plt

    found = worst(3, 2, 3)
    ax = fairk.plots.plot_local_optimum(found)
    texts = [text.get_text() for text in ax.texts]
    assert len(ax.patches) == len(found.anchors) == sum("radius" in text for text in texts)
    assert sum("×" in text for text in texts) == np.count_nonzero(found.instance.weights)
    plt.close("all")
    with pytest.raises(fairk.InputError, match="plot_solution"):
        fairk.plots.plot_local_optimum(found.instance)
