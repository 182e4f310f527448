"""`fairk reproduce` on six small stand-ins, and its downloads from a mock."""

import io
import json
import math
import urllib.error
import urllib.request

import numpy as np
import pandas as pd
import pytest

import fairk
from fairk import InputError, Instance
from fairk.experiments.paper import data, plan, published
from fairk.experiments.paper.findings import FAILS, HOLDS, UNTRIED, findings
from fairk.experiments.paper.plan import Protocol, make_plan
from fairk.experiments.paper.published import ALGORITHMS, SHAPES
from fairk.experiments.paper.tables import bounds_on_opt, tabulate
from support import data_path

TINY = Protocol(seeds=2, small_sample=24, large_sample=30, lp_sample=20, sizes=(20, 24, 99))


@pytest.fixture(autouse=True)
def offline(monkeypatch):
    def refuse(*_, **__):
        raise urllib.error.URLError("no network")

    monkeypatch.setattr(urllib.request, "urlopen", refuse)
    monkeypatch.delenv("FAIRK_DATA", raising=False)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "uci").mkdir()
    for name, (_, columns) in SHAPES.items():
        points = np.random.default_rng(columns).normal(5, 3, (40, columns))
        file = "covertype_sample.csv.gz" if name == "covertype" else f"{name}.csv"
        pd.DataFrame(points).add_prefix("a").to_csv(tmp_path / "uci" / file, index=False)
    return tmp_path / "uci"


@pytest.mark.slow
def test_the_command_writes_every_table_and_figure(cli, folder, tmp_path, monkeypatch):
    monkeypatch.setattr(plan, "QUICK", TINY)
    monkeypatch.setenv("FAIRK_DATA", str(folder))
    out = tmp_path / "out"
    code, printed, err = cli("reproduce", "--quick", "--output", out, "--workers", 1)
    assert code == 0, err
    assert "could not be tried  Table 2: LSPP reaches the printed costs" in printed
    for name in ("table1", "table2", "table3", "figure1", "figure2"):
        assert (out / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert (pd.read_csv(out / f"{name}.csv").ok > 0).all()
    assert "Rows of skin: 40, and not 245,057" in (out / "report.md").read_text("utf-8")

    points = data.load(folder)["bank"]
    assert points.mean(axis=0) == pytest.approx(0) and points.std(axis=0) == pytest.approx(1)

    def sample(size, seed):
        rows = np.sort(np.random.default_rng(seed).permutation(40)[:size])
        return rows, Instance.from_points(points[rows], 10, power=2)

    small = pd.read_csv(out / "table1.csv").set_index(["dataset", "method"]).loc["bank", "Greedy"]
    greedy, best = (fairk.solve(sample(24, 0)[1], method).cost for method in ("greedy", "mip"))
    assert small.over_opt_low == small.over_opt_high == pytest.approx(greedy / best)
    assert small.paper_cost == 1081.8

    # A method that ran on a sample is scored on all rows.
    whole, costs = Instance.from_points(points, 10, power=2), []
    for rows, instance in (sample(20, 0), sample(20, 1)):
        costs.append(whole.evaluate(rows[fairk.solve(instance, "lp-round").center_indices]).cost)
    for table, column, value in (
        ("2", "cost", np.mean(costs)),
        ("3", "cost_std", np.std(costs, ddof=1)),
    ):
        large = pd.read_csv(out / f"table{table}.csv").set_index(["dataset", "method"])
        assert large.loc[("bank", "NeurIPS21"), column] == pytest.approx(value)


def verdicts(outcome):
    """The findings when each run ends as ``outcome`` says."""
    points = {name: np.random.default_rng(0).random((50, 2)) for name in SHAPES}
    protocol = Protocol(small_sample=30, sizes=(20, 30))
    runs = make_plan(points, protocol)
    usual = {"status": "ok", "cost": 10.0, "fairness": 1.2, "seconds": 1.0, "center_indices": None}
    records = {run.key: run.record(usual | outcome(run.settings)) for run in runs.runs}
    found = findings(tabulate(runs, records), protocol)
    return {finding.claim: finding.verdict for finding in found}


@pytest.mark.parametrize(("costly", "verdict"), [(["skin"], HOLDS), (["skin", "bank"], FAILS)])
def test_a_verdict_follows_the_numbers(costly, verdict):
    def outcome(run):
        if run["method"] == "LSPP":
            return {"cost": 11.0 if run["dataset"] in costly else 9.0, "seconds": 0.001}
        return {"fairness": 1.1}

    found = verdicts(outcome)
    assert found["Table 1: LSPP has the lowest cost, on all data sets but one"] == verdict
    assert found["Figure 2a: LSPP has the lowest cost at every k"] == HOLDS
    assert found["Table 1: the LP methods are mostly fairer than LSPP"] == HOLDS
    assert found["Table 2: LSPP runs on half a million points within an hour"] == UNTRIED


def test_a_lower_mean_within_the_noise_is_not_significant():
    found = verdicts(
        lambda run: {"cost": 7.0 + run["seed"] % 2 * 5} if run["method"] == "LSPP" else {}
    )
    assert found["Figure 2a: LSPP has the lowest cost at every k"] == FAILS


def test_runs_that_did_not_finish_decide_nothing():
    late = {"status": "timeout", "cost": None, "fairness": None}
    assert set(verdicts(lambda run: late).values()) == {UNTRIED}


def test_only_fair_sets_of_points_bound_opt():
    def run(cost, fairness, **more):
        usual = {"status": "ok", "optimal": False, "lower_bound": None, "center_indices": [0]}
        return usual | {"cost": cost, "fairness": fairness} | more

    runs = [run(1, 1.1, lower_bound=4), run(2, 0.9, center_indices=None)]
    assert bounds_on_opt(runs)[:2] == ("undecided", 4) and math.isnan(bounds_on_opt(runs)[2])
    assert bounds_on_opt([*runs, run(7, 1), run(9, 1)]) == ("bounded", 4, 7)
    assert bounds_on_opt([*runs, run(6, 1, optimal=True)]) == ("optimal", 6, 6)
    assert bounds_on_opt([*runs, run(None, None, status="infeasible")])[0] == "infeasible"
    for conflict in (
        [run(3, 1)],
        [run(6, 1, optimal=True), run(5, 1)],
        [run(7, 1), run(None, None, status="infeasible")],
    ):
        with pytest.raises(RuntimeError, match="contradict"):
            bounds_on_opt([*runs, *conflict])


def test_the_printed_tables_are_whole():
    for table in (published.TABLE_1, published.TABLE_2, published.TABLE_3):
        assert table.keys() == SHAPES.keys()
        assert {len(column) for row in table.values() for column in row} == {len(ALGORITHMS)}


def test_a_wrong_folder_is_refused_before_any_work(cli, folder, tmp_path):
    def refusal(*arguments):
        code, _, err = cli("reproduce", "--output", tmp_path / "out", *arguments)
        assert code == 2 and not (tmp_path / "out").exists()
        return err

    assert "no folder" in refusal("--data", tmp_path / "nowhere")
    (tmp_path / "report.md").write_text("mine")
    assert "report.md of its own" in refusal("--data", folder, "--output", tmp_path)
    (folder / "bank.csv").write_text("a,b\n1,2\n3,4\n")
    assert "age, balance and duration" in refusal("--data", folder)
    (folder / "skin.csv").unlink()
    assert "lacks skin.csv" in refusal("--data", folder)


def test_offline_says_what_to_do(cli, tmp_path):
    code, _, err = cli("reproduce", "--output", tmp_path / "out")
    assert code == 2 and "Could not download adult" in err and "--data FOLDER" in err


# Per number in the repository: its CSV file, whose last column is the target.
SERVED = {
    2: "age,job,fnlwgt,edu,gain,loss,hours,income\n1,a,2,3,4,5,6,<=50K\n2,?,3,4,5,6,7,>50K\n"
    "9,b,9,9,9,9,9,>50K.\n",
    222: "age,job,balance,day,duration,y\n1,a,2,9,3,no\n2,b,3,9,4,no\n",
    31: "\n".join(",".join(f"{p}{i}" for i in range(55)) for p in ("c", "", "1")),
    296: "age,time_in_hospital,readmitted\n[0-10),1,NO\n[70-80),2,NO\n",
    148: "a,b,c,d,e,f,g,class\n1,2,3,4,5,6,7,8,9,1\n5,3,4,5,6,7,8,9,0,4\n",
    229: "B,G,R,y\n1,2,3,1\n4,5,6,2\n",
}


@pytest.fixture
def repository(tmp_path, monkeypatch):
    """The real loader, on answers from here. Returns the numbers that it has asked for."""
    asked = []

    def answer(url, **_):
        asked.append(number := int(url.rpartition("=")[2]))
        (file := tmp_path / f"{number}.csv").write_text(SERVED[number])
        *features, target = SERVED[number].partition("\n")[0].split(",")
        roles = dict.fromkeys(features, "Feature") | {target: "Target"}
        about = {"name": "", "data_url": str(file), "additional_info": None, "intro_paper": None}
        about["variables"] = [{"name": name, "role": role} for name, role in roles.items()]
        return io.StringIO(json.dumps({"status": 200, "data": about}))

    monkeypatch.setattr(urllib.request, "urlopen", answer)
    return asked


def test_downloads_keep_the_papers_rows_and_columns(repository, tmp_path, monkeypatch):
    monkeypatch.setattr(data, "SHAPES", {name: (2, d) for name, (_, d) in SHAPES.items()})
    monkeypatch.setattr(data, "_SUMS", {"adult": [3, 5, 7, 9, 11, 13]})
    for _ in range(2):
        data.download(tmp_path / "data")
    assert sorted(repository) == sorted(SERVED)
    saved = {name: pd.read_csv(tmp_path / "data" / f"{name}.csv.gz").to_numpy() for name in SHAPES}
    assert saved["adult"].tolist() == [[1, 2, 3, 4, 5, 6], [2, 3, 4, 5, 6, 7]]
    assert saved["diabetes"].tolist() == [[5, 1], [75, 2]]
    assert saved["shuttle"][0].tolist() == list(range(1, 10))
    assert saved["bank"][0].tolist() == [1, 2, 3] and saved["skin"][1].tolist() == [4, 5, 6, 2]


def test_a_download_of_another_shape_is_not_kept(repository, tmp_path):
    with pytest.raises(InputError, match="not the paper's 32,561 × 6"):
        data.download(tmp_path / "data")
    assert not list((tmp_path / "data").iterdir())


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1,a,2,3,4,5,6,<=50K\n2,a,3,4,,6,7,>50K\n", "1 values are missing"),
        ("1,a,2,3,4,5,6,<=50K\n2,a,3,4,5,6,7,>50K\n", "'age' sums to 3, and should sum to 1,256"),
        ("1,a,2,3,4,5,6,0\n2,a,3,4,5,6,7,1\n", "AttributeError"),
    ],
)
def test_other_numbers_are_refused(repository, tmp_path, monkeypatch, rows, message):
    monkeypatch.setattr(data, "SHAPES", {"adult": (2, 6)})
    monkeypatch.setitem(SERVED, 2, SERVED[2].partition("\n")[0] + "\n" + rows)
    with pytest.raises(InputError, match=message):
        data.download(tmp_path / "data")
    assert not list((tmp_path / "data").iterdir())


@pytest.mark.slow
@pytest.mark.parametrize("name", ["adult", "shuttle"])
def test_the_real_numbers_pass_in_the_expected_layout(repository, tmp_path, monkeypatch, name):
    real = pd.read_csv(data_path(f"uci/{name}.csv.gz"))
    if name == "adult":
        served = pd.concat([real.assign(income=">50K"), real[:16281].assign(income=">50K.")])
        monkeypatch.setitem(SERVED, 2, served.to_csv(index=False))
    else:
        rows = real.assign(label=1).to_csv(index=False, header=False)
        monkeypatch.setitem(SERVED, 148, "a,b,c,d,e,f,g,class\n" + rows)
    monkeypatch.setattr(data, "SHAPES", {name: SHAPES[name]})
    data.download(tmp_path / "data")
    assert np.array_equal(pd.read_csv(tmp_path / "data" / f"{name}.csv.gz"), real)
