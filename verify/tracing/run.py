"""One traced run: who decides its branches, and what it could not trace."""

import itertools
import linecache
import sys
from collections.abc import Mapping, Sequence
from contextvars import ContextVar
from functools import lru_cache
from types import FrameType
from typing import Any, NoReturn

import numpy as np

from .forms import Condition, Constraint, Form, Valuation, all_of, below, negation

_LIBRARIES = sys.stdlib_module_names | {"fairk", "numpy", "scipy", "numba", "pandas", "sklearn"}


class Untraceable(Exception):
    """The function does what is not linear, or leaves the symbols. It names the user's line."""


def is_users(namespace: Mapping[str, Any]) -> bool:
    """Whether these are the globals of code under test, which the paper's pseudocode is too."""
    name = str(namespace.get("__name__"))
    is_library = name.partition(".")[0] in _LIBRARIES or name.startswith("namedtuple_")
    return not is_library or name == "fairk.verify.paper.pseudocode"


def place(file: str, line: int) -> str:
    return f"{file}, line {line}:\n    {linecache.getline(file, line).strip()}".rstrip(":\n ")


def users_line() -> str:
    """The end of a message: the innermost line of a user's code that is being run."""
    frame: FrameType | None = sys._getframe()
    while frame is not None and not is_users(frame.f_globals):
        frame = frame.f_back
    return "" if frame is None else f"\nIn {place(frame.f_code.co_filename, frame.f_lineno)}"


class Decider:
    """Picks the branches of one run. A subclass needs only `choose`."""

    def __init__(self) -> None:
        #: The first thing that could not be traced, even if the function caught the exception.
        self.refusal: Untraceable | None = None
        #: The operands and the place of the last ``<``.
        self.last_comparison: tuple[int, ...] = ()
        self._known: dict[Condition, bool] = {}

    def choose(self, alternatives: Sequence[Condition]) -> int:
        """The position of one that holds. At least one does; if several do, each can happen."""
        raise NotImplementedError

    def decide(self, condition: Condition) -> bool:
        if isinstance(condition, bool):
            return condition
        if (known := self._known.get(condition)) is None:
            opposite = negation(condition)
            known = self._known[condition] = self.choose((condition, opposite)) == 0
            self._known[opposite] = not known
        return known

    def least(self, forms: Sequence[Form], *, stable: bool = True) -> int:
        """The position of the least. A tie goes to the first if ``stable``, and else to any."""
        return self.choose([_is_least(tuple(forms), i, stable) for i in range(len(forms))])

    def order(self, forms: Sequence[Form], *, stable: bool, kth: int | None = None) -> list[int]:
        """Any result that ``argsort`` may have, or with ``kth`` any of ``argpartition``."""
        rest, order = list(range(len(forms))), []
        for _ in range(len(forms) if kth is None else kth + 1):
            order.append(rest.pop(self.least([forms[i] for i in rest], stable=stable)))
        if kth is None:
            return order
        return [*self._shuffled(order[:kth]), order[kth], *self._shuffled(rest)]

    def _shuffled(self, items: list[int]) -> list[int]:
        return [items.pop(self.choose([True] * len(items))) for _ in range(len(items))]


@lru_cache(maxsize=1 << 12)
def _is_least(forms: tuple[Form, ...], i: int, stable: bool) -> Condition:
    others = (j for j in range(len(forms)) if j != i)
    return all_of(below(forms[i], forms[j], strict=stable and j < i) for j in others)


class Follower(Decider):
    """Takes the path of given values of the variables: floats or fractions, by name.

    Wherever all its ``constraints`` hold, the function takes the same path.
    """

    def __init__(self, variables: Mapping[str, Any]) -> None:
        super().__init__()
        self.values = Valuation(variables)
        self.constraints: list[Constraint] = []

    def choose(self, alternatives: Sequence[Condition]) -> int:
        taken = next(i for i, each in enumerate(alternatives) if self.values.holds(each))
        self._record(alternatives[taken])
        return taken

    def least(self, forms: Sequence[Form], *, stable: bool = True) -> int:
        values = [self.values.of(form) for form in forms]
        taken = values.index(min(values))
        self._record(_is_least(tuple(forms), taken, stable))
        return taken

    def order(self, forms: Sequence[Form], *, stable: bool, kth: int | None = None) -> list[int]:
        values = np.array(
            [self.values.of(form) for form in forms], dtype=object if stable else float
        )
        if kth is None:
            order: list[int] = values.argsort(kind="stable" if stable else None).tolist()
            pairs = list(itertools.pairwise(order))
        else:
            order = values.argpartition(kth).tolist()
            pairs = [(i, order[kth]) for i in order[:kth]] + [(order[kth], j) for j in order[kth:]]
        for i, j in pairs:
            self._record(below(forms[i], forms[j], strict=stable and j < i))
        return order

    def _record(self, condition: Condition) -> None:
        self.constraints += self.values.reasons(condition)


#: The decider of the run that is being traced.
ACTIVE: ContextVar[Decider | None] = ContextVar("decider", default=None)


def decider() -> Decider:
    return ACTIVE.get() or refuse(
        "A symbol is used outside its run. Keep none, and use no threads."
    )


def refuse(why: str) -> NoReturn:
    error = Untraceable(why + users_line())
    if (active := ACTIVE.get()) is not None:
        active.refusal = active.refusal or error
    raise error
