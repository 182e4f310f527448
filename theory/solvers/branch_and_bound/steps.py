"""Primal-dual steps toward the saddle point of Σ λ_i − Σ y_j g_j(λ).

The fractional opening y_j rises with the site's gain g_j, and λ_i with what client i lacks of one
unit of y from the sites that cost it less than λ_i. These steps are heuristic: any λ gives a bound.
The constants were chosen by measurement on samples of several data sets.
"""

import math

import numpy as np

from ...kernels import kernel
from ...support.arrays import Floats, Indices, Mask
from .pairs import Pairs, span
from .problem import Iterate, Setting
from .selection import FAST_SUMS, project_with_quota


@kernel(error_model="numpy")
def size_multiplier_steps(
    setting: Setting,
    iterate: Iterate,
    fallbacks: Floats,
    gap: float,
    step_factor: float,
    step_sizes: Floats,
    caps: Floats,
) -> None:
    """Set the step size of each λ_i for this round, and its cap. Costlier pairs can be left out.

    The step size grows with λ_i and shrinks with the gap left to close.
    """
    multipliers, least, most, n = iterate.multipliers, setting.least, setting.most, len(caps)
    total = 1e-3 * gap if gap < np.inf else 0.0
    for i in range(n):
        multipliers[i] = min(multipliers[i], fallbacks[i])
        total += multipliers[i] - least[i]
    step_size = 0.6 * min(min(1.0, gap / total) ** 0.6, 100 * gap / total)
    for i in range(n):
        usual = step_size * (multipliers[i] - least[i] + total / n) * math.exp(iterate.boosts[i])
        step_sizes[i], cap = step_factor * usual, multipliers[i] + 10 * usual
        caps[i] = min(fallbacks[i], cap if cap <= most[i] else np.inf)


@kernel(error_model="numpy")
def size_weight_steps(weights: Floats, fallbacks: Floats, step_sizes: Floats, caps: Floats) -> None:
    """Set the step sizes for a cover. Its λ are weights on the unserved clients, and sum to 1."""
    total, count = 0.0, 0
    for i in range(len(weights)):
        weights[i] = min(weights[i], fallbacks[i])
        total += weights[i]
        count += fallbacks[i] > 0.0
    for i in range(len(weights)):
        weights[i] = min(fallbacks[i], weights[i] / total if total > 0.0 else 1 / count)
        step_sizes[i], caps[i] = min(fallbacks[i], 0.2 * weights[i] + 0.02 / count), fallbacks[i]


@kernel(fastmath=FAST_SUMS, error_model="numpy")
def size_opening_steps(
    pairs: Pairs, sites: Indices, multipliers: Floats, step_sizes: Floats, room: int, rates: Floats
) -> None:
    """Set the step size of y_j where ``rates`` is still 0, inversely to those of its clients' λ."""
    starts, clients, costs, n = pairs
    usual = 0.0
    for i in range(n):
        usual += step_sizes[i] / room
    for j in sites:
        if rates[j] == 0.0:
            response = 0.05 * usual
            for p in span(starts, j):
                response += step_sizes[clients[p]] * (costs[p] < multipliers[clients[p]])
            rates[j] = 1 / response


@kernel(fastmath=FAST_SUMS, error_model="numpy")
def step_openings(
    pairs: Pairs,
    sites: Indices,
    current: Mask,
    room: int,
    quota: int,
    iterate: Iterate,
    gains: Floats,
    price: float,
    rates: Floats,
    step_sizes: Floats,
    caps: Floats,
    served: Floats,
) -> tuple[float, float]:
    """Move y, and fill ``served`` with what each client would get after a second such move.

    ``price`` estimates the gain at which y_j stays put. Returns a better estimate, and the work.
    """
    starts, clients, costs, n = pairs
    multipliers, _, openings, opening_factor = iterate
    speeds, targets, proposal = np.empty(len(gains)), np.empty(len(gains)), np.empty(len(gains))
    for j in sites:
        speeds[j] = opening_factor[0] * rates[j] * (openings[j] + 0.35)
        targets[j] = openings[j] + speeds[j] * gains[j]
    price = project_with_quota(sites, current, room, quota, targets, speeds, price, proposal)

    # A client's service and its change lie side by side, so that one instruction adds to both.
    service = np.zeros(n, np.complex128)
    length = response = work = 0.0
    for j in sites:
        opening, change = openings[j], proposal[j] - openings[j]
        if opening != 0.0 or change != 0.0:
            length += change * change / speeds[j]
            work += 2 * (starts[j + 1] - starts[j]) + 10
            for p in span(starts, j):
                i = clients[p]
                uses = np.float64(costs[p] < multipliers[i])
                service[i] += complex(uses * opening, uses * change)
    for i in range(n):
        response += step_sizes[i] * service[i].imag ** 2 if multipliers[i] < caps[i] else 0.0

    # A step to which λ responds too strongly would start an oscillation, so it is shortened.
    fraction = min(1.0, 0.5 * length / response) if response > 0.0 else 1.0
    opening_factor[0] = max(
        1e-3, min(2.0, opening_factor[0] * (1.2 if fraction == 1.0 else max(fraction, 0.5)))
    )
    for j in sites:
        opening = openings[j] + fraction * (proposal[j] - openings[j])
        openings[j] = opening if opening > 1e-4 else proposal[j]
    for i in range(n):
        served[i] = service[i].real + 2 * fraction * service[i].imag
    return price, work


@kernel(fastmath=FAST_SUMS, error_model="numpy")
def step_multipliers(
    multipliers: Floats,
    served: Floats,
    step_sizes: Floats,
    least: Floats,
    caps: Floats,
    is_cover: bool,
    travelled: Floats,
) -> None:
    demand = 1.0
    if is_cover:  # λ = 0 would be best, so keep Σ λ fixed and shift it to the worst served
        supply = weight = 0.0
        for i in range(len(multipliers)):
            step_size = step_sizes[i] if multipliers[i] > 0.0 else 0.0
            supply, weight = supply + step_size * served[i], weight + step_size
        demand = supply / weight if weight > 0.0 else 1.0
    for i in range(len(multipliers)):
        moved = min(max(multipliers[i] + step_sizes[i] * (demand - served[i]), least[i]), caps[i])
        travelled[i] += abs(moved - multipliers[i])
        multipliers[i] = moved


@kernel(error_model="numpy")
def adapt_boosts(iterate: Iterate, start: Floats, travelled: Floats) -> None:
    """Enlarge the step of each λ_i that moved in one direction, and shrink it if λ_i oscillated."""
    for i in range(len(start)):
        net = abs(iterate.multipliers[i] - start[i])
        straightness = net / travelled[i] if travelled[i] > 0.0 else 0.5
        iterate.boosts[i] = min(2.3, max(-4.0, 0.85 * iterate.boosts[i] + 2 * straightness - 1))
