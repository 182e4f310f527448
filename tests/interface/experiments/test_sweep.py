"""Sweeps: the table, the file, and runs that go wrong."""

import json
import math
import os
import signal
import subprocess
import sys
import textwrap
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fairk
from fairk import InputError, Instance
from fairk.experiments.fingerprints import fingerprint
from fairk.experiments.journal import Journal
from fairk.experiments.summary import Sweep

POINTS = np.random.default_rng(0).normal(size=(40, 2))
SAVED = Path(__file__).parent / "saved" / "sweep-1.jsonl"


def at_random(instance, seed):
    return np.random.default_rng(seed).choice(instance.n_candidates, instance.k, replace=False)


def lines(path):
    return [json.loads(line) for line in Path(path).read_text("utf-8").splitlines()]


def test_the_grid_and_its_intervals():
    datasets = {"cloud": POINTS, "line": np.arange(30.0)}
    result = fairk.sweep(
        datasets, ["greedy", at_random], k=[2, 3], sizes=[20, "all"], seeds=4, power=2, workers=1
    )
    assert len(result.runs) == 64 and len(result.table) == 16 and (result.table.ok == 4).all()
    instance = Instance.from_points(POINTS, 3, power=2)
    costs = [instance.evaluate(at_random(instance, seed)).cost for seed in range(4)]
    table = result.table.set_index(["dataset", "size", "k", "method"])
    row = table.loc["cloud", 40, 3, "at_random"]
    interval = stats.t.interval(0.95, 3, np.mean(costs), stats.sem(costs))
    assert (row.cost_low, row.cost_high) == pytest.approx(interval)
    greedy = table.loc["cloud", 40, 3, "greedy"]
    assert greedy.fairness_low == greedy.fairness == fairk.solve(instance, "greedy").fairness
    assert "at_random" in repr(result) and "±" in result._repr_html_()

    # The centres of a sample are rows of the whole data set.
    run = result.runs.query("dataset == 'line' and size == 20").iloc[0]
    rows = np.sort(np.random.default_rng(0).permutation(30)[:20])
    assert run.cost == (abs(rows[:, None] - run.center_indices).min(axis=1) ** 2).sum()


def test_instances_keep_their_own_settings():
    graph = Instance.from_graph(nx.path_graph(9), 2, radii=None)
    apart = Instance.from_distances(1 - np.eye(3), 2, radii=0.1)
    runs = fairk.sweep({"graph": graph, "apart": apart}, "brute-force", seeds=1, workers=1).runs
    assert runs.status.tolist() == ["ok", "infeasible"]
    assert runs.cost[0] == 10 and runs.optimal[0] and "disjoint" in runs.error[1]


@pytest.mark.slow
def test_bad_runs_are_recorded_and_the_rest_go_on(tmp_path):
    def misbehave(instance, seed):
        print("a method may print")
        if seed == 1:
            raise RuntimeError("no luck")
        if seed == 2:
            os.kill(os.getpid(), signal.SIGKILL)
        if seed == 3:
            time.sleep(600)
        return range(10) if seed == 4 else [0]

    def run(**more):
        settings = {"k": 2, "seeds": 6, "time_limit": 1, "path": tmp_path / "runs.jsonl"}
        return fairk.sweep(POINTS, misbehave, workers=1, **settings | more)

    result = run()
    assert result.runs.status.tolist() == ["ok", "failed", "crashed", "timeout", "failed", "ok"]
    assert result.runs.error[1] == "RuntimeError: no luck" and "10 centres" in result.runs.error[4]
    assert result.table.ok[0] == 2 and "1 crashed" in result.table.note[0]
    assert run().runs.equals(result.runs) and len(lines(tmp_path / "runs.jsonl")) == 6
    run(seeds=[0, 1], retry_failed=True)
    assert [line["seed"] for line in lines(tmp_path / "runs.jsonl")[6:]] == [1]


@pytest.mark.slow
@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_a_killed_sweep_resumes_with_nothing_lost_and_nothing_run_twice(tmp_path, how):
    (tmp_path / "points.csv").write_text("x\n" + "\n".join(map(str, range(9))))
    (tmp_path / "mine.py").write_text(
        textwrap.dedent("""
        import os, time
        def slow(instance, seed):
            if seed == 3 and not os.path.exists("reached"):
                open("reached", "w").write(str(os.getpid()))
                time.sleep(600)
            print(seed, file=open("made", "a"), flush=True)
            return [seed]
        """)
    )
    command = [sys.executable, "-c", "from fairk.cli import main; main()", "sweep", "points.csv"]
    command += "-k 1 --methods mine.py:slow --seeds 6 --workers 1 --save runs.jsonl".split()  # noqa: SIM905
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL) as first:
        while not (tmp_path / "reached").exists() and first.poll() is None:
            time.sleep(0.02)
        first.send_signal(how)
    assert [line["seed"] for line in lines(tmp_path / "runs.jsonl")] == [0, 1, 2]
    with open(tmp_path / "runs.jsonl", "a") as file:
        file.write('{"format": "fairk-sweep", "format_ver')  # as if killed while writing
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "6/6" in done.stdout
    assert (tmp_path / "made").read_text("utf-8").split() == list("012345")
    assert [line["seed"] for line in lines(tmp_path / "runs.jsonl")] == list(range(6))


@pytest.mark.slow
def test_changed_data_is_run_anew(tmp_path):
    path = tmp_path / "runs.jsonl"
    with ThreadPoolExecutor(1) as executor:
        first = fairk.sweep(POINTS, "greedy", k=2, seeds=1, path=path, executor=executor)
        with pytest.warns(UserWarning, match="changed"):
            second = fairk.sweep(2 * POINTS, "greedy", k=2, seeds=1, path=path, executor=executor)
    assert second.table.cost[0] == 2 * first.table.cost[0] and len(lines(path)) == 2
    assert lines(path)[0]["options"] == {"gamma": 3}
    assert lines(path)[0]["versions"]["numpy"] == np.__version__


def test_a_fingerprint_follows_the_code_and_not_its_place():
    def defined(source):
        exec(source, namespace := {"__name__": "__main__"})
        return fingerprint(namespace["method"])

    source = "LIMIT = 3\ndef helper(): return LIMIT\ndef method(instance): return [helper()]"
    assert defined(source) == defined("\n# moved down\n" + source)
    assert defined(source) != defined(source.replace("3", "4"))
    assert defined(source) != defined(source.replace("return LIMIT", "return -LIMIT"))


def test_a_broken_executor_loses_runs_without_saving_them(tmp_path):
    executor = ThreadPoolExecutor(1)
    executor.shutdown()
    with pytest.warns(UserWarning, match="lost 2 runs"):
        result = fairk.sweep(POINTS, "fast", k=2, seeds=2, path=tmp_path / "r", executor=executor)
    assert set(result.runs.status) == {"lost"} and (tmp_path / "r").read_text("utf-8") == ""


@pytest.mark.parametrize(("mark", "end"), [("", "\n"), ("\ufeff", "\r\n"), ("", "\r")])
def test_a_file_of_format_1_is_still_read(tmp_path, mark, end):
    contents = (mark + SAVED.read_text("utf-8").replace("\n", end)).encode()
    (path := tmp_path / "runs.jsonl").write_bytes(contents)
    with closing(Journal(path)) as journal:
        table = Sweep.of(journal.records).table
    assert path.read_bytes() == contents
    assert table.method.tolist() == ["greedy", "kmeans"] and table.note[1] == "2 failed"
    assert table.cost[0] == 2 and table.fairness[0] == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y\n1,2\n", "not the UTF-8 file of a sweep"),
        ('{"format": "fairk-sweep", "format_version": 2}\n', "Upgrade"),
        ('{"format": "fairk-sweep", "format_version": 1}\n', "Line 1"),
    ],
)
def test_another_file_is_refused_and_left_whole(tmp_path, text, message):
    (path := tmp_path / "runs.jsonl").write_text(text)
    with pytest.raises(InputError, match=message):
        fairk.sweep(POINTS, "greedy", k=2, path=path)
    assert path.read_text("utf-8") == text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"k": None}, "k is missing"),
        ({"k": [2, 0]}, "k must be"),
        ({"sizes": 41}, "too few"),
        ({"seeds": []}, "seeds is empty"),
        ({"gamma": 4}, "no argument 'gamma'"),
        ({"time_limit": -1}, "time_limit"),
        ({"methods": ("fast", {"gamma": 1})}, "gamma must be"),
        ({"methods": ["fast", "fast"]}, "Two methods"),
        ({"methods": "quick"}, "no method 'quick'"),
        ({"methods": lambda instance, other: 0}, "Cannot call"),
        ({"methods": (at_random, {"seed": threading.Lock()})}, "cannot be sent"),
        ({"datasets": [[0, math.nan]]}, "NaN"),
        ({"datasets": Instance.from_points(POINTS, 2).fix_sites([0]), "sizes": 9}, "fixed"),
        ({"datasets": Instance.from_graph(nx.path_graph(9), 2), "sizes": 5}, "cannot be sampled"),
        ({"executor": "many"}, "Executor"),
    ],
)
def test_bad_arguments_are_refused_before_any_work(tmp_path, arguments, message):
    usual = {"datasets": POINTS, "methods": "fast", "k": 2, "path": tmp_path / "runs.jsonl"}
    with pytest.raises(InputError, match=message):
        fairk.sweep(**usual | arguments)
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_the_command(cli, tmp_path):
    file, table = tmp_path / "cloud.csv", tmp_path / "table.csv"
    np.savetxt(file, POINTS, delimiter=",", header="x,y", comments="")
    common = ["sweep", file, "-k", "2,3", "--seeds", 2, "--workers", 1]
    code, out, err = cli(
        *common, "--methods", "jung,kmeans", "--set", "search=false", "--output", table
    )
    assert code == 0 and "2 failed" in out and "needs Euclidean points and power 2" in err
    expected = fairk.solve(Instance.from_points(POINTS, 2), "jung", search=False).cost
    assert pd.read_csv(table).cost[0] == pytest.approx(expected)
    for bad in (["--save", file], ["--sizes", "half"], ["--methods", "no.py:f"], ["--set", "x=1"]):
        assert cli(*common, *bad)[0] == 2
