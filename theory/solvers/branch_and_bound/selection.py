"""Choosing sites by their gains: integrally for the bound, and fractionally for the ascent."""

import numpy as np

from ...kernels import kernel
from ...support.arrays import Floats, Indices, Mask

#: Lets sums be reordered, and so vectorised. Infinity and NaN keep their meaning.
FAST_SUMS = {"reassoc", "nsz"}


@kernel()
def choose(
    sites: Indices, gains: Floats, current: Mask, room: int, quota: int
) -> tuple[int, float, float]:
    """Move to the front the ``room`` sites of most gain, at most ``quota`` of them not current.

    Returns their number, the gain that opening any other site would displace, and the largest
    gain among the other sites.
    """
    size = len(sites)
    if quota < room:
        newcomers = _newcomers_first(sites, current)
        keep_largest(sites, newcomers, min(quota, newcomers), gains)
        size = min(quota, newcomers)
        for other in range(newcomers, len(sites)):
            sites[size], sites[other] = sites[other], sites[size]
            size += 1
    count = min(room, size)
    keep_largest(sites, size, count, gains)
    first_out = 0.0
    for other in range(count, len(sites)):
        first_out = max(first_out, gains[sites[other]])
    return count, gains[sites[0]] if count == room else 0.0, first_out


@kernel()
def _newcomers_first(sites: Indices, current: Mask) -> int:
    count = 0
    for other in range(len(sites)):
        if not current[sites[other]]:
            sites[count], sites[other] = sites[other], sites[count]
            count += 1
    return count


@kernel()
def project_with_quota(
    sites: Indices,
    current: Mask,
    room: int,
    quota: int,
    targets: Floats,
    rates: Floats,
    price: float,
    openings: Floats,
) -> float:
    """The openings nearest to ``targets`` that sum to at most ``room``, within the quota. Returns
    the multiplier of that constraint, which is the price of a centre."""
    price = _project(sites, targets, rates, room, price, openings)
    if quota < room:
        newcomers, mass = _newcomers_first(sites, current), 0.0
        for j in sites[:newcomers]:
            mass += openings[j]
        if mass > quota:
            _project(sites[:newcomers], targets, rates, quota, price, openings)
            _project(sites[newcomers:], targets, rates, room - quota, price, openings)
    return price


@kernel(fastmath=FAST_SUMS, error_model="numpy")
def _project(
    sites: Indices, targets: Floats, rates: Floats, mass: int, price: float, openings: Floats
) -> float:
    """Set openings = clip(targets − price · rates, 0, 1), at the least price ≥ 0 that keeps their
    sum within ``mass``. Newton's method starts from ``price``."""
    low, high = 0.0, np.inf
    for _ in range(30):
        total = slope = entry = 0.0
        for j in sites:
            opening = targets[j] - price * rates[j]
            openings[j] = min(max(opening, 0.0), 1.0)
            total += openings[j]
            slope += rates[j] if (opening > 0.0) & (opening < 1.0) else 0.0
            entry += rates[j] if opening >= 1.0 else 0.0
        if abs(total - mass) < 1e-6 or (price == 0.0 and total < mass):
            break
        low, high = (price, high) if total > mass else (low, price)
        price = max(0.0, price + (total - mass) / slope)
        if not (low < price < high or price == low == 0.0):
            price = (low + high) / 2 if high < np.inf else 2 * low + 1 / entry
    return price


@kernel()
def _sift(heap: Indices, top: int, size: int, gains: Floats) -> None:
    site, hole = heap[top], top
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        if child + 1 < size and gains[heap[child + 1]] < gains[heap[child]]:
            child += 1
        if gains[site] <= gains[heap[child]]:
            break
        heap[hole] = heap[child]
        hole = child
    heap[hole] = site


@kernel()
def keep_largest(sites: Indices, size: int, count: int, gains: Floats) -> None:
    """Move the ``count`` largest gains among ``sites[:size]`` to the front, the least first."""
    for top in range(count // 2 - 1, -1, -1):
        _sift(sites, top, count, gains)
    for other in range(count, size if count else 0):
        if gains[sites[other]] > gains[sites[0]]:
            sites[0], sites[other] = sites[other], sites[0]
            _sift(sites, 0, count, gains)
