"""The Lagrangian bound, and the sites that it fixes.

For any multipliers λ, let site j gain g_j = Σ_i max(0, λ_i − c_ij). No solution costs less than

    L(λ) = Σ_i λ_i − (the largest total gain of sites that may open together).

One that departs from that best choice of sites costs at least L plus the gain that it gives up.
"""

import numpy as np

from ...kernels import kernel
from ...support.arrays import Floats, Indices
from .pairs import Pairs, restrict_into, span
from .problem import CLOSED, FREE, OPEN, Iterate, Setting, States
from .selection import FAST_SUMS, choose
from .steps import (
    adapt_boosts,
    size_multiplier_steps,
    size_opening_steps,
    size_weight_steps,
    step_multipliers,
    step_openings,
)

_EPSILON = 2.0**-52
_STEPS, _COVER_STEPS = 12, 24
# A round makes a few passes over all sites. Between them, the steps move only the sites that are
# partly open, or whose gain is near the price of a centre (the multiplier of Σ y ≤ k).
_FULL_PASSES, _NEAR = 3, 0.99
# λ oscillates about its best value, so bounds are taken at a moving average with this decay.
_DECAY = 0.7


@kernel(fastmath=FAST_SUMS, error_model="numpy")
def ascend(
    setting: Setting,
    states: States,
    left: Pairs,
    fallbacks: Floats,
    room: int,
    quota: int,
    iterate: Iterate,
    gap: float,
    step_factor: float,
    near: Pairs,
    best_multipliers: Floats,
) -> tuple[float, int, float]:
    """Run one round of steps on ``iterate``, and then fix sites by their reduced costs.

    Returns the best bound, whose λ is left in ``best_multipliers``; how many sites that λ has
    fixed; and the work done. ``near`` is scratch space as large as ``left``.
    """
    n, m, current, cutoff = left.n_clients, len(states), setting.current, setting.cutoff
    multipliers, openings = iterate.multipliers, iterate.openings
    step_sizes, caps, trial, mean = np.empty(n), np.empty(n), np.empty(n), np.empty(n)
    served, start, travelled = np.empty(n), np.empty(n), np.zeros(n)
    gains, best_gains, rates = np.empty(m), np.empty(m), np.zeros(m)
    if setting.is_cover:
        size_weight_steps(multipliers, fallbacks, step_sizes, caps)
    else:
        size_multiplier_steps(setting, iterate, fallbacks, gap, step_factor, step_sizes, caps)
    pairs, work = left, 0.0
    if _fraction_above(caps, setting.most, fallbacks) > 0.1:
        pairs, work = near, 3.0 * left.starts[m]
        restrict_into(left, states == FREE, caps, near)
    free, moving, size = np.empty(m, np.int64), np.empty(m, np.int64), 0
    for site in range(m):
        if states[site] == FREE:
            free[size] = site
            size += 1
        else:
            openings[site] = gains[site] = 0.0
    free, size = free[:size], 0
    for i in range(n):
        start[i] = mean[i] = multipliers[i]

    best, price = -np.inf, 0.0
    steps = _COVER_STEPS if setting.is_cover else _STEPS
    for step in range(steps + 1):
        if step % (steps // _FULL_PASSES) == 0:
            _truncate(mean, setting.kept_bits, trial)
            work += _find_gains(pairs, free, trial, gains)
            count, last_in, _ = choose(free, gains, current, room, quota)
            bound = _bound(trial, gains, free[:count])
            if bound > best:
                best = bound
                for i in range(n):
                    best_multipliers[i] = trial[i]
                for j in free:
                    best_gains[j] = gains[j]
            if bound > cutoff or step == steps:
                break
            size, price = 0, price if step else last_in
            for site in range(m):
                is_near = openings[site] > 0.0 or gains[site] >= _NEAR * min(price, last_in)
                moving[size] = site
                size += states[site] == FREE and is_near
            size_opening_steps(pairs, moving[:size], multipliers, step_sizes, room, rates)
        if step:
            work += _find_gains(pairs, moving[:size], multipliers, gains)
        price, spent = step_openings(
            pairs, moving[:size], current, room, quota, iterate,
            gains, price, rates, step_sizes, caps, served,
        )  # fmt: skip
        step_multipliers(
            multipliers, served, step_sizes, setting.least, caps, setting.is_cover, travelled
        )
        work, kept = work + spent + 3 * n, min(_DECAY, step / (step + 1))
        for i in range(n):
            mean[i] = kept * mean[i] + (1 - kept) * multipliers[i]
    adapt_boosts(iterate, start, travelled)

    count, last_in, first_out = choose(free, best_gains, current, room, quota)
    fixed = 0
    for place, j in enumerate(free):
        if place < count and best + (best_gains[j] - first_out) > cutoff:
            states[j], fixed = OPEN, fixed + 1
        elif best + (last_in - best_gains[j]) > cutoff:
            states[j], fixed = CLOSED, fixed + 1
    return best, fixed, work


@kernel(fastmath=FAST_SUMS, error_model="numpy")
def _fraction_above(caps: Floats, most: Floats, fallbacks: Floats) -> float:
    """An estimate of the fraction of the pairs that cost more than their client's cap."""
    total = 0.0
    for i in range(len(caps)):
        largest = min(most[i], fallbacks[i])
        total += 1 - caps[i] / largest if caps[i] < largest else 0.0
    return total / len(caps)


@kernel()
def _truncate(multipliers: Floats, kept_bits: np.uint64, short: Floats) -> None:
    source, target = multipliers.view(np.uint64), short.view(np.uint64)
    for i in range(len(source)):
        target[i] = source[i] & kept_bits


@kernel(fastmath=FAST_SUMS)
def _find_gains(pairs: Pairs, sites: Indices, multipliers: Floats, gains: Floats) -> int:
    starts, clients, costs, _ = pairs
    work = 0
    for j in sites:
        gain = 0.0
        for p in span(starts, j):
            saving = multipliers[clients[p]] - costs[p]
            gain += saving if saving > 0.0 else 0.0
        gains[j] = gain
        work += starts[j + 1] - starts[j] + 25
    return work


@kernel(fastmath=FAST_SUMS)
def _bound(multipliers: Floats, gains: Floats, chosen: Indices) -> float:
    total = gained = 0.0
    for i in range(len(multipliers)):
        total += multipliers[i]
    for j in chosen:
        gained += gains[j]
    # Each sum has terms of one sign, so it errs by less than (number of terms) · ε of itself.
    return total - gained - 2 * _EPSILON * (len(multipliers) + len(chosen) + 4) * (total + gained)
