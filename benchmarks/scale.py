"""Full-size data, beside scikit-learn, SciPy and the kmedoids package.

    python benchmarks/scale.py [lspp] [cold] [radii] [large] [linear] [medoids] [--brief]

With no section named, all run. --brief shrinks each one, to show only that it works.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
from functools import partial

import numpy as np
import pandas as pd
from common import DATA, print_header, print_row, timed
from scipy.spatial.distance import cdist
from sklearn.cluster import KMeans

import fairk
from fairk import Instance

K = 10
BRIEF = "--brief" in sys.argv
FILES = ("adult", "bank", "diabetes", "shuttle", "skin", "covertype_sample")


def standardised(name):
    points = pd.read_csv(DATA / "uci" / f"{name}.csv.gz").to_numpy(float)
    spread = points.std(axis=0)
    return np.ascontiguousarray((points - points.mean(axis=0)) / np.where(spread > 0, spread, 1))


def run_lspp(points, radii, seed=0):
    """From the bare array, so checking it and merging its rows are timed too."""
    return fairk.solve(Instance.from_points(points, K, radii=radii, power=2), "lspp", seed=seed)


def run_kmeans(points, n_init, seed=0):
    return KMeans(K, n_init=n_init, random_state=seed).fit(points)


def over_seeds(run, count):
    """The results, and the median time. A first call warms the kernels and the threads."""
    run(seed=0)
    results, times = zip(*(timed(partial(run, seed=seed)) for seed in range(count)), strict=True)
    return results, statistics.median(times)


def lspp():
    """lspp at the paper's settings, with the sampled radii given, against KMeans."""
    print_header(
        *("data", "rows × columns", "lspp s", "KMeans ×10 s", "speed-up", "KMeans ×1 s"),
        *("speed-up", "mean cost", "over KMeans ×10", "mean fairness"),
    )
    speed_ups = []
    for name in FILES[: 1 if BRIEF else None]:
        points = standardised(name)
        radii = Instance.from_points(points, K, radii="sampled").radii
        ours, seconds = over_seeds(partial(run_lspp, points, radii), 10)
        theirs, ten = over_seeds(partial(run_kmeans, points, 10), 3)
        one = over_seeds(partial(run_kmeans, points, 1), 10)[1]
        cost = np.mean([solution.cost for solution in ours])
        speed_ups.append((ten / seconds, one / seconds))
        print_row(
            *(name, "{:,} × {}".format(*points.shape), f"{seconds:.3f}"),
            *(f"{ten:.3f}", f"{ten / seconds:.1f}", f"{one:.3f}", f"{one / seconds:.2f}"),
            f"{cost:.4g}",
            f"{cost / np.mean([model.inertia_ for model in theirs]):.3f}",
            f"{np.mean([solution.fairness for solution in ours]):.2f}",
        )
    ten, one = np.exp(np.log(speed_ups).mean(axis=0))
    print_row("geometric mean", "", "", "", f"{ten:.1f}", "", f"{one:.2f}", "", "", "")


def in_fresh_process(job, *arguments, **environment):
    command = [sys.executable, __file__, "--job", job.__name__, *map(str, arguments)]
    done = subprocess.run(command, env=os.environ | environment, stdout=subprocess.PIPE, check=True)
    return json.loads(done.stdout)


def two_calls():
    points = standardised("adult")
    return [timed(partial(run_lspp, points, 3.0))[1] for _ in range(2)]


def cold():
    """The first call of lspp on adult in a process, with and without compiled kernels on disk."""
    print_header("kernels", "first call s", "second call s")
    with tempfile.TemporaryDirectory() as cache:
        for state in ("compiled now", "loaded from disk"):
            times = in_fresh_process(two_calls, NUMBA_CACHE_DIR=cache)
            print_row(state, *(f"{seconds:.3f}" for seconds in times))


def blocked_cdist(points):
    rank, radii = -(-len(points) // K) - 1, np.empty(len(points))
    for start in range(0, len(points), 64):
        distances = cdist(points[start : start + 64], points)
        radii[start : start + 64] = np.partition(distances, rank, axis=1)[:, rank]
    return radii


def radii():
    """Natural radii on adult, against blocked cdist with numpy.partition."""
    points = standardised("adult")[: 5000 if BRIEF else None]
    Instance.from_points(points[:2000], K)
    expected, peer = timed(partial(blocked_cdist, points))
    print_header("radii", "s", "speed-up", "median error", "largest error")
    print_row("cdist and partition", f"{peer:.2f}", 1, "", "")
    for rule in ("exact", "sampled"):
        instance, seconds = timed(partial(Instance.from_points, points, K, radii=rule))
        errors = abs(instance.radii / expected - 1)
        print_row(
            *(rule, f"{seconds:.2f}", f"{peer / seconds:.1f}"),
            *(f"{np.median(errors):.2g}", f"{errors.max():.2g}"),
        )


def resampled(name, n):
    """Rows drawn with replacement, plus Gaussian noise of 0.01 standard deviations."""
    source, rng = standardised(name), np.random.default_rng(0)
    points = np.empty((n, source.shape[1]))
    for start in range(0, n, 10_000):
        part = points[start : start + 10_000]
        part[:] = source[rng.integers(len(source), size=len(part))]
        part += rng.normal(scale=0.01, size=part.shape)
    return points


def resident(field):
    with open("/proc/self/status") as status:
        return next(1024 * int(line.split()[1]) for line in status if line.startswith(field))


def whole_job(name, n):
    """Natural radii, then lspp. Memory is the process's own, as Linux counts it."""
    points = resampled(name, int(n))
    run_lspp(points[:2000], "sampled")
    with open("/proc/self/clear_refs", "w") as marks:
        marks.write("5")  # forgets the peak so far
    before = resident("VmRSS")
    instance, for_radii = timed(partial(Instance.from_points, points, K, power=2))
    solution, for_search = timed(partial(fairk.solve, instance, "lspp"))
    peak = resident("VmHWM")
    return {
        "radii": for_radii,
        "search": for_search,
        "array": points.nbytes,
        "peak": peak,
        "added": peak - before,
        "fairness": solution.fairness,
        "peer": timed(partial(run_kmeans, points, 1))[1],
    }


def print_jobs(name, sizes):
    print_header(
        *("rows", "radii s", "lspp s", "total s", "µs a row", "over KMeans ×1", "array MB"),
        *("added MB", "added bytes a row", "process peak / array", "fairness (sampled radii)"),
    )
    for n in sizes:
        job = in_fresh_process(whole_job, name, n)
        total = job["radii"] + job["search"]
        print_row(
            *(f"{n:,}", f"{job['radii']:.2f}", f"{job['search']:.2f}", f"{total:.2f}"),
            *(f"{1e6 * total / n:.2f}", f"{total / job['peer']:.1f}", f"{job['array'] / 1e6:.0f}"),
            *(f"{job['added'] / 1e6:.0f}", f"{job['added'] / n:.0f}"),
            *(f"{job['peak'] / job['array']:.2f}", f"{job['fairness']:.2f}"),
        )


def large():
    """Raw points to result on 581,012 × 54: the covertype sample, resampled with noise."""
    print_jobs("covertype_sample", [60_000 if BRIEF else 581_012])


def linear():
    """Raw points to result on adult, resampled with noise to 10⁵, 10⁶ and 10⁷ rows."""
    print_jobs("adult", [10**5] if BRIEF else [10**5, 10**6, 10**7])


def medoids():
    """anchored with single swaps and no radii against FasterPAM, each given pcb3038's matrix."""
    import kmedoids  # pyright: ignore[reportMissingImports]  # the bench extra

    points = np.loadtxt(DATA / "tsplib" / "pcb3038.tsp", skiprows=6, max_rows=3038)[:, 1:]
    matrix = np.floor(cdist(points, points))

    def anchored(k, epsilon, seed):
        instance = Instance.from_distances(matrix, k, radii=None)
        return fairk.solve(instance, "anchored", swap_size=1, epsilon=epsilon).cost

    def fasterpam(k, n_cpu, seed):
        return kmedoids.fasterpam(matrix, k, random_state=seed, n_cpu=n_cpu).loss

    print_header(
        "k", "ε", "anchored s", "FasterPAM s", "time ratio", "cost", "FasterPAM cost", "cost ratio"
    )
    for k in [10] if BRIEF else [10, 50, 100, 300]:
        # FasterPAM gets the quicker of one thread and all of them.
        runs = [over_seeds(partial(fasterpam, k, n_cpu), 5) for n_cpu in (1, -1)]
        losses, peer = min(runs, key=lambda run: run[1])
        for epsilon in (0.1, 0.001):
            (cost, *_), seconds = over_seeds(partial(anchored, k, epsilon), 3)
            print_row(
                *(k, epsilon, f"{seconds:.3f}", f"{peer:.3f}", f"{seconds / peer:.2f}"),
                *(f"{cost:.0f}", f"{np.mean(losses):.0f}", f"{cost / np.mean(losses):.4f}"),
            )


if __name__ == "__main__":
    if sys.argv[1:2] == ["--job"]:
        print(json.dumps(globals()[sys.argv[2]](*sys.argv[3:])))
    else:
        sections = {run.__name__: run for run in (lspp, cold, radii, large, linear, medoids)}
        parser = argparse.ArgumentParser(description=__doc__)
        parser.add_argument("sections", nargs="*", metavar="|".join(sections))
        parser.add_argument("--brief", action="store_true")
        for name in parser.parse_args().sections or sections:
            print(f"\n{sections[name].__doc__}")
            sections[name]()
