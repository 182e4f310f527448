"""The sampled multi-swap local search of Cui, Feng and Huang (AAAI 2026)."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, lru_cache, partial
from itertools import combinations

import numpy as np

from fairk.theory import Guarantee, InputError, Instance, Solution
from fairk.theory.fast import sample_by_cost
from fairk.theory.kernels import swap_costs as kernels
from fairk.theory.local_search.cost_sampling import course_of
from fairk.theory.local_search.open_centers import SwapState
from fairk.theory.local_search.zones import (
    fill_at_random,
    first_centers,
    nearest_candidate,
    zone_members,
)
from fairk.theory.problem.solution import Anchors
from fairk.theory.seeding import find_anchors
from fairk.theory.support.arrays import ALL, Floats, Indices, Mask, as_indices
from fairk.theory.support.checks import Seed, choice, random_generator, real_number, whole_number
from fairk.theory.support.progress import Deadline, report

from .vakilian_yalciner import vakilian_yalciner

_Set = tuple[int, ...]
_SAMPLES_PER_CENTER = 4
_MOST_MOVES = 1e7  # in one round
_CACHED_ENTRIES = 1 << 24


def multi_swap(
    instance: Instance,
    *,
    alpha: float = 1,
    theta: float = 2,
    swap_size: int = 2,
    epsilon: float = 0.01,
    rounds: int = 500,
    init: str = "random",
    seed: Seed = 0,
    time_limit: float | None = None,
) -> Solution:
    """Swap in up to t sampled clients a round, while each anchor keeps a centre within θαr.

    Anchors cover every client within 2α radii, so in a metric fairness ≤ (2 + θ)α. A move is made
    if it brings the cost to (1 − ε/k) times what it was. The defaults are those of the
    publication's experiments. It does not state the settings behind its factor of 62 on cost,
    so none is claimed. ``init`` is "random" (MSLS-G) or "weighted" (MSLS-W).

    The pseudocode changes the centres while it lists their subsets; we make the best move of each
    round. Beyond Euclidean k-means, any metric and finite power are served, as by `fast`.
    """
    deadline, rng = Deadline(time_limit), random_generator(seed)
    alpha, theta = real_number("alpha", alpha, least=1), real_number("theta", theta, least=1)
    epsilon = real_number("epsilon", epsilon, least=0, strict=True)
    rounds = whole_number("rounds", rounds, least=0)
    init = choice("init", init, "random", "weighted")
    swap_size = _checked_swap_size(instance, swap_size)
    if instance.power == math.inf:
        raise InputError("Method 'multi-swap' cannot serve k-center. Use 'anchored' or 'exact'.")
    anchors = find_anchors(instance, gamma=2 * alpha, zone_factor=theta * alpha)
    centers = first_centers(instance, anchors, rng)
    if init == "weighted":
        centers = weighted_start(instance, anchors, centers, alpha, rng)
    state = SwapState(
        instance, fill_at_random(instance, centers, rng), zone_members(instance, anchors)
    )
    search = _Swaps(state, [nearest_candidate(instance, int(a)) for a in anchors.clients])

    timed_out = False
    for step in range(1, rounds + 1):
        if state.cost == 0 or (timed_out := deadline.passed):
            break
        report(f"multi-swap: round {step} of {rounds}, cost {state.cost:.8g}")
        drawn = {nearest_candidate(instance, int(v)) for v in state.sample(rng.random(swap_size))}
        cost, centers = search.best(sorted(drawn.difference(state.centers.tolist())))
        if cost <= (1 - max(epsilon / instance.k, 1e-12)) * state.cost:
            state.move_to(centers, step)
            search = _Swaps(state, search.anchor_sites)

    return replace(instance.evaluate(state.centers), **course_of(state, anchors, timed_out))


class _Swaps:
    """The moves from one set of centres. Sets of zones are the bits of an integer."""

    def __init__(self, state: SwapState, anchor_sites: list[int]) -> None:
        self.state, self.anchor_sites, self.centers = state, anchor_sites, state.centers
        # The caches hold no reference to `self`, so their arrays are freed at the next move.
        room = max(1, _CACHED_ENTRIES // (3 * state.instance.n_clients))
        rows = state.costs_from(self.centers)
        self._two_nearest = lru_cache(room)(partial(_two_nearest_without, rows))
        self._served = cache(partial(_served_by, state.zones))
        self._missed = cache(partial(_missed_without, state.zones, self.centers))

    def best(self, drawn: list[int]) -> tuple[float, Indices]:
        """The cheapest of the moves that ``drawn`` allows: its cost, and its centres."""
        # Moves that differ only in their last leaving centre are evaluated in one pass.
        groups: dict[tuple[_Set, _Set], set[int]] = defaultdict(set)
        for entering, leaving in self.moves(drawn):
            groups[entering, leaving[:-1]].add(leaving[-1])
        offer = cache(lambda entering: self.state.costs_from(as_indices(entering)).min(axis=0))
        least, centers = math.inf, self.centers
        for (entering, gone), last_slots in groups.items():
            n_left = len(self.centers) - len(gone)
            totals = kernels.exchange_costs(
                offer(entering), *self._two_nearest(gone), n_left, False
            )
            cost, last = min((totals[slot - len(gone)], slot) for slot in last_slots)
            if cost < least:
                least, centers = cost, self.centers.copy()
                centers[[*gone, last]] = entering
        return least, centers

    def moves(self, drawn: list[int]) -> Iterator[tuple[_Set, _Set]]:
        """Each (Q′, O): drawn candidates Q, some replaced by anchors whose zones would be empty."""
        for size in range(1, min(len(drawn), len(self.centers)) + 1):
            for leaving in combinations(range(len(self.centers)), size):
                missed = self._missed(leaving)
                for chosen in combinations(drawn, size):
                    if not (empty := missed & ~self._served(chosen)):
                        yield chosen, leaving
                        continue
                    repairs = {s for zone, s in enumerate(self.anchor_sites) if empty >> zone & 1}
                    for entering in combinations(sorted(repairs.union(chosen)), size):
                        if not missed & ~self._served(entering):
                            yield entering, leaving


def _served_by(zones: Mask, candidates: _Set) -> int:
    return sum(
        1 << zone for zone in np.flatnonzero(zones[:, list(candidates)].any(axis=1)).tolist()
    )


def _missed_without(zones: Mask, centers: Indices, slots: _Set) -> int:
    return ((1 << len(zones)) - 1) & ~_served_by(zones, tuple(np.delete(centers, slots).tolist()))


def _two_nearest_without(rows: Floats, slots: _Set) -> tuple[Indices, Floats, Floats]:
    owner, first, second = kernels.two_nearest(np.delete(rows, list(slots), axis=0))
    return owner, first, second


def weighted_start(
    instance: Instance, anchors: Anchors, first: Indices, alpha: float, rng: np.random.Generator
) -> Indices:
    """MSLS-W: add 4k cost-sampled clients to the anchors, and solve on these alone.

    Each weighs as much as the clients nearest to it. The publication asks for O(k) samples, and
    draws them without regard to the anchors.
    """
    state, sites = SwapState(instance, first, zone_members(instance, anchors)), first.tolist()
    costs = state.first.copy()
    for uniform in rng.random(_SAMPLES_PER_CENTER * instance.k):
        if not costs.any():
            break
        site = nearest_candidate(instance, sample_by_cost(costs, uniform))
        if site not in sites:
            sites.append(site)
            costs = np.minimum(costs, state.costs_from(as_indices(site))[0])
    pool = as_indices(sites)
    weights = np.bincount(instance.space.nearest(pool)[0], instance.weights, len(pool))
    # A site's nearest client stands for it: itself, where the clients are the candidates.
    stand_ins = as_indices(
        [instance.space.to_candidates(ALL, as_indices(s)).argmin() for s in sites]
    )
    small = Instance.from_distances(
        instance.space.to_candidates(np.append(anchors.clients, stand_ins), pool),
        instance.k,
        directed=True,
        power=instance.power,
        radii=np.append(alpha * instance.radii[anchors.clients], np.full(len(pool), np.inf)),
        weights=np.append(np.zeros(len(anchors)), weights),
    )
    centers = pool[vakilian_yalciner(small).center_indices]
    is_sound = zone_members(instance, anchors)[:, centers].any(axis=1).all()
    # Only distances that are no metric can leave a zone empty or a client out of reach.
    return centers if is_sound and instance.evaluate(centers).cost < math.inf else first


def _checked_swap_size(instance: Instance, swap_size: int) -> int:
    swap_size = whole_number("swap_size", swap_size, least=1)
    k = min(instance.k, instance.n_candidates)
    if swap_size > 1000 or math.comb(k + swap_size, swap_size) > _MOST_MOVES:
        raise InputError(
            f"swap_size {swap_size} gives over {_MOST_MOVES:,.0f} moves a round with {k} centres. "
            "Lower it, or use method 'anchored'."
        )
    return swap_size


def guarantee(instance: Instance, *, alpha: float, theta: float) -> Guarantee:
    alpha, theta = real_number("alpha", alpha, least=1), real_number("theta", theta, least=1)
    return Guarantee(
        fairness=(2 + theta) * alpha,
        source="Cui, Feng and Huang 2026",
        note="the publication does not state the settings behind its cost bound",
    )
