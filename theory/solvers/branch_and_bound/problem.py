"""The problem that the search solves, and the state that its kernels work on."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...support.arrays import Floats, Mask
from ..outcome import Neighbourhood
from .pairs import Pairs, cheapest, largest_costs

FREE, OPEN, CLOSED = 0, 1, 2
States = NDArray[np.int8]
#: A branch may demand an open site in some set. The demand is one more client, which pays nothing
#: at those sites and has no others. A node has room for this many, after the real clients.
DEMANDS = 24
#: A relative gap so small that the ascent's steps are short, and its bounds slow to respond.
NARROW_GAP = 1e-3
_ALL_BITS, _HIGH_BITS = np.uint64(2**64 - 1), np.uint64(2**64 - 2**29)


class Setting(NamedTuple):
    """What the kernels need of a `LocationProblem` and of the search.

    The arrays with an entry per client have `DEMANDS` more entries, for the demands of a node.
    """

    #: The pairs that cost less than their client's limit, which it pays if it has none of them.
    pairs: Pairs
    limits: Floats
    least: Floats
    most: Floats
    has_radius: Mask
    k: int
    current: Mask
    quota: int
    is_cover: bool
    #: The incumbent's cost, and the most that a better solution can cost.
    cost: float
    cutoff: float
    #: A mask of the bits of λ that a bound uses. While the gap is wide, those of a float32
    #: suffice, which halves the size of a proof.
    kept_bits: np.uint64


@dataclass(frozen=True, eq=False)
class LocationProblem:
    """Open at most ``k`` sites, at most ``quota`` of them outside ``current``, at least cost.

    With ``is_cover`` all costs are 0, so the question is whether every client can be served.
    """

    pairs: Pairs
    k: int
    current: Mask
    quota: int
    is_cover: bool = False
    #: All costs are multiples of this; or 0.
    step: float = 0.0

    @cached_property
    def least(self) -> Floats:
        return cheapest(self.pairs, np.arange(self.pairs.n_sites))

    @cached_property
    def most(self) -> Floats:
        return largest_costs(self.pairs)

    @cached_property
    def has_radius(self) -> Mask:
        """Per client, whether some site cannot serve it."""
        return np.bincount(self.pairs.clients, minlength=self.pairs.n_clients) < self.pairs.n_sites

    def setting(
        self, pairs: Pairs, limits: Floats, cost: float, cutoff: float, bound: float
    ) -> Setting:
        """With the ``bound`` at the root."""
        return Setting(
            pairs, limits, *self._with_demands, self.k, self.current, self.quota, self.is_cover,
            cost, cutoff, _ALL_BITS if bound > (1 - NARROW_GAP) * cost else _HIGH_BITS,
        )  # fmt: skip

    @cached_property
    def _with_demands(self) -> tuple[Floats, Floats, Mask]:
        free, bound = np.zeros(DEMANDS), np.ones(DEMANDS, bool)
        return np.r_[self.least, free], np.r_[self.most, free], np.r_[self.has_radius, bound]


class Iterate(NamedTuple):
    """The current point of the primal-dual ascent."""

    #: λ, and for each λ_i the logarithm of an adaptive factor on its step size.
    multipliers: Floats
    boosts: Floats
    #: The fractional opening y of each site, and one adaptive factor on its step size.
    openings: Floats
    opening_factor: Floats


def newcomer_limit(pairs: Pairs, k: int, near: Neighbourhood | None) -> tuple[Mask, int]:
    """The ``current`` and ``quota`` of a `LocationProblem` that stays in ``near``."""
    current = np.zeros(pairs.n_sites, bool)
    if near is None:
        return current, k
    current[near.centers] = True
    return current, near.max_newcomers(k)
