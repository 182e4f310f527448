"""An instance as the numbers that a search varies.

Lengths are multiples of `GRID` and weights are whole, so sums of lengths are exact in floating
point: a matrix of shortest paths is a metric in rational arithmetic too.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.distance import cdist

from fairk.theory import Instance
from fairk.theory.support.arrays import Floats, Indices, Mask

from ..arithmetic.subsets import nearest_in_each_set
from .family import Family, span

# Wider ranges would mostly test the tolerances of the LP solvers that algorithms call.
GRID, LONGEST, HEAVIEST = 2.0**-10, 2.0**14, 2.0**20


@dataclass(frozen=True, eq=False)
class Case:
    """An instance, with the other choices that an adversary makes.

    ``centers`` are min(k, candidates) distinct candidates in increasing order, to serve as a start
    or as "any solution". ``seed`` is for an algorithm's coins, or for choosing among options.
    """

    instance: Instance
    centers: tuple[int, ...]
    seed: int
    geometry: str = ""


@dataclass(eq=False)
class Sketch:
    """Places, each a client or a candidate or both. Every array has a row per place."""

    geometry: str
    radii_kind: str
    apart: bool
    k: int
    #: Coordinates; or the symmetric matrix of edge lengths, with ∞ for no edge.
    layout: Floats
    is_client: Mask
    is_candidate: Mask
    weights: Floats
    #: For the kind "feasible", a radius is this or the distance to `planted`, if that is more.
    radii: Floats
    #: The k candidates of least rank are the planted solution, and the case's centres.
    planted_rank: Floats
    center_rank: Floats
    seed: int = 0
    #: The places that decide the measure. Moves favour them.
    focus: tuple[int, ...] = ()

    @property
    def size(self) -> int:
        return len(self.layout)

    @property
    def has_points(self) -> bool:
        return self.geometry in ("line", "euclidean")

    def distances(self) -> Floats:
        """places × places."""
        if self.has_points:
            between: Floats = cdist(self.layout, self.layout)
            return between
        paths = self.layout.copy()
        np.fill_diagonal(paths, 0.0)
        for via in range(self.size):
            np.minimum(paths, paths[:, via, None] + paths[via], out=paths)
        return paths

    def first_candidates(self, rank: Floats) -> Indices:
        sites = np.flatnonzero(self.is_candidate)
        return sites[rank[sites].argsort(kind="stable")[: self.k]]

    def actual_radii(self, distances: Floats) -> Floats:
        """Per place, for the kinds that do not follow from the distances alone."""
        if self.radii_kind in ("feasible", "tight", "uniform"):
            needed = distances[:, self.first_candidates(self.planted_rank)].min(axis=1)
            if self.geometry == "euclidean":  # a root must be rounded up, and whole is simplest
                step = GRID if (self.layout % 1).any() else 1.0
                needed = np.ceil(needed / step) * step
            if self.radii_kind == "uniform":
                needed[:] = needed.max(where=self.is_client, initial=0)
            radii: Floats = needed
            if self.radii_kind == "feasible":
                radii = np.maximum(self.radii, needed)
            return radii
        if self.radii_kind == "infeasible":
            shape = self.radii.clip(1, LONGEST)
            stretch = (distances / shape[:, None])[self.is_client][:, self.is_candidate]
            least = nearest_in_each_set(stretch, self.k).max(axis=1).min()
            below: Floats = np.ceil(shape * least * (1 - 1e-6)) - 1
            return below
        return self.radii

    def select(self, places: Indices | list[int]) -> "Sketch":
        """A copy with these places, in this order."""
        places = np.asarray(places)
        return replace(
            self,
            layout=self.layout[places] if self.has_points else self.layout[places][:, places],
            focus=tuple(i for i, place in enumerate(places.tolist()) if place in self.focus),
            is_client=self.is_client[places],
            is_candidate=self.is_candidate[places],
            weights=self.weights[places],
            radii=self.radii[places],
            planted_rank=self.planted_rank[places],
            center_rank=self.center_rank[places],
        )

    def copy(self) -> "Sketch":
        return self.select(np.arange(self.size))

    def without(self, place: int) -> "Sketch":
        """A copy that lacks ``place``. Its edges pass to its nearest neighbour."""
        other = self.copy()
        if not self.has_points:
            edges = other.layout[place].copy()
            heir = edges.argmin()
            joined = np.minimum(other.layout[heir], edges + edges[heir])
            joined[heir] = np.inf
            other.layout[heir] = other.layout[:, heir] = joined
        return other.select(np.delete(np.arange(self.size), place))

    def attend_to(self, clients: Sequence[int], candidates: Sequence[int]) -> None:
        chosen = np.flatnonzero(self.is_client)[list(clients)].tolist()
        self.focus = (*chosen, *np.flatnonzero(self.is_candidate)[list(candidates)].tolist())

    def snap(self) -> None:
        """Round every number to its grid and its range."""
        for lengths in (self.layout, self.radii):
            rounded = np.rint(lengths.clip(-LONGEST, LONGEST) / GRID) * GRID + 0.0
            np.copyto(lengths, rounded, where=lengths < np.inf)
        self.weights = np.rint(np.minimum(self.weights, HEAVIEST))

    def key(self) -> bytes:
        """Equal for two sketches with the same numbers."""
        parts = self.layout, self.is_client, self.is_candidate, self.weights, self.radii
        ranks = self.planted_rank, self.center_rank, np.array([self.k, self.seed])
        return b"".join(part.tobytes() for part in parts + ranks)

    def case(self, family: Family) -> Case | None:
        """The case that this stands for; ``None`` if it is not in ``family``."""
        clients, sites = np.flatnonzero(self.is_client), np.flatnonzero(self.is_candidate)
        (fewest, most), (least_k, most_k) = span(family.clients), span(family.k)
        if not (fewest <= len(clients) <= most and 1 <= len(sites) <= most):
            return None
        if self.geometry == "euclidean" and self.layout.shape[1] < span(family.dimension)[0]:
            return None
        weights = self.weights[clients]
        if family.weights != "any":
            weights = weights.clip(1, 1 if family.weights == "unit" else None)
        if not (least_k <= self.k <= min(most_k, len(sites)) and weights.any()):
            return None
        distances = self.distances()
        if distances.max() == np.inf:
            return None
        radii: Floats | str | None = "natural" if self.radii_kind == "natural" else None
        if self.radii_kind not in ("natural", "none"):
            radii = self.actual_radii(distances)[clients]
            if radii.min() < 0:  # k centres serve everyone at distance 0
                return None
        power, apart = family.power or 1, not len(clients) == len(sites) == self.size
        if self.has_points:
            instance = Instance.from_points(
                self.layout[clients],
                self.k,
                radii=radii,
                power=power,
                weights=weights,
                candidates=self.layout[sites] if apart else None,
            )
        else:
            instance = Instance.from_distances(
                distances,
                self.k,
                radii=radii,
                power=power,
                weights=weights,
                clients=clients if apart else None,
                candidates=sites if apart else None,
            )
        if family.where is not None and not family.where(instance):
            return None
        centers = np.sort(sites.searchsorted(self.first_candidates(self.center_rank)))
        return Case(instance, tuple(centers.tolist()), self.seed, self.geometry)
