"""The radius of each client."""

import math
from typing import Any

import numpy as np

from ..distances.graph import GraphSpace
from ..distances.points import PointSpace
from ..distances.space import Space
from ..support.arrays import ALL, Floats, Indices, Selection, as_indices, blocks, read_only
from ..support.checks import per_client
from ..support.errors import InputError
from ..support.limits import require_memory
from ..support.progress import report

#: Up to these sizes ``radii="natural"`` is exact: distinct Euclidean points, and other clients.
EXACT_POINTS, EXACT_CLIENTS = 50_000, 20_000
#: The paper's sample, enlarged for many centres so that each ball still holds enough of it.
SAMPLE, SAMPLE_PER_CENTER = 1000, 50
# Sums of weights that should tie with total / k may miss it by rounding.
_WEIGHT_SLACK = 1e-12
_KERNEL_FROM = 512  # shorter rows are not worth compiling a kernel for


def is_rule(radii: Any) -> bool:
    """Whether ``radii`` names a way to compute them, from the clients and k."""
    return isinstance(radii, str) and radii in ("natural", "exact", "sampled")


def resolve_radii(radii: Any, space: Space, k: int, weights: Floats) -> tuple[Floats, bool]:
    """The radii that the argument ``radii`` stands for, and whether they are estimates."""
    if radii is None:
        return np.full(space.n_clients, np.inf), False
    if not isinstance(radii, str):
        return per_client("radii", radii, space.n_clients, infinite=True), False
    if not is_rule(radii):
        raise InputError(
            "radii must be 'natural', 'exact', 'sampled', None, a number or one number per "
            f"client, not {radii!r}."
        )
    size = max(SAMPLE, SAMPLE_PER_CENTER * k)
    if size < space.n_clients and (radii == "sampled" or (radii == "natural" and _is_large(space))):
        return sampled_radii(space, k, weights, size), True
    return natural_radii(space, k, weights), False


def natural_radii(space: Space, k: int, weights: Floats) -> Floats:
    """For each client, the least radius whose closed ball holds 1/k of the total weight."""
    if isinstance(space, PointSpace) and space.uses_kernels:
        merged = space.merged
        return _euclidean_radii(space, merged.points, merged.merge(weights), k)
    return _blocked_radii(space, ALL, weights, k)


def sampled_radii(space: Space, k: int, weights: Floats, size: int) -> Floats:
    """The paper's estimate: the least radius whose ball holds 1/k of one shared sample.

    More than k such balls cannot be disjoint, so Algorithm 1 succeeds as on the exact radii.
    """
    sample, votes = stratified_sample(weights, size), np.ones(size)
    if isinstance(space, PointSpace) and space.uses_kernels:
        return _euclidean_radii(space, space.client_points[sample], votes, k)
    if isinstance(space, GraphSpace):
        return _streamed_radii(space, sample, -(-size // k))
    return _blocked_radii(space, sample, votes, k)


def stratified_sample(weights: Floats, size: int) -> Indices:
    """A client from each of ``size`` runs of equal weight; always the same ones."""
    cumulative = np.cumsum(weights)
    fractions = (np.arange(size) + np.random.default_rng(0).random(size)) / size
    return as_indices(cumulative.searchsorted(fractions * cumulative[-1]))


def _is_large(space: Space) -> bool:
    if isinstance(space, PointSpace) and space.is_euclidean:
        return space.n_clients > EXACT_POINTS and space.merged.n_distinct > EXACT_POINTS
    return space.n_clients > EXACT_CLIENTS


def _euclidean_radii(space: PointSpace, others: Floats, weights: Floats, k: int) -> Floats:
    squares = space.merged.reduce_squares(others, _Quantile(weights, k), "natural radii")
    return space.merged.per_client(np.sqrt(squares))


def _blocked_radii(space: Space, others: Selection, weights: Floats, k: int) -> Floats:
    n, quantile = space.n_clients, _Quantile(weights, k)
    radii = np.empty(n)
    for rows in blocks(n, len(weights)):
        report(f"natural radii: {rows.start:,} of {n:,} clients")
        radii[rows] = quantile(np.array(space.to_clients(rows, others), order="C"))
    return radii


def _streamed_radii(space: GraphSpace, sample: Indices, rank: int) -> Floats:
    """One shortest-path search per sampled node, keeping each client's ``rank`` nearest."""
    n = space.n_clients
    require_memory(48 * n * rank, f"Estimating {n:,} radii", "Pass the radii as numbers.")
    nearest = np.empty((n, 0))
    for start in range(0, len(sample), rank):
        report(f"natural radii: {start:,} of {len(sample):,} sampled nodes")
        nearest = np.hstack([nearest, space.to_clients(ALL, sample[start : start + rank])])
        nearest.partition(rank - 1, axis=1)
        nearest = nearest[:, :rank]
    return nearest[:, -1].copy()


class _Quantile:
    """Per row of a table, the least entry such that those up to it hold 1/k of ``weights``.

    It may reorder the rows' entries, and ignores spare columns of ∞.
    """

    def __init__(self, weights: Floats, k: int) -> None:
        width, self.weights = len(weights), read_only(weights)
        self.rank, self.target = -(-width // k) - 1, weights.sum() / k * (1 - _WEIGHT_SLACK)
        self.is_plain = width < _KERNEL_FROM and weights.min() == weights.max()
        if not self.is_plain:
            # The quantile of a few columns, give or take two standard deviations, is a first guess.
            size = math.ceil(width ** (2 / 3))
            spread = 2 * math.sqrt(size / k * (1 - 1 / k)) + 1
            self.sample = stratified_sample(weights, size)
            self.guesses = np.clip([size / k - spread, size / k + spread], 0, size - 1).astype(int)

    def __call__(self, table: Floats) -> Floats:
        if self.is_plain:
            table.partition(self.rank, axis=1)
            return table[:, self.rank]
        from ..kernels.weighted import weighted_quantiles

        sampled = table.take(self.sample, axis=1)
        sampled.sort(axis=1)
        brackets = sampled.take(self.guesses, axis=1)
        return weighted_quantiles(table, self.weights, self.target, brackets)
