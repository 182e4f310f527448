"""An instance as a table of costs.

Solvers see an instance as a *cost table*: a row per client and a column per candidate, holding
what the client pays when served from there, or ∞ where that is not allowed. A set of columns
costs the sum of the row minima (their maximum, for k-center). A constraint of the form "one of
these candidates is open" is one more row, of zeros and ∞.
"""

import numpy as np

from ..distances.graph import GraphSpace
from ..distances.matrix import MatrixSpace
from ..support.arrays import ALL, Floats, Selection, blocks
from ..support.errors import InputError
from ..support.limits import require_memory
from .costs import LARGEST_SUM, client_costs, has_finite_above
from .fairness import within
from .instance import Instance


def require_range(instance: Instance) -> None:
    """Refuse weights or distances whose sums may overflow. `client_costs` checks the powers."""
    space, heaviest = instance.space, max(1.0, float(instance.weights.max()))
    limit = LARGEST_SUM / instance.n_clients / heaviest
    if (
        limit < 1
        or (isinstance(space, MatrixSpace) and has_finite_above(space.matrix, limit))
        or (isinstance(space, GraphSpace) and space.total_length > limit)
        or (heaviest > 1 and _spread(instance) > limit)
    ):
        raise InputError(
            "The distances or the weights are too large to add up in double precision. "
            "Scale the data down, and write inf for a pair that is unreachable."
        )


def _spread(instance: Instance) -> float:
    """k-means adds up weighted squares of coordinates, which are small enough on their own."""
    points = instance.points
    return float(np.ptp(points)) ** 2 if points is not None and instance.power == 2 else 0.0


def allowed_costs(instance: Instance, clients: Selection) -> Floats:
    """Rows of the cost table, with ∞ outside the radii."""
    distances = instance.space.to_candidates(clients, ALL)
    costs = client_costs(instance, distances, clients)
    costs[~within(distances, instance.radii[clients][:, None])] = np.inf
    return costs


def require_table(instance: Instance) -> None:
    """Refuse an instance if a few copies of its cost table would not fit."""
    n, m = instance.n_clients, instance.n_candidates
    require_memory(
        3 * 8 * n * m,
        f"A table of {n:,} × {m:,} costs",
        "Use method 'fast', which needs no such table, or work on a sample.",
    )


def cost_table(instance: Instance, *, obey_radii: bool = True) -> Floats:
    """The whole clients × candidates table. Refuses when a few copies of it would not fit."""
    require_table(instance)
    n, m = instance.n_clients, instance.n_candidates
    table = np.empty((n, m))
    for rows in blocks(n, m):
        if obey_radii:
            table[rows] = allowed_costs(instance, rows)
        else:
            table[rows] = client_costs(instance, instance.space.to_candidates(rows, ALL), rows)
    return table
