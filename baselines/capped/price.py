"""The price of fairness: the least cost found, as a function of the cap."""

import math
from collections.abc import Iterable

import numpy as np
import pandas as pd

from fairk.theory import InputError, Instance, Solution
from fairk.theory.support.checks import Seed
from fairk.theory.support.progress import report

from .capped import checked_cap, rounded_up
from .search import Search

_DEFAULT_CAPS = 10


def price_of_fairness(
    instance: Instance,
    max_ratios: Iterable[float] | None = None,
    *,
    centers: str = "auto",
    kicks: int | None = None,
    seed: Seed = 0,
    time_limit: float | None = None,
) -> pd.DataFrame:
    """Run method ``capped`` for several caps on fairness, sharing what the runs find.

    Each solution keeps its cap, and the cost never rises with the cap. The cost has no guarantee.

    Parameters
    ----------
    instance
        The problem.
    max_ratios
        The caps. By default up to ten, from the least ratio found to that of the cheapest solution.
    centers, kicks, seed
        As for method ``capped``.
    time_limit
        Seconds for the whole table.

    Returns
    -------
    pandas.DataFrame
        A row per ``max_ratio``, in increasing order. ``cost``, ``fairness`` and ``solution`` are
        the cheapest found under it. ``status`` is "reached"; or, with no solution, "infeasible"
        (proved) or "not reached". ``price`` is the cost over ``attrs["uncapped_cost"]``. Both come
        from a local search, so it estimates the true price and bounds it on neither side.

    Raises
    ------
    InfeasibleError
        No k centres can reach every client, whatever the cap.

    Examples
    --------
    >>> import fairk
    >>> instance = fairk.Instance.from_points([0, 1, 2, 10, 11, 15], k=2)
    >>> table = fairk.price_of_fairness(instance, [0.5, 1])
    >>> table.status.tolist(), table.cost.tolist()
    (['infeasible', 'reached'], [nan, 7.0])
    """
    if not isinstance(instance, Instance):
        raise InputError(f"instance must be a fairk.Instance, not {type(instance).__name__}.")
    caps = None if max_ratios is None else _checked_caps(max_ratios)
    search = Search(instance, centers=centers, kicks=kicks, seed=seed, time_limit=time_limit)
    if proof := search.reach(math.inf):
        raise proof
    if caps is None:
        search.approach(0.0)
        caps = _spread_caps([entry.fairness for entry in search.front.entries])
    ruled_out = -math.inf
    for cap in reversed(caps):  # each search starts from the solutions for looser caps
        report(f"price of fairness: cap {cap:g}")
        if cap > ruled_out and search.reach(cap):
            ruled_out = cap
    missed = [cap for cap in caps if cap > ruled_out and not search.front.cheapest(cap)]
    if missed:
        search.retry(missed)

    cheapest = search.front.cheapest(math.inf)
    uncapped = cheapest.cost if cheapest else math.nan
    rows: list[tuple[float, float, float, float, str, Solution | None]] = []
    for cap in caps:
        if (found := search.solution(cap)) is None:
            status = "infeasible" if cap <= ruled_out else "not reached"
            rows.append((cap, math.nan, math.nan, math.nan, status, None))
        else:
            price = found.cost / uncapped if uncapped else math.inf if found.cost else 1.0
            rows.append((cap, found.cost, found.fairness, price, "reached", found))
    table = pd.DataFrame(
        rows, columns=["max_ratio", "cost", "fairness", "price", "status", "solution"]
    )
    table.attrs.update(uncapped_cost=uncapped, radii_estimated=instance.radii_estimated)
    return table


def _checked_caps(max_ratios: Iterable[float]) -> list[float]:
    try:
        caps = [] if isinstance(max_ratios, str) else list(max_ratios)
    except TypeError:
        caps = []
    if not caps:
        raise InputError(
            f"max_ratios must be a list of caps, such as [1, 1.2, 2], not {max_ratios!r:.80}."
        )
    return sorted({checked_cap("each of max_ratios", cap) for cap in caps})


def _spread_caps(ratios: list[float]) -> list[float]:
    """Short numbers from the first of the increasing ``ratios`` to the last."""
    finite = [ratio for ratio in ratios if ratio < math.inf]
    steps = np.linspace(finite[0], finite[-1], _DEFAULT_CAPS).tolist() if finite else []
    caps = sorted({rounded_up(step, 3) for step in steps})
    return caps if finite and finite == ratios else [*caps, math.inf]
