"""What a method returns."""

from collections.abc import Hashable
from dataclasses import dataclass

from ..support.arrays import Floats, Indices
from ..support.display import Described, format_cost
from .proof import Proof


@dataclass(frozen=True)
class Move:
    """One accepted step of a local search, and the cost that it led to."""

    step: int
    added: tuple[int, ...]
    dropped: tuple[int, ...]
    cost: float


@dataclass(frozen=True, eq=False)
class Anchors:
    """The clients that Algorithm 1 picked. Each one's zone is the ball that must hold a centre."""

    clients: Indices
    zone_radii: Floats

    def __len__(self) -> int:
        return len(self.clients)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Solution(Described):
    """At most ``k`` centres, with their cost and fairness recomputed from the instance.

    Attributes
    ----------
    center_indices
        Increasing positions among the candidates; ``None`` once centres have left them.
    center_points, center_names
        The centres' coordinates and names; ``None`` where the input had none.
    labels, distances
        Per client, its nearest centre (0 .. number of centres − 1) and the distance to it.
    cost, fairness
        Σ weight · distance^power, and the largest distance / radius.
    lower_bound, optimal
        A bound on OPT if the method proved one, and whether it proved this solution optimal.
    note
        Why a method that sets out to prove the solution optimal did not, if it can tell.
    multipliers
        Per client, Lagrange multipliers from which a lower bound can be recomputed.
    proof
        With ``certify=True``, the search that shows the lower bound, for `save_result`.
    anchors, start_cost, moves
        For the paper's local searches: the anchors, the first cost and the accepted moves.
    timed_out
        The time limit ended the method early, so its guarantee on cost does not apply.
    radii_estimated
        ``fairness`` is measured against estimates of the natural radii.
    method, seconds
        Filled in by ``fairk.solve``. The time leaves out the compilation of kernels.

    Examples
    --------
    >>> import fairk
    >>> instance = fairk.Instance.from_points([0, 1, 2, 10, 11, 15], k=2)
    >>> solution = fairk.solve(instance, "exact")
    >>> solution.center_indices, solution.labels
    (array([1, 4]), array([0, 0, 0, 1, 1, 1]))
    >>> solution.cost, solution.fairness, solution.optimal
    (7.0, 0.8, True)
    """

    center_indices: Indices | None
    center_points: Floats | None
    center_names: tuple[Hashable, ...] | None = None
    labels: Indices
    distances: Floats
    cost: float
    fairness: float
    lower_bound: float | None = None
    optimal: bool = False
    multipliers: Floats | None = None
    anchors: Anchors | None = None
    start_cost: float | None = None
    moves: tuple[Move, ...] = ()
    timed_out: bool = False
    radii_estimated: bool = False
    method: str | None = None
    seconds: float | None = None
    note: str = ""
    proof: Proof | None = None

    @property
    def n_centers(self) -> int:
        """How many centres are open. It may be fewer than k."""
        centers = self.center_points if self.center_indices is None else self.center_indices
        assert centers is not None
        return len(centers)

    def _facts(self) -> dict[str, str]:
        if self.center_indices is None:
            centers = f"{self.n_centers} free points"
        else:
            shown = list(self.center_names or self.center_indices.tolist())
            centers = ", ".join(map(str, shown[:30])) + (", …" if len(shown) > 30 else "")
        facts = {
            "method": self.method or "",
            "cost": format_cost(self.cost),
            "fairness": f"{self.fairness:.6g}"
            + " (against estimated radii)" * self.radii_estimated,
            "centres": centers,
            "optimal": "proved" if self.optimal else "",
            "lower bound": ""
            if self.optimal or not self.lower_bound
            else f"{self.lower_bound:.8g}",
            "not proved": f"optimal: {self.note}" if self.note else "",
            "stopped": "at the time limit" if self.timed_out else "",
        }
        return {name: value for name, value in facts.items() if value}
