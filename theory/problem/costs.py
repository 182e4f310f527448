"""From distances to costs."""

import math
from typing import Protocol

import numpy as np

from ..support.arrays import ALL, Floats, Selection, blocks
from ..support.errors import InputError

# A cost that overflowed would be mistaken for "not allowed". Bounds need some room above the costs.
LARGEST_SUM = 1e306


class Objective(Protocol):
    """The part of an instance that turns distances into costs."""

    @property
    def weights(self) -> Floats: ...
    @property
    def power(self) -> float: ...


def client_costs(instance: Objective, distances: Floats, clients: Selection = ALL) -> Floats:
    """weight · distance^power, for ``distances`` with an entry or a row per client.

    For k-center it is the distance itself. A client of weight 0 pays nothing, even at ∞.
    """
    weights = instance.weights[clients].reshape((-1,) + (1,) * (distances.ndim - 1))
    if instance.power == math.inf:
        return np.where(weights > 0, distances, 0.0)
    try:
        with np.errstate(over="raise", invalid="ignore", under="ignore"):
            costs: Floats = weights * distances**instance.power
    except FloatingPointError:
        raise costs_too_large(instance) from None
    if not weights.all():
        costs[weights.ravel() == 0] = 0.0
    if has_finite_above(costs, LARGEST_SUM / len(instance.weights)):
        raise costs_too_large(instance)
    return costs


def costs_too_large(instance: Objective) -> InputError:
    return InputError(
        f"Weights times distances to the power {instance.power:g} are too large for double "
        "precision. Scale the data down, or use power=inf for k-center."
    )


def has_finite_above(values: Floats, limit: float) -> bool:
    if values.max(initial=0.0) <= limit:
        return False
    parts = (values[rows] for rows in blocks(len(values), values.size // len(values)))
    return any(((part > limit) & (part < np.inf)).any() for part in parts)


def total_cost(instance: Objective, costs: Floats) -> float:
    """The objective, from what each client pays."""
    return float(costs.max() if instance.power == math.inf else costs.sum())
