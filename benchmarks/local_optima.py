"""The worst local optima that fairk finds for k-median: the figures of docs/local-optima.md.

Usage: python benchmarks/local_optima.py
    [targets] [table] [map] [map-5] [table-7] [theorem] [falsify]

Each part takes up to about three minutes. With no part named, all are run.
"""

import math
import sys
from functools import partial

from common import print_header, print_row, timed

import fairk
from fairk.verify import falsify, worst_local_optimum

GAMMAS = 2, 2.5, 3, 3.5, 4, 5, 6, 8


def rounded_down(found, digits=2):
    return "∞" if found.unbounded else f"{math.floor(found.ratio * 10**digits) / 10**digits}"


def targets():
    """How reliably the search reaches ratios that are known from worked examples."""
    print_header("k, t, γ", "target", "seeds that reach it", "lowest ratio", "slowest s")
    for k, t, gamma, target, seeds in (
        (2, 1, None, 2.4, 10),
        (3, 1, None, 3, 10),
        (5, 1, None, 3.6, 3),
        (2, 1, 6, 1000, 10),
        (3, 2, 3, 4.85, 10),
        (3, 2, 4, 2.95, 10),
    ):
        runs = [
            timed(partial(worst_local_optimum, k, t, gamma=gamma, seed=s)) for s in range(seeds)
        ]
        ratios, slowest = [found.ratio for found, _ in runs], max(run[1] for run in runs)
        reached = f"{sum(ratio >= target for ratio in ratios)} of {seeds}"
        print_row((k, t, gamma), target, reached, f"{min(ratios):.4f}", f"{slowest:.1f}")


def table(settings):
    """Without radii."""
    print_header("swap size t", "limit 3 + 2/t", "k", "ratio", "clients", "seconds")
    for t, sizes in settings:
        for k in sizes:
            found, seconds = timed(partial(worst_local_optimum, k, t, time_limit=170))
            ratio, limit = rounded_down(found), f"{3 + 2 / t:.4g}"
            print_row(t, limit, k, ratio, found.instance.n_clients, f"{seconds:.1f}")


def ratio_map(sizes, gammas=GAMMAS):
    """With radii. An example for one γ is one for each smaller γ too."""
    print_header("k", "t", *(f"γ = {gamma}" for gamma in gammas))
    for k, t in sizes:
        found = [worst_local_optimum(k, t, gamma=gamma) for gamma in gammas]
        worst = [max(found[i:], key=lambda f: (f.unbounded, f.ratio)) for i in range(len(found))]
        print_row(k, t, *map(rounded_down, worst))


def theorem():
    """At k = 7, the least for which one move of Algorithm 2 cannot reach every solution."""
    print_header("γ", "ε", "ratio", "Theorem 1.1", "ratio / bound", "moves from there")
    examples = []  # one for a smaller ε serves a larger one too
    for gamma, epsilon in ((6, 0.86), (6, 0.99)):
        examples.append(worst_local_optimum(7, 6, gamma=gamma, epsilon=epsilon, time_limit=80))
        found = max(examples, key=lambda example: example.ratio)
        options = {"gamma": gamma, "epsilon": epsilon}
        bound = fairk.guarantee(found.instance, "anchored", **options).cost
        run = fairk.solve(found.instance, "anchored", start=found.center_indices, **options)
        margin = f"{found.ratio / bound:.3f}"
        print_row(gamma, epsilon, rounded_down(found), f"{bound:.1f}", margin, len(run.moves))


def falsified():
    """`falsify` is told nothing of the algorithm, which takes its own start."""
    print_header("k, t, γ", "cost", "seeds that refute it", "slowest s")
    options = {"gamma": 3, "swap_size": 2, "epsilon": 1e-9}
    algorithm = partial(fairk.solve, method="anchored", **options)
    search = partial(falsify, algorithm, cost=3, k=3, max_examples=None, time_limit=30)
    runs = [timed(partial(search, seed=seed)) for seed in range(10)]
    refuted = sum(report.refuted for report, _ in runs)
    print_row((3, 2, 3), 3, f"{refuted} of 10", f"{max(run[1] for run in runs):.1f}")


if __name__ == "__main__":
    sections = {
        "targets": targets,
        "table": partial(table, [(1, (2, 3, 4, 5)), (2, (3, 4, 5)), (3, (4, 5))]),
        "table-7": partial(table, [(1, (7,))]),
        "map": partial(ratio_map, [(2, 1), (3, 2), (4, 2), (4, 3)]),
        "map-5": partial(ratio_map, [(5, 2), (5, 3), (5, 4)], (2.5, 3, 4, 6)),
        "theorem": theorem,
        "falsify": falsified,
    }
    for name in sys.argv[1:] or sections:
        sections[name]()
