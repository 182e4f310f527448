"""The paper's bounds and the library's invariances, against plain enumeration."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import assume, example, given
from hypothesis import strategies as st

import fairk
from fairk import Instance
from fairk.verify import strategies
from support import plain_cost, plain_optimum, slow, subsets

SLACK = 1 + 1e-9
FEASIBLE = ("feasible", "tight", "none")
POWERS = st.sampled_from([1, 2, 3.5, math.inf])
# Single moves end at {0, 1}, of cost 8. Only exchanging both centres reaches {2, 3}, of cost 7.
NEEDS_TWO_SWAPS = Instance.from_distances(
    [[0, 8, 3, 3], [2, 6, 1, 7], [2, 6, 7, 1], [6, 2, 1, 7], [6, 2, 7, 1]], 2, radii=None
)


def instances(**hypotheses):
    small = strategies.instances(clients=(1, 8), **hypotheses)
    return st.builds(lambda instance, power: instance.replace(power=power), small, POWERS)


def as_table(instance, *, scale=1.0, clients=slice(None), candidates=slice(None)):
    return Instance.from_distances(
        instance.distances()[clients][:, candidates] * scale,
        instance.k,
        radii=instance.radii[clients] * scale,
        weights=instance.weights[clients],
        power=instance.power,
    )


@given(instances(radii=(*FEASIBLE, "natural", "infeasible")), st.sampled_from([2, 3, 6]))
def test_seeding_serves_everyone_or_proves_infeasibility(instance, gamma):
    try:
        solution = fairk.solve(instance, "seeding", gamma=gamma)
    except fairk.InfeasibleError:
        assert plain_optimum(instance) == math.inf
        return
    assert solution.n_centers <= instance.k
    assert solution.fairness <= (gamma + (not instance.clients_are_candidates)) * SLACK


@given(
    strategies.instances(radii=FEASIBLE, clients=(1, 9), k=(1, 8)),
    st.sampled_from([(4.5, 0.1), (5, 0.3), (6, 0.1), (6, 0.9), (10, 0.9)]),
)
def test_theorem_1_1_where_one_move_reaches_most_solutions(instance, settings):
    gamma, epsilon = settings
    m = max(1, 4 / (gamma - 2))
    solution = fairk.solve(instance, "anchored", gamma=gamma, epsilon=epsilon)
    factor = (1 + epsilon) * (2 + m) / (2 - (1 + epsilon) * m)
    assert fairk.guarantee(instance, "anchored", gamma=gamma, epsilon=epsilon).cost == factor
    assert solution.cost <= factor * plain_optimum(instance) * SLACK
    assert solution.fairness <= (gamma + 1) * SLACK


@pytest.mark.parametrize("seed", range(5))
def test_theorem_1_1_from_a_start_that_no_move_takes_to_the_optimum(seed):
    """Pairs of a heavy and a light point. A move makes 13 changes, and the optimum is 32 away."""
    rng, k, gamma, epsilon = np.random.default_rng(seed), 16, 6, 0.9
    heavy = 100.0 * np.arange(k)
    gaps, weights = rng.integers(1, 9, k), rng.integers(500, 1000, k)
    instance = Instance.from_points(
        [*heavy, *(heavy + gaps)], k, weights=[*weights, *[1] * k], radii=10
    )
    start = list(range(k, 2 * k))
    factor = fairk.guarantee(instance, "anchored", gamma=gamma, epsilon=epsilon).cost
    bound = factor * gaps.sum()  # each pair needs a centre, and the heavy point is the better
    # Even the best six exchanges leave the start above the bound.
    assert np.sort(gaps * weights)[:-6].sum() > bound
    solution = fairk.solve(instance, "anchored", gamma=gamma, epsilon=epsilon, start=start)
    assert solution.cost <= bound and solution.fairness <= gamma + 1


@pytest.mark.filterwarnings("ignore:With swap_size=1")
@given(
    instances(radii=FEASIBLE),
    st.sampled_from([(0.01, None), (0.5, None), (0.01, 1), (0.01, 2), (0.3, 1)]),
)
@example(NEEDS_TWO_SWAPS, (0.01, 2))
@example(NEEDS_TWO_SWAPS, (0.01, None))
def test_algorithm_2_makes_legal_moves_and_ends_at_a_local_optimum(instance, settings):
    epsilon, swap_size = settings
    solution = fairk.solve(instance, "anchored", gamma=2, epsilon=epsilon, swap_size=swap_size)
    limit, share = 2 * swap_size if swap_size else 12 // epsilon, 1 - epsilon / instance.k
    anchors = solution.anchors.clients
    zones = instance.distances()[anchors] <= instance.radii[anchors, None] * SLACK

    def serves_zones(centers):
        return zones[:, list(centers)].any(axis=1).all()

    centers = set(solution.center_indices.tolist())
    for other in subsets(instance):
        if len(centers ^ set(other)) <= limit and serves_zones(other):
            assert plain_cost(instance, other) * SLACK >= share * solution.cost
    for move in reversed(solution.moves):
        assert serves_zones(centers) and len(move.added) + len(move.dropped) <= limit
        assert move.cost == pytest.approx(plain_cost(instance, centers))
        centers = centers - set(move.added) | set(move.dropped)
        assert move.cost < share * plain_cost(instance, centers) * SLACK


@given(strategies.instances(radii=FEASIBLE), st.sampled_from([1, 2]), st.integers(0, 99))
def test_algorithm_3_is_within_twice_gamma_and_its_cost_never_rises(instance, power, seed):
    solution = fairk.solve(instance.replace(power=power), "fast", gamma=3, rounds=30, seed=seed)
    assert solution.fairness <= 6 * SLACK
    costs = [solution.start_cost, *(move.cost for move in solution.moves)]
    assert all(later <= earlier for earlier, later in itertools.pairwise(costs))
    assert costs[-1] == pytest.approx(solution.cost)


@given(strategies.euclidean(radii=FEASIBLE, candidates="clients", power=2), st.integers(0, 99))
def test_lloyd_steps_keep_the_fairness_bound_and_do_not_raise_the_cost(instance, seed):
    moved, before = (fairk.solve(instance, m, rounds=10, seed=seed) for m in ("lspp", "fast"))
    assert moved.fairness <= 6 * SLACK
    assert moved.cost <= before.cost * SLACK + 1e-18


@given(instances(radii=(*FEASIBLE, "natural", "infeasible")), st.randoms(use_true_random=False))
def test_the_optimum_is_that_of_enumeration_in_any_order(instance, random):
    orders = [random.sample(range(n), n) for n in (instance.n_clients, instance.n_candidates)]
    shuffled, optimum = (
        as_table(instance, clients=orders[0], candidates=orders[1]),
        plain_optimum(instance),
    )
    for form, method in itertools.product((instance, shuffled), ("exact", "brute-force")):
        if optimum == math.inf:
            with pytest.raises(fairk.InfeasibleError):
                fairk.solve(form, method)
        else:
            assert fairk.solve(form, method).cost == pytest.approx(optimum, rel=1e-9)


@pytest.mark.parametrize("method", ["seeding", "anchored", "fast", slow("exact"), slow("lp-round")])
@given(strategies.instances(radii=FEASIBLE, clients=(2, 8)), st.sampled_from([-60, -9, 11, 60]))
def test_rescaling_leaves_the_centres_unchanged(method, instance, exponent):
    assume(method != "lp-round" or as_table(instance).clients_are_candidates)
    plain, scaled = (fairk.solve(as_table(instance, scale=s), method) for s in (1, 2.0**exponent))
    assert np.array_equal(plain.center_indices, scaled.center_indices)
    assert scaled.cost == pytest.approx(plain.cost * 2.0**exponent, rel=1e-9, abs=0)
