"""The instances of `exact.py`, with their reference values."""

import csv
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from common import DATA, SETS, suite_points
from scipy.spatial.distance import cdist

import fairk


@dataclass(frozen=True)
class Result:
    """``cost`` is ∞ without a solution; if that is ``proved``, the instance is infeasible."""

    cost: float
    bound: float
    proved: bool

    def __str__(self) -> str:
        if self.proved:
            return "infeasible" if self.cost == math.inf else f"{self.cost:.10g}"
        return f"{self.bound:.7g} to {self.cost:.10g}"


def ours(instance: fairk.Instance, limit: float) -> Result:
    try:
        solution = fairk.solve(instance, "exact", time_limit=limit)
    except fairk.InfeasibleError:
        return Result(math.inf, math.inf, True)
    except fairk.UndecidedError as error:
        return Result(math.inf, error.lower_bound or 0.0, False)
    return Result(solution.cost, solution.lower_bound or 0.0, solution.optimal)


Case = tuple[str, Callable[[], fairk.Instance], Result | None]


def _rows(path: str) -> list[dict[str, str]]:
    with (DATA / path).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _optimum(value: str) -> Result:
    return Result(float(value), float(value), True)


def suite_cases(*sizes: int) -> list[Case]:
    def case(row: dict[str, str]) -> Case:
        name, power = row["file"].removesuffix(".csv"), int(row["power"])
        points = suite_points(row["file"])
        known = _optimum(row["best_cost"] or "inf")
        if row["status"] == "open":
            known = Result(known.cost, float(row["lp_bound"]), False)
        return (
            f"{name}, power {power}",
            lambda: fairk.Instance.from_points(points, 10, power=power),
            known,
        )

    endings = tuple(f"-{size}.csv" for size in sizes)
    return [case(row) for row in _rows("suite/optima.csv") if row["file"].endswith(endings)]


@cache
def _standardised(name: str) -> np.ndarray:
    file = f"{name}_sample" if name == "covertype" else name
    points = np.loadtxt(DATA / "uci" / f"{file}.csv.gz", delimiter=",", skiprows=1)
    return (points - points.mean(axis=0)) / np.where(np.ptp(points, 0), points.std(axis=0), 1)


def _sample(name: str, size: int, k: int, power: int, seed: int) -> Case:
    def build() -> fairk.Instance:
        points = _standardised(name)
        rows = np.random.default_rng(seed).choice(len(points), size, replace=False)
        return fairk.Instance.from_points(points[rows], k, power=power)

    # The files of `suite_cases` are called NAME-SIZE, and hold other rows.
    return f"{size} rows of {name} at seed {seed}, k = {k}, power {power}", build, None


def fresh_cases() -> list[Case]:
    return [_sample(name, 160, 10, power, 1000 + power) for name in SETS for power in (1, 2)]


def tight_cases(seed: int) -> list[Case]:
    shapes = (400, 15, 2), (500, 20, 1), (700, 10, 2), (1000, 15, 1), (2000, 10, 1)
    names = "adult", "bank", "covertype", "shuttle"
    return [_sample(name, *shape, seed) for name in names for shape in shapes]


def gap_cases(kinds: str, each: int) -> list[Case]:
    def build(name: str, k: int) -> fairk.Instance:
        table = np.full((100, 100), math.inf)
        pairs = _gap_pairs()
        clients, sites, costs = pairs[pairs[:, 0] == name, 1:].astype(int).T
        table[clients - clients.min(), sites - sites.min()] = costs
        return fairk.Instance.from_distances(table, k, radii=None)

    rows = _rows("gap/optima.csv")
    return [
        (row["instance"], partial(build, row["instance"], int(row["k"])), _optimum(row["optimum"]))
        for kind in kinds
        for row in [row for row in rows if row["instance"].endswith(kind) and row["optimum"]][:each]
    ]


@cache
def _gap_pairs() -> np.ndarray:
    return np.loadtxt(DATA / "gap" / "pairs.csv.gz", str, delimiter=",", skiprows=1)


def orlib_cases(power: float = 1) -> list[Case]:
    def build(name: str) -> fairk.Instance:
        graph = fairk.read_instance(DATA / "orlib" / f"{name}.txt", radii=None)
        return fairk.Instance.from_distances(graph.distances(), graph.k, radii=None, power=power)

    if power == 1:
        lines = (DATA / "orlib" / "pmedopt.txt").read_text("utf-8").splitlines()[1:]
        optima = [line.split() for line in lines if line.strip()]
    else:
        optima = [list(row.values()) for row in _rows("orlib/pcenter_optima.csv")]
    kind = "" if power == 1 else ", k-center"
    return [(name + kind, partial(build, name), _optimum(value)) for name, value in optima]


def tsplib_cases(is_wanted: Callable[[str, int], bool]) -> list[Case]:
    def build(name: str, k: int) -> fairk.Instance:
        lines = (DATA / "tsplib" / f"{name}.tsp").read_text("utf-8").splitlines()
        points = np.loadtxt([line for line in lines if line.strip()[:1].isdigit()])[:, 1:]
        return fairk.Instance.from_distances(np.floor(cdist(points, points)), k, radii=None)

    rows = [
        (r["instance"], int(r["p"]), r["optimum"]) for r in _rows("tsplib/pmedian_reference.csv")
    ]
    return [
        (f"{name}, k = {k}", partial(build, name, k), _optimum(value))
        for name, k, value in rows
        if is_wanted(name, k)
    ]


def load_kernels() -> None:
    points = np.random.default_rng(3).standard_t(3, (120, 4))
    for power in 2, math.inf:
        ours(fairk.Instance.from_points(points, 10, power=power), 60)
