"""The search behind `capped` and `price_of_fairness`: starts, proofs and bisections."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from fairk.theory import InfeasibleError, InputError, Instance, Solution, UndecidedError
from fairk.theory.fast import ample_rounds, fast
from fairk.theory.local_search.zones import fill_at_random, first_centers
from fairk.theory.lspp import lspp
from fairk.theory.problem.cost_table import cost_table
from fairk.theory.problem.costs import client_costs
from fairk.theory.problem.fairness import ratios, within
from fairk.theory.problem.solution import Anchors
from fairk.theory.seeding import filter_clients
from fairk.theory.solvers.enumeration import count_sets, enumerate_table
from fairk.theory.solvers.infeasibility import disjoint_balls, find_short_proof
from fairk.theory.solvers.lp.packing import ruled_out
from fairk.theory.support.arrays import Floats, Indices, as_indices
from fairk.theory.support.checks import Seed, choice, random_generator, whole_number, whole_seed
from fairk.theory.support.limits import require_memory
from fairk.theory.support.progress import NEVER, Deadline

from .descent import Centers
from .front import Front
from .improver import TABLE, Improver

#: Sets × clients up to which every set of candidates is tried.
ENUMERATED = 2_000_000
_BISECTIONS = 8


class Search:
    """Work on one instance, for any number of caps. Each result lands in ``front``."""

    def __init__(
        self,
        instance: Instance,
        *,
        centers: str,
        kicks: int | None,
        seed: Seed,
        time_limit: float | None,
    ) -> None:
        self.deadline, self.rng = Deadline(time_limit), random_generator(seed := whole_seed(seed))
        self.instance, self.free = instance, _centers_are_free(instance, centers)
        n, m = instance.n_clients, instance.n_candidates
        if kicks is None:  # a descent with free centres is much quicker
            kicks = min(300 if self.free else 100, 2 * max(n, m))
        self.kicks = whole_number("kicks", kicks, least=0)
        self.front = Front(instance)
        #: The instance whose candidates the starts and the swaps use.
        self.sites = instance
        if self.free and not instance.space.has_one_set_of_places:
            self.sites = Instance.from_points(
                instance.points, instance.k, radii=instance.radii, power=2, weights=instance.weights
            )
        self.size = min(instance.k, self.sites.n_candidates)
        require_memory(100 * n * self.size, f"A search with {self.size:,} centres", "Lower k.")
        self.is_tiny = (
            self.sites.n_candidates <= 200
            and n * count_sets(self.sites.n_candidates, instance.k) <= ENUMERATED
        )
        self.improver = Improver(
            self.sites, self.size, self.free, self.front, self.rng, self.deadline
        )
        if self.free or not self.is_tiny:
            self._start_from_the_paper(seed)

    def reach(self, cap: float) -> InfeasibleError | None:
        """Seek the least cost with fairness ≤ ``cap``. Returns the proof, if none can exist."""
        limits = self._limits(cap)
        limited = self.sites.replace(radii=limits)
        if self.is_tiny:
            table = cost_table(limited)
            if not self._enumerate(table, self.instance.power == math.inf) and not self.free:
                return ruled_out(limited, np.isfinite(table), "enumeration")
            if not self.free:
                return None
        # Clients farther apart than twice their limits share no centre, be it free or not.
        apart = filter_clients(limited, limits, 2, most=limited.k + 1)[0]
        if len(apart) > limited.k and (proof := disjoint_balls(limited, apart.tolist())):
            return proof
        if cap < math.inf:
            self._start_from_filter(cap)
        if self.instance.power == math.inf:
            self._shrink_largest_distance(cap)
        else:
            self.improver.improve(limits, cap, self.kicks)
        is_large = limited.n_clients * limited.n_candidates > TABLE
        if self.front.cheapest(cap) or self.free or is_large:
            return None
        return find_short_proof(limited, np.isfinite(cost_table(limited)))

    def approach(self, cap: float) -> None:
        """Lower the least ratio found towards ``cap``."""
        if self.is_tiny:
            distances = self.sites.distances()
            table = ratios(distances, self.sites.radii[:, None])
            table[np.isinf(client_costs(self.sites, distances))] = np.inf
            self._enumerate(table, bottleneck=True)
            if not self.free:
                return
        elif self.front.least_ratio == math.inf:
            self.improver.improve(self._limits(1e6), 1e6, self.kicks // 10, any_cost=True)

        def attempt(ratio: float) -> None:
            self.improver.improve(self._limits(ratio), ratio, self.kicks // 10, any_cost=True)

        self._bisect(cap, lambda: self.front.least_ratio, attempt)
        if cap < self.front.least_ratio < 1.02 * cap:  # bisection alone never gets there
            attempt(cap)

    def retry(self, caps: list[float]) -> None:
        """Try again for caps that were missed: first reach them at any cost, then cheaply."""
        self.approach(min(caps))
        for cap in sorted(caps, reverse=True):
            if self.front.cheapest(cap):
                self.reach(cap)

    def solution(self, cap: float) -> Solution | None:
        """The cheapest solution found with fairness ≤ ``cap``."""
        if (entry := self.front.cheapest(cap)) is None:
            return None
        return replace(self.front.evaluate(entry.centers), timed_out=self.deadline.passed)

    def _limits(self, cap: float) -> Floats:
        radii = self.instance.radii
        return np.full(len(radii), np.inf) if cap == math.inf else self.sites.scale_radii(cap).radii

    def _offer_sites(self, chosen: Indices) -> Centers:
        """Offer these candidates, with others up to k, in the form that the centres have here."""
        centers: Centers = fill_at_random(self.sites, chosen, self.rng)
        if self.free:
            assert self.sites.candidate_points is not None
            centers = self.sites.candidate_points[centers]
        self.front.offer(centers)
        return centers

    def _enumerate(self, table: Floats, bottleneck: bool) -> bool:
        best = enumerate_table(table, self.size, NEVER, bottleneck=bottleneck).centers
        if best is not None:
            self._offer_sites(best)
        return best is not None

    def _start_from_the_paper(self, seed: Seed) -> None:
        instance = self.instance
        if instance.power == math.inf:
            instance = instance.replace(power=1)
        found, method = None, partial(lspp if self.free else fast, rounds=ample_rounds(self.size))
        with suppress(InfeasibleError, UndecidedError):
            found = method(instance, seed=seed, time_limit=self.deadline.remaining)
        if found is None:  # the radii may be infeasible, and a cap above 1 still within reach
            with suppress(UndecidedError):
                unlimited = instance.replace(radii=None)
                found = method(unlimited, seed=seed, time_limit=self.deadline.remaining)
        if found is None:
            self.improver.starts.append(self._offer_sites(as_indices([])))
            return
        centers: Centers | None = found.center_points if self.free else found.center_indices
        assert centers is not None
        self.front.offer(centers)
        if self.free:
            spare = self._offer_sites(as_indices([]))
            centers = np.concatenate([centers, spare])[: self.size]
        self.improver.starts.append(centers)

    def _start_from_filter(self, cap: float) -> None:
        """Algorithm 1 with γ = ``cap`` meets the cap whenever it picks at most k clients."""
        sites = self.sites
        clients = filter_clients(sites, sites.radii, cap, most=sites.k)[0]
        anchors = Anchors(clients, sites.radii[clients])
        with suppress(InfeasibleError, UndecidedError):
            chosen = first_centers(sites.replace(radii=None), anchors)
            self.improver.starts[1:] = [self._offer_sites(chosen)]

    def _shrink_largest_distance(self, cap: float) -> None:
        """k-center: a bound on the cost is one more limit on every client that has weight."""

        def attempt(bound: float) -> None:
            bounds = np.where(self.instance.weights > 0, bound, np.inf)
            self.improver.improve(
                np.minimum(self._limits(cap), bounds), cap, self.kicks // 5, any_cost=True
            )

        def cost() -> float:
            return entry.cost if (entry := self.front.cheapest(cap)) else math.inf

        attempt(math.inf)
        self._bisect(0.0, cost, attempt)

    def _bisect(
        self, low: float, best: Callable[[], float], attempt: Callable[[float], None]
    ) -> None:
        for _ in range(_BISECTIONS):
            if self.deadline.passed or not low < best() < math.inf:
                return
            # Lean to the side that is known to be possible: a failure is slow, and proves nothing.
            attempt(middle := (low + 2 * best()) / 3)
            if not within(best(), middle):
                low = middle


def _centers_are_free(instance: Instance, centers: str) -> bool:
    choice("centers", centers, "auto", "free", "candidates")
    is_kmeans = instance.power == 2 and instance.space.is_euclidean
    if centers == "free" and not is_kmeans:
        raise InputError(
            "centers='free' moves centres to means, so it needs Euclidean points and power 2. "
            "Use centers='candidates'."
        )
    return centers == "free" or (
        centers == "auto" and is_kmeans and instance.space.has_one_set_of_places
    )
