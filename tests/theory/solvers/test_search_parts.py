"""Each kernel of the branch and bound that a proof rests on, against a plain twin."""

import itertools
import math

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from fairk.theory.solvers.branch_and_bound import from_table, minimise_sum, presolve
from fairk.theory.solvers.branch_and_bound.bound import SPLIT, NodeResults, expand
from fairk.theory.solvers.branch_and_bound.diving import dive
from fairk.theory.solvers.branch_and_bound.nodes import Nodes
from fairk.theory.solvers.branch_and_bound.pairs import cheapest, restrict
from fairk.theory.solvers.branch_and_bound.problem import CLOSED, OPEN, LocationProblem
from fairk.theory.solvers.branch_and_bound.root import RootBound
from fairk.theory.solvers.branch_and_bound.selection import choose
from fairk.theory.support.progress import Deadline

INF = math.inf


def table(seed, n=12, m=9, levels=50, missing=0.35):
    rng = np.random.default_rng(seed)
    return np.where(rng.random((n, m)) < missing, INF, rng.integers(levels, size=(n, m)))


def dense(pairs):
    return np.column_stack([cheapest(pairs, np.array([j])) for j in range(pairs.n_sites)])


def test_pairs_hold_the_table():
    costs, sites, limits = table(0), np.arange(9) % 3 > 0, np.arange(12) * 5.0
    assert np.array_equal(dense(from_table(costs)), costs)
    assert np.array_equal(from_table(costs).mask().toarray(), costs < INF)
    expected = np.where(sites & (costs < limits[:, None]), costs, INF)
    assert np.array_equal(dense(restrict(from_table(costs), sites, limits)), expected)


@pytest.mark.parametrize("collide", [False, True])
def test_merging_keeps_the_cost_of_each_site(collide, monkeypatch):
    if collide:
        monkeypatch.setattr(presolve, "_fingerprints", lambda *_: None)
    for seed in range(200):
        costs = table(seed, 8, 4, levels=1 + seed % 2)[:, [0, 1, 2, 0, 3, 1]]
        merged = presolve.merge_copies(from_table(costs), np.arange(6) == 3)
        spread = np.column_stack([merged.spread(column) for column in dense(merged.pairs).T])
        assert np.array_equal(spread, costs[:, merged.sites])
        assert 3 in merged.sites
        assert np.array_equal(np.unique(spread, axis=1), np.unique(costs, axis=1))
        if not collide:
            assert dense(merged.pairs).shape == np.unique(np.unique(costs, axis=0), axis=1).shape


@pytest.mark.parametrize(
    ("costs", "step"),
    [([0, 12, 18, 30], 6), ([0.75, 2], 0.25), ([0.1, 0.3], 0), ([1, 1e12], 1), ([0, 0], 0)],
)
def test_common_step(costs, step):
    assert presolve.common_step(np.array(costs, dtype=float)) == step


def test_no_dominated_site_or_client_is_left():
    for seed in range(30):
        allowed = table(seed, 150, 70, missing=0.95) < INF
        allowed[np.arange(150), np.arange(150) % 70] = True
        kept = presolve.undominated(from_table(np.where(allowed, 0, INF)), np.zeros(70, bool))
        sites, clients = kept.sites, np.flatnonzero(kept.client_of >= 0)
        assert (allowed[clients] <= allowed[np.ix_(clients, sites[kept.site_of])]).all()
        left = allowed[np.ix_(clients, sites)].astype(int)
        for sets in left, left.T:
            assert ((sets @ (1 - sets.T)) == 0).sum() == len(sets)  # each lies only in itself
        # Whatever serves the clients that are left serves all.
        assert ((left @ (1 - allowed[:, sites].T)) == 0).any(axis=0).all()


def test_choice_of_sites_under_a_quota():
    for seed in range(200):
        rng = np.random.default_rng(seed)
        gains, current = rng.integers(9, size=7).astype(float), rng.random(7) < 0.4
        room, quota, sites = int(rng.integers(1, 9)), int(rng.integers(5)), rng.permutation(7)
        count, last_in, first_out = choose(sites, gains, current, room, quota)
        subsets = (s for size in range(room + 1) for s in itertools.combinations(range(7), size))
        totals = {s: gains[list(s)].sum() for s in subsets if (~current[list(s)]).sum() <= quota}
        best = max(totals.values())
        assert totals[tuple(sorted(sites[:count]))] == best
        for subset, total in totals.items():
            assert all(total <= best - (last_in - gains[j]) for j in subset)
            assert all(
                total <= best - (gains[j] - first_out) for j in sites[:count] if j not in subset
            )


def test_fixing_keeps_every_solution_within_the_cutoff():
    fixed = 0
    for seed in range(150):
        costs = table(seed, missing=0.2) + np.random.default_rng(seed).random((12, 9))
        totals = {s: costs[:, s].min(axis=1).sum() for s in itertools.combinations(range(9), 3)}
        cutoff = sorted(totals.values())[seed % 3] * (1 + 1e-14)
        problem = LocationProblem(from_table(costs), 3, np.zeros(9, bool), 3)
        root = RootBound(problem, problem.most.copy())
        while not root.is_done(cutoff):
            root.advance(cutoff)
        gains = np.maximum(0, root.multipliers[:, None] - costs).sum(axis=0)
        assert root.bound == pytest.approx(root.multipliers.sum() - np.sort(gains)[-3:].sum())
        limits, first = root.limits(cutoff), np.array([0])
        pairs = restrict(problem.pairs, np.ones(9, bool), limits)
        nodes, results = (
            Nodes.starting(root.iterate, root.bound).grown(2),
            NodeResults.blank(1, pairs),
        )
        setting = problem.setting(pairs, limits, cutoff, cutoff, root.bound)
        expand(setting, nodes, first, first + 1, np.ones(9), first, results)
        assert nodes.bounds[0] <= min(totals.values())
        states = nodes.states[0].copy()
        states[results.sets[0]] = 0  # undo the branch
        assert results.sets.any() == (results.kinds[0] >= SPLIT)
        for subset in (s for s, total in totals.items() if total <= cutoff):
            used = np.unique(np.array(subset)[costs[:, subset].argmin(axis=1)])
            assert set(np.flatnonzero(states == OPEN)) <= set(subset), seed
            assert CLOSED not in states[used], seed
            assert np.array_equal(cheapest(pairs, used), costs[:, subset].min(axis=1)), seed
        fixed += np.count_nonzero(states)
    assert fixed > 500


def test_a_dive_ends_at_k_sites_near_the_optimum():
    points = np.random.default_rng(0).random((300, 2))
    problem = LocationProblem(from_table(cdist(points, points)), 60, np.zeros(300, bool), 60)
    best = minimise_sum(problem.pairs, 60, Deadline()).lower_bound
    root = RootBound(problem, np.full(300, 0.05))
    while not root.is_done(1.05 * best):
        root.advance(1.05 * best)
    sites = np.flatnonzero(dive(problem, root, 1.05 * best, np.random.default_rng(0))[0])
    assert (
        len(sites) == 60 and best <= cheapest(problem.pairs, sites).sum() * (1 + 1e-9) < 1.02 * best
    )
