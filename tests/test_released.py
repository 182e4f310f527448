"""What release 35daf01 saved still opens, and its finished sweep has nothing left to do."""

import json
import pickle
import runpy
import shutil
import sys

import numpy as np
import pandas as pd
import pytest

import fairk
from fairk.baselines.methods import Method
from fairk.experiments.fingerprints import fingerprint
from fairk.experiments.runs import SweptMethod
from fairk.specs import MethodChoice
from fairk.verify import check_file, load_result, load_witness, verify_claims
from support import ROOT

RELEASED = ROOT / "tests" / "released"
POINTS = np.random.default_rng(0).integers(0, 30, (12, 2)).astype(float)
NAMED = ["fast", "lspp", "exact", "anchored"]
# The key of a user's function holds its bytecode, which differs between versions of Python.
OWN = ["better_of_two"] if sys.version_info[:2] == (3, 11) else []

pytestmark = pytest.mark.filterwarnings("ignore:.*other versions", "ignore:Trying to unpickle")


def unpickled(name):
    return pickle.loads((RELEASED / name).read_bytes())


@pytest.fixture(scope="module")
def objects():
    return unpickled("objects.pickle")


@pytest.fixture
def finished_sweep(tmp_path, monkeypatch):
    """Works in a copy of the sweep's folder, and insists that no run is added."""
    for name in ("points.csv", "own_method.py", "sweep.jsonl"):
        shutil.copy(RELEASED / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    assert (tmp_path / "sweep.jsonl").read_bytes() == (RELEASED / "sweep.jsonl").read_bytes()


def test_the_sweep_resumes_in_python(finished_sweep):
    methods = NAMED + [runpy.run_path("own_method.py")[name] for name in OWN]
    with pytest.warns(UserWarning, match="other versions of fairk"):
        result = fairk.sweep({"points": POINTS}, methods, k=3, power=2, seeds=2, path="sweep.jsonl")
    assert result.table.cost.tolist()[:4] == [609, 508.25, 609, 609]


def test_the_sweep_resumes_on_the_command_line(finished_sweep, cli):
    methods = ",".join(NAMED + [f"own_method.py:{name}" for name in OWN])
    command = f"sweep points.csv -k 3 --objective means --seeds 2 --methods {methods}"
    code, out, _ = cli(*command.split(), "--save", "sweep.jsonl")
    assert code == 0 and out.count("2/2") == len(NAMED + OWN)


def method_digest(name, **options):
    return SweptMethod(MethodChoice(name, name, options)).settings["method_digest"]


def test_every_method_keeps_its_key():
    released = json.loads((RELEASED / "method-digests.json").read_bytes())
    assert {name: method_digest(name) for name in released} == released


def test_a_later_option_counts_only_away_from_its_default(monkeypatch):
    before, defaults = method_digest("fast"), fairk.METHODS["fast"].defaults | {"later": False}
    monkeypatch.setattr(Method, "defaults", defaults)
    assert method_digest("fast") == method_digest("fast", later=False) == before
    assert method_digest("fast", later=True) != before
    defaults["rounds"] += 1
    assert method_digest("fast") != before


def test_a_key_does_not_say_where_in_fairk_a_thing_is(monkeypatch):
    from fairk.theory.problem import fairness

    things = [fairk.Instance, fairk.solve, fairk.METHODS["fast"].function, fairness.ratios]
    before = fingerprint([*things, fairness, Method("fast", "theory.fast", "")])
    for thing in things:
        monkeypatch.setattr(thing, "__module__", "fairk.moved.away")
    monkeypatch.setattr(fairness, "__name__", "fairk.moved.away")
    assert fingerprint([*things, fairness, Method("fast", "moved.fast", "")]) == before
    assert len(set(map(fingerprint, things))) == len(things)


@pytest.mark.parametrize(("method", "cost"), [("exact", 609), ("anchored", 609), ("lspp", 508.25)])
def test_results_open_and_check(method, cost):
    instance, solution = load_result(path := RELEASED / f"result-{method}.json")
    assert (instance.points == POINTS).all() and solution.cost == cost
    assert solution.optimal == (method == "exact")
    assert check_file(path).complete


def test_a_proof_of_infeasibility_opens_and_checks():
    assert load_result(path := RELEASED / "result-infeasible.json")[1].clients == (0, 1)
    assert check_file(path).complete


@pytest.mark.parametrize(
    "name",
    [
        "expected-cost",
        "lemma-4.2",
        "lemma-a.5",
        "lemma-a.10",
        "theorem-1.1-property-3",
        "theorem-1.1-swap-zones",
    ],
)
def test_witnesses_open_and_check(name):
    witness = load_witness(path := RELEASED / f"{name}.json")
    assert "instance" in witness.as_python()
    assert check_file(path).passed == (name != "lemma-4.2")  # it misses a hypothesis


def test_every_pickled_object_prints_and_pickles_again(objects):
    assert len(objects) == 16
    for entry in objects.values():
        members = entry.values() if isinstance(entry, dict) else entry
        for thing in members if isinstance(entry, dict | list) else [entry]:
            assert str(thing) and getattr(thing, "_repr_html_", thing.__repr__)()
            assert repr(pickle.loads(pickle.dumps(thing))) == repr(thing)


def test_pickled_instances_and_solutions_work(objects):
    for name, instance in objects["instances"].items():
        assert fairk.solve(instance, "exact").cost == pytest.approx(objects["costs"][name])
    points = objects["instances"]["points"]
    for solution in objects["solutions"]:
        assert points.evaluate_points(solution.center_points).cost == solution.cost


def test_pickled_estimators_predict_and_fit(objects):
    for estimator in objects["estimators"]:
        labels = estimator.labels_.tolist()
        assert estimator.predict(POINTS).tolist() == labels
        assert estimator.fit(POINTS).labels_.tolist() == labels


def test_pickled_findings_work(objects):
    comparison, report = objects["comparison"], objects["report"]
    assert comparison.to_frame().cost.tolist() == [609] and comparison.broken == ()
    assert (objects["guarantee"].cost, objects["guarantee"].fairness) == (None, 7)
    infeasible, _, undecided = objects["errors"]
    assert infeasible.clients == (0, 1, 2) and isinstance(undecided, fairk.UndecidedError)
    assert report.refuted and report.witness.check().passed and objects["recheck"].complete
    refuted, survived = objects["verdicts"]
    assert refuted.witness.check().passed and survived.as_recorded and not survived.refuted
    trap = objects["local optimum"]
    assert trap.instance.evaluate(trap.center_indices).cost == 11 and trap.ratio == 2.2


def test_pickled_tools_work(objects):
    instance, pairs = objects["instances"]["points"], objects["swap pairs"]
    assert objects["method"].run(instance).cost == fairk.solve(instance, "jung").cost
    assert objects["method"].guarantee(instance).fairness == 2
    assert objects["family"].why_outside(instance) is not None
    assert objects["inequality"].tightest()[1:] == (1, 2)
    assert sorted(pairs.after(pairs.outcomes[0][0])) == [0, 1, 3]
    (verdict,) = verify_claims([objects["claims"]["lemma-2.1"]], depth=0.01)
    assert verdict.examples > 0 and not verdict.refuted


@pytest.mark.skipif(not pd.__version__.startswith("3."), reason="it holds frames of pandas 3")
def test_the_pickled_sweep_works():
    summary = unpickled("sweep.pickle")
    assert len(summary.runs) == 10 and summary.table.cost[1] == 508.25
    assert "better_of_two" in repr(summary) and "508.25" in summary._repr_html_()
