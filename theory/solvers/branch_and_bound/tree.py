"""Branch and bound over the sites."""

import math
from collections.abc import Callable

import numpy as np

from ...problem.proof import Proof
from ...support.arrays import Floats, Indices
from ...support.threads import in_parallel
from .bound import LEAF, SPLIT, SPLIT_NEARLY_WHOLE, NodeResults, expand
from .branching import Pseudocosts
from .incumbent import Incumbent
from .nodes import Nodes
from .pairs import restrict
from .problem import DEMANDS, NARROW_GAP, OPEN, Setting
from .record import Record
from .root import RootBound

_QUEUE_BYTES = 2e8
# A batch is cut into pieces for the threads. Each piece has enough work to be worth a thread.
_LARGEST_BATCH, _BATCH_WORK, _PIECE_WORK, _MOST_PIECES = 512, 3e7, 4e5, 16


class Tree:
    """The nodes left to search, from multipliers that start at ``guess``.

    The search is best-first until the nodes fill their memory budget. From then on, and always for
    a cover, it is depth-first.
    """

    def __init__(self, incumbent: Incumbent, guess: Floats, certify: bool) -> None:
        self.incumbent, self._problem, self._certify = incumbent, incumbent.problem, certify
        self.root = RootBound(self._problem, guess)
        #: The fractional y of the node that was split last.
        self.latest = self.root.iterate.openings
        self.nodes, self.work, self._node_work = 0, 0.0, 0.0
        self._pseudocosts = Pseudocosts(self._problem.pairs.n_sites)
        self._nodes: Nodes
        self._setting: Setting
        self._record: Record | None
        self._restart()
        node_bytes = 16 * (len(guess) + DEMANDS) + 13 * len(self.latest)
        self._capacity = 0 if self._problem.is_cover else int(_QUEUE_BYTES / node_bytes)

    @property
    def lower_bound(self) -> float:
        """No solution that improves on the incumbent costs less."""
        return max(self.root.bound, float(self._nodes.bounds.min()))

    @property
    def is_finished(self) -> bool:
        bound = self.lower_bound
        return bound > self.incumbent.cutoff or bound == math.inf

    def advance(self, meanwhile: Callable[[], None] = lambda: None) -> None:
        """A round at the root, or a batch of nodes. The number of cores changes no result.

        ``meanwhile`` may run beside it, and may change the incumbent.
        """
        cost, cutoff = self.incumbent.cost, self.incumbent.cutoff
        if not self.root.is_done(cost):
            self.work += self.root.advance(cost)
            self._is_stale = True
            if self.root.is_done(cost):
                self.incumbent.focus(self.root.generous_limits(cost))
                self.incumbent.improve_from(self.root.iterate.openings)
            return meanwhile()
        if self._is_stale:  # a tree that grew under a far worse incumbent is worth little
            self._restart()
        if cutoff != self._setting.cutoff:
            self._narrow(cost, cutoff)
        rows, spare, pieces = self._next_batch(cutoff)
        nodes, results = (
            self._nodes,
            NodeResults.blank(len(rows), self._setting.pairs, self._certify),
        )
        before, sites = nodes.bounds[rows], nodes.sites[rows]

        def work_on(piece: int) -> float:
            if piece < 0:
                meanwhile()
                return 0.0
            places = np.arange(piece, len(rows), pieces)
            return expand(
                self._setting, nodes, rows, spare, self._pseudocosts.site_scores, places, results
            )

        parts = range(-1, pieces)
        work = sum(in_parallel(work_on, parts) if pieces > 1 else map(work_on, parts))
        self.nodes, self.work = self.nodes + len(rows), self.work + work
        self._node_work += work

        gaps = np.minimum(cutoff - before, before)
        if (is_measured := (sites >= 0) & (gaps > 0)).any():
            rise = np.where(results.kinds >= SPLIT, nodes.bounds[rows] - before, np.inf)[
                is_measured
            ]
            opened = nodes.states[rows[is_measured], sites[is_measured]] == OPEN
            self._pseudocosts.record(
                sites[is_measured], opened, np.minimum(1.0, rise / gaps[is_measured])
            )
        self._follow(rows, spare, results)

    def proof(self) -> Proof | None:
        """The proof of `lower_bound`, if it was asked for and has fitted in memory."""
        if self._record is None:
            return None
        limits = self.root.limits(max(self.root.bound, self.incumbent.cutoff))
        sites, step = self._problem.pairs.n_sites, self._problem.step
        return self._record.proof(sites, self.root.multipliers, limits, step)

    def _restart(self) -> None:
        """Start the tree from the root."""
        iterate, centers = self.root.iterate, self.incumbent.centers
        if centers is not None and self.root.bound > (1 - NARROW_GAP) * self.incumbent.cost:
            # Where optima tie, the ascent ends with y spread over them all. From the incumbent, y
            # turns fractional only where branching can help.
            iterate = iterate._replace(openings=np.zeros(len(iterate.openings)))
            iterate.openings[centers] = 1
        self._nodes, self._n_created = Nodes.starting(iterate, self.root.bound), 1
        self._setting = self._problem.setting(self._problem.pairs, self.root.caps, 0, math.nan, 0)
        self._record, self._is_stale = Record() if self._certify else None, False

    def _narrow(self, cost: float, cutoff: float) -> None:
        """Drop the pairs that no solution within the cutoff can use."""
        limits, pairs = self.root.limits(cutoff), self._setting.pairs
        pairs = restrict(pairs, np.ones(pairs.n_sites, bool), limits)
        self._setting = self._problem.setting(pairs, limits, cost, cutoff, self.root.bound)
        if self._record is not None and self._record.limits is None:
            self._record.limits = limits

    def _next_batch(self, cutoff: float) -> tuple[Indices, Indices, int]:
        """The rows to work on, as many spare ones, and the number of pieces."""
        bounds = self._nodes.bounds
        bounds[bounds > cutoff] = np.inf
        rows, usual = np.flatnonzero(bounds < np.inf), (self._node_work + 1) / (self.nodes + 1)
        size = int(
            min(_LARGEST_BATCH, max(2, _BATCH_WORK / usual), 1 + self._n_created / 8, len(rows))
        )
        if len(rows) + size > len(bounds):
            full = max(self._capacity, 1.25 * len(bounds), len(rows) + size)
            self._nodes = self._nodes.grown(int(min(4 * len(bounds) + size, full)))
        has_room = len(rows) + size <= self._capacity
        keys = bounds[rows] if has_room else -self._nodes.numbers[rows]
        rows = rows[keys <= np.partition(keys, size - 1)[size - 1]]
        rows = rows[np.argsort(self._nodes.numbers[rows])[-size:]]
        spare = np.flatnonzero(self._nodes.bounds == np.inf)[:size]
        return rows, spare, int(min(size, _MOST_PIECES, 1 + size * usual / _PIECE_WORK))

    def _follow(self, rows: Indices, spare: Indices, results: NodeResults) -> None:
        nodes, is_split = self._nodes, results.kinds >= SPLIT
        if self._record is not None:
            self._record.add(nodes.numbers[rows], results)
        for row in rows[results.kinds == LEAF]:
            self.incumbent.offer(np.flatnonzero(nodes.states[row] == OPEN))
        for row in spare[results.kinds == SPLIT_NEARLY_WHOLE]:
            self.incumbent.offer_rounded(nodes.preference(row))
        nodes.bounds[rows[~is_split]] = np.inf
        children = np.column_stack([rows, spare])[is_split].ravel()
        nodes.numbers[children] = self._n_created + np.arange(len(children))
        self._n_created += len(children)
        if len(children):
            self.latest = nodes.preference(children[-1])
