"""Running several methods on one instance and comparing each with the optimum."""

import math
from collections.abc import Iterable
from dataclasses import replace

from fairk.baselines.methods import find_method
from fairk.theory import Guarantee, InfeasibleError, InputError, Instance, Solution, UndecidedError
from fairk.theory.problem.fairness import within
from fairk.theory.problem.guarantee import cost_ratio, judge
from fairk.theory.solvers.outcome import ContradictionError, exceeds
from fairk.theory.support.checks import Seed, whole_seed
from fairk.theory.support.progress import report

from .comparison import Comparison, Row
from .solving import check_run, solve, solve_with
from .specs import MethodChoice, MethodSpec, method_choices

_Result = Solution | InputError | InfeasibleError | UndecidedError | ContradictionError


def compare(
    instance: Instance,
    methods: Iterable[MethodSpec] | str | None = None,
    *,
    seed: Seed = 0,
    time_limit: float | None = 60,
) -> Comparison:
    """Run each method, find OPT, and check each bicriteria approximation guarantee.

    "held" and "broken" are about this one run; `fairk.verify.falsify` searches for a bad instance.

    Parameters
    ----------
    instance
        The problem.
    methods
        Names; pairs such as ``("anchored", {"swap_size": 1})``; functions from an instance to
        centres; or pairs of such a function and its `Guarantee`. By default the paper's
        algorithms, ``lp-round`` and ``exact``; ``"all"`` is the whole table.
    seed
        For the methods, and for a function that takes ``seed`` or requires ``rng``.
    time_limit
        Seconds for each method, for a function that takes ``time_limit``, and for finding OPT.

    Returns
    -------
    Comparison
        A method that cannot serve the instance gets a note. If results contradict each other,
        ``contradiction`` says which, and nothing counts as proved.

    Raises
    ------
    InputError
        A name, an option or a guarantee is invalid, or a function does not return 1 to k centres.

    Examples
    --------
    >>> import fairk
    >>> instance = fairk.Instance.from_points([0, 1, 2, 10, 11, 15], k=2)
    >>> def first(instance):
    ...     return range(instance.k)
    >>> comparison = fairk.compare(instance, ["exact", (first, fairk.Guarantee(cost=3))])
    >>> comparison.optimum, comparison.broken
    (7.0, ('first',))
    """
    check_run(instance, seed := whole_seed(seed), time_limit)
    chosen = method_choices(methods)
    guarantees = [
        _guarantee(instance, choice) for choice in chosen
    ]  # bad options fail before any work
    results, hints = zip(*(_run(instance, e, seed, time_limit) for e in chosen), strict=True)
    evidence = [(choice.label, result) for choice, result in zip(chosen, results, strict=True)]
    if not any(map(_settles, chosen, results)):
        evidence.append(
            ("exact", _run(instance, MethodChoice("exact", "exact"), seed, time_limit)[0])
        )

    comparison = _what_is_known(instance, evidence)
    if comparison.infeasible is not None:
        comparison = replace(comparison, least_feasible_scale=_least_scale(instance, time_limit))
    runs = zip(chosen, guarantees, results, hints, strict=True)
    return replace(comparison, rows=tuple(_row(comparison, *run) for run in runs))


def _guarantee(instance: Instance, choice: MethodChoice) -> Guarantee:
    if not isinstance(choice.method, str):
        choice.adapter()  # refuses a function that cannot be called
        if choice.guarantee and choice.guarantee.needs_metric and instance.metric_violation:
            return Guarantee(source=choice.guarantee.source, note=instance.metric_violation)
        return choice.guarantee or Guarantee()
    report(f"checking the hypotheses of {choice.label}")
    return find_method(choice.method).guarantee(instance, **choice.options)


def _run(
    instance: Instance, choice: MethodChoice, seed: int, time_limit: float | None
) -> tuple[_Result, str]:
    """The result, and a hint to show if it violates the guarantee."""
    report(f"running {choice.label}")
    if adapter := choice.adapter():
        return solve_with(adapter, choice.label, instance, seed, time_limit)
    try:
        name = str(choice.method)
        return solve(instance, name, seed=seed, time_limit=time_limit, **choice.options), ""
    except (InputError, InfeasibleError, UndecidedError, ContradictionError) as error:
        return error, ""


def _is_mip(choice: MethodChoice) -> bool:
    """Whether the method's optimum is only as accurate as an outside solver."""
    return choice.method == "mip"


def _proves_infeasible(result: _Result) -> bool:
    """Infeasibility at smaller radii does not imply it at the instance's own."""
    return isinstance(result, InfeasibleError) and result.radius_scale >= 1


def _settles(choice: MethodChoice, result: _Result) -> bool:
    """Whether a run of ``exact`` would add nothing to this result."""
    is_optimal = isinstance(result, Solution) and result.optimal and not _is_mip(choice)
    return choice.method == "exact" or is_optimal or _proves_infeasible(result)


def _what_is_known(instance: Instance, evidence: list[tuple[str, _Result]]) -> Comparison:
    """Bounds on OPT: the best lower bound, and the cheapest set of candidates that is fair."""
    lower, prover = max((_lower_bound(result), label) for label, result in evidence)
    upper, finder = min((_upper_bound(result), label) for label, result in evidence)
    proofs = [(label, str(result)) for label, result in evidence if _proves_infeasible(result)]
    conflicts = [str(result) for _, result in evidence if isinstance(result, ContradictionError)]
    found = f"{finder} found a solution within the radii that costs {upper:.10g}"
    if proofs and upper < math.inf:
        conflicts.append(f"{proofs[0][0]} reports that there is no solution, and {found}.")
    if exceeds(lower, upper):
        conflicts.append(f"{prover} reports that OPT is at least {lower:.10g}, and {found}.")
    if conflicts:
        return Comparison(instance, (), None, 0.0, upper, contradiction=" ".join(conflicts))
    optimum = upper if upper <= lower < math.inf else None
    infeasible = proofs[0][1] if proofs else None
    return Comparison(instance, (), optimum, min(lower, upper), upper, infeasible)


def _lower_bound(result: _Result) -> float:
    if isinstance(result, Solution) and result.optimal:
        return max(result.cost, result.lower_bound or 0.0)
    return (result.lower_bound or 0.0) if isinstance(result, Solution | UndecidedError) else 0.0


def _upper_bound(result: _Result) -> float:
    if isinstance(result, Solution) and result.center_indices is not None:
        return result.cost if within(result.fairness, 1.0) else math.inf
    return math.inf


def _least_scale(instance: Instance, time_limit: float | None) -> float | None:
    from fairk.baselines.exact.scale import least_feasible_scale

    report("looking for the least scale of the radii that admits a solution")
    try:
        return least_feasible_scale(instance, time_limit=time_limit)
    except (InputError, UndecidedError):
        return None


def _row(
    known: Comparison, choice: MethodChoice, guarantee: Guarantee, result: _Result, hint: str
) -> Row:
    if _proves_infeasible(result):
        note = "no solution, as the instance is infeasible"
        return Row(choice.label, None, guarantee, note=note if known.infeasible else "no solution")
    if not isinstance(result, Solution):
        return Row(choice.label, None, guarantee, note=f"no result. {result}")
    if result.timed_out:
        guarantee = replace(guarantee, cost=None, note="stopped at the time limit")
    elif result.note:
        guarantee = replace(guarantee, cost=None, note=f"not proved optimal: {result.note}")
    elif known.infeasible is not None and guarantee.cost is not None:
        guarantee = replace(
            guarantee, cost=None, note="without an OPT there is no guarantee on cost"
        )
    if choice.guarantee and guarantee.fairness is not None and known.upper_bound == math.inf:
        note = "its guarantee is for feasible instances, and this is not known to be one"
        guarantee = replace(guarantee, cost=None, fairness=None, note=note)
    if known.contradiction is not None:
        result = replace(result, optimal=False, lower_bound=None)
    ratio = None if known.optimum is None else cost_ratio(result.cost, known.optimum)
    bounds = known.lower_bound, known.upper_bound
    verdict = judge(guarantee, result.cost, result.fairness, *bounds, by_solver=_is_mip(choice))
    note = hint if hint and verdict == "broken" else guarantee.note
    return Row(choice.label, result, guarantee, ratio, verdict, note)
