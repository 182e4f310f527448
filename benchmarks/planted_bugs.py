"""How many planted bugs `assert_guarantee` catches at its defaults.

Usage: python benchmarks/planted_bugs.py [--seeds N]

Five published algorithms each get four bugs, by one change to their source.
"""

import argparse
import inspect
import math
import time
from itertools import combinations

import numpy as np
from common import print_header, print_row

from fairk.verify import assert_guarantee


def weighted_k_center(instance):
    """Dyer and Frieze (1985): 3 for the largest weight · distance."""
    distances, weights = instance.distances(), instance.weights
    centers = [int(weights.argmax())]
    for _ in range(instance.k - 1):
        paid = weights * distances[:, centers].min(axis=1)
        centers.append(int(paid.argmax()))
    return centers


def largest_weighted_distance(instance, centers):
    return (instance.weights * instance.distances()[:, centers].min(axis=1)).max()


def k_supplier_in_the_plane(instance):
    """Nagarajan, Schieber and Shachnai (2013): 1 + √3, by an edge cover."""
    distances, among = instance.distances(), instance.client_distances()
    for radius in np.unique(distances):
        picked = []
        for client in range(instance.n_clients):
            if all(among[client, other] > math.sqrt(3) * radius * (1 + 1e-12) for other in picked):
                picked.append(client)
        near = distances[picked] <= radius
        if not near.any(axis=1).all():
            continue
        useful = np.flatnonzero(near.any(axis=0))
        for centers in combinations(useful, min(instance.k, len(useful))):
            if near[:, centers].any(axis=1).all():
                return centers
    return [0]


def doubling(instance):
    """Charikar, Chekuri, Feder and Motwani (1997): 8 for k-center, in one pass."""
    distances, centers, scale = instance.distances(), [], 0.0
    for point in range(instance.n_clients):
        if all(distances[point, center] > 2 * scale for center in centers):
            centers.append(point)
        while len(centers) > instance.k:
            least = min(distances[a, b] for a, b in combinations(centers, 2))
            scale = 2 * scale if scale else least
            kept = []
            for center in centers:
                if all(distances[center, other] > scale for other in kept):
                    kept.append(center)
            centers = kept
    return centers


def primal_dual(instance, opening=10):
    """Jain and Vazirani (2001): 3 for facility location."""
    distances, (n, m) = instance.distances(), instance.distances().shape
    duals, opened, now = np.full(n, np.inf), [], 0.0
    while np.isinf(duals).any():
        active = np.isinf(duals)
        events = [(max(now, distances[active, site].min()), 0, site) for site in opened]
        for site in set(range(m)) - set(opened):
            left = opening - np.maximum(duals - distances[:, site], 0)[~active].sum()
            ways = np.sort(distances[active, site])
            due = ((left + np.cumsum(ways)) / np.arange(1, len(ways) + 1)).min()
            events.append((max(now, due if left > 0 else now), 1, site))
        now, is_new, site = min(events)
        opened += [site] * is_new
        duals[active & (distances[:, site] <= now)] = now
    pays, centers = duals[:, None] > distances, []
    for site in opened:
        if not any((pays[:, site] & pays[:, other]).any() for other in centers):
            centers.append(site)
    return centers


def with_opening_costs(instance, centers):
    return 10 * len(centers) + instance.distances()[:, centers].min(axis=1).sum()


def priority_k_supplier(instance):
    """Plesník's filter, as Bajpai, Chakrabarty, Chekuri and Negahbani (2021) use it: 3."""
    distances, among, radii = instance.distances(), instance.client_distances(), instance.radii
    left, centers = set(range(instance.n_clients)), []
    while left:
        first = min(left, key=lambda client: radii[client])
        centers.append(int(distances[first].argmin()))
        left -= {v for v in left if among[first, v] <= (radii[first] + radii[v]) * (1 + 1e-12)}
    return centers


PLAIN = {"radii": None, "weights": "unit"}
#: Each algorithm's guarantee, and its bugs as (name, right source, wrong source).
BUGS = {
    weighted_k_center: (
        {"cost": 3, "objective": largest_weighted_distance, "radii": None, "candidates": "clients"},
        ("starts at the first point", "int(weights.argmax())", "0"),
        ("forgets the weights", "weights * distances", "distances"),
        ("looks at the last centre only", "[:, centers]", "[:, centers[-1:]]"),
        ("sums the distances to the centres", ".min(axis=1)", ".sum(axis=1)"),
    ),
    k_supplier_in_the_plane: (
        {"cost": 1 + math.sqrt(3), "power": math.inf, "geometry": "euclidean", **PLAIN},
        ("separates by 2 for √3", "math.sqrt(3)", "2"),
        ("< for ≤", "<= radius", "< radius"),
        ("guesses among the clients' distances", "np.unique(distances)", "np.unique(among)"),
        ("skips the least radius", "np.unique(distances)", "np.unique(distances)[1:]"),
    ),
    doubling: (
        {"cost": 8, "power": math.inf, "candidates": "clients", **PLAIN},
        ("starts at the largest distance", "least = min(", "least = max("),
        ("squares for doubles", "2 * scale if scale", "max(scale**2, 2 * scale) if scale"),
        ("merges once", "while len(centers)", "if len(centers)"),
        ("merges a centre early", "> instance.k:", ">= max(2, instance.k):"),
    ),
    primal_dual: (
        {"cost": 3, "objective": with_opening_costs, "k": None, **PLAIN},
        ("keeps conflicting facilities", "if not any(", "if True or any("),
        ("lets one client pay for all", " / np.arange(1, len(ways) + 1)", ""),
        ("forgets what frozen clients paid", "opening - np.maximum", "opening - 0 * np.maximum"),
        ("conflicts on either client", "] & pays[", "] | pays["),
    ),
    priority_k_supplier: (
        {"fairness": 3},
        ("takes clients by index", "min(left, key=lambda client: radii[client])", "min(left)"),
        ("doubles the wrong radius", "radii[first] + radii[v]", "2 * radii[first]"),
        (
            "opens any site in the ball",
            "distances[first].argmin()",
            "(distances[first] <= 1.1 * radii[first]).argmax()",
        ),
        ("an absolute tolerance", "* (1 + 1e-12)", "+ 1e-9"),
    ),
}


def planted(algorithm, right, wrong):
    source, names = inspect.getsource(algorithm), dict(globals())
    assert source.count(right) == 1, right
    exec(source.replace(right, wrong), names)
    return names[algorithm.__name__]


def fails(algorithm, guarantee, seed):
    try:
        assert_guarantee(algorithm, seed=seed, **guarantee)
    except AssertionError as error:
        return "refuted" in str(error).partition("\n")[0]
    return False


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=1)
    seeds = range(parser.parse_args().seeds)
    print_header("algorithm", "bug", "refuted", "seconds")
    for algorithm, (guarantee, *bugs) in BUGS.items():
        versions = {name: planted(algorithm, right, wrong) for name, right, wrong in bugs}
        for name, version in {"none": algorithm, **versions}.items():
            started = time.process_time()
            count = sum(fails(version, guarantee, seed) for seed in seeds)
            seconds = (time.process_time() - started) / len(seeds)
            print_row(algorithm.__name__, name, f"{count} of {len(seeds)}", f"{seconds:.1f}")
