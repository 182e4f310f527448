"""A bicriteria approximation guarantee, and the one rule that says whether a run met it."""

import math
from dataclasses import dataclass
from typing import Literal

from ..support.display import printable
from ..support.tolerances import EXCESS

Judgement = Literal["held", "broken", "undecided", "none"]

#: The relative error that a MIP solver may leave in a cost that it calls optimal.
SOLVER_TOLERANCE = 1e-6
#: Starts the note of every guarantee whose factor has no published proof that holds.
OWN_ARGUMENT = "the factor on cost rests on fairk's own unrefereed argument"


@printable
@dataclass(frozen=True, kw_only=True)
class Guarantee:
    """An (α, β) bicriteria approximation guarantee: cost ≤ α · OPT, and fairness ≤ β.

    The bound on cost is for feasible instances.

    Attributes
    ----------
    cost, fairness
        α and β; ``None`` where there is no bound.
    source
        The theorem or the publication.
    note
        Why a factor is missing, or that it rests on an argument of fairk's own.
    in_expectation
        α bounds the mean cost over seeds, so no single run can violate it.
    needs_metric
        Whether the guarantee is withheld if the distances are not a metric.

    Examples
    --------
    >>> import fairk
    >>> instance = fairk.Instance.from_points([0, 1, 2, 10, 11, 15], k=2)
    >>> factors = fairk.guarantee(instance, "seeding")
    >>> factors.cost, factors.fairness, factors.source
    (None, 3.0, 'Lemma 2.1')
    """

    cost: float | None = None
    fairness: float | None = None
    source: str = ""
    note: str = ""
    in_expectation: bool = False
    needs_metric: bool = True


def cost_ratio(cost: float, optimum: float) -> float:
    """cost / OPT, with 0/0 = 1 and x/0 = ∞."""
    if cost == optimum:
        return 1.0
    return float(cost / optimum) if optimum > 0 else math.inf


def violates(observed: float, allowed: float = 1.0, *, by_solver: bool = False) -> bool:
    """Whether ``observed`` is above ``allowed`` by more than rounding explains.

    ``by_solver`` is for the cost of a solution that a MIP solver calls optimal, and nothing else.
    """
    tolerance = SOLVER_TOLERANCE if by_solver else EXCESS
    return bool(observed > allowed * (1 + math.copysign(tolerance, allowed)))


def judge(
    guarantee: Guarantee,
    cost: float,
    fairness: float,
    lower: float,
    upper: float,
    *,
    by_solver: bool = False,
) -> Judgement:
    """Whether one run met the guarantee, given that ``lower`` ≤ OPT ≤ ``upper``."""
    if guarantee.fairness is not None and violates(fairness, guarantee.fairness):
        return "broken"
    if (factor := guarantee.cost) is None:
        return "none" if guarantee.fairness is None else "held"
    if not violates(cost, factor * lower, by_solver=by_solver):
        return "held"
    if violates(cost, factor * upper, by_solver=by_solver) and not guarantee.in_expectation:
        return "broken"
    return "undecided"
