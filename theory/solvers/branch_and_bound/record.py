"""Recording the search as a proof, for ``certify=True``."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...problem.proof import Proof
from ...support.arrays import Floats, Indices
from ...support.limits import memory_budget
from .bound import MAX_ROUNDS, SPLIT, NodeResults
from .problem import DEMANDS

_COPIES = 8  # of the proof that are in memory at once while it is saved or read
_BRANCH_BYTES, _SITE_BYTES = 40, 10


class Record:
    """The branches and multipliers of a tree, until they outgrow the memory budget."""

    def __init__(self) -> None:
        #: The first limits on what the clients pay. Later ones are lower.
        self.limits: Floats | None = None
        self._branches: list[list[int]] = []
        self._multipliers: list[NDArray[np.floating[Any]]] = []
        self._owners: list[Indices] = []
        self._room = memory_budget() / _COPIES

    def add(self, numbers: Indices, results: NodeResults) -> None:
        """Record the nodes with these ``numbers``. Their children get the next numbers."""
        if self._room < 0:
            return
        self._multipliers.append(
            _compact(results.multipliers[np.arange(MAX_ROUNDS) < results.counts[:, None]])
        )
        self._owners.append(np.repeat(numbers, results.counts))
        for place in np.flatnonzero(results.kinds >= SPLIT).tolist():
            sites = results.sets[place].nonzero()[0].tolist()
            self._branches.append([int(numbers[place]), int(results.demands[place]), *sites])
            self._room -= _BRANCH_BYTES + _SITE_BYTES * len(sites)
        self._room -= self._multipliers[-1].nbytes
        if self._room < 0:
            self._branches, self._multipliers, self._owners = [], [], []

    def proof(self, n_sites: int, root: Floats, limits: Floats, step: float) -> Proof | None:
        """The proof, with the λ of the ``root``. ``limits`` are used if the tree has set none."""
        if self._room < 0:
            return None
        first = _compact(np.append(root, np.zeros(DEMANDS))[None])
        return replace(
            Proof.plain(len(root), n_sites),
            limits=np.maximum(root, limits if self.limits is None else self.limits),
            step=step,
            branches=self._branches,
            multipliers=np.concatenate([first, *self._multipliers]),
            owners=np.concatenate([[0], *self._owners]),
        )


def widened(proof: Proof | None, groups: Indices, columns: Indices) -> Proof | None:
    """The proof for a table whose sites and clients became these ``groups`` and ``columns``."""
    if proof is None:
        return None
    columns = np.where(columns < 0, -1, proof.columns[columns])
    return replace(proof, groups=proof.groups[groups], columns=columns)


def _compact(rows: Floats) -> NDArray[np.floating[Any]]:
    with np.errstate(all="ignore"):
        single = rows.astype(np.float32)
    return single if (single == rows).all() else rows
