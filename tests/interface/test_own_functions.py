"""`compare`, `sweep` and `falsify` call a user's function alike, and give it one verdict."""

import functools
import random
from dataclasses import replace

import numpy as np
import pytest

import fairk
from fairk import Guarantee, InputError, Instance
from fairk.baselines.methods import Method
from fairk.theory.problem.answer import Adapter
from fairk.verify import falsify

LINE = Instance.from_points([0, 1, 2, 10, 11], 2, radii=None)
WIDE = Instance.from_points(np.arange(50.0), 1, radii=None)


def by_rng(instance, rng):
    return [rng.integers(instance.n_candidates)]


def by_seed(instance, seed=0):
    return by_rng(instance, np.random.default_rng(seed))


def by_time(instance, time_limit):
    return [int(time_limit or 0)]


def vector(instance):
    best = fairk.solve(instance, "brute-force").center_indices
    return [int(candidate in best) for candidate in range(instance.n_candidates)]


def mask(instance):
    return np.array(vector(instance), dtype=bool)


def solver_values(instance):
    return np.array(vector(instance)) * (1 - 1e-9)


def repeats(instance):
    return [0, 0, 1]


def assignment(instance):
    best = fairk.solve(instance, "brute-force")
    return best.center_indices[best.labels]


@pytest.mark.parametrize(("worse", "is_broken"), [(2_000_001, True), (2_000_000.001, False)])
def test_one_tolerance(worse, is_broken):
    instance = Instance.from_distances([[worse, 2_000_000]], 1, radii=None)
    first = lambda given: [0] if given.distances()[0, 0] == worse else assignment(given)  # noqa: E731
    assert bool(fairk.compare(instance, (first, Guarantee(cost=1))).broken) == is_broken
    assert falsify(first, cost=1, examples=[instance], max_examples=1).refuted == is_broken


def test_only_a_solver_gets_the_tolerance_of_a_solver(monkeypatch):
    instance = Instance.from_distances([[2_000_001, 2_000_000]], 1, radii=None)
    nearly, run = replace(instance.evaluate([0]), optimal=True), Method.run
    monkeypatch.setattr(
        Method, "run", lambda self, *a, **k: nearly if self.name == "mip" else run(self, *a, **k)
    )
    comparison = fairk.compare(instance, ["mip", (lambda _: nearly, Guarantee(cost=1))])
    assert [row.verdict for row in comparison] == ["held", "broken"]
    assert comparison.optimum == 2_000_000


def test_compare_and_sweep_pass_seed_rng_and_time_limit():
    functions, drawn = [by_rng, by_seed, by_time], by_seed(WIDE, 5)
    assert drawn != by_seed(WIDE)
    comparison = fairk.compare(WIDE, functions, seed=5, time_limit=30)
    assert [row.solution.center_indices.tolist() for row in comparison] == [drawn, drawn, [30]]
    runs = fairk.sweep(WIDE, functions, seeds=[5], time_limit=30, workers=1).runs
    assert runs.center_indices.tolist() == [drawn, drawn, [30]]


def test_falsify_passes_them_too():
    drawn, seeds, limits = set(), set(), set()

    def recording(instance, rng, time_limit, seed=0):
        drawn.add(int(rng.integers(2**32)))
        seeds.add(seed)
        limits.add(time_limit)
        return fairk.solve(instance, "brute-force")

    assert falsify(recording, cost=1, max_examples=30).verdict == "survived"
    assert len(drawn) > 1 and len(seeds) > 1 and limits == {None}
    for function in (by_rng, by_seed, by_time):
        assert falsify(function, cost=1, k=1, radii=None).witness.kind == "cost"


def test_what_the_user_has_set_is_kept():
    @functools.wraps(by_seed)
    def decorated(instance):
        return by_seed(instance, 3)

    @functools.wraps(by_time)
    def supplied(*arguments):
        return by_time(*arguments, 4)

    def other_generator(instance, rng=random):
        return [rng.randrange(1)]

    def own_limit(instance, time_limit=7):
        return [time_limit]

    functions = [
        functools.partial(by_seed, seed=3),
        decorated,
        supplied,
        other_generator,
        own_limit,
    ]
    comparison = fairk.compare(WIDE, functions, seed=5, time_limit=None)
    centers = [row.solution.center_indices.tolist() for row in comparison]
    assert centers == [by_seed(WIDE, 3), by_seed(WIDE, 3), [4], [0], [7]]


def test_a_function_that_cannot_be_called_is_refused_before_any_runs():
    calls = []
    with pytest.raises(InputError, match="missing a required argument: 'gamma'"):
        fairk.compare(LINE, [calls.append, lambda instance, gamma: [0]])
    assert not calls


def test_a_function_that_ran_out_of_time_is_not_held_to_its_cost():
    def stopped(instance):
        return replace(instance.evaluate([0]), timed_out=True)

    assert fairk.compare(LINE, (stopped, Guarantee(cost=1)))["stopped"].verdict == "none"


@pytest.mark.parametrize("function", [vector, mask, solver_values])
def test_compare_names_a_0_1_vector(function):
    with pytest.raises(InputError, match=r"0/1 vector.*flatnonzero"):
        fairk.compare(LINE, [function])


def test_sweep_names_a_0_1_vector():
    three = Instance.from_points([0, 1, 5], 3, radii=None)
    runs = fairk.sweep({"5": LINE, "3": three}, [vector, mask, repeats], seeds=1, workers=1).runs
    assert all("0/1 vector" in error for error in runs.error[:2])
    assert runs.center_indices[2] == runs.center_indices[5] == [0, 1]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("function", [vector, mask, solver_values])
def test_falsify_names_a_0_1_vector(function, seed):
    witness = falsify(function, cost=1, seed=seed).witness
    assert "0/1 vector" in witness.description and "flatnonzero" in witness.description


def test_falsify_accepts_indices_with_repeats():
    def padded(instance):
        best = fairk.solve(instance, "brute-force").center_indices.tolist()
        return best[:1] * (instance.k - len(best)) + best

    two_places = Instance.from_points([0, 5, 5], 3, candidates=[0, 5], radii=None)
    assert padded(two_places) == [0, 0, 1]
    for function in (padded, assignment):
        assert not falsify(function, cost=1, examples=[two_places], max_examples=200).refuted
    assert "0/1" not in str(falsify(repeats, cost=1, k=3, clients=(3, 6), candidates="clients"))


def test_indices_with_repeats_are_not_taken_for_a_0_1_vector():
    row = fairk.compare(Instance.from_points([0, 1, 5], 3), [repeats])["repeats"]
    assert row.solution.center_indices.tolist() == [0, 1] and row.note == ""
    two_towns = Instance.from_points([0, 10, 1, -1], 2, radii=None)
    assert assignment(two_towns).tolist() == [0, 1, 0, 0]
    assert fairk.compare(two_towns, [assignment])["assignment"].cost_ratio == 1


def test_a_vector_that_could_be_indices_is_named_once_it_breaks_the_guarantee():
    row = fairk.compare(Instance.from_points([0, 1], 2), (vector, Guarantee(cost=1)))["vector"]
    assert row.verdict == "broken" and "If it is a 0/1 vector" in row.note


def test_a_function_that_has_returned_indices_is_not_suspected():
    adapter = Adapter(repeats)
    assert "0/1 vector" in adapter.read(LINE, [0, 0, 1, 0, 1]).fault
    assert adapter.read(LINE, [0, 0, 4]).center_indices == [0, 4]
    assert adapter.read(LINE, [0, 0, 1, 0, 1]).center_indices == [0, 1]


@pytest.mark.parametrize(
    ("returned", "message"),
    [([], "no centres"), ([5], "5 is no"), ([-1], "-1 is no"), ([0.5], "no list"), (2, "no list")],
)
def test_other_answers_that_are_no_centres(returned, message):
    with pytest.raises(InputError, match=message):
        fairk.compare(LINE, [lambda instance: returned])
