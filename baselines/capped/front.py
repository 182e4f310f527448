"""The Pareto front: the solutions so far that no other beats in both cost and fairness."""

import math
from typing import NamedTuple

from fairk.theory import Instance, Solution
from fairk.theory.problem.fairness import within

from .descent import Centers


class ParetoPoint(NamedTuple):
    """A solution without its n labels and distances."""

    fairness: float
    cost: float
    centers: Centers


class Front:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        #: By increasing fairness, and so by decreasing cost.
        self.entries: list[ParetoPoint] = []

    def evaluate(self, centers: Centers) -> Solution:
        if centers.ndim == 2:
            return self.instance.evaluate_points(centers)
        return self.instance.evaluate(centers)

    def offer(self, centers: Centers) -> Solution:
        """Evaluate ``centers`` on every client, and keep them unless they are beaten."""
        solution = self.evaluate(centers)
        new = ParetoPoint(solution.fairness, solution.cost, centers)
        if new.cost < math.inf and not any(_beats(old, new) for old in self.entries):
            kept = [old for old in self.entries if not _beats(new, old)]
            self.entries = sorted([*kept, new], key=lambda entry: entry.fairness)
        return solution

    def cheapest(self, cap: float) -> ParetoPoint | None:
        """The cheapest entry with fairness ≤ ``cap``. This is the check of the cap."""
        fair = [entry for entry in self.entries if within(entry.fairness, cap)]
        return fair[-1] if fair else None

    def around(self, cap: float) -> list[Centers]:
        """The centres of the entries on either side of ``cap``."""
        split = sum(bool(within(entry.fairness, cap)) for entry in self.entries)
        return [entry.centers for entry in self.entries[max(0, split - 1) : split + 1]]

    @property
    def least_ratio(self) -> float:
        return self.entries[0].fairness if self.entries else math.inf


def _beats(one: ParetoPoint, other: ParetoPoint) -> bool:
    return one.fairness <= other.fairness and one.cost <= other.cost
