"""A real Dask scheduler and two workers, on loopback alone."""

import json
import os
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec

import numpy as np
import psutil
import pytest

import fairk
from fairk import InputError
from fairk.experiments import executors
from fairk.experiments.executors import open_executor

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not find_spec("distributed"), reason="needs the extra 'dask'"),
]
POINTS = np.random.default_rng(0).normal(size=(40, 2))
# Dask serves its health pages on the dashboard's address even with no dashboard.
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
RESULTS = ["method", "seed", "status", "cost", "fairness", "center_indices"]


def wait_until(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.02)
    raise TimeoutError


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """The scheduler's address, and its workers."""
    folder, processes = tmp_path_factory.mktemp("dask"), []

    def start(role, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *LOOPBACK, *arguments]
        processes.append(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))

    try:
        file = folder / "scheduler.json"
        start("scheduler", "--port", "0", "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        for _ in range(2):
            start("worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", folder)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_the_command_gives_the_results_of_a_serial_run(cluster, cli, tmp_path):
    np.savetxt(file := tmp_path / "cloud.csv", POINTS, delimiter=",")
    outputs = []
    for name, place in (("serial", ["--workers", 1]), ("dask", ["--scheduler", cluster[0]])):
        saved = tmp_path / name
        assert cli("sweep", file, "-k", 3, "--methods", "fast", "--save", saved, *place)[0] == 0
        runs = [json.loads(line) for line in saved.read_text().splitlines()]
        outputs.append(sorted([run[field] for field in RESULTS] for run in runs))
    assert outputs[0] == outputs[1] and len(outputs[0]) == 10


def test_verify_gives_the_verdicts_of_a_serial_run(cluster, cli):
    command = ["verify", "method-jung", "method-greedy", "--depth", 0.1, "--json"]
    serial, spread = cli(*command), cli(*command, "--scheduler", cluster[0])
    assert serial[:2] == spread[:2] and len(json.loads(serial[1])["claims"]) == 2


def test_a_worker_killed_halfway_changes_nothing(cluster, tmp_path):
    address, workers = cluster
    marker, saved = str(tmp_path / "worker"), tmp_path / "runs.jsonl"

    def method(instance, seed):
        if seed == 5 and not os.path.exists(marker):
            with open(marker, "w") as file:
                file.write(f"{os.getppid()} {os.getpid()} ")
            time.sleep(600)
        return fairk.solve(instance, "fast", seed=seed, rounds=3)

    with open_executor(scheduler=address) as executor, ThreadPoolExecutor(1) as background:
        running = background.submit(fairk.sweep, POINTS, method, k=3, path=saved, executor=executor)
        wait_until(lambda: os.path.exists(marker) and os.path.getsize(marker))
        worker, child = map(int, (tmp_path / "worker").read_text().split())
        run = psutil.Process(child)
        next(process for process in workers if process.pid == worker).kill()
        on_cluster = running.result(timeout=120).runs
    serial = fairk.sweep(POINTS, method, k=3, workers=1).runs
    assert on_cluster[RESULTS].equals(serial[RESULTS]) and set(serial.status) == {"ok"}
    assert serial.cost.nunique() > 1 and len(saved.read_text().splitlines()) == 10
    assert not run.is_running() or run.status() == psutil.STATUS_ZOMBIE


def test_an_address_with_no_scheduler(monkeypatch):
    monkeypatch.setattr(executors, "_SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, and not listening
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(InputError, match="No Dask scheduler"), open_executor(scheduler=address):
            pass
