"""Making a table smaller without changing its optimum."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...kernels import kernel
from ...kernels.bits import trailing_zeros
from ...support.arrays import Floats, Indices, Mask
from .pairs import Pairs, renumber, span

_MAX_DOMINANCE_STEPS, _MAX_DOMINANCE_BYTES = 1e9, 1e8
_Bits = NDArray[np.uint64]


@dataclass(frozen=True, eq=False)
class Merged:
    """A table in which one site or client stands for others."""

    pairs: Pairs
    #: The original number of each site, and the new number of each original site and client.
    sites: Indices
    site_of: Indices
    client_of: Indices

    def spread(self, multipliers: Floats) -> Floats:
        """Multipliers for the original clients that give the same bound."""
        return (multipliers / np.bincount(self.client_of))[self.client_of]


def merge_copies(pairs: Pairs, preferred: Mask) -> Merged:
    """Keep one of each set of equal columns, ``preferred`` if possible, and add up equal rows."""
    by_site, by_client = np.zeros(pairs.n_sites, np.uint64), np.zeros(pairs.n_clients, np.uint64)
    _fingerprints(pairs, pairs.costs.view(np.uint64), by_site, by_client)
    site_twin, client_twin = _first_equal(by_site, preferred), _first_equal(by_client)
    _separate_false_twins(pairs, site_twin, client_twin)
    sites, site_of = np.unique(site_twin, return_inverse=True)
    clients, client_of, copies = np.unique(client_twin, return_inverse=True, return_counts=True)
    merged = renumber(pairs, sites, clients)
    if len(clients) < pairs.n_clients:
        merged = merged._replace(costs=merged.costs * copies[merged.clients])
    return Merged(merged, sites, site_of, client_of)


def _first_equal(keys: _Bits, preferred: Mask | None = None) -> Indices:
    order = np.arange(len(keys)) if preferred is None else np.argsort(~preferred, kind="stable")
    _, first, group = np.unique(keys[order], return_index=True, return_inverse=True)
    twin = np.empty(len(keys), np.int64)
    twin[order] = order[first[group]]
    return twin


@kernel()
def _fingerprints(pairs: Pairs, bits: _Bits, by_site: _Bits, by_client: _Bits) -> None:
    starts, clients, _, _ = pairs
    odd, half = np.uint64(0x9E3779B97F4A7C15), np.uint64(32)
    for j in range(len(by_site)):
        for p in span(starts, j):
            mixed = (bits[p] ^ (bits[p] >> half)) * odd
            of_site = (mixed + np.uint64(clients[p] + 1)) * odd
            of_client = (mixed + np.uint64(j + 1)) * odd
            by_site[j] += (of_site ^ (of_site >> half)) * odd
            by_client[clients[p]] += (of_client ^ (of_client >> half)) * odd


@kernel()
def _separate_false_twins(pairs: Pairs, site_twin: Indices, client_twin: Indices) -> None:
    """Equal fingerprints prove nothing, so compare each column and row with its twin."""
    starts, clients, costs, n = pairs
    column, surplus = np.empty(n, np.float64), np.zeros(n, np.int64)
    column[:] = np.inf
    for j in range(len(site_twin)):
        for p in span(starts, j):
            column[clients[p]] = costs[p]
            surplus[clients[p]] += 1
        twin = site_twin[j]
        same = starts[j + 1] - starts[j] == starts[twin + 1] - starts[twin]
        for p in span(starts, twin):
            same &= column[clients[p]] == costs[p]
        if not same:
            site_twin[j] = j
        for p in span(starts, j):
            if column[client_twin[clients[p]]] != costs[p]:
                client_twin[clients[p]] = clients[p]
        for p in span(starts, j):
            column[clients[p]] = np.inf
    for i in range(n):
        if surplus[i] != surplus[client_twin[i]] or client_twin[client_twin[i]] != client_twin[i]:
            client_twin[i] = i


@kernel()
def common_step(costs: Floats) -> float:
    """The largest number of which all costs are multiples; 0 if it is too small to matter."""
    step = largest = 0.0
    for cost in costs:
        if step == 0.0 or np.floor(cost / step) * step != cost:
            largest = max(largest, cost)
            while cost > 0.0:
                step, cost = cost, step % cost
            if step < 1e-10 * largest:
                return 0.0
    return step


def undominated(pairs: Pairs, preferred: Mask) -> Merged:
    """The table without the sites and the clients that a search for a cover can ignore.

    A site is removed if another one serves all its clients, unless only the first is ``preferred``.
    A client is removed if serving another one serves it too; its new number is −1.
    """
    m, n = pairs.n_sites, pairs.n_clients
    sites, clients, stand_ins = np.ones(m, bool), np.ones(n, bool), np.arange(m)
    steps = len(pairs.costs) * (m + n) / 64
    if steps <= _MAX_DOMINANCE_STEPS and m * n / 4 <= _MAX_DOMINANCE_BYTES:
        _strike_dominated(pairs, sites, clients, preferred, stand_ins)
    while not sites[stand_ins].all():
        stand_ins = stand_ins[stand_ins]
    kept, client_of = np.flatnonzero(sites), np.where(clients, clients.cumsum() - 1, -1)
    left = renumber(pairs, kept, np.flatnonzero(clients))
    return Merged(left, kept, np.searchsorted(kept, stand_ins), client_of)


@kernel()
def _strike_dominated(
    pairs: Pairs, sites: Mask, clients: Mask, preferred: Mask, stand_ins: Indices
) -> None:
    m, n = len(sites), len(clients)
    rows, columns = np.zeros((n, m // 64 + 1), np.uint64), np.zeros((m, n // 64 + 1), np.uint64)
    live_rows, live_columns = np.zeros(n // 64 + 1, np.uint64), np.zeros(m // 64 + 1, np.uint64)
    for i in range(n):
        live_rows[i >> 6] |= _bit(i)
    for j in range(m):
        live_columns[j >> 6] |= _bit(j)
        for p in span(pairs.starts, j):
            i = int(pairs.clients[p])
            rows[i, j >> 6] |= _bit(j)
            columns[j, i >> 6] |= _bit(i)

    # A set is looked at again only once it has lost a member.
    due_rows, due_columns = live_rows.copy(), live_columns.copy()
    changed = True
    while changed:
        changed = False
        for i in range(n):
            if clients[i] and due_rows[i >> 6] & _bit(i):
                due_rows[i >> 6] &= ~_bit(i)
                for other in _supersets(i, rows, columns, live_rows, live_columns):
                    _strike(other, clients, live_rows, rows, due_columns)
        for j in range(m):
            if sites[j] and due_columns[j >> 6] & _bit(j):
                due_columns[j >> 6] &= ~_bit(j)
                for other in _supersets(j, columns, rows, live_columns, live_rows):
                    if preferred[other] >= preferred[j]:
                        _strike(j, sites, live_columns, columns, due_rows)
                        stand_ins[j], changed = other, True
                        break


@kernel()
def _strike(which: int, kept: Mask, live: _Bits, sets: _Bits, due_members: _Bits) -> None:
    kept[which] = False
    live[which >> 6] &= ~_bit(which)
    for word in range(len(due_members)):
        due_members[word] |= sets[which, word]


@kernel(inline="always")
def _bit(position: int) -> np.uint64:
    return np.uint64(1) << np.uint64(position & 63)


@kernel()
def _supersets(
    which: int,
    sets: _Bits,
    holders: _Bits,
    live_sets: _Bits,
    live_members: _Bits,
) -> Indices:
    """The other live sets that hold each live member of ``sets[which]``."""
    found = live_sets.copy()
    found[which >> 6] &= ~_bit(which)
    for word in range(len(live_members)):
        members = sets[which, word] & live_members[word]
        while members:
            member = 64 * word + np.int64(trailing_zeros(members))
            members &= members - np.uint64(1)
            for w in range(len(found)):
                found[w] &= holders[member, w]
    result, size = np.empty(len(sets), np.int64), 0
    for word in range(len(found)):
        while found[word]:
            result[size] = 64 * word + np.int64(trailing_zeros(found[word]))
            found[word] &= found[word] - np.uint64(1)
            size += 1
    return result[:size]
