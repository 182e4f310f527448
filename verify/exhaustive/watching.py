"""Watching a user's code as it runs, for whatever would make its traced paths prove nothing.

The tracer sees only what is done to symbols. Here we see the rest: the course that the code takes,
an endless loop, a test that tells a symbol from a float, chance, and state that outlives a call.
"""

import dis
import functools
import itertools
import pickle
import random
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import CodeType, FrameType, FunctionType, ModuleType
from typing import Any

import numpy as np

from ..tracing.run import is_users, place, users_line
from ..tracing.tracer import reachable
from .solver import Interrupted

_MOST_STEPS = 2_000_000
_INTROSPECTION = {"id", "type", "isinstance", "hasattr", "eval", "exec", "globals", "vars", "dir"}
_NEVER_A_LENGTH = {"list", "tuple", "set", "frozenset", "dict", "range", "str", "int"}
_OUTSIDE_WORLD = {"time", "datetime", "os", "posix", "nt", "secrets", "uuid", "sys", "inspect"}
_OUTSIDE_WORLD |= {"gc", "ctypes", "pathlib", "io", "_io", "threading", "subprocess"}
#: The instructions that a run executed, each frame's preceded by its code.
Course = list[CodeType | int]


class Obstacle(BaseException):
    """No proof can be had. Like Ctrl-C, it passes through a user's ``except Exception``."""


class Endless(Obstacle):
    pass


class Watcher:
    def __init__(self, functions: Any, stop: threading.Event) -> None:
        self._functions, self._stop = functions, stop
        self._library: dict[int, CodeType] = {}
        named = (item for item in reachable(functions) if type(item) is FunctionType)
        self._files = {function.__code__.co_filename for function in named}
        self._accepted: set[CodeType] = set()
        self._names_random = False
        self._state, self._chance = _state_of(functions), _state_of_chance()

    @contextmanager
    def recording(self, course: Course) -> Iterator[None]:
        """Append to ``course`` what the user's code does within this block."""
        raised: list[BaseException] = []

        def end(error: BaseException) -> None:
            raised.append(error)
            raise error

        def on_call(frame: FrameType, *_: Any) -> Any:
            if id(code := frame.f_code) in self._library:
                return None
            if code in _SEEDING and frame.f_locals.get("a") is None:
                end(Obstacle(_CHANCE + users_line()))
            if not self._is_watched(frame):
                if code not in _SEEDING:
                    self._library[id(code)] = code
                return None
            if code not in self._accepted and (why := _objection(code, frame.f_globals)):
                end(Obstacle(why))
            if code not in self._accepted:
                self._accepted.add(code)
                names = (
                    name == "random" or frame.f_globals.get(name) is random
                    for name in code.co_names
                )
                self._names_random |= any(names)
            frame.f_trace_lines, frame.f_trace_opcodes = False, True
            course.append(code)
            return on_step

        def on_step(frame: FrameType, event: str, _: Any) -> Any:
            course.append(frame.f_lasti if event == "opcode" else frame.f_code)
            if event == "return" and any(map(_has_no_fixed_order, frame.f_locals.values())):
                end(Obstacle(_SET_ORDER + users_line()))
            if not len(course) % 1024 and self._stop.is_set():
                end(Interrupted())
            if len(course) > _MOST_STEPS:
                end(Endless(f"A run may be endless: it took {_MOST_STEPS:,} steps.{users_line()}"))
            return on_step

        before = sys.gettrace()
        sys._getframe().f_trace_opcodes = True  # Python 3.12 reports none unless asked in advance
        sys.settrace(on_call)
        try:
            yield
        finally:
            sys.settrace(before)
            if raised:  # the user's code may have caught it
                raise raised[0]

    def _is_watched(self, frame: FrameType) -> bool:
        """An installed package is not, since its finalizers run at any time; unless it is named."""
        is_installed = "-packages" in frame.f_code.co_filename
        is_named = frame.f_code.co_filename in self._files
        return is_users(frame.f_globals) and (is_named or not is_installed)

    def check_state(self) -> None:
        if _state_of(self._functions) != self._state:
            raise Obstacle(
                "The function changes a variable that outlives the call, such as a counter, a "
                "cache or a generator of random numbers, so one call says nothing of the next. "
                "Keep all state inside the function, and take chance from a parameter rng."
            )

    def check_chance(self) -> None:
        (numpy_before, python_before), (numpy_now, python_now) = self._chance, _state_of_chance()
        # Other threads draw from Python's generator too, as those of a Dask worker do.
        if numpy_now != numpy_before or (self._names_random and python_now != python_before):
            raise Obstacle(_CHANCE)


_CHANCE = (
    "The function draws random numbers of its own. Give it a parameter rng, and draw with "
    "rng.choice, rng.integers, rng.permutation or rng.shuffle: the proof then covers each outcome."
)
_SET_ORDER = (
    "A set of text or of objects has another order in each process. Use a list, a dict, or a set "
    "of indices."
)
#: A generator that gets no seed, numpy's too, takes one from the system through these.
_SEEDING = (random.Random.seed.__code__, random.SystemRandom.getrandbits.__code__)


class RunTooLong(Exception):
    pass


def with_a_step_limit(function: Any) -> Any:
    """For shrinking a witness, which may meet an instance on which ``function`` never ends."""

    @functools.wraps(function, updated=())
    def limited(*arguments: Any, **options: Any) -> Any:
        steps, before = itertools.count(), sys.gettrace()

        def on_line(frame: FrameType, *_: Any) -> Any:
            if next(steps) > _MOST_STEPS // 10:
                raise RunTooLong
            return on_line

        sys.settrace(lambda frame, *_: on_line if is_users(frame.f_globals) else None)
        try:
            return function(*arguments, **options)
        finally:
            sys.settrace(before)

    return limited


def parting_place(one: Course, other: Course) -> str:
    """Where two runs last did the same thing, as the end of a message."""
    code, offset = None, 0
    for step, theirs in zip(one, other, strict=False):
        if step != theirs:
            break
        if isinstance(step, int):
            offset = step
        elif one != other:
            code, offset = step, 0
    lines = [n for low, high, n in (code.co_lines() if code else ()) if low <= offset < high and n]
    return f"\nThey part near {place(code.co_filename, lines[0])}" if code and lines else ""


def _objection(code: CodeType, namespace: dict[str, Any]) -> str:
    steps = [step for step in dis.get_instructions(code) if step.opname != "PRECALL"]
    for before, step in itertools.pairwise(steps):
        name, why = step.argval, ""
        if name == "isinstance" and _class_tested(step, steps) in _NEVER_A_LENGTH:
            continue
        is_global = step.opname in ("LOAD_GLOBAL", "LOAD_NAME")
        loaded = namespace.get(before.argval) if before.opname == "LOAD_GLOBAL" else before.argval
        if step.opname == "IS_OP" and not (before.opname == "LOAD_CONST" and before.argval is None):
            why = "`is` can tell a symbol from a float. Compare with ==, or compare indices."
        elif (is_global and name in _INTROSPECTION and name not in namespace) or (
            step.opname == "LOAD_ATTR" and name == "__class__"
        ):
            why = f"{name} can tell a symbol from a float. Take it out."
        elif (
            step.opname in ("BUILD_SET", "SET_ADD", "SET_UPDATE")
            and (
                before.opname.startswith(("FORMAT_", "BUILD_STRING"))
                or (before.opname == "LOAD_CONST" and not _is_of_numbers(before.argval))
            )
        ) or (step.opname != "CONTAINS_OP" and _has_no_fixed_order(loaded)):
            why = _SET_ORDER
        elif is_global or step.opname == "IMPORT_NAME":
            found = namespace.get(name, open if name == "open" else None) if is_global else name
            home = (
                found.__name__
                if isinstance(found, ModuleType)
                else getattr(found, "__module__", "")
            )
            if str(home if is_global else name).partition(".")[0] in _OUTSIDE_WORLD:
                why = f"With {name}, the answer may depend on more than the instance. Take it out."
        if why:
            line = (step.positions and step.positions.lineno) or code.co_firstlineno
            return f"{why}\nIn {place(code.co_filename, line)}"
    return ""


def _has_no_fixed_order(item: Any) -> bool:
    return type(item) in (set, frozenset) and not _is_of_numbers(item)


def _is_of_numbers(item: Any) -> bool:
    """The hash of text, and of most objects, differs from one process to the next."""
    if isinstance(item, set | frozenset | tuple):
        return all(map(_is_of_numbers, item))
    return isinstance(item, int | float | np.generic) and not isinstance(item, str | bytes)


def _class_tested(function: dis.Instruction, steps: list[dis.Instruction]) -> Any:
    """The name of the last argument in the call that begins at ``function``."""
    for before, step in itertools.pairwise(steps):
        if step.opname == "CALL" and step.positions and function.positions:
            same = step.positions[::2] == function.positions[::2]  # the first line and column
            if same and before.opname == "LOAD_GLOBAL":
                return before.argval
    return None


def _state_of(functions: Any) -> list[Any]:
    return [_snapshot(item) for item in reachable(functions) if not isinstance(item, ModuleType)]


def _snapshot(item: Any) -> Any:
    if callable(item):  # what functools.cache holds is hidden, so each use counts as a change
        is_cache = hasattr(type(item), "cache_info") and is_users({"__name__": item.__module__})
        return item.cache_info() if is_cache else id(item)
    if isinstance(item, Iterator):  # its state may be hidden, so it counts as changed
        return object()
    try:
        return pickle.dumps(item)
    except Exception:
        return repr(item), len(item) if hasattr(item, "__len__") else None


def _state_of_chance() -> tuple[bytes, Any]:
    return pickle.dumps(np.random.get_state()), random.getstate()
