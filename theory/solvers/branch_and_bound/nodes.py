"""The nodes of the tree, as rows of arrays, so that a kernel can work through many at a time."""

from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from ...kernels import kernel
from ...support.arrays import Floats, Indices
from .problem import DEMANDS, FREE, OPEN, Iterate, States

#: Per site, a bit for each demand that it meets.
Demands = NDArray[np.uint32]


class Nodes(NamedTuple):
    """Each row stands for the solutions that obey its ``states`` and meet its ``demands``."""

    states: States
    demands: Demands
    #: A lower bound on those of them that beat the incumbent. A row that is not in use has ∞.
    bounds: Floats
    #: The one site that its parent branched on, or −1 for a set; and its number in the tree.
    sites: Indices
    numbers: Indices
    #: The fields of its `Iterate`.
    multipliers: Floats
    boosts: Floats
    openings: Floats
    opening_factor: Floats

    @classmethod
    def starting(cls, iterate: Iterate, bound: float) -> "Nodes":
        """A single node, in which nothing is decided."""
        multipliers, boosts, openings, opening_factor = iterate
        m, unused = len(openings), np.zeros(DEMANDS)
        fields = np.full(m, FREE, np.int8), np.zeros(m, np.uint32), float(bound), -1, 0
        padded = np.append(multipliers, unused), np.append(boosts, unused), openings, opening_factor
        return cls(*(np.array([field]) for field in (*fields, *padded)))

    def grown(self, rows: int) -> "Nodes":
        fields: tuple[NDArray[Any], ...] = self
        grown = Nodes._make(np.empty((rows, *old.shape[1:]), old.dtype) for old in fields)
        grown.bounds[:], grown.numbers[:] = np.inf, -1
        for old, new in zip(fields, cast(Any, grown), strict=True):
            new[: len(old)] = old
        return grown

    def preference(self, row: int) -> Floats:
        """How far each site is open."""
        states = self.states[row]
        openings: Floats = np.where(states == FREE, self.openings[row], states == OPEN)
        return openings


@kernel()
def iterate_of(nodes: Nodes, row: int) -> Iterate:
    return Iterate(
        nodes.multipliers[row], nodes.boosts[row], nodes.openings[row], nodes.opening_factor[row]
    )


@kernel()
def copy_row(nodes: Nodes, row: int, to: int) -> None:
    for j in range(nodes.states.shape[1]):
        nodes.states[to, j], nodes.demands[to, j] = nodes.states[row, j], nodes.demands[row, j]
        nodes.openings[to, j] = nodes.openings[row, j]
    for i in range(nodes.boosts.shape[1]):
        nodes.multipliers[to, i] = nodes.multipliers[row, i]
        nodes.boosts[to, i] = nodes.boosts[row, i]
    nodes.bounds[to], nodes.sites[to] = nodes.bounds[row], nodes.sites[row]
    nodes.opening_factor[to, 0] = nodes.opening_factor[row, 0]
