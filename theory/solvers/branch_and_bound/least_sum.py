"""The search for the least total cost: the tree, the swaps and a cover search take turns."""

import math
from dataclasses import replace

import numpy as np

from ...problem.proof import Proof
from ...support.arrays import Floats
from ...support.errors import InputError
from ...support.progress import Deadline, report
from ..outcome import Neighbourhood, Outcome, check_bounds
from .covering import CoverSearch
from .diving import dive
from .incumbent import Incumbent
from .pairs import Pairs, cheapest
from .presolve import common_step, merge_copies
from .problem import LocationProblem, newcomer_limit
from .record import widened
from .tree import Tree

_WORK_BETWEEN_REPORTS = 2e7
_AMPLE_SWAP_WORK = 1e9
_LARGE_K = 30  # from this k on, every other start of the swaps comes from a dive


def minimise_sum(
    pairs: Pairs,
    k: int,
    deadline: Deadline,
    *,
    near: Neighbourhood | None = None,
    below: float = math.inf,
    certify: bool = False,
) -> Outcome:
    """At most ``k`` sites of least total cost. Given ``below``, any set that costs less will do."""
    current, quota = newcomer_limit(pairs, k, near)
    merged = merge_copies(pairs, current)
    k, step = min(k, len(merged.sites)), common_step(pairs.costs)
    problem = LocationProblem(merged.pairs, k, current[merged.sites], quota, step=step)
    if (problem.least == np.inf).any():
        return Outcome(None, True, math.inf, proof=Proof.plain(pairs.n_clients, pairs.n_sites))
    with np.errstate(all="ignore"):
        if problem.most.sum() == np.inf:
            raise InputError(
                "The sum of the costs is too large for double precision. Scale the data down."
            )
        outcome = _Search(problem, below, certify).run(deadline)
    return replace(
        outcome,
        centers=None if outcome.centers is None else merged.sites[outcome.centers],
        multipliers=None if outcome.multipliers is None else merged.spread(outcome.multipliers),
        proof=widened(outcome.proof, merged.site_of, merged.client_of),
    )


class _Search:
    def __init__(self, problem: LocationProblem, below: float, certify: bool) -> None:
        self.problem, self.any_will_do, self.certify = problem, below < math.inf, certify
        self.incumbent = Incumbent(problem, below)
        paid = cheapest(problem.pairs, self.incumbent.iterate_search())
        self.tree = Tree(self.incumbent, np.minimum(paid, problem.most), certify)
        self.cover: CoverSearch | None = None
        self._guided_work, self._guided_at, self._swapped_at, self._guides = 0.0, 0.0, 0.0, 0

    def run(self, deadline: Deadline) -> Outcome:
        incumbent, tree, reported = self.incumbent, self.tree, 0.0
        while not tree.is_finished and not deadline.passed:
            if self.any_will_do and incumbent.centers is not None:
                break
            if self._is_turn_of_cover():
                self.cover = self.cover or CoverSearch(self.problem, self.certify)
                self.cover.advance()
                if self.cover.centers is not None:
                    incumbent.offer(self.cover.centers)
                elif self.cover.tree.is_finished:
                    return Outcome(None, True, math.inf, proof=self.cover.proof())
            else:
                tree.advance(self._swap)
            if tree.work >= reported:
                reported = tree.work + _WORK_BETWEEN_REPORTS
                self._report()
        if incumbent.centers is not None:
            check_bounds(tree.root.bound, incumbent.cost, "the branch and bound")
        proved = tree.is_finished
        bound = incumbent.cost if proved else min(tree.lower_bound, incumbent.cutoff)
        return Outcome(incumbent.centers, proved, bound, tree.root.multipliers, proof=tree.proof())

    def _swap_allowance(self) -> float:
        """The work that the swaps may use: half of the tree's while they still improve the
        incumbent. After that they get less, in proportion to the gap at the root."""
        incumbent, work = self.incumbent, self.tree.work
        fraction = min(0.25, 0.06 + 1 - self.tree.root.bound / incumbent.cost)
        late = min(fraction * work, _AMPLE_SWAP_WORK + 0.03 * work)
        return min(0.5 * work, 3 * incumbent.work_at_best + late)

    def _swap(self) -> None:
        """Half the work starts from the tree's fractional y, and half is iterated local search."""
        incumbent, tree = self.incumbent, self.tree
        # The swaps run in parallel with the tree, so their turn should be no longer than its own.
        end, self._swapped_at = incumbent.work + tree.work - self._swapped_at, tree.work
        while tree.root.bound <= incumbent.cutoff:
            if (before := incumbent.work) >= min(end, self._swap_allowance()):
                break
            if self._guided_work <= before / 2 and self._guided_at < tree.work:
                incumbent.improve_from(self._guide())
                self._guided_work += incumbent.work - before
                self._guided_at = tree.work
            else:
                incumbent.iterate_search()

    def _guide(self) -> Floats:
        incumbent, root = self.incumbent, self.tree.root
        if self.problem.k >= _LARGE_K and incumbent.cost < math.inf and self.tree.nodes > 0:
            self._guides += 1
            if self._guides % 2:
                preference, work = dive(self.problem, root, incumbent.cost, incumbent.random)
                incumbent.work += work
                return preference
        return self.tree.latest

    def _is_turn_of_cover(self) -> bool:
        """Without an incumbent the tree prunes little, and a cover is quicker to rule out."""
        if self.incumbent.cost < math.inf or self.tree.work < 30 * len(self.problem.pairs.costs):
            return False
        return self.cover is None or self.cover.work < 3 * self.tree.work

    def _report(self) -> None:
        cost = self.incumbent.cost
        bound, found = min(self.tree.lower_bound, cost), "no solution yet"
        if self.incumbent.centers is not None and cost > 0:
            found = f"incumbent {cost:.8g}, gap {1 - bound / cost:.2%}"
        report(f"branch and bound: {self.tree.nodes:,} nodes, bound {bound:.8g}, {found}")
