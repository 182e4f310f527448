"""A numpy Generator serves wherever a seed is taken."""

import numpy as np
import pytest

import fairk
from fairk.theory.support.checks import whole_seed

POINTS = np.random.default_rng(1).random((30, 2))
INSTANCE = fairk.Instance.from_points(POINTS, 4, power=2)


def test_a_generator_gives_a_new_seed_each_time():
    rng = np.random.default_rng(0)
    assert whole_seed(rng) == whole_seed(np.random.default_rng(0)) != whole_seed(rng)
    with pytest.raises(fairk.InputError, match="seed must be a whole number"):
        whole_seed(0.5)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("fast", {"rounds": 3}),
        ("lspp", {"rounds": 3}),
        ("kmeans", {"restarts": 1}),
        pytest.param("multi-swap", {"rounds": 1}, marks=pytest.mark.slow),
        pytest.param("capped", {"kicks": 0}, marks=pytest.mark.slow),
    ],
)
def test_a_method_runs_as_with_the_seed_that_the_generator_gives(name, options):
    method = fairk.METHODS[name].function
    cost = fairk.solve(INSTANCE, name, seed=whole_seed(np.random.default_rng(5)), **options).cost
    assert fairk.solve(INSTANCE, name, seed=np.random.default_rng(5), **options).cost == cost
    assert method(INSTANCE, seed=np.random.default_rng(5), **options).cost == cost


def test_compare_gives_all_methods_one_seed():
    seen = []

    def first(instance, seed):
        seen.append(seed)
        return [0]

    def second(instance, seed):
        return first(instance, seed)

    line = fairk.Instance.from_points([0, 1, 3], 1)
    fairk.compare(line, [first, second, "brute-force"], seed=np.random.default_rng(5))
    assert seen == [whole_seed(np.random.default_rng(5))] * 2


@pytest.mark.parametrize("estimator", ["FairKMeans", "FairKMedoids"])
def test_an_estimator_takes_a_generator(estimator):
    models = [getattr(fairk, estimator)(4, random_state=np.random.default_rng(5)) for _ in "ab"]
    assert np.array_equal(*(model.fit(POINTS).labels_ for model in models))
