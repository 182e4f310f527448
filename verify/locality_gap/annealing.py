"""Simulated annealing over the clients of a local optimum without radii.

Small whole weights and few clients make each linear program cheap, which counts for larger k.
"""

import itertools
from collections import Counter
from collections.abc import Iterator

import numpy as np

from fairk.theory.support.arrays import Floats, Indices
from fairk.theory.support.progress import Deadline

from .local_optima_lp import swapped_sets, worst_lengths

#: A (local centre, optimal centre) pair per client. A repeated pair is a heavier client.
Pattern = list[tuple[int, int]]
_TEMPERATURE = 0.04


def anneal(
    k: int, swap_size: int, rng: np.random.Generator, steps: int, deadline: Deadline
) -> Iterator[tuple[Indices, Floats, Floats, float]]:
    """Yield each new pattern met: its clients' ends, weights, worst lengths and ratio."""
    known: dict[tuple[int, ...], float] = {}
    swaps = swapped_sets(k, swap_size)
    pattern, value = _first_pattern(k, swap_size, rng, steps, deadline), 0.0
    for step in range(steps):
        if step and deadline.passed:
            return
        changed = _change(pattern, k, rng) if step else pattern
        if (shape := _shape(changed, k)) not in known:
            counts = Counter(changed)
            ends, weights = np.array(list(counts)), np.array(list(counts.values()), dtype=float)
            known[shape], lengths = worst_lengths(ends, weights, swaps)
            yield ends, weights, lengths, known[shape]
        if known[shape] > value - _TEMPERATURE * value * rng.exponential():
            pattern, value = changed, known[shape]


def _first_pattern(
    k: int, swap_size: int, rng: np.random.Generator, steps: int, deadline: Deadline
) -> Pattern:
    """The worst that a shorter search finds for k − 1, beside one more client on its own."""
    if k <= swap_size + 1 or steps < 2:
        return [(site, k + site) for site in range(k)]
    found = anneal(k - 1, swap_size, rng, steps * 2 // 3, Deadline(deadline.remaining / 2))
    ends, weights, _, _ = max(found, key=lambda each: each[3])
    clients = np.repeat(ends, weights.astype(np.int64), axis=0).tolist()
    return [*((local, optimal + 1) for local, optimal in clients), (k - 1, 2 * k - 1)]


def _change(pattern: Pattern, k: int, rng: np.random.Generator) -> Pattern:
    """Rejoin, drop or add a few clients, so that every site is left with one."""
    while True:
        changed = list(pattern)
        for _ in range(rng.geometric(0.5)):
            client, kind = int(rng.integers(len(changed))), rng.random()
            local, optimal = int(rng.integers(k)), k + int(rng.integers(k))
            if kind < 0.3:
                changed[client] = (local, changed[client][1])
            elif kind < 0.6:
                changed[client] = (changed[client][0], optimal)
            elif kind < 0.8 and len(changed) > k:
                del changed[client]
            elif len(changed) < 3 * k:
                changed.append((local, optimal))
        if len(set(itertools.chain(*changed))) == 2 * k:
            return changed


def _shape(pattern: Pattern, k: int) -> tuple[int, ...]:
    """A key that renumbering the sites leaves alone (colour refinement)."""
    joined: list[Counter[int]] = [Counter() for _ in range(2 * k)]
    for local, optimal in pattern:
        joined[local][optimal] += 1
        joined[optimal][local] += 1
    colours = [0] * k + [1] * k
    for _ in range(4):
        colours = [
            hash((colour, *sorted((colours[site], count) for site, count in others.items())))
            for colour, others in zip(colours, joined, strict=True)
        ]
    return tuple(sorted(colours))
