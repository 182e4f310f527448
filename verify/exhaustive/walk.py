"""The walk over paths: depth first, running the function again from its start for each."""

import math
import threading
import traceback
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fairk.theory import Instance

from ..evidence.instance_fields import instance_as_python
from ..tracing.forms import Condition, Exact, Form, Valuation, any_of
from ..tracing.run import Decider, Follower, Untraceable, is_users, place, users_line
from ..tracing.symbols import Symbol
from ..tracing.tracer import tracing
from .domain import Choices, SymbolicInstance
from .solver import Interrupted, Solver
from .statements import Excess, Observation, Replay, Statement
from .violations import MARGINS, in_doubles, in_whole_numbers, violations
from .watching import Course, Endless, Obstacle, Watcher, parting_place

_MOST_DECISIONS = 300
#: A task ends after this many of z3's steps, about two seconds. A path counts as some too.
_WORK, _WORK_PER_PATH = 50_000_000, 100_000
_NOT_DETERMINISTIC = "The function is not deterministic: two runs on one instance differ."


class Step(NamedTuple):
    """One branching. In a choice several ``alternatives`` may hold, or none; otherwise just one."""

    alternatives: tuple[Condition, ...]
    taken: int
    is_choice: bool

    @property
    def condition(self) -> Condition:
        return self.alternatives[self.taken]


Steps = tuple[Step, ...]


class Path(NamedTuple):
    """A path on which none of the ``violations`` can occur."""

    steps: Steps
    violations: Sequence[Condition]
    #: Whether anything was claimed on it.
    is_tested: bool = True


class Suspect(NamedTuple):
    """A violation in real arithmetic: instances that may show it, and words in case none does."""

    instances: list[Instance]
    picks: list[int]
    words: str


@dataclass
class Progress:
    """What a task did. It ends at the first suspect or obstacle."""

    waiting: list[Steps]
    paths: list[Path] = field(default_factory=list)
    suspect: Suspect | None = None
    obstacle: str = ""
    timed_out: bool = False


class _Outside(BaseException):
    """No instance on this path meets the hypotheses."""


class _Walker(Decider):
    """Repeats ``script``, and then goes where its example does. The other branches wait."""

    def __init__(self, script: Steps, values: dict[str, Exact], solver: Solver) -> None:
        super().__init__()
        self._script, self._solver = script, solver
        self.steps: list[Step] = []
        self.waiting: list[Steps] = []
        self.picks: list[int] = []
        #: Why the run must end. It is kept because the user's code may catch the exception.
        self.ending: BaseException | None = None
        self._is_choice = False
        self._take(values, [step.condition for step in script])

    @property
    def conditions(self) -> list[Condition]:
        return [step.condition for step in self.steps]

    def _take(self, values: dict[str, Exact], conditions: list[Condition]) -> None:
        self.values = in_whole_numbers(values)
        if self.values != values and not all(map(Valuation(self.values).holds, conditions)):
            self.values = values
        self._valuation = Valuation(self.values)

    def choose(self, alternatives: Sequence[Condition]) -> int:
        try:
            if self.ending is not None:
                raise self.ending
            self.steps.append(self._step(tuple(alternatives)))
        except (Obstacle, Interrupted, _Outside) as ending:
            self.ending = ending
            raise
        return self.steps[-1].taken

    def _step(self, alternatives: tuple[Condition, ...]) -> Step:
        if (depth := len(self.steps)) < len(self._script):
            if self._script[depth].alternatives != alternatives:
                raise Obstacle(_NOT_DETERMINISTIC + users_line())
            return self._script[depth]
        if depth > _MOST_DECISIONS:
            raise Endless(f"A run may be endless: it took {depth - 1} decisions.{users_line()}")
        options = [Step(alternatives, i, self._is_choice) for i in range(len(alternatives))]
        taken = next((step for step in options if self._valuation.holds(step.condition)), None)
        if taken is None:  # a hypothesis, which the example fails
            taken, conditions = options[0], [*self.conditions, alternatives[0]]
            if (values := self._solver.solve(conditions)) is None:
                self.steps.append(taken)
                raise _Outside
            self._take(values, conditions)
        others = [step for step in options if step is not taken and step.condition is not False]
        self.waiting += [(*self.steps, step) for step in reversed(others)]
        return taken

    def _chosen(self, branch: Callable[[], Any]) -> Any:
        self._is_choice = True
        try:
            return branch()
        finally:
            self._is_choice = False

    def order(self, forms: Sequence[Form], *, stable: bool, kth: int | None = None) -> list[int]:
        def usual() -> list[int]:
            return Decider.order(self, forms, stable=stable, kth=kth)

        return usual() if stable else list(self._chosen(usual))

    def pick(self, count: int, *, replayed: bool = True) -> int:
        taken: int = self._chosen(lambda: self.choose([True] * count))
        self.picks += [taken] * replayed
        return taken

    def assume(self, condition: Condition) -> None:
        if condition is not True:
            self._chosen(lambda: self.choose([condition]))

    def check_ending(self) -> None:
        if self.ending is not None:
            raise self.ending
        if len(self.steps) < len(self._script):
            raise Obstacle(_NOT_DETERMINISTIC)


class _Again(Replay):
    """The choices of a traced run, with those of the infinite radii too."""

    def __init__(self, picks: Sequence[int], limited: Sequence[bool]) -> None:
        super().__init__(picks)
        self._limited = iter(limited)

    def pick(self, count: int, *, replayed: bool = True) -> int:
        return super().pick(count) if replayed else int(not next(self._limited))


class _TieFinder(Follower):
    """Notes the first comparison that doubles may decide otherwise than real numbers do."""

    def __init__(self, values: Mapping[str, float], course: Course) -> None:
        super().__init__(values)
        self._course, self._scale = course, max(values.values(), default=0)
        self._is_inexact = self._scale > 2**40 or any(v % 2**-10 for v in values.values())
        #: How long the course was then. Rounding explains no difference before that.
        self.first_tie: int | None = None

    def _record(self, condition: Condition) -> None:
        for form, _ in self.values.reasons(condition) if self.first_tie is None else ():
            if abs(self.values.of(form)) <= 1e-12 * self._scale and self._may_round(form):
                self.first_tie = len(self._course)

    def _may_round(self, form: Form) -> bool:
        terms = [(term, c) for term, c in form.terms if self.values.of_term(term)]
        numbers = [form.constant, *(c for _, c in terms)]
        return (
            self._is_inexact
            or any(1024 % number.denominator for number in numbers)
            or any(self._may_round(inner) for term, _ in terms for inner in term.arguments)
        )


class Walk:
    """One task: some of the paths that begin as one of ``waiting`` does.

    It has a solver of its own and counts steps, not time. So it does the same on any worker.
    """

    def __init__(self, statement: Statement, waiting: list[Steps], stop: threading.Event) -> None:
        self._statement, self._domain, self._stop = statement, statement.domain, stop
        self._axioms = list(self._domain.axioms())
        self.solver = Solver(self._axioms, self._domain.generic_values)
        self._watcher = Watcher(statement.functions, stop)
        self.progress = Progress(list(waiting))

    def run(self) -> Progress:
        progress = self.progress
        try:
            while progress.waiting and progress.suspect is None:
                if self._stop.is_set():
                    raise Interrupted
                if self._visit(progress.waiting.pop()) and self._is_spent():
                    break
            self._watcher.check_chance()
            progress.timed_out = self._stop.is_set()  # no answer of an interrupted solver counts
        except Interrupted:
            progress.timed_out = True
        except (Obstacle, Untraceable) as obstacle:
            progress.obstacle = str(obstacle)
        return progress

    def _is_spent(self) -> bool:
        return self.solver.work + _WORK_PER_PATH * len(self.progress.paths) > _WORK

    def _visit(self, script: Steps) -> bool:
        """Finish one path that begins with ``script``, if any instance takes it."""
        values: Any = self._domain.generic_values
        if script and (values := self.solver.solve([step.condition for step in script])) is None:
            return False
        walker, course = _Walker(script, values, self.solver), Course()
        try:
            seen, excesses = self._traced(walker, walker, course)
            walker.check_ending()
        except _Outside:
            self.progress.paths.append(Path(tuple(walker.steps), [True], is_tested=False))
            return True
        except Endless as endless:
            example = instance_as_python(self._example(walker.values))
            raise Obstacle(f"{endless}\nIt takes that long on this instance:\n{example}") from None
        finally:
            self.progress.waiting += walker.waiting
        conditions = walker.conditions
        questions = [True] if seen.fault else violations(excesses, conditions)
        if any(self.solver.solve([*conditions, each]) is not None for each in questions):
            self.progress.suspect = self._suspect(walker, seen, excesses)
        else:
            self._watcher.check_state()
            self._compare_with_floats(walker, seen, course)
            is_tested = seen.is_bounded or bool(seen.sides)
            self.progress.paths.append(Path(tuple(walker.steps), questions, is_tested))
        return True

    def _observed(self, instance: Any, choices: Choices, course: Course) -> Observation:
        observe = self._statement.observer(instance, choices)
        try:
            with self._watcher.recording(course):
                return observe()
        except Exception as error:
            return Observation(fault=f"raised {type(error).__name__}", error=error)

    def _traced(
        self, decider: Decider, choices: Choices, course: Course
    ) -> tuple[Observation, list[Excess]]:
        with tracing(decider, *self._statement.functions):
            instance = self._instance = SymbolicInstance(self._domain, choices)
            seen = self._observed(instance, choices, course)
            return seen, [] if seen.fault else self._statement.excesses(seen, instance)

    def _example(self, values: Mapping[str, Any]) -> Instance:
        """An ordinary instance, with infinite radii where the last traced run had them."""
        return self._domain.instance(values, self._instance.limited)

    def _compare_with_floats(self, walker: _Walker, seen: Observation, course: Course) -> None:
        """The tracer is trusted code, so each path's example is also run on floats."""
        values = {name: float(value) for name, value in walker.values.items()}
        instance, usual_course = self._example(values), Course()
        usual = self._observed(instance, Replay(walker.picks), usual_course)
        self._watcher.check_state()
        if usual_course == course and _agree(seen, usual, Valuation(values)):
            return
        # An unstable sort, or the rounding of the example, may have led it to another path.
        follower = _TieFinder(values, course := Course())
        seen, _ = self._traced(follower, _Again(walker.picks, self._instance.limited), course)
        if usual_course == course and _agree(seen, usual, follower.values):
            return
        if (tie := follower.first_tie) is not None and course[:tie] == usual_course[:tie]:
            return  # doubles round on this example, and so fall on the other side of a tie
        raise Obstacle(
            "The function does not do the same on symbols as on floats, so its paths prove "
            "nothing. Look for an except clause, a test of a dtype, a cache, or rounding."
            + parting_place(course, usual_course)
        )

    def _suspect(self, walker: _Walker, seen: Observation, excesses: list[Excess]) -> Suspect:
        path, examples = walker.conditions, []
        words = (
            "In real arithmetic the bound is exceeded, but only by a relative 4e-9 or less, which "
            "is too little for a witness. A tolerance in the code does that: raise the bound a "
            "little, or take the tolerance out."
        )
        for margin in MARGINS[:1] if seen.fault else MARGINS:
            asked = [True] if seen.fault else violations(excesses, path, margin)
            found = (self.solver.solve([*path, each]) for each in asked)
            if (values := next((each for each in found if each is not None), None)) is None:
                continue
            shown = seen.fault + (f" ({seen.error})" if seen.error else "") or "breaks the bound"
            words = (
                f"On symbols, the function {shown}, but no ordinary run within the hypotheses "
                "confirms that. The cause may be a tie that an unstable sort is free to break the "
                "other way (pass kind='stable'), rounding, or code that cannot take symbols."
                + _raising_line(seen.error)
            )
            smaller = [] if seen.fault else violations(excesses, path, margin * 3 / 4, scaled=False)
            violated = any_of(smaller or [True])
            if doubles := in_doubles(values, [*path, violated, *self._axioms]):
                examples.append(self._example(doubles))
                if len(examples) == 2:
                    break
        return Suspect(examples, walker.picks, words)


def _raising_line(error: BaseException | None) -> str:
    entries = list(traceback.walk_tb(error.__traceback__)) if error else []
    own = [place(f.f_code.co_filename, line) for f, line in entries if is_users(f.f_globals)]
    return f"\nIn {own[-1]}" if own else ""


def _agree(traced: Observation, usual: Observation, values: Valuation) -> bool:
    def is_close(symbol: Any, number: Any) -> bool:
        if type(symbol) is not Symbol:
            return bool(symbol == number) or math.isclose(symbol, number, rel_tol=1e-9)
        size = sum(abs(values.of_term(term) * c) for term, c in symbol.form.terms)
        return math.isclose(
            values.of(symbol.form), number, rel_tol=1e-9, abs_tol=1e-9 * (size or 1)
        )

    shapes = [(each.answer, each.fault, len(each.sides)) for each in (traced, usual)]
    pairs = zip(traced.sides, usual.sides, strict=True)
    return shapes[0] == shapes[1] and all(
        all(map(is_close, ours, theirs)) for ours, theirs in pairs
    )
