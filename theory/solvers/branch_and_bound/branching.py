"""How to split a node: one of some sites opens, or none of them does.

Under tight radii, closing one site gains little, since its neighbour takes over. So the set is the
sites that could serve both of two clients, as in Ryan and Foster's rule for set partitioning.
"""

import numpy as np

from ...kernels import kernel
from ...kernels.bits import trailing_zeros
from ...support.arrays import Floats, Indices, Mask
from .nodes import Nodes, copy_row
from .pairs import Pairs, span
from .problem import CLOSED, DEMANDS, FREE, OPEN, Setting
from .selection import keep_largest

_MOST_CLIENTS = 64  # that may form the pair, so that a set of them fits in one word


class Pseudocosts:
    """How much branching on each site has raised the bound. An average site has a score of 1.

    Where optima tie, y is fractional though the bound is right, and branching gains nothing.
    """

    def __init__(self, n_sites: int) -> None:
        self.site_scores = np.ones(n_sites)
        # For closing and for opening: the fractions of the gap that were closed, and how often.
        self._fractions, self._tries = np.zeros((2, 2, n_sites))

    def record(self, sites: Indices, opened: Mask, fractions: Floats) -> None:
        np.add.at(self._fractions, (opened.astype(int), sites), fractions)
        np.add.at(self._tries, (opened.astype(int), sites), 1)
        usual = (self._fractions.sum(axis=1) + 0.1) / (self._tries.sum(axis=1) + 1)
        sides = (self._fractions[:, sites] / usual[:, None] + 1) / (self._tries[:, sites] + 1)
        self.site_scores[sites] = sides[0] * sides[1]


@kernel(error_model="numpy")
def split(
    setting: Setting,
    nodes: Nodes,
    row: int,
    spare: int,
    left: Pairs,
    fallbacks: Floats,
    site_scores: Floats,
    chosen: Mask,
) -> int:
    """Close the ``chosen`` sites in ``row``, and demand one of them in a copy in ``spare``.

    Returns the number of the demand; ``DEMANDS`` for a single site, which just opens.
    """
    n, m = setting.pairs.n_clients, len(chosen)
    states, multipliers, openings = nodes.states[row], nodes.multipliers[row], nodes.openings[row]
    prices, options = _radius_prices(setting, left, fallbacks, multipliers)
    one, other = _shared_sites(left, openings, prices, options, setting.is_cover, chosen)
    demand = max(one, other) - n
    if demand < 0:  # neither is a demand that the new one would replace
        demand = 0
        while demand < DEMANDS and fallbacks[n + demand] > 0.0:
            demand += 1
    size = site = 0
    for j in range(m):
        if chosen[j]:
            size, site = size + 1, j
    if size == 0 or demand == DEMANDS or size >= min(options[one], options[other]):
        size, site = 1, _best_site(setting, nodes, row, left, prices, options, site_scores)
        for j in range(m):
            chosen[j] = j == site
    nodes.sites[row] = site if size == 1 else -1
    copy_row(nodes, row, spare)
    for j in range(m):
        states[j] = CLOSED if chosen[j] else states[j]
    if size == 1:
        nodes.states[spare, site] = OPEN
        return DEMANDS

    # The new demand's λ starts with most of the two radii's prices, or all of a replaced demand's.
    worth, replaced = 0.0, 1 << demand
    for i in (one, other):
        moved = multipliers[i] if i >= n else 0.9 * prices[i]
        nodes.multipliers[spare, i] -= moved
        worth, replaced = worth + moved, replaced | (1 << (i - n) if i >= n else 0)
    nodes.multipliers[spare, n + demand], nodes.boosts[spare, n + demand] = worth, 0.0
    for j in range(m):
        kept = np.int64(nodes.demands[row, j]) & ~replaced
        nodes.demands[spare, j] = kept | np.int64(chosen[j]) << demand
    return demand


@kernel()
def _radius_prices(
    setting: Setting, left: Pairs, fallbacks: Floats, multipliers: Floats
) -> tuple[Floats, Floats]:
    """Per unserved client: the price of its radius, and how many sites it has.

    The price is the amount by which λ_i exceeds the cost of the client's costliest site.
    """
    starts, clients, costs, n = left
    prices, options = np.empty(n), np.zeros(n)
    for i in range(n):
        prices[i] = multipliers[i] if setting.has_radius[i] and fallbacks[i] == np.inf else 0.0
    for p in range(starts[-1]):
        i = clients[p]
        prices[i] = min(prices[i], max(0.0, multipliers[i] - costs[p]))
        options[i] += 1
    return prices, options


@kernel(error_model="numpy")
def _shared_sites(
    left: Pairs, openings: Floats, prices: Floats, options: Floats, is_cover: bool, chosen: Mask
) -> tuple[int, int]:
    """Two clients with costly radii, whose shared sites are about half open. Marks those sites."""
    starts, clients, _, n = left
    costly, bits, count = np.empty(n, np.int64), np.zeros(n, np.uint64), 0
    for i in range(n):
        costly[count] = i
        count += prices[i] > 0.0
    if count > _MOST_CLIENTS:
        keep_largest(costly, count, _MOST_CLIENTS, prices)
        count = _MOST_CLIENTS
    for a in range(count):
        bits[costly[a]] = np.uint64(1) << np.uint64(a)
    shared, served = np.zeros((count, count)), np.empty(count, np.int64)
    for j in range(len(chosen)):
        if openings[j] > 0.0:
            members, size = np.uint64(0), 0
            for p in span(starts, j):
                members |= bits[clients[p]]
            while members:
                a = served[size] = trailing_zeros(members)
                for b in served[:size]:
                    shared[a, b] += openings[j]
                members, size = members & (members - np.uint64(1)), size + 1
    weights, best, one, other = np.empty(count), 0.0, 0, 0
    for a in range(count):
        weights[a] = np.sqrt(prices[costly[a]]) / options[costly[a]] ** (0.75 if is_cover else 0.25)
        for b in range(a):
            y = shared[a, b]
            score = y * (1 - y) * weights[a] * weights[b]
            if 0.05 < y < 0.95 and score > best:
                best, one, other = score, costly[a], costly[b]
    for j in range(len(chosen) if best > 0.0 else 0):
        hits = 0
        for p in span(starts, j):
            hits += (clients[p] == one) | (clients[p] == other)
        chosen[j] = hits == 2
    return one, other


@kernel(error_model="numpy")
def _best_site(
    setting: Setting,
    nodes: Nodes,
    row: int,
    left: Pairs,
    prices: Floats,
    options: Floats,
    site_scores: Floats,
) -> int:
    """A partly open site that serves clients whose radii are costly to meet."""
    starts, clients, _, n = left
    least_price = 0.0  # with it, the pseudocosts decide where no radius binds
    for i in range(n):
        least_price += 1e-6 * nodes.multipliers[row, i] / n
    best, best_score = -1, 0.0
    for j in range(len(site_scores)):
        if nodes.states[row, j] == FREE:
            y, score = nodes.openings[row, j], 0.0
            if y > 0.0:
                score = least_price * site_scores[j]
                for p in span(starts, j):
                    score += prices[clients[p]] / (options[clients[p]] if setting.is_cover else 1)
                size = starts[j + 1] - starts[j]
                score *= y * size if setting.is_cover else y**0.6 * (1.001 - y)
            if best < 0 or score > best_score:
                best, best_score = j, score
    return best
