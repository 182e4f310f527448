"""What the tests share: the public data, and a plain reference solver."""

import itertools
import os
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("FAIRK_TEST_DATA", ROOT.parent / "shared" / "data"))


def data_path(name):
    """A file of the public data. Skips the test when the data is not there."""
    if not (DATA / name).exists():
        pytest.skip(f"needs {name} under FAIRK_TEST_DATA")
    return DATA / name


def slow(*values):
    """One case of a parametrised test, left to `make test-all`."""
    return pytest.param(*values, marks=pytest.mark.slow)


def suite_points(name):
    return np.loadtxt(data_path(f"suite/{name}.csv"), delimiter=",", skiprows=1)


def plain_cost(instance, centers):
    nearest = instance.distances()[:, list(centers)].min(axis=1)[instance.weights > 0]
    if instance.power == np.inf:
        return nearest.max()
    return (instance.weights[instance.weights > 0] * nearest**instance.power).sum()


def subsets(instance):
    for size in range(1, min(instance.k, instance.n_candidates) + 1):
        yield from itertools.combinations(range(instance.n_candidates), size)


def plain_optimum(instance):
    """OPT straight from its definition; inf when the instance is infeasible."""
    served = instance.distances() <= instance.radii[:, None] * (1 + 1e-9)
    fair = (s for s in subsets(instance) if served[:, list(s)].any(axis=1).all())
    return min((plain_cost(instance, centers) for centers in fair), default=np.inf)
