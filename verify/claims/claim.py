"""A mathematical statement as an object that can be put to the test."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from fairk.theory import InputError, Instance
from fairk.theory.support.checks import whole_number
from fairk.theory.support.display import printable

from ..adversary.engine import search
from ..adversary.trial import Findings, Measurement
from ..arithmetic.exact_numbers import is_exact
from ..arithmetic.rational import EXCESS
from ..evidence.inequality import Inequality as Inequality
from ..evidence.recheck import Recheck
from ..evidence.witness import Run, Witness
from ..evidence.witness_check import check_answer, check_metric
from ..guarantees.judging import PromiseTest
from ..guarantees.one_run import Declined
from ..guarantees.promises import Promise
from ..small_instances.family import Family
from ..small_instances.reference import find_reference
from ..small_instances.sketch import Case
from .example import Example

VERDICTS = ("survived", "refuted", "vacuous")


@printable
@dataclass(frozen=True, kw_only=True)
class Claim:
    """A statement, the instances that it is about, and a ``test`` of one example.

    Attributes
    ----------
    test
        From an `Example` to an `Inequality`, or several; ``None`` outside the hypotheses. It is
        called on floats, and again on fractions before a violation is believed.
    instances, examples
        A `Family` or a Hypothesis strategy, and how many examples to try at depth 1; or a tuple
        of each.
    recorded
        The verdict that a run is expected to give.
    known
        Constructed counterexamples, as (instance, centres), for when the search finds none. They
        must meet the hypotheses like any other.
    conjecture
        Nobody has proved the statement, so surviving the search is all that speaks for it.

    Examples
    --------
    >>> from fairk.verify import Claim, Family, Inequality, verify_claims
    >>> claim = Claim(
    ...     name="any-centre",
    ...     statement="Any centre costs at most 2 · OPT.",
    ...     test=lambda x: Inequality(x.cost(x.centers), 2 * x.cost(x.optimum)),
    ...     instances=Family(geometry="line", k=1, radii=None),
    ... )
    >>> verify_claims(claim)[0].verdict
    'refuted'
    """

    name: str
    statement: str
    test: Callable[[Example], Any]
    instances: Any
    hypotheses: str = ""
    source: str = ""
    examples: int | tuple[int, ...] = 1000
    recorded: str = "survived"
    known: Sequence[tuple[Instance, Sequence[int]]] = ()
    conjecture: bool = False

    def __post_init__(self) -> None:
        if not (isinstance(self.name, str) and self.name and callable(self.test)):
            raise InputError("A claim needs a name, and a test that is a function of an Example.")
        if self.recorded not in VERDICTS:
            raise InputError(f"recorded must be one of {VERDICTS}, not {self.recorded!r}.")
        for _, examples in self.parts:
            whole_number("examples", examples, least=1)

    @property
    def parts(self) -> list[tuple[Any, int]]:
        """Each source of instances with its number of examples."""
        sources = self.instances if isinstance(self.instances, tuple | list) else [self.instances]
        counts = self.examples
        if not isinstance(counts, tuple | list):
            counts = (counts,) * len(sources)
        if len(counts) != len(sources) or not sources:
            raise InputError("Give examples as one number, or one for each source of instances.")
        return list(zip(sources, counts, strict=True))

    def search(self, instances: Any, examples: int, seed: int) -> Findings[Witness]:
        least = min(20, 1 + examples // 20)
        return self._search(instances, self._measure, self._confirm, examples, seed, least)

    def known_witness(self) -> Witness | None:
        for number, (instance, centers) in enumerate(self.known):
            case = Case(instance, tuple(centers), 0)
            if not (hypotheses := self._hypotheses(instance, centers)).passed:
                why = hypotheses.as_remarks()
                warnings.warn(f"known[{number}] of {self.name} is left out.{why}", stacklevel=2)
            elif witness := self._confirm(case):
                return witness
        return None

    def recheck(self, witness: Witness, found: Recheck) -> None:
        if witness.kind != "claim":
            found.fail(f"{self.name} is an inequality, and this witness is of kind {witness.kind}")
            return
        instance, centers = witness.instance, witness.center_indices or []
        found.lines += self._hypotheses(instance, centers).lines
        if not found.passed:
            return
        case = Case(instance, tuple(centers), witness.seed or 0)
        if not any(item.met for item in self._inequalities(Example(case, exact=True))):
            found.fail(f"this example is outside the claim's hypotheses. {self.hypotheses}")
        elif (again := self._confirm(case)) is None:
            found.fail("the claim is not violated on this example")
        elif again.center_indices != sorted(centers):
            found.fail("the centres do not meet the claim's hypotheses")
        elif witness.optimal_indices not in (None, again.optimal_indices):
            found.fail(f"the optimum is {again.optimal_indices}, not {witness.optimal_indices}")
        else:
            stated = [witness.observed, witness.allowed]
            agree = None not in stated and np.allclose(
                np.array(stated), np.array([again.observed, again.allowed]), float(EXCESS), atol=0
            )
            found.require(
                agree, again.description, f"the sides are not as stated: {again.description}"
            )

    def _search(
        self, instances: Any, measure: Any, confirm: Any, examples: int, seed: int, least: int = 0
    ) -> Findings[Witness]:
        def confirm_inside(case: Case, measurement: Measurement) -> Any:
            witness = confirm(case, measurement)
            return witness if witness and self._hypotheses(case.instance, case.centers) else None

        return search(
            instances,
            measure,
            confirm_inside,
            seed=seed,
            max_examples=examples,
            vary_centers=True,
            vary_seed=True,
            least_nontrivial=least,
        )

    def _hypotheses(self, instance: Instance, centers: Sequence[int] | None) -> Recheck:
        """Those that the sources of instances stand for. The others are the test's own affair."""
        found, m = Recheck(""), instance.n_candidates
        valid = {center for center in centers or () if 0 <= center < m}
        families = [source for source, _ in self.parts if isinstance(source, Family)]
        reasons = [family.why_outside(instance) for family in families]
        if centers is not None and not len(valid) == len(centers) == min(instance.k, m):
            found.fail(f"the centres must be {min(instance.k, m)} distinct candidates")
        elif None in reasons:
            found.confirm("the instance is in the claim's family, and a metric in exact arithmetic")
        elif len(families) == len(self.parts):
            why = "; or else ".join(dict.fromkeys(map(str, reasons)))
            found.fail(f"the instance is outside the hypotheses: {why}")
        else:
            found.skip("that the claim's own strategy can draw this instance")
            check_metric(instance, found)
        return found

    def _inequalities(self, example: Example) -> list[Inequality]:
        result = self.test(example)
        items = result if isinstance(result, list | tuple) else [] if result is None else [result]
        if not all(isinstance(item, Inequality) for item in items):
            raise InputError(
                f"The test of {self.name} returned {result!r:.80}. Return an Inequality, a list "
                "of them, or None."
            )
        return list(items)

    def _measure(self, case: Case) -> Measurement | None:
        if not (items := self._inequalities(Example(case))):
            return None
        ratio = max((item.tightest()[0] for item in items if item.met), default=0.0)
        return Measurement(
            ratio,
            nontrivial=ratio > 1 or any(item.met and item.nontrivial for item in items),
            met=any(item.met for item in items),
            guides=[
                float(g)
                for item in items
                if item.guide is not None
                for g in np.atleast_1d(item.guide)
            ],
        )

    def _confirm(self, case: Case, _: Measurement | None = None) -> Witness | None:
        example = Example(case, exact=True)
        for item in self._inequalities(example):
            left, right = item.tightest()[1:] if item.met else (0, 0)
            if not (is_exact(left) and is_exact(right)):
                raise InputError(
                    f"The test of {self.name} computes with floats, so it cannot be rechecked. Use "
                    "the Example's tables, and example.number(0.5) for a constant."
                )
            if left > right + abs(right) * EXCESS:
                return Witness(
                    kind="claim",
                    claim=self.name,
                    description=f"{item.words} fails: {_shown(left)} > {_shown(right)}.",
                    instance=case.instance,
                    observed=float(left),
                    allowed=float(right),
                    center_indices=example.centers,
                    optimal_indices=vars(example).get("optimum"),  # if the test asked for it
                    seed=case.seed,
                )
        return None


@printable
@dataclass(frozen=True, kw_only=True)
class GuaranteeClaim(Claim):
    """A claim whose ``test`` returns a `Promise`, which is then tried as `falsify` would."""

    def search(self, instances: Any, examples: int, seed: int) -> Findings[Witness]:
        test = PromiseTest(self._promise_on, seed=seed)

        def confirm(case: Case, measurement: Measurement) -> Witness | None:
            return self._named(test.confirm(case, measurement), case)

        found = self._search(instances, test.measure, confirm, examples, seed)
        return test.settle(found, confirm)

    def recheck(self, witness: Witness, found: Recheck) -> None:
        if witness.kind == "claim":
            found.fail(f"{self.name} is about an algorithm, and this witness records no run")
            return
        found.lines += self._hypotheses(witness.instance, witness.case_indices).lines
        if not found.passed:
            return
        can_run = witness.case_indices is not None and witness.case_seed is not None
        check_answer(witness, found, was_run_again=can_run)
        if not can_run:
            found.skip(f"that the algorithm of {self.name} gave this answer, under this promise")
        elif found.passed:
            case = Case(witness.instance, tuple(witness.case_indices or ()), witness.case_seed or 0)
            self._run_again(case, witness, found)

    def _run_again(self, case: Case, witness: Witness, found: Recheck) -> None:
        promise = self._promise_on(case)
        reference = find_reference(case.instance, case.instance.distances())
        if promise is None or reference is None:
            found.fail("the claim promises nothing on this instance")
            return
        factors = {"fairness": promise.fairness, "cost": None, "expected-cost": None}
        factors["expected-cost" if promise.in_expectation else "cost"] = promise.cost
        if witness.max_centers != promise.max_centers:
            found.fail(f"{promise.label} promises another number of centres")
        elif factors.get(witness.kind, witness.allowed) != witness.allowed:
            found.fail(f"{promise.label} does not promise a {witness.kind} of {witness.allowed:g}")
        elif witness.kind == "expected-cost":  # recorded runs may be picked, so draw new ones
            if (again := self._confirm(case)) and again.kind == witness.kind:
                found.confirm(f"run again: {again.description}")
            else:
                found.skip(f"that {promise.label} gave these runs: new ones reject nothing")
        else:
            seed = case.seed if witness.seed is None else witness.seed
            try:
                answer = promise.runner(case.instance, reference)(seed)
            except Declined:
                found.fail(f"{promise.label} does not accept this instance")
                return
            fault = None if witness.kind in factors else witness.kind
            found.require(
                (answer.fault and answer.fault[0]) == fault and _same_run(answer.run, witness),
                f"{promise.label}, run again, gives this answer",
                f"{promise.label}, run again, gives another answer",
            )

    def _promise_on(self, case: Case) -> Promise | None:
        promise: Promise | None = self.test(Example(case))
        return promise

    def _confirm(self, case: Case, _: Measurement | None = None) -> Witness | None:
        test = PromiseTest(self._promise_on)
        measurement = test.measure(case)
        return self._named(test.confirm(case, measurement) if measurement else None, case)

    def _named(self, witness: Witness | None, case: Case) -> Witness | None:
        return witness and replace(
            witness, claim=self.name, case_indices=list(case.centers), case_seed=case.seed
        )


def _same_run(run: Run, witness: Witness) -> bool:
    if run.center_points is None or witness.center_points is None:
        return run.center_indices == witness.center_indices
    same_shape = run.center_points.shape == witness.center_points.shape
    close = same_shape and np.allclose(run.center_points, witness.center_points, float(EXCESS), 0)
    return close and witness.center_indices is None


def _shown(value: Fraction | float) -> str:
    return f"{float(value):.10g}"
