"""Argument checks whose messages name the place and the remedy."""

import math
from numbers import Integral, Real
from typing import Any

import numpy as np

from .arrays import Floats, Indices, Mask, as_indices
from .errors import InputError
from .labels import Names

Seed = int | np.random.Generator


def whole_number(name: str, value: Any, *, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def real_number(
    name: str, value: Any, *, least: float, strict: bool = False, infinite: bool = False
) -> float:
    """``value`` as a float that is at least ``least``, or above it when ``strict``."""
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if not (number > least if strict else number >= least) or (math.isinf(number) and not infinite):
        kind = "a number" if infinite else "a finite number"
        bound = f"above {least:g}" if strict else f"of at least {least:g}"
        raise InputError(f"{name} must be {kind} {bound}, not {value!r}.")
    return number


def float_array(name: str, values: Any) -> Floats:
    """``values`` as C-ordered float64, copied only if need be."""
    if hasattr(values, "toarray"):
        raise InputError(f"{name} is a sparse matrix. Pass {name}.toarray(), or use from_graph.")
    if np.ma.isMaskedArray(values):
        values = np.ma.filled(values.astype(float), np.nan)
    try:
        array = np.asarray(values)
        if array.dtype.kind in "cmM":
            raise TypeError(f"its type is {array.dtype}")
        return np.asarray(array, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"{name} must be an array of real numbers, with rows of equal length: {error}."
        ) from None


def reject_entries(name: str, array: Floats, bad: Mask, remedy: str) -> None:
    """Raise an error that names the first ``bad`` entry of ``array``, if there is one."""
    if bad.any():
        place = tuple(int(i) for i in np.unravel_index(int(bad.argmax()), bad.shape))
        where = f"row {place[0]}" if len(place) == 1 else f"entry {place}"
        value = "NaN" if np.isnan(array[place]) else f"{array[place]:g}"
        raise InputError(f"{name}: {where} is {value}. {remedy}")


def per_client(name: str, values: Any, n_clients: int, *, infinite: bool) -> Floats:
    """A private copy of one non-negative number per client; a single number serves for all."""
    array = float_array(name, values)
    if array.ndim == 0:
        return np.full(n_clients, real_number(name, float(array), least=0, infinite=infinite))
    if array.shape != (n_clients,):
        raise InputError(
            f"{name} has shape {array.shape}, and there are {n_clients} clients. "
            "Pass one number per client."
        )
    good = (array >= 0) & (infinite | np.isfinite(array))
    kind = "a number" if infinite else "a finite number"
    reject_entries(name, array, ~good, f"Give each client {kind} that is 0 or more.")
    return array + 0.0  # also turns -0.0, which would flip the sign of a ratio, into 0.0


def index_array(name: str, values: Any, count: int, names: Names | None = None) -> Indices:
    """A non-empty list of positions in ``range(count)``. Text is looked up in ``names``."""
    try:
        array = np.asarray(values if isinstance(values, np.ndarray) else list(values))
    except (TypeError, ValueError):
        array = np.empty(0)
    if names and array.ndim == 1 and array.dtype.kind == "U" and not isinstance(values, str):
        texts = list(map(str, names))
        for text in array.tolist():
            if (found := texts.count(text)) != 1:
                raise InputError(f"{name} holds {text!r}, and {found} places have that name.")
        return as_indices([texts.index(text) for text in array.tolist()])
    if array.ndim != 1 or array.size == 0 or array.dtype.kind not in "iu":
        raise InputError(
            f"{name} must be a non-empty list of whole numbers from 0 to {count - 1}, "
            f"not {values!r:.80}."
        )
    if array.min() < 0 or array.max() >= count:
        outside = array[(array < 0) | (array >= count)][0]
        raise InputError(f"{name} holds {outside}. Use numbers from 0 to {count - 1}.")
    return as_indices(array)


def whole_seed(seed: Seed) -> int:
    """``seed`` as a number that can be recorded and reused. A Generator gives one, and moves on."""
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(2**31 - 1))
    return whole_number("seed", seed, least=0)


def random_generator(seed: Seed) -> np.random.Generator:
    return np.random.default_rng(whole_seed(seed))


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{name} must be True or False, not {value!r}.")
    return value


def choice(name: str, value: Any, *allowed: str) -> str:
    if not isinstance(value, str) or value not in allowed:
        offer = f"{', '.join(map(repr, allowed[:-1]))} or {allowed[-1]!r}"
        raise InputError(f"{name} must be {offer}, not {value!r}.")
    return value
