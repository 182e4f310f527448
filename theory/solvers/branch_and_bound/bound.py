"""Processing a node: rounds of ascent while they raise the bound enough, and then a branch."""

from typing import NamedTuple

import numpy as np

from ...kernels import kernel
from ...support.arrays import Floats, Indices, Mask
from .ascent import ascend
from .branching import split
from .nodes import Nodes, iterate_of
from .pairs import Pairs
from .problem import DEMANDS, FREE, NARROW_GAP, Setting
from .propagation import gather, propagate

PRUNED, LEAF, SPLIT, SPLIT_NEARLY_WHOLE = 0, 1, 2, 3
MAX_ROUNDS, ROUND_OVERHEAD = 12, 5e3
# A node gets another round if the last one closed this fraction of its gap.
_PROGRESS, _COVER_PROGRESS = 0.25, 0.45
# With more pairs than this, a second round costs less than setting up two more nodes.
_FEW_PAIRS, _NARROW_ROUNDS = 2000, 4
_LONGEST_NODE = 1e9  # in units of work: Ctrl-C and the time limit wait for a node to end


class NodeResults(NamedTuple):
    """What became of each node of a batch."""

    kinds: Indices
    #: The sites that it was split on, and the number of the demand for one of them.
    sets: Mask
    demands: Indices
    #: For a proof: the first ``counts`` rows are the λ that fixed sites or gave the node's bound.
    multipliers: Floats
    counts: Indices

    @classmethod
    def blank(cls, size: int, pairs: Pairs, with_multipliers: bool = False) -> "NodeResults":
        kinds, demands, counts = np.zeros((3, size), np.int64)
        rows = np.empty((size, MAX_ROUNDS, (pairs.n_clients + DEMANDS) * with_multipliers))
        return cls(kinds, np.zeros((size, pairs.n_sites), bool), demands, rows, counts)


@kernel()
def expand(
    setting: Setting,
    nodes: Nodes,
    rows: Indices,
    spare_rows: Indices,
    site_scores: Floats,
    places: Indices,
    results: NodeResults,
) -> float:
    """Bound the nodes at these ``places`` of the batch ``rows``, and split those not pruned.

    The child that closes sites keeps the row, and the other takes a spare row. Returns the work.
    """
    m, n = len(site_scores), setting.pairs.n_clients + DEMANDS
    size = len(setting.pairs.costs) + DEMANDS * m + 1
    left = Pairs(np.empty(m + 1, np.int64), np.empty(size, np.uint32), np.empty(size), n)
    near = Pairs(np.empty(m + 1, np.int64), np.empty(size, np.uint32), np.empty(size), n)
    fallbacks, work = np.empty(n), 0.0
    for place in places:
        row = rows[place]
        gather(setting, nodes.states[row], nodes.demands[row], left, fallbacks)
        kind, results.counts[place], spent = _tighten(
            setting, nodes, row, left, fallbacks, near, results.multipliers[place]
        )
        if kind == SPLIT:
            spread = 0.0
            for j in range(m):
                y = nodes.openings[row, j]
                spread += y * (1 - y) if nodes.states[row, j] == FREE else 0.0
            kind = SPLIT if spread >= 0.5 else SPLIT_NEARLY_WHOLE
            results.demands[place] = split(
                setting,
                nodes,
                row,
                spare_rows[place],
                left,
                fallbacks,
                site_scores,
                results.sets[place],
            )
        results.kinds[place], work = kind, work + spent
    return work


@kernel(error_model="numpy")
def _tighten(
    setting: Setting,
    nodes: Nodes,
    row: int,
    left: Pairs,
    fallbacks: Floats,
    near: Pairs,
    log: Floats,
) -> tuple[int, int, float]:
    """Raise the node's bound and fix its sites. Returns its kind, the rows of ``log`` that were
    filled, and the work done."""
    states, iterate, cutoff = nodes.states[row], iterate_of(nodes, row), setting.cutoff
    for i in range(left.n_clients):  # undo most of the parent's damping of λ
        iterate.boosts[i] = max(iterate.boosts[i], -1.5)
    enough = _COVER_PROGRESS if setting.is_cover else _PROGRESS
    # A cover's bounds are negative until it is pruned, so the parent's is no measure of progress.
    best = -np.inf if setting.is_cover else nodes.bounds[row]
    is_narrow = nodes.bounds[row] > (1 - NARROW_GAP) * setting.cost
    is_light = setting.is_cover or len(setting.pairs.costs) < _FEW_PAIRS
    least_rounds = _NARROW_ROUNDS if is_narrow else 1 if is_light else 2
    multipliers = np.empty(left.n_clients)
    work, rounds, logged, is_rising, last_fixed = 8.0 * left.starts[-1], 0, 0, True, 1
    room, quota = propagate(setting, states, left, fallbacks)
    while room > 0:
        if rounds >= (MAX_ROUNDS if is_rising else least_rounds) or work > _LONGEST_NODE:
            return SPLIT, logged, work
        bound, fixed, spent = ascend(
            setting, states, left, fallbacks, room, quota, iterate,
            abs(setting.cost - nodes.bounds[row]), 0.8 ** min(rounds, 3), near, multipliers,
        )  # fmt: skip
        work += spent + ROUND_OVERHEAD
        if fixed or bound > nodes.bounds[row]:
            if not last_fixed and bound > nodes.bounds[row]:
                logged -= 1  # that λ only gave a bound, and this one gives a better
            for i in range(log.shape[1]):
                log[logged, i] = multipliers[i]
            logged, last_fixed = logged + 1, fixed
        nodes.bounds[row] = max(nodes.bounds[row], bound)
        if bound > cutoff:
            return PRUNED, logged, work
        if fixed:
            work += 3 * left.starts[-1]
            room, quota = propagate(setting, states, left, fallbacks)
        is_rising = bound - best > enough * min(cutoff - max(bound, best), abs(bound))
        best, rounds = max(best, bound) if rounds else bound, rounds + 1
    return LEAF if room == 0 else PRUNED, logged, work + ROUND_OVERHEAD
