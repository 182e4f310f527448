"""A proof as an SMT-LIB script, for any solver to check."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from ..tracing.forms import Condition, Constraint, Exact, Form, Junction, negation
from .solver import expanded, with_bounds
from .walk import Path, Step

_LEGEND = """\
Every (check-sat) must answer unsat. The solver must be incremental: cvc5 --incremental FILE.

d_i_j is a distance and r_i a radius. Candidates that are no clients are numbered after them.
value_min_X and value_max_X stand for a min and a max. A check that uses one bounds it by its
arguments, on the side that matters.
choice_N picks among things that are each possible: a radius that is finite or not, an outcome of
chance, a tie in an unstable sort. A value from i up to i + 1 stands for option i.

path_N      The conditions of one run. No instance meets them and violates the statement. Where no
            condition has a constant, k-center is checked on the scale with c * OPT <= 1 < cost.
other_N     The start of some paths, and then a branch that none of them takes. No instance does.
excluded_N  The start of some paths, and then a hypothesis that fails or an impossible option.

The last check shows that every instance is in one of these three."""


def script(heading: str, axioms: Iterable[Condition], paths: Sequence[Path]) -> str:
    writer = _Writer()
    lines = [f"(assert {writer.formula(axiom)})" for axiom in axioms]
    cases: list[str] = []

    def define(kind: str, parts: Sequence[str]) -> str:
        cases.append(name := f"{kind}_{len(cases) + 1}")
        lines.append(f"(define-fun {name} () Bool {_joined('and', parts)})")
        return name

    def check(facts: Sequence[str], conditions: Sequence[Condition]) -> None:
        claim = _joined("and", [*facts, *sorted(writer.bounds_for(conditions))])
        lines.append(f"(push 1) (assert {claim}) (check-sat) (pop 1)")

    forks: dict[tuple[str, ...], dict[int, Sequence[Step]]] = {}
    for path in paths:
        parts = tuple(writer.taken(step, depth) for depth, step in enumerate(path.steps))
        name, conditions = define("path", parts), [step.condition for step in path.steps]
        for violation in path.violations:
            check([name, writer.formula(violation)], [*conditions, violation])
        for depth, step in enumerate(path.steps):
            key = (*parts[:depth], str(depth))
            forks.setdefault(key, {}).setdefault(step.taken, path.steps[: depth + 1])
    for (*start, _), branches in forks.items():
        *before, step = next(iter(branches.values()))
        ways = [writer.taken(each[-1], len(before)) for each in branches.values()]
        if step.is_choice and (impossible := writer.impossible(step, len(before))):
            define("excluded", [*start, impossible])
            ways.append(impossible)
        if len(branches) < len(step.alternatives) or not (step.is_choice or len(branches) < 3):
            name = define("other", [*start, f"(not {_joined('or', ways)})"])
            used = [*step.alternatives, *map(negation, step.alternatives)]
            check([name], [*used, *(each.condition for each in before)])
    lines += [f"(assert (not {_joined('or', cases)}))", "(check-sat)", ""]
    comments = [f"; {line}".rstrip() for line in f"{heading}\n\n{_LEGEND}".splitlines()]
    return "\n".join([*comments, "(set-logic QF_LRA)", *writer.definitions, *lines])


def _joined(kind: str, parts: Sequence[str]) -> str:
    if len(parts) > 1:
        return f"({kind} {' '.join(parts)})"
    return parts[0] if parts else {"and": "true", "or": "false", "+": "0"}[kind]


def _number(value: Exact) -> str:
    top, bottom = Fraction(value).as_integer_ratio()
    return str(top) if bottom == 1 else f"(/ {top} {bottom})"


class _Writer:
    """Names each condition once. The bounds of its min and max terms stay apart from it, so that
    it can be negated."""

    def __init__(self) -> None:
        self.definitions: list[str] = []
        self._declared: set[str] = set()
        self._names: dict[Condition, str] = {True: "true", False: "false"}
        self._bounds: dict[str, set[str]] = {"true": set(), "false": set()}

    def taken(self, step: Step, depth: int) -> str:
        parts = [self.formula(step.condition)] * (step.condition is not True)
        return _joined("and", self._option(step, depth, step.taken) + parts)

    def impossible(self, step: Step, depth: int) -> str:
        cases = [
            _joined("and", [*self._option(step, depth, i), f"(not {self.formula(condition)})"])
            for i, condition in enumerate(step.alternatives)
            if condition is not True
        ]
        return _joined("or", cases) if cases else ""

    def _option(self, step: Step, depth: int, option: int) -> list[str]:
        if not step.is_choice or (last := len(step.alternatives) - 1) == 0:
            return []
        name = self._variable(f"choice_{depth}")
        above, below = f"(>= {name} {option})", f"(< {name} {option + 1})"
        return [above] * (option > 0) + [below] * (option < last)

    def bounds_for(self, conditions: Iterable[Condition]) -> set[str]:
        return set().union(*(self._bounds[self.formula(condition)] for condition in conditions))

    def formula(self, condition: Condition) -> str:
        if condition not in self._names:
            text, bounds = self._written(condition)
            name = self._names[condition] = f"c{len(self._names)}"
            self._bounds[name] = bounds
            self.definitions.append(f"(define-fun {name} () Bool {text})")
        return self._names[condition]

    def _written(self, condition: Condition) -> tuple[str, set[str]]:
        if isinstance(condition, Junction):
            parts = condition.parts
            return _joined(condition.kind, list(map(self.formula, parts))), self.bounds_for(parts)
        assert isinstance(condition, Constraint)
        if junction := expanded(condition):
            return self._written(junction)
        plain, bounds = with_bounds(condition)
        left, right = (self._side(plain.form, sign) for sign in (1, -1))
        needed = self.bounds_for(bounds).union(map(self.formula, bounds))
        return f"({'<' if plain.strict else '<='} {left} {right})", needed

    def _side(self, form: Form, sign: int) -> str:
        terms = [(self._variable(term), sign * c) for term, c in form.terms if sign * c > 0]
        parts = [name if c == 1 else f"(* {_number(c)} {name})" for name, c in terms]
        return _joined("+", parts + [_number(sign * form.constant)] * (sign * form.constant > 0))

    def _variable(self, name: str) -> str:
        if name not in self._declared:
            self._declared.add(name)
            self.definitions.append(f"(declare-const {name} Real)")
        return name
