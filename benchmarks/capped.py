"""What `capped` finds on the suite files, with k = 10 and natural radii.

    python benchmarks/capped.py [baselines] [optima] [price] [--brief]

With no section named, all run. --brief shrinks each one, to show only that it works.
"""

import argparse
import statistics

import numpy as np
import pandas as pd
from common import DATA, SETS, print_header, print_row, suite_points, timed
from sklearn.cluster import KMeans

import fairk


def load(file, power=2):
    return fairk.Instance.from_points(suite_points(file), 10, power=power)


def baselines(brief):
    """k-means, n = 1000: capped at each baseline's fairness. Costs are over the baseline's."""
    for baseline, seeds in (("lspp", range(5)), ("lp-round", [0])):
        print_header(
            *(
                "data",
                f"{baseline} cost",
                "its fairness",
                "its s",
                "capped",
                "worst seed",
                "capped s",
            ),
            "capped on candidates",
        )
        ratios = []
        for name in SETS[3:4] if brief else SETS:
            instance = load(f"{name}-1000.csv")
            theirs = [fairk.solve(instance, baseline, seed=seed) for seed in seeds]
            ours = [fairk.solve(instance, "capped", max_ratio=t.fairness) for t in theirs]
            costs = [our.cost / their.cost for our, their in zip(ours, theirs, strict=True)]
            first = theirs[0]
            sited = fairk.solve(instance, "capped", max_ratio=first.fairness, centers="candidates")
            ratios.append((costs[0], max(costs), sited.cost / first.cost))
            print_row(
                *(name, f"{first.cost:.2f}", f"{first.fairness:.3f}", f"{first.seconds:.2f}"),
                *(f"{costs[0]:.4f}", f"{max(costs):.4f}", f"{ours[0].seconds:.2f}"),
                f"{ratios[-1][2]:.4f}",
            )
        free, worst, sited = (f"{mean:.4f}" for mean in np.exp(np.log(ratios).mean(axis=0)))
        print_row("geometric mean", "", "", "", free, worst, "", sited)


def optima(brief):
    """Centres on candidates at max_ratio = 1, against the proved optima."""
    known = pd.read_csv(DATA / "suite" / "optima.csv").query("status == 'optimal' and k == 10")
    known["n"] = known.file.str.extract(r"-(\d+)").astype(int)
    print_header("n", "instances", "optimum found", "cap missed", "largest gap", "median s")
    for n, rows in list(known.groupby("n"))[: 1 if brief else None]:
        gaps, times = [], []
        for row in rows.itertuples():
            instance = load(row.file, row.power)
            try:
                found = fairk.solve(instance, "capped", max_ratio=1, centers="candidates")
            except fairk.UndecidedError:
                continue
            gaps.append(max(0, found.cost / row.best_cost - 1))
            times.append(found.seconds)
        print_row(
            *(n, len(rows), sum(gap < 1e-6 for gap in gaps), len(rows) - len(gaps)),
            *(f"{max(gaps):.2%}", f"{statistics.median(times):.2f}"),
        )


def price(brief):
    """The price of fairness, n = 1000: the cost under each cap over that of KMeans(n_init=50)."""
    caps = [1, 1.05, 1.1, 1.25, 1.5, 2]
    print_header("data", *(f"cap {cap}" for cap in caps), "s")
    for name in SETS[3:4] if brief else SETS:
        instance = load(f"{name}-1000.csv")
        peer = KMeans(10, n_init=50, random_state=0).fit(instance.points).inertia_
        table, seconds = timed(lambda instance=instance: fairk.price_of_fairness(instance, caps))
        cells = (f"{r.cost / peer:.3f}" if r.solution else r.status for r in table.itertuples())
        print_row(name, *cells, f"{seconds:.1f}")


if __name__ == "__main__":
    sections = {run.__name__: run for run in (baselines, optima, price)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="|".join(sections))
    parser.add_argument("--brief", action="store_true")
    arguments = parser.parse_args()
    for name in arguments.sections or sections:
        print(f"\n{sections[name].__doc__}")
        sections[name](arguments.brief)
