"""The question that the exact solvers answer on a cost table, and their answer."""

import math
from dataclasses import dataclass

import numpy as np

from ..problem.proof import Proof
from ..support.arrays import Floats, Indices, blocks

#: Two figures for one cost may differ by this fraction, which is the tolerance of a MIP solver.
AGREEMENT = 1e-6


class ContradictionError(RuntimeError):
    """Two things that were given as proved cannot both hold, so the fault is not in the input."""


def exceeds(lower: float, upper: float) -> bool:
    """Whether a lower bound is above an upper bound by more than rounding explains."""
    return lower > upper * (1 + AGREEMENT)


def check_bounds(lower: float, upper: float, source: str) -> None:
    if exceeds(lower, upper):
        raise ContradictionError(
            f"The bounds of {source} contradict each other: "
            f"OPT is to be at least {lower:.10g} and at most {upper:.10g}."
        )


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    """The sets that differ from ``centers`` in at most ``max_changes`` members."""

    centers: Indices
    max_changes: int

    def max_newcomers(self, k: int) -> int:
        """The most centres that one of these sets, of at most ``k``, can have from outside.

        Any set within this limit joins the neighbourhood once `filled`.
        """
        return min(k, self.max_changes, (self.max_changes + k - len(self.centers)) // 2)

    def filled(self, centers: Indices, k: int) -> Indices:
        """``centers``, and as many of the present ones as fit beside them."""
        return np.union1d(centers, np.setdiff1d(self.centers, centers)[: k - len(centers)])


@dataclass(frozen=True, eq=False)
class Outcome:
    """The best centres found, if any, and a bound below which there are none.

    ``proved`` means that the search ended: ``centers`` are optimal, or there are none.
    Otherwise the time limit stopped it, unless ``in_time`` is set. ``note`` may give the reason.
    """

    centers: Indices | None
    proved: bool
    lower_bound: float = 0.0
    multipliers: Floats | None = None
    note: str = ""
    in_time: bool = False
    proof: Proof | None = None


def table_cost(costs: Floats, centers: Indices, bottleneck: bool = False) -> float:
    """The objective of some columns of a cost table."""
    paid = costs[:, centers].min(axis=1, initial=math.inf)
    return float(paid.max() if bottleneck else paid.sum())


def lagrangian_bound(costs: Floats, k: int, multipliers: Floats, noise: float = 0.0) -> float:
    """Σ λ_i + the k least of Σ_i min(0, c_ij − λ_i): at most OPT for any λ, rounding included.

    The ``costs`` themselves may have a relative error of ``noise``.
    """
    per_candidate = np.zeros(costs.shape[1])
    for rows in blocks(*costs.shape):
        per_candidate += np.minimum(0.0, costs[rows] - multipliers[rows, None]).sum(axis=0)
    gains = np.sort(per_candidate)[:k].sum()
    error = noise + (len(costs) + k + 2) * np.finfo(float).eps
    return max(0.0, float(multipliers.sum() + gains - error * (abs(multipliers).sum() - gains)))


def guess_optimum(costs: Floats, k: int) -> float:
    """A rough OPT to scale an LP by: the cost if each client used its (m/2k)-th nearest."""
    rank = min(costs.shape[1] - 1, max(1, costs.shape[1] // (2 * k)))
    typical = np.partition(costs, rank, axis=1)[:, rank]
    return float(typical[typical < np.inf].sum() or costs.max(where=costs < np.inf, initial=0) or 1)
