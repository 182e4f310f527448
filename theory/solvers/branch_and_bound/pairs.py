"""A cost table without its infinite entries, stored site by site."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...kernels import kernel
from ...support.arrays import Floats, Indices, Mask, as_indices, blocks


class Pairs(NamedTuple):
    """Site j can serve ``clients[p]`` at ``costs[p]``, for p in ``span(starts, j)``.

    The clients of a site are in increasing order. Unsigned indices spare the kernels a test for
    negative ones.
    """

    starts: Indices
    clients: NDArray[np.uint32]
    costs: Floats
    n_clients: int

    @property
    def n_sites(self) -> int:
        return len(self.starts) - 1

    def blank(self) -> "Pairs":
        """Room for a kernel to write some of these pairs into; then it must be `trimmed`."""
        starts, clients, costs, n = self
        return Pairs(np.empty_like(starts), np.empty_like(clients), np.empty_like(costs), n)

    def trimmed(self) -> "Pairs":
        starts, clients, costs, n = self
        size = int(starts[-1])
        return Pairs(starts, clients[:size], costs[:size], n)

    def mask(self) -> Any:
        """Which pairs there are, as a clients × sites CSR array."""
        from scipy import sparse

        entries = np.ones(len(self.costs), bool), self.clients, self.starts
        return sparse.csc_array(entries, shape=(self.n_clients, self.n_sites)).tocsr()


def from_blocks(columns: Iterable[Floats], n_clients: int) -> Pairs:
    """The finite entries of consecutive sites × clients blocks."""
    counts, clients, costs = [as_indices(0)], [], []
    for block in columns:
        finite = block < np.inf
        counts.append(finite.sum(axis=1))
        clients.append(np.broadcast_to(np.arange(n_clients, dtype=np.uint32), block.shape)[finite])
        costs.append(block[finite])
    starts = np.concatenate(counts).cumsum()
    return Pairs(starts, np.concatenate(clients), np.concatenate(costs), n_clients)


def from_table(costs: Floats) -> Pairs:
    """The finite entries of a clients × sites table."""
    n, m = costs.shape
    return from_blocks((costs.T[part] for part in blocks(m, n)), n)


@kernel(inline="always")
def span(starts: Indices, site: int) -> range:
    return range(np.uint64(starts[site]), np.uint64(starts[site + 1]))


def restrict(pairs: Pairs, sites: Mask, limits: Floats) -> Pairs:
    """The pairs of ``sites`` that cost less than their client's limit. Numbers are kept."""
    kept = pairs.blank()
    restrict_into(pairs, sites, limits, kept)
    return kept.trimmed()


@kernel()
def restrict_into(pairs: Pairs, sites: Mask, limits: Floats, kept: Pairs) -> None:
    starts, clients, costs, _ = pairs
    new_starts, new_clients, new_costs, _ = kept
    new_starts[0] = size = 0
    for j in range(len(sites)):
        if sites[j]:
            for p in span(starts, j):
                client, cost = clients[p], costs[p]
                new_clients[np.uint64(size)], new_costs[np.uint64(size)] = client, cost
                size += cost < limits[client]
        new_starts[j + 1] = size


def cheapest(pairs: Pairs, sites: Indices) -> Floats:
    """What each client pays when ``sites`` are open."""
    paid = np.full(pairs.n_clients, np.inf)
    _lower(pairs, sites, paid)
    return paid


@kernel()
def _lower(pairs: Pairs, sites: Indices, paid: Floats) -> None:
    starts, clients, costs, _ = pairs
    for j in sites:
        for p in span(starts, j):
            paid[clients[p]] = min(paid[clients[p]], costs[p])


def largest_costs(pairs: Pairs) -> Floats:
    """Per client, the largest of its costs; 0 if it has none."""
    most = np.zeros(pairs.n_clients)
    np.maximum.at(most, pairs.clients, pairs.costs)
    return most


def renumber(pairs: Pairs, sites: Indices, clients: Indices) -> Pairs:
    """The table of these ``sites`` and ``clients`` alone. Both are increasing."""
    if len(sites) == pairs.n_sites and len(clients) == pairs.n_clients:
        return pairs
    keep, limits = np.zeros(pairs.n_sites, bool), np.zeros(pairs.n_clients)
    keep[sites], limits[clients] = True, np.inf
    kept = restrict(pairs, keep, limits)
    number = np.zeros(pairs.n_clients, np.uint32)
    number[clients] = np.arange(len(clients))
    starts = kept.starts[np.append(sites, pairs.n_sites)]
    return Pairs(starts, number[kept.clients], kept.costs, len(clients))
