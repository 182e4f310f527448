"""A diving heuristic: it rounds the root's y a few sites at a time. Swaps are slow for large k."""

import math

import numpy as np

from ...support.arrays import Floats
from .bound import SPLIT, NodeResults, expand
from .nodes import Nodes, copy_row
from .pairs import Pairs
from .problem import FREE, OPEN, LocationProblem
from .root import RootBound

_NEARLY_OPEN, _FRACTION = 0.97, 0.15


def dive(
    problem: LocationProblem, root: RootBound, cost: float, random: np.random.Generator
) -> tuple[Floats, float]:
    """Follow one path to a leaf, given the incumbent's ``cost``. Returns how far each site is
    open there, and the work done."""
    m, pairs = problem.pairs.n_sites, root.near
    setting = problem.setting(pairs, root.caps, 2 * cost - root.bound, math.inf, root.bound)
    nodes, results = Nodes.starting(root.iterate, root.bound).grown(2), NodeResults.blank(1, pairs)
    first, second, work = np.array([0]), np.array([1]), 0.0
    while True:
        work += _open_some(pairs, problem.k, nodes, random)
        work += expand(setting, nodes, first, second, np.ones(m), first, results)
        if results.kinds[0] < SPLIT:
            return nodes.preference(0), work
        copy_row(nodes, 1, 0)


def _open_some(pairs: Pairs, k: int, nodes: Nodes, random: np.random.Generator) -> float:
    """Open the sites with y near 1, and a fraction of the others that have no client in common."""
    states, multipliers = nodes.states[0], nodes.multipliers[0]
    openings = np.where(states == FREE, nodes.openings[0], 0.0)
    order = np.argsort(-openings * random.uniform(1, 1.1, len(states)))[: (openings > 0).sum()]
    room, nearly_open = k - (states == OPEN).sum(), (openings > _NEARLY_OPEN).sum()
    count = min(room, nearly_open + max(1, int(_FRACTION * (room - nearly_open))))
    order, taken = order[: 4 * max(0, count)], np.zeros(pairs.n_clients, bool)
    for site in order.tolist():
        column = slice(pairs.starts[site], pairs.starts[site + 1])
        clients = pairs.clients[column]
        clients = clients[pairs.costs[column] < multipliers[clients]]
        if count > 0 and (openings[site] > _NEARLY_OPEN or not taken[clients].any()):
            states[site], taken[clients], count = OPEN, True, count - 1
    return 1e4 * len(order)
