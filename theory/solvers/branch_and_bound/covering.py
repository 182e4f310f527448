"""Whether k sites can serve every client, and k-center by a bisection over that question."""

import math

import numpy as np

from ...problem.proof import Proof
from ...support.arrays import Floats, Indices
from ...support.progress import Deadline, report
from ..outcome import Neighbourhood, Outcome, check_bounds
from .incumbent import Incumbent
from .pairs import Pairs, cheapest, restrict
from .presolve import undominated
from .problem import LocationProblem, newcomer_limit
from .record import widened
from .tree import Tree

_SWAP_FRACTION = 0.2
_FIRST_EFFORT = 1e7


class CoverSearch:
    """The search for sites that serve every client, whatever they cost."""

    def __init__(self, problem: LocationProblem, certify: bool) -> None:
        self._left = left = undominated(problem.pairs, problem.current)
        pairs = left.pairs._replace(costs=np.zeros(len(left.pairs.costs)))
        k, current = min(problem.k, len(left.sites)), problem.current[left.sites]
        self._incumbent = Incumbent(
            LocationProblem(pairs, k, current, problem.quota, is_cover=True)
        )
        self.tree = Tree(self._incumbent, np.zeros(pairs.n_clients), certify)

    @property
    def centers(self) -> Indices | None:
        centers = self._incumbent.centers
        return None if centers is None else self._left.sites[centers]

    def proof(self) -> Proof | None:
        return widened(self.tree.proof(), self._left.site_of, self._left.client_of)

    @property
    def work(self) -> float:
        return self.tree.work + self._incumbent.work

    def advance(self) -> None:
        if self._incumbent.work == 0:
            self._incumbent.iterate_search()
        else:
            self.tree.advance(self._swap)

    def _swap(self) -> None:
        incumbent = self._incumbent
        while incumbent.centers is None and incumbent.work <= _SWAP_FRACTION * self.tree.work:
            incumbent.iterate_search()


def find_cover(
    pairs: Pairs,
    k: int,
    deadline: Deadline,
    *,
    near: Neighbourhood | None = None,
    effort: float = math.inf,
    task: str = "looking for a cover",
    certify: bool = False,
) -> Outcome:
    """At most ``k`` sites that serve every client. It gives up after ``effort`` steps."""
    problem = LocationProblem(pairs, k, *newcomer_limit(pairs, k, near))
    if (problem.least == np.inf).any():
        return Outcome(None, proved=True, proof=Proof.plain(pairs.n_clients, pairs.n_sites))
    search = CoverSearch(problem, certify)
    while not search.tree.is_finished and search.work < effort:
        report(f"{task}: {search.tree.nodes:,} nodes")
        search.advance()
        if deadline.passed:
            break
    proved = search.tree.is_finished
    proof = search.proof() if proved and search.centers is None else None
    return Outcome(search.centers, proved, proof=proof)


def minimise_max(pairs: Pairs, k: int, deadline: Deadline, *, certify: bool = False) -> Outcome:
    """At most ``k`` sites that minimise the largest cost, by seeking covers under thresholds.

    The thresholds, or levels, just under the optimum are the hardest, and only one of them needs a
    proof. So the bisection spends little effort on each level, and full effort only on the one
    below the best cover found.
    """
    everywhere = np.ones(pairs.n_sites, bool)
    least = cheapest(pairs, np.arange(pairs.n_sites)).max()
    levels: Floats = np.unique(pairs.costs[pairs.costs >= least])
    best: Indices | None = None
    proof: Proof | None = Proof.plain(pairs.n_clients, pairs.n_sites)
    low, high = 0, len(levels)  # no level below `low` has a cover; `high` has, if it exists
    untried, effort = high, _FIRST_EFFORT  # the bisection has given up on those below `untried`
    while low < high:
        is_quick = untried < high
        level = (untried + high) // 2 if is_quick else high - 1
        limits = np.full(pairs.n_clients, np.nextafter(levels[level], np.inf))
        found = "no solution yet" if best is None else f"incumbent {levels[high]:.8g}"
        outcome = find_cover(
            restrict(pairs, everywhere, limits),
            k,
            deadline,
            effort=effort if is_quick else math.inf,
            task=f"largest cost: bound {levels[low]:.8g}, {found}",
            certify=certify,
        )
        if outcome.centers is not None:
            best = outcome.centers
            high = int(np.searchsorted(levels, cheapest(pairs, best).max()))
            if not is_quick:
                untried, effort = low, 2 * effort
        else:
            untried = level + 1
            if outcome.proved:
                low, proof = untried, outcome.proof
        if deadline.passed:
            break
    bound = float(levels[low]) if low < len(levels) else math.inf
    if best is not None:
        check_bounds(bound, float(levels[high]), "the search for a cover")
    return Outcome(best, proved=low >= high, lower_bound=bound, proof=proof)
