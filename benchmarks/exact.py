"""The exact solver, beside the textbook model on HiGHS and spopt's p-median.

python benchmarks/exact.py [SECTION ...] [--limit SECONDS] [--peer-limit SECONDS] [--seed N]

It exits with 1 if a result contradicts a reference value or a peer, or a proof does not check.
For a short run, name some sections, or pass --limit 1 --peer-limit 1.
"""

import argparse
import math
import statistics
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from common import print_header, print_row, timed
from exact_cases import (
    Case,
    Result,
    fresh_cases,
    gap_cases,
    load_kernels,
    orlib_cases,
    ours,
    suite_cases,
    tight_cases,
    tsplib_cases,
)
from scipy import sparse

import fairk
from fairk.theory.problem.cost_table import cost_table
from fairk.verify import check_file, save_result

LARGE_K = {("fl1400", 200), ("d2103", 300), ("pcb3038", 100), ("fl3795", 500)}


def textbook(instance: fairk.Instance, limit: float) -> Result:
    """min Σ c_ij x_ij with Σ_j x_ij = 1, x_ij ≤ y_j and Σ y_j ≤ k, handed over as arrays."""
    costs = cost_table(instance)
    (n, m), (clients, sites) = costs.shape, np.nonzero(costs < math.inf)
    size = len(clients)
    each, ones = np.arange(size), np.ones(size)
    rows = sparse.block_array(
        [
            [None, sparse.coo_array((ones, (clients, each)), shape=(n, size))],
            [sparse.coo_array((-ones, (each, sites)), shape=(size, m)), sparse.eye_array(size)],
            [sparse.coo_array(np.ones((1, m))), None],
        ],
        format="csr",
    )
    lower = np.concatenate([np.ones(n), np.full(size + 1, -np.inf)])
    upper = np.concatenate([np.ones(n), np.zeros(size), [instance.k]])
    highs = highspy.Highs()
    options = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "time_limit": limit}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.addVars(m + size, np.zeros(m + size), np.ones(m + size))
    highs.changeColsCost(size, (m + each).astype(np.int32), costs[clients, sites])
    highs.changeColsIntegrality(m, np.arange(m, dtype=np.int32), np.ones(m, np.uint8))
    highs.addRows(len(lower), lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
    highs.run()
    return _highs_result(highs)


def spopt(instance: fairk.Instance, limit: float) -> Result:
    import pulp
    from spopt.locate import PMedian  # pyright: ignore[reportMissingImports]  # the bench extra

    model = PMedian.from_cost_matrix(instance.distances(), instance.weights, instance.k)
    model.problem.solve(pulp.HiGHS(msg=False, timeLimit=limit, gapRel=0, gapAbs=0))
    return _highs_result(model.problem.solverModel)


def _highs_result(highs: Any) -> Result:
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == highspy.HighsModelStatus.kInfeasible:
        return Result(math.inf, math.inf, True)
    cost = info.objective_function_value if info.primal_solution_status == 2 else math.inf
    return Result(cost, max(0.0, info.mip_dual_bound), status == highspy.HighsModelStatus.kOptimal)


@dataclass
class Benchmark:
    limit: float
    peer_limit: float
    seed: int
    folder: Path
    contradictions: list[str] = field(default_factory=list)

    def solve(
        self, name: str, instance: fairk.Instance, known: Result | None
    ) -> tuple[Result, float]:
        result, seconds = timed(lambda: ours(instance, self.limit))
        if known is not None:
            self.check(name, result, known)
        return result, seconds

    def check(self, name: str, one: Result, other: Result) -> None:
        if max(one.bound, other.bound) > min(one.cost, other.cost) * (1 + 1e-6):
            self.contradictions.append(f"{name}: {one} against {other}")

    def alone(self, cases: list[Case]) -> None:
        """For instances that are beyond the peers. Reference values still check the results."""
        print_header("instance", "exact", "seconds")
        times = []
        for name, build, known in cases:
            result, seconds = self.solve(name, build(), known)
            print_row(name, result, f"{seconds:.3f}")
            times += [seconds] * result.proved
        slowest = f", the slowest in {max(times):.2f} s" if times else ""
        print(f"\n{len(times)} of {len(cases)} are proved{slowest}.")

    def beside(self, peer: Callable[[fairk.Instance, float], Result], cases: list[Case]) -> None:
        print_header("instance", "exact", "seconds", peer.__name__, "seconds", "ratio")
        ratios, stopped = [], 0
        for name, build, known in cases:
            instance = build()
            result, seconds = self.solve(name, instance, known)
            other, slow = timed(lambda instance=instance: peer(instance, self.peer_limit))
            self.check(name, result, other)
            ratio = (
                "" if not result.proved else f"{'' if other.proved else '> '}{slow / seconds:.0f}"
            )
            print_row(name, result, f"{seconds:.3f}", other, f"{slow:.2f}", ratio)
            if slow >= 1:
                ratios.append(slow / seconds)
                stopped += not other.proved
        if ratios:
            print(
                f"\nGeometric mean of the ratio, on the {len(ratios)} cases that take the peer a "
                f"second or more: {statistics.geometric_mean(ratios):.0f}. The peer was stopped on "
                f"{stopped} of them, and counts there with the time that it had used."
            )


def proofs(run: Benchmark) -> None:
    """Solving with a proof, saving it and checking it, beside a plain solve."""
    print_header("instance", "plain", "with proof", "saving", "checking", "ratio", "nodes", "MB")
    path, ratios = run.folder / "result.json", []

    def certified(instance: fairk.Instance) -> Any:
        try:
            return fairk.solve(instance, "exact", certify=True)
        except fairk.InfeasibleError as error:
            return error

    warm = fairk.Instance.from_points(np.random.default_rng(3).standard_t(3, (60, 4)), 7)
    save_result(path, warm, certified(warm))
    check_file(path)  # loads the checker's kernels
    cases = suite_cases(400, 1000) + gap_cases("AB", 3) + gap_cases("C", 4)
    for name, build, known in cases + orlib_cases() + orlib_cases(math.inf):
        instance = build()
        plain = run.solve(name, instance, known)[1]
        outcome, solving = timed(partial(certified, instance))
        saving = timed(partial(save_result, path, instance, outcome))[1]
        found, checking = timed(partial(check_file, path))
        if not found.complete:
            run.contradictions.append(f"{name}: {found}")
        ratio = (solving + saving + checking) / plain
        ratios += [ratio] * (plain >= 1)
        times = (f"{seconds:.2f}" for seconds in (plain, solving, saving, checking, ratio))
        print_row(name, *times, outcome.proof.n_nodes, f"{path.stat().st_size / 1e6:.1f}")
    mean = statistics.geometric_mean(ratios or [math.nan])
    print(f"\nOn the {len(ratios)} that take a second or more, the geometric mean is {mean:.2f}.")


def anchored(run: Benchmark) -> None:
    """Algorithm 2 at its defaults, whose last step uses the same search, beside `exact`."""
    print_header("instance", "anchored", "seconds", "exact", "seconds")
    for name, build, known in orlib_cases()[:1] + suite_cases(200):
        instance = build()
        fairk.solve(instance, "anchored")  # loads the kernels
        solution, seconds = timed(lambda instance=instance: fairk.solve(instance, "anchored"))
        result, slow = run.solve(name, instance, known)
        print_row(name, f"{solution.cost:.10g}", f"{seconds:.3f}", result, f"{slow:.3f}")


SECTIONS: dict[str, Callable[[Benchmark], None]] = {
    "suite": lambda run: run.beside(textbook, suite_cases(100, 200)),
    "fresh": lambda run: run.beside(textbook, fresh_cases()),
    "spopt": lambda run: run.beside(spopt, [orlib_cases()[at] for at in (0, 1, 5, 6, 10)]),
    "large": lambda run: run.alone(suite_cases(400, 1000)),
    "tight": lambda run: run.alone(tight_cases(run.seed)),
    "gap": lambda run: run.alone(gap_cases("C", 4)),
    "orlib": lambda run: run.alone(orlib_cases()),
    "center": lambda run: run.alone(orlib_cases(math.inf)),
    "tsplib": lambda run: run.alone(
        tsplib_cases(lambda name, k: name in ("rl1304", "fl1400") and k <= 100)
    ),
    "large-k": lambda run: run.alone(tsplib_cases(lambda *case: case in LARGE_K)),
    "proofs": proofs,
    "anchored": anchored,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sections", nargs="*", help=f"among {', '.join(SECTIONS)}; default all")
    parser.add_argument("--limit", type=float, default=30, help="seconds for fairk")
    parser.add_argument("--peer-limit", type=float, default=25, help="seconds for a peer")
    parser.add_argument("--seed", type=int, default=2000, help="of the samples in section tight")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"no section {', '.join(unknown)}")
    load_kernels()
    with tempfile.TemporaryDirectory() as folder:
        run = Benchmark(arguments.limit, arguments.peer_limit, arguments.seed, Path(folder))
        for name in arguments.sections or SECTIONS:
            print(f"\n## {name}")
            SECTIONS[name](run)
    for contradiction in run.contradictions:
        print(f"CONTRADICTION in {contradiction}", file=sys.stderr)
    return 1 if run.contradictions else 0


if __name__ == "__main__":
    sys.exit(main())
