"""One run of the algorithm under test, whatever it returns or raises."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fairk.theory import InputError, Instance
from fairk.theory.problem.answer import Adapter, Answer
from fairk.theory.problem.guarantee import cost_ratio
from fairk.theory.support.arrays import Floats

from ..evidence.inequality import Inequality, inequalities_in
from ..evidence.witness import Run
from ..evidence.witness_check import count_centers, flaw
from ..small_instances.family import Skipped
from ..small_instances.kernels import serve
from ..small_instances.reference import objective_value
from .promises import Promise

_READER = Adapter(lambda instance: None)


@dataclass(slots=True)
class Outcome:
    """One run. ``fault`` is a kind of witness and its words, for an answer that is no solution."""

    run: Run
    cost: float = 0.0
    cost_ratio: float = 0.0
    fairness: float = 0.0
    inequalities: Sequence[Inequality] = ()
    #: The largest left / right among them.
    inequality_ratio: float = 0.0
    #: The clients that contribute most to the cost and to the fairness.
    worst_clients: tuple[int, ...] = ()
    fault: tuple[str, str] | None = None
    error: Exception | None = None
    hint: str = ""


class Runner:
    """Runs an algorithm on one instance. Centres that come again are not evaluated again."""

    def __init__(
        self, promise: Promise, instance: Instance, distances: Floats, optimum: float
    ) -> None:
        self._promise, self._instance, self._optimum = promise, instance, optimum
        self.distances = distances
        self._known: dict[tuple[int, ...], Outcome] = {}

    def __call__(self, seed: Any) -> Outcome:
        promise, instance = self._promise, self._instance
        try:
            answer = promise.algorithm(instance, seed)
            if not isinstance(answer, Answer):
                answer = _READER.read(instance, answer, promise.max_centers)
        except Skipped:
            raise
        except Exception as error:
            which = "a feasible" if self._optimum < math.inf else "an infeasible"
            message = f"{str(error).rstrip('.'):.300}"
            words = f"raised {type(error).__name__} on {which} instance: {message}"
            return Outcome(Run(), fault=("exception", words), error=error)
        if answer.fault:
            return Outcome(Run(answer.center_indices), fault=("invalid", answer.fault))
        if answer.center_indices is None:
            return self._judged(answer)
        if (centers := tuple(answer.center_indices)) not in self._known:
            self._known[centers] = self._judged(answer)
        return self._known[centers]

    def _judged(self, answer: Answer) -> Outcome:
        promise, instance, centers = self._promise, self._instance, answer.center_indices
        outcome = Outcome(run := Run(centers, answer.center_points), hint=answer.hint)
        if centers is None and (why := flaw(instance, run)):
            return Outcome(Run(), fault=("invalid", f"gave an invalid answer: {why}"))
        if (count := count_centers(run)) > (most := promise.max_centers or instance.k):
            limit = f", above the guaranteed {most:g}" if promise.max_centers else ""
            outcome.fault = "centers", f"opened {count} centres with k = {instance.k}{limit}"
        elif centers is not None:
            self._measure(outcome, centers)
        elif promise.objective or promise.inequality:
            raise InputError(
                "The algorithm returned free points, and objective and inequality are functions of "
                "candidate indices. Return indices, or test the built-in cost."
            )
        else:
            solution = answer.evaluate(instance)
            outcome.cost, outcome.fairness = solution.cost, solution.fairness
        if self._optimum < math.inf:
            outcome.cost_ratio = cost_ratio(outcome.cost, self._optimum)
        return outcome

    def _measure(self, outcome: Outcome, centers: list[int]) -> None:
        promise, instance = self._promise, self._instance
        values = serve(
            self.distances, instance.weights, instance.radii, instance.power, np.array(centers)
        )
        outcome.cost, outcome.fairness, outcome.worst_clients = values[0], values[1], values[2:]
        if promise.objective is not None:
            outcome.cost = objective_value(promise.objective, instance, centers)
        if promise.inequality is not None:
            returned = promise.inequality(instance, centers.copy())
            outcome.inequalities = inequalities_in(returned, "inequality")
            outcome.inequality_ratio = highest_ratio(outcome.inequalities)


def highest_ratio(items: Sequence[Inequality]) -> float:
    return max([item.tightest()[0] for item in items if item.met], default=0.0)


def quotient(value: float, bound: float) -> float:
    return float(value / bound) if bound > 0 else math.inf if value > 0 else 0.0
