"""What an algorithm did on one case, beside its guarantee and the optimum."""

from collections.abc import Sequence
from typing import NamedTuple

from ..evidence.inequality import Inequality, mean_of
from ..small_instances.family import Skipped
from ..small_instances.reference import Reference, find_reference, with_objective
from ..small_instances.sketch import Case
from .coins import chance
from .one_run import Outcome, Runner, highest_ratio, quotient
from .outcomes import Outcomes
from .promises import Promise


class Attempt(NamedTuple):
    case: Case
    promise: Promise
    reference: Reference
    run: Runner
    outcomes: Outcomes

    @classmethod
    def on(cls, case: Case, promise: Promise) -> "Attempt":
        """With no runs yet. It raises `Skipped` where the guarantee says nothing."""
        instance, distances = case.instance, case.instance.distances()
        reference = find_reference(instance, distances)
        if reference.centers is None and promise.needs_feasible:
            raise Skipped("with no solution within the radii (feasible=False includes them)")
        if reference.centers is not None and promise.objective is not None:
            reference = with_objective(reference, promise.objective, instance, distances)
            if reference.centers is None:
                raise Skipped("on which the objective is infinite for every set within the radii")
        run = Runner(promise, instance, distances, reference.optimum)
        return cls(case, promise, reference, run, Outcomes())

    @property
    def cost_ratio(self) -> float:
        outcomes = self.outcomes
        return outcomes.mean if self.promise.in_expectation else max(outcomes.cost_ratios)

    @property
    def fairness(self) -> float:
        return max([answer.fairness for answer in self.outcomes.answers])

    @property
    def inequalities(self) -> Sequence[Inequality]:
        """Those of the worst run; or of the mean, if that is exact."""
        outcomes = self.outcomes
        if self.promise.inequality is None or self.is_estimate or self.fault:
            return ()
        if not self.promise.in_expectation:
            return outcomes.worst("inequality_ratio")[0].inequalities
        per_run = [answer.inequalities for answer in outcomes.answers]
        return mean_of(per_run, list(map(chance, outcomes.branches)))

    @property
    def is_estimate(self) -> bool:
        return self.promise.in_expectation and not self.outcomes.branches

    @property
    def shares(self) -> tuple[float, float, float]:
        """The fractions reached of the bounds on cost, on fairness, and of the inequality."""
        cost, fairness = self.promise.cost, self.promise.fairness
        return (
            0.0 if cost is None else quotient(self.cost_ratio, cost),
            0.0 if fairness is None else quotient(self.fairness, fairness),
            0.0 if self.promise.inequality is None else highest_ratio(self.inequalities),
        )

    @property
    def fault(self) -> Outcome | None:
        return next((answer for answer in self.outcomes.answers if answer.fault), None)

    def at_stake(self) -> set[str]:
        """The bounds that some k centres would violate here."""
        reference, promise, names = self.reference, self.promise, set()
        if promise.cost is not None and reference.highest_cost > promise.cost * reference.optimum:
            names.add("cost")
        if promise.fairness is not None and reference.highest_fairness > promise.fairness:
            names.add("fairness")
        if any(item.met and item.nontrivial for item in self.inequalities):
            names.add("inequality")
        return names
