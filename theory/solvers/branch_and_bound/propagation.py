"""What follows from a node's open and closed sites without looking at any bound."""

import numpy as np

from ...kernels import kernel
from ...kernels.bits import trailing_zeros
from ...support.arrays import Floats
from .nodes import Demands
from .pairs import Pairs, span
from .problem import CLOSED, DEMANDS, FREE, OPEN, Setting, States


@kernel()
def gather(
    setting: Setting, states: States, demands: Demands, left: Pairs, fallbacks: Floats
) -> None:
    """Fill ``fallbacks`` with what each client and demand pays to the open sites, ∞ while none
    serves it, and ``left`` with the pairs of free sites that cost less."""
    starts, clients, costs, n = setting.pairs
    new_starts, new_clients, new_costs, _ = left
    for i in range(n):
        fallbacks[i] = setting.limits[i]
    made = met = np.uint32(0)
    for j in range(len(states)):
        made |= demands[j]
        if states[j] == OPEN:
            met |= demands[j]
            for p in span(starts, j):
                fallbacks[clients[p]] = min(fallbacks[clients[p]], costs[p])
    for demand in range(DEMANDS):
        fallbacks[n + demand] = np.inf if (made & ~met) >> demand & 1 else 0.0
    new_starts[0] = size = 0
    for j in range(len(states)):
        if states[j] == FREE:
            for p in span(starts, j):
                i, cost = clients[p], costs[p]
                new_clients[np.uint64(size)], new_costs[np.uint64(size)] = i, cost
                size += cost < fallbacks[i]
            due = np.uint64(demands[j] & ~met)
            while due:
                new_clients[size], new_costs[size] = n + np.int64(trailing_zeros(due)), 0.0
                due, size = due & (due - np.uint64(1)), size + 1
        new_starts[j + 1] = size


@kernel()
def propagate(setting: Setting, states: States, left: Pairs, fallbacks: Floats) -> tuple[int, int]:
    """Open each site that is some client's only option, close those that lower no client's cost,
    and bring ``left`` and ``fallbacks`` up to date.

    Returns how many sites may still open, and how many of them may be new. The first number is 0
    if no site is free, and negative if there is no solution.
    """
    starts, clients, costs, n = left
    current, m = setting.current, len(states)
    last = np.empty(n, np.int64)
    room, newcomers, size, forced = 0, 0, 0, True
    while forced:
        room, newcomers = setting.k, setting.quota
        for j in range(m):
            if states[j] == OPEN:
                room, newcomers = room - 1, newcomers - (not current[j])
                for p in span(starts, j):
                    fallbacks[clients[p]] = min(fallbacks[clients[p]], costs[p])
        last[:] = size = 0
        for j in range(m):
            column, starts[j] = span(starts, j), size
            if states[j] == FREE:
                if room > 0 and (newcomers > 0 or current[j]):
                    for p in column:
                        i, cost = clients[p], costs[p]
                        clients[np.uint64(size)], costs[np.uint64(size)] = i, cost
                        size += cost < fallbacks[i]
                        last[i] += m + j  # under 2m only for a single site
                if size == starts[j]:
                    states[j] = CLOSED
        starts[m], forced = size, False
        for i in range(n):
            if fallbacks[i] == np.inf and last[i] < 2 * m:
                if last[i] == 0:
                    return -1, newcomers
                states[last[i] - m], forced = OPEN, True
    return -1 if newcomers < 0 else room if size > 0 else min(room, 0), newcomers
