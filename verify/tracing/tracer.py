"""Tracing a function. Meanwhile, its module sees a ``min``, ``max`` and ``np`` that know symbols.

Without them the built-in ``min`` would branch at each comparison, and ``np.zeros`` could hold no
symbol. On anything but symbols, and in other threads, they are the usual ones.
"""

import builtins
import itertools
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from types import BuiltinMethodType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from .arrays import has_symbols, wrapped
from .run import ACTIVE, Decider, is_users
from .symbols import Symbol, Unspecified, extremum, position_of


@contextmanager
def tracing(decider: Decider, *functions: Any) -> Iterator[None]:
    """Within this block ``decider`` picks the branches. ``functions`` are those that will be run.

    It raises `Untraceable` if anything could not be traced, whatever became of that exception.
    """
    users = (f for f in reachable(functions) if type(f) is FunctionType and is_users(f.__globals__))
    namespaces = list({id(f.__globals__): f.__globals__ for f in users}.values())
    _shadow(namespaces, +1)
    token = ACTIVE.set(decider)
    try:
        yield
    except Exception:
        if decider.refusal is None:
            raise
    finally:
        ACTIVE.reset(token)
        _shadow(namespaces, -1)
    if decider.refusal is not None:
        raise decider.refusal


def reachable(roots: Any) -> Iterator[Any]:
    """The functions and other objects that code can reach by name, short of libraries' globals."""
    waiting, seen = list(roots), {}
    while waiting:
        if id(item := waiting.pop()) in seen or id(item) in map(id, _SHADOWS.values()):
            continue
        seen[id(item)] = item
        yield item
        if type(item) is FunctionType:
            for cell in item.__closure__ or ():
                with suppress(ValueError):  # it is still empty
                    waiting.append(cell.cell_contents)
            waiting += [*(item.__defaults__ or ()), *(item.__kwdefaults__ or {}).values()]
            waiting += vars(item).values()
            if is_users(item.__globals__):
                names = _names(item.__code__)
                found = [item.__globals__[name] for name in names if name in item.__globals__]
                modules = [vars(m) for m in found if type(m) is ModuleType and is_users(vars(m))]
                waiting += found + [m[name] for m in modules for name in names if name in m]
        elif type(item) in (list, tuple, dict):
            waiting += itertools.islice(item.values() if type(item) is dict else item, 64)
        elif type(item) is partial:
            waiting += [item.func, *item.args, *item.keywords.values()]
        elif type(item) is MethodType:
            waiting += [item.__func__, item.__self__]
        elif type(item) is BuiltinMethodType:
            waiting.append(item.__self__)
        elif isinstance(item, type):
            waiting += vars(item).values() if is_users({"__name__": item.__module__}) else ()
        elif type(item) is not ModuleType and (
            callable(item) or is_users({"__name__": type(item).__module__})
        ):
            waiting += [type(item), *getattr(item, "__dict__", {}).values()]


@cache
def _names(code: CodeType) -> tuple[str, ...]:
    inner = (name for c in code.co_consts if isinstance(c, CodeType) for name in _names(c))
    return tuple(dict.fromkeys((*code.co_names, *inner)))


def _extremum(kind: str, *arguments: Any, key: Any = None, **options: Any) -> Any:
    usual = getattr(builtins, kind)
    if ACTIVE.get() is None or not arguments or (options and len(arguments) > 1):
        return usual(*arguments, key=key, **options)
    items = arguments[0] if len(arguments) == 1 else arguments
    pairs = [(item, item if key is None else key(item)) for item in items]
    keys = [value for _, value in pairs]
    if not pairs:
        return usual((), **options)
    if not any(type(value) is Symbol for value in keys):
        return usual(pairs, key=lambda pair: pair[1])[0]
    return extremum(kind, keys) if key is None else pairs[position_of(kind, keys)][0]


def _numpy_call(function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    if ACTIVE.get() is None:
        return function(*arguments, **options)
    name = function.__name__
    if name in ("array", "asarray", "fromiter") and arguments:
        values = list(arguments[0]) if name == "fromiter" else arguments[0]
        dtype = arguments[1] if len(arguments) > 1 else options.get("dtype")
        is_symbolic = has_symbols(values) or getattr(values, "dtype", None) == np.dtype(object)
        if is_symbolic and np.dtype(dtype) == np.float64 and options.keys() <= {"dtype", "copy"}:
            return wrapped(
                np.array(values, object, copy=options.get("copy", name != "asarray" or None))
            )
        arguments = (values, *arguments[1:])
    elif name in _TAKE_LISTS and arguments and has_symbols(arguments[0]):
        arguments = (wrapped(np.asarray(arguments[0], dtype=object)), *arguments[1:])
    result = function(*arguments, **options)
    if name.startswith("empty") and result.dtype in (np.float64, object):
        result = result.astype(object)
        result.fill(Unspecified("An entry of np.empty is read before it is set. Use np.zeros."))
    is_same = arguments and result is arguments[0]  # a copy would miss what is written into it
    return result if is_same else wrapped(result)


_TAKE_LISTS = {"min", "max", "amin", "amax", "argmin", "argmax", "sort", "argsort", "unique"}
_TAKE_LISTS |= {"partition", "argpartition"}
_MAKE_ARRAYS = {"array", "asarray", "fromiter", "full", "full_like", "zeros", "zeros_like", "ones"}
_MAKE_ARRAYS |= {"ones_like", "empty", "empty_like"}


class _Numpy(ModuleType):
    def __getattr__(self, name: str) -> Any:
        usual = getattr(np, name)
        return partial(_numpy_call, usual) if name in _TAKE_LISTS | _MAKE_ARRAYS else usual


_NUMPY = _Numpy("numpy")
_SHADOWS = {"min": partial(_extremum, "min"), "max": partial(_extremum, "max")}
_lock = threading.Lock()
_runs_in: Counter[int] = Counter()


def _shadow(namespaces: list[dict[str, Any]], change: int) -> None:
    with _lock:
        for namespace in namespaces:
            _runs_in[id(namespace)] += change
            is_on = _runs_in[id(namespace)] > 0
            for name in ("np", "numpy"):
                if namespace.get(name) is np or namespace.get(name) is _NUMPY:
                    namespace[name] = _NUMPY if is_on else np
            for name, shadow in _SHADOWS.items():
                if is_on:
                    namespace.setdefault(name, shadow)
                elif namespace.get(name) is shadow:
                    del namespace[name]
