"""Digests that change when data, options or the user's own code do.

A pickle would not serve: it holds line numbers, cell names and the order of sets.
"""

import dis
import functools
import hashlib
import inspect
import site
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from fairk.baselines.methods import Method

from . import first_release

_LIBRARY_FOLDERS = (
    *(sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")),
    site.getusersitepackages(),
)


def fingerprint(value: Any) -> str:
    digest = hashlib.sha256()
    for part in _parts(value, ()):
        data = part.encode(errors="backslashreplace") if isinstance(part, str) else part
        digest.update(len(data).to_bytes(8, "little"))
        digest.update(data)
    return digest.hexdigest()[:20]


def is_users_own(module_name: str | None) -> bool:
    """Whether a module is a script, a notebook or a loose file, and not an installed library."""
    name = module_name or "__main__"
    if _is_fairk(name):
        return False
    if name == "__main__" or name not in sys.modules:
        return True
    file = getattr(sys.modules[name], "__file__", None)
    return file is not None and not any(map(Path(file).is_relative_to, _LIBRARY_FOLDERS))


def _is_fairk(module_name: str | None) -> bool:
    return (module_name or "").partition(".")[0] == "fairk"


def _library_name(module_name: str | None, name: str | None) -> tuple[str | None, str | None]:
    """A name that does not change when a function or class moves within fairk."""
    if _is_fairk(module_name):
        return first_release.HOMES.get(name or "", "fairk"), name
    return module_name, name


def _parts(value: Any, above: tuple[int, ...]) -> Iterator[str | bytes]:
    """``above`` holds the objects that are being described, so that cycles end."""
    value = value.item() if isinstance(value, np.generic) else value
    if value is None or isinstance(value, bool | int | float | complex | str | bytes | range):
        yield repr(value)
    elif id(value) in above:
        yield "again"
    elif isinstance(value, np.ndarray) and value.dtype != object:
        yield from (f"{value.dtype}{value.shape}", value.tobytes())
    elif isinstance(value, set | frozenset):
        yield from sorted(map(fingerprint, value))
    else:
        yield "("
        for member in _members(value):
            yield from _parts(member, (*above, id(value)))
        yield ")"


def _members(value: Any) -> Any:
    """What decides how ``value`` behaves."""
    if isinstance(value, list | tuple | np.ndarray):
        return value.tolist() if isinstance(value, np.ndarray) else value
    if isinstance(value, Mapping):
        return sorted(value.items(), key=lambda item: fingerprint(item[0]))
    if isinstance(value, CodeType):
        return value.co_code, value.co_consts, value.co_names
    if isinstance(value, functools.partial):
        return value.func, value.args, value.keywords
    if isinstance(value, MethodType):
        return value.__func__, value.__self__
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, Method):
        return [value.name]
    if isinstance(value, ModuleType) and _is_fairk(value.__name__):
        return value.__name__ if value.__name__ in first_release.MODULES else "fairk", None
    if isinstance(value, ModuleType):
        file = Path(getattr(value, "__file__", None) or "")
        is_read = is_users_own(value.__name__) and file.is_file()
        return value.__name__, file.read_bytes() if is_read else None
    if isinstance(value, FunctionType) and is_users_own(value.__module__):
        used = {name: value.__globals__.get(name) for name in _names(value.__code__)}
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        return value.__code__, value.__defaults__, value.__kwdefaults__, cells, used
    if isinstance(value, type) and is_users_own(value.__module__):
        own = {n: v for n, v in vars(value).items() if callable(v) or not n.startswith("__")}
        return own, value.__bases__
    if isinstance(value, type):
        return _library_name(value.__module__, value.__qualname__)
    if callable(value) and hasattr(value, "__wrapped__"):  # numba.njit, functools.cache
        return [value.__wrapped__]
    if inspect.isroutine(value) or isinstance(value, np.ufunc):
        return _library_name(getattr(value, "__module__", None), getattr(value, "__name__", None))
    return type(value), _state(value)


def _names(code: CodeType) -> Iterator[str]:
    """The global names that ``code`` reads, those of its inner functions included."""
    yield from (i.argval for i in dis.get_instructions(code) if i.opname == "LOAD_GLOBAL")
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _state(value: Any) -> Any:
    if hasattr(value, "to_numpy"):
        return value.to_numpy()
    if hasattr(value, "get_params"):  # an estimator's settings, and not what it last fitted
        return value.get_params()
    if isinstance(value, np.random.Generator):
        return value.bit_generator.state
    if isinstance(value, Path):
        return str(value)
    state = getattr(value, "__dict__", {})
    if is_users_own(type(value).__module__):
        return state
    # Of a library's object only the plain settings count: the rest may be caches.
    return {n: v for n, v in state.items() if isinstance(v, int | float | str) and n[:1] != "_"}
