"""Faults of fairk's own, closed pipes, and what differs on Windows."""

import ast
import json
import os
import re
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import fairk
from fairk.baselines.methods import Method
from fairk.experiments import supervising
from support import ROOT

MAIN = "from fairk.cli import main; main()"
# Every Python that finds this module runs it first, and so the workers do too.
SABOTAGE = """
import fairk.methods
def run(self, instance, seed=0, **options):
    raise ZeroDivisionError("planted") if seed else fairk.InputError("declined")
fairk.methods.Method.run = run
"""


@pytest.fixture
def points(tmp_path):
    (tmp_path / "points.csv").write_bytes(b"x\n0\n1\n5\n7\n")
    return tmp_path / "points.csv"


def python(program, *arguments, stdout=subprocess.PIPE, **variables):
    command = [sys.executable, "-c", program, *map(str, arguments)]
    done = subprocess.run(
        command, stdout=stdout, stderr=subprocess.PIPE, env=os.environ | variables
    )
    return done.returncode, (done.stdout or b"").decode("cp1252"), done.stderr.decode("latin-1")


@pytest.mark.parametrize("kind", [KeyError, AssertionError, EOFError])
@pytest.mark.parametrize("traceback", ["", "1"])
def test_an_internal_error_has_its_own_code(cli, points, monkeypatch, kind, traceback):
    def planted(*_, **__):
        raise kind("planted")

    monkeypatch.setattr(Method, "run", planted)
    monkeypatch.setenv("FAIRK_TRACEBACK", traceback)
    for command in ("solve", "compare"):
        code, _, err = cli(command, points, "-k", 2)
        assert code == 70 and f"Internal error: {kind.__name__}" in err and "report it" in err
        assert ("in planted" in err) == bool(traceback)


@pytest.mark.slow
def test_an_internal_error_in_a_worker_has_it_too(cli, points, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_bytes(SABOTAGE.encode())
    (tmp_path / "mine.py").write_bytes(b"def mine(instance): return 1 / 0")
    monkeypatch.syspath_prepend(tmp_path)
    command = ["sweep", points, "-k", 2, "--seeds", 2, "--workers", 1, "--methods"]
    code, _, err = cli(*command, "greedy", "--save", tmp_path / "runs")
    assert code == 70 and "Internal error: ZeroDivisionError" in err and "report it" in err
    assert "in run" in json.loads((tmp_path / "runs").read_bytes().splitlines()[1])["traceback"]
    code, _, err = cli(*command, f"{tmp_path / 'mine.py'}:mine")
    assert code == 1 and "ZeroDivisionError" in err and "Internal" not in err


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no EPIPE")
def test_a_closed_pipe_is_no_error_and_no_violated_guarantee():
    reader, writer = os.pipe()
    os.close(reader)
    code, _, err = python(MAIN, "--help", stdout=writer)
    os.close(writer)
    assert (code, err) == (141, "")


def test_a_run_ignores_ctrl_c_and_is_not_saved_if_it_ends_by_it(tmp_path):
    def interrupted(instance, seed):
        if seed == 1:
            signal.signal(signal.SIGINT, signal.SIG_DFL)
        signal.raise_signal(signal.SIGINT)
        return [0]

    with pytest.warns(UserWarning, match="interrupted"):
        result = fairk.sweep([0, 1], interrupted, k=1, seeds=2, workers=1, path=tmp_path / "runs")
    assert result.runs.status.tolist() == ["ok", "lost"]
    assert len((tmp_path / "runs").read_bytes().splitlines()) == 1


def test_ctrl_c_as_windows_reports_it(tmp_path, monkeypatch):
    flags = []

    class EndedByConsole(subprocess.Popen):
        def __init__(self, _, creationflags, **options):
            flags.append(creationflags)
            super().__init__([sys.executable, "-c", ""], **options)

        def wait(self, timeout=None):
            super().wait(timeout)
            self.returncode = 3221225786  # STATUS_CONTROL_C_EXIT
            return self.returncode

    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0x200, raising=False)
    monkeypatch.setattr(supervising.subprocess, "Popen", EndedByConsole)
    with ThreadPoolExecutor(1) as pool, pytest.warns(UserWarning, match="interrupted"):
        fairk.sweep([0, 1], "greedy", k=1, seeds=1, executor=pool, path=tmp_path / "runs")
    assert flags == [0x200] and (tmp_path / "runs").read_bytes() == b""


@pytest.mark.slow
def test_the_command_line_spells_what_cp1252_lacks():
    program = """
import sys
from fairk.cli import cli, main
for arguments in [[name, "--help"] for name in cli.list_commands(None)] + [["verify", "--list"]]:
    sys.argv[1:] = arguments
    try:
        main()
    except SystemExit as end:
        assert end.code == 0
"""
    code, out, err = python(program, PYTHONIOENCODING="cp1252")
    assert code == 0, err
    assert "gamma >= 2" in out and "Yalç\\u0131ner" in out


@pytest.mark.slow
def test_public_objects_print_on_cp1252():
    program = """
import pickle, sys, fairk
objects = pickle.load(open(sys.argv[1], "rb"))
print(objects, objects["verdicts"][0].witness.check(), fairk.InputError("k ≤ 3"))
print(fairk.Guarantee(note="θ ≥ 1"))
"""
    pickled = ROOT / "tests" / "released" / "objects.pickle"
    code, out, err = python(program, pickled, PYTHONIOENCODING="cp1252")
    assert code == 0, err
    assert "left <= right" in out and "k <= 3" in out and "theta >= 1" in out


def test_text_files_are_opened_with_an_encoding():
    folders = ("theory", "baselines", "verify", "interface")
    for file in (file for folder in folders for file in (ROOT / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(file.read_bytes())):
            function = node.func if isinstance(node, ast.Call) else None
            name = getattr(function, "attr", None) or getattr(function, "id", None)
            if name in ("open", "read_text", "write_text"):
                call = ast.unparse(node)
                assert re.search(r"encoding=|'(ascii|utf-8|[rwax+]+b)'|^os\.open", call), file
