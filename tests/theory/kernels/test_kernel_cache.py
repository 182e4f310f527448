"""Where compiled kernels are kept and when they are made anew; and fairk with no compiler."""

import json
import os
import subprocess
import sys

import pytest

from fairk.theory.kernels import kernel

IMPORT = f"from {kernel.__module__} import kernel\n"
SOURCES = {
    "__init__": "",
    "constants": "STEP = 1\n",
    "unrelated": "",
    "inner": IMPORT + "from .constants import STEP\n@kernel()\ndef inner(x): return x + STEP\n",
    "outer": IMPORT + "from .inner import inner\n@kernel()\ndef outer(x): return 10 * inner(x)\n",
}
CALL = """
import json, numba
from toy.outer import outer
print(json.dumps([outer(2), bool(outer.stats.cache_hits), outer.stats.cache_path,
                  numba.config.CACHE_DIR]))
"""


def python(program, folder, **variables):
    usual = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    variables = usual | {name: str(value) for name, value in variables.items()}
    command = [sys.executable, "-B", "-c", program]
    done = subprocess.run(command, cwd=folder, env=variables, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return json.loads(done.stdout)


@pytest.fixture
def toy(tmp_path):
    (tmp_path / "toy").mkdir()
    for name, text in SOURCES.items():
        (tmp_path / "toy" / f"{name}.py").write_bytes(text.encode())
    return tmp_path / "toy"


@pytest.mark.slow
def test_a_kernel_is_compiled_again_when_what_it_uses_changes(toy):
    def after(name, text):
        (toy / f"{name}.py").write_bytes(text.encode())
        return python(CALL, toy.parent)[:2]

    assert after("unrelated", "") == [30, False]
    assert after("unrelated", "X = 1") == [30, True]
    assert after("inner", SOURCES["inner"].replace("x + STEP", "x - STEP")) == [10, False]
    assert after("constants", "STEP = 5") == [-30, False]
    assert len(list((toy / "__pycache__").iterdir())) == 2  # a folder for each module of kernels


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="sets the user's folder by XDG_CACHE_HOME")
def test_the_first_folder_that_can_be_written_is_used(toy, tmp_path):
    # Not even root can make a folder under a file.
    (blocked := toy / "__pycache__").touch()
    chosen, home = tmp_path / "chosen", tmp_path / "home"
    value, _, path, setting = python(CALL, tmp_path, NUMBA_CACHE_DIR=chosen, XDG_CACHE_HOME=home)
    assert value == 30 and path.startswith(f"{chosen}/") and setting == str(chosen)
    value, _, path, setting = python(CALL, tmp_path, XDG_CACHE_HOME=home)
    assert value == 30 and path.startswith(f"{home}/fairk/") and setting == ""
    assert list(home.rglob("outer*.nbc"))
    nowhere = {"NUMBA_CACHE_DIR": blocked / "a", "XDG_CACHE_HOME": blocked / "b"}
    assert python(CALL, tmp_path, **nowhere)[:3] == [30, False, None]


@pytest.mark.slow
def test_the_folders_do_not_depend_on_the_order_of_imports(tmp_path):
    program = """
import importlib, json, os, pkgutil, sys, fairk.baselines, fairk.theory
names = [m.name for p in (fairk.theory, fairk.baselines)
         for m in pkgutil.walk_packages(p.__path__, p.__name__ + ".")]
modules = map(importlib.import_module, sorted(names, reverse=os.environ["PYTHONHASHSEED"] == "1"))
print(json.dumps(sorted({value.stats.cache_path for module in modules
                         for value in vars(module).values() if hasattr(value, "py_func")})))
"""
    first, second = (python(program, tmp_path, PYTHONHASHSEED=seed) for seed in (1, 2))
    assert first == second and len(first) > 10


@pytest.mark.slow
def test_the_answers_are_the_same_with_no_compiler(tmp_path):
    program = """
import json, numpy as np, fairk
points = np.random.default_rng(1).normal(size=(45, 3))
means = fairk.Instance.from_points(points, 6, power=2)
median = fairk.Instance.from_distances(means.distances() ** 0.5, 6, weights=1 + np.arange(45) % 3)
costs = {"lspp": fairk.solve(means, "lspp", rounds=30).cost}
for name, instance in (("means", means), ("median", median)):
    for method, options in (("exact", {}), ("anchored", {"swap_size": 2}),
                            ("fast", {"rounds": 30}), ("capped", {"kicks": 2})):
        costs[f"{method} {name}"] = fairk.solve(instance, method, **options).cost
costs["tiny"] = fairk.solve(fairk.Instance.from_points(points[:9], 3), "brute-force").cost
print(json.dumps(costs))
"""
    plain = python(program, tmp_path, NUMBA_DISABLE_JIT=1)
    assert plain == pytest.approx(python(program, tmp_path), rel=1e-9)
