"""A grid of experiments: data sets × sizes × k × methods × seeds."""

import os
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import Any

from fairk.theory import InputError
from fairk.theory.support.checks import real_number, whole_number

from ..specs import MethodChoice, MethodSpec, method_choices
from .dispatch import execute
from .problems import DatasetSample, load_datasets
from .runs import PlannedRun, SweptMethod
from .summary import Sweep

_PROBLEM_SETTINGS = ("power", "radii", "metric", "standardize")


def sweep(
    datasets: Any,
    methods: Iterable[MethodSpec] | Mapping[str, MethodSpec] | MethodSpec,
    *,
    k: int | Iterable[int] | None = None,
    sizes: int | Iterable[int | str] | None = None,
    seeds: int | Iterable[int] = 10,
    sample_seed: int = 0,
    time_limit: float | None = None,
    path: str | os.PathLike[str] | None = None,
    retry_failed: bool = False,
    workers: int | None = None,
    executor: Executor | None = None,
    **problem: Any,
) -> Sweep:
    """Run every method with every seed on every data set, size and k.

    Each run is made in a separate process. One that fails, crashes or passes ``time_limit``
    seconds is recorded as such, and the rest go on.

    Parameters
    ----------
    datasets
        A mapping from names to points, files or instances; a list of files; or one of these.
    methods
        As for `compare`, or a mapping from labels to such. A function may have options too.
    k
        One number or several. An `Instance` or an OR-Library file brings its own.
    sizes, sample_seed
        Numbers of rows to sample, or ``"all"``. Every method and seed gets the same sample.
    seeds
        How many, counting from 0; or a list.
    time_limit
        Seconds for each run.
    path, retry_failed
        A JSON Lines file that gets each run as it ends. Runs that it already holds are not made
        again. With ``retry_failed``, those that failed or crashed are.
    workers, executor
        How many local processes (default: one per core), or any ``concurrent.futures.Executor``.
    **problem
        ``power``, ``radii``, ``metric`` and ``standardize``. Natural radii are those of each
        sample and k. An `Instance` keeps its own k, power and radii unless they are given.

    Returns
    -------
    Sweep
        Two DataFrames. ``runs`` has a row per run. ``table`` has one per data set, size, k and
        method, with the means and 95% intervals of cost, fairness and seconds.

    Raises
    ------
    InputError
        Before any run, if a data set, a method or the file at ``path`` cannot be used.

    Examples
    --------
    >>> import fairk
    >>> line = {"line": [0, 1, 2, 10, 11, 15]}
    >>> result = fairk.sweep(line, ["greedy", "exact"], k=2, seeds=2, workers=1)
    >>> result.table[["method", "ok", "cost"]]
       method  ok  cost
    0  greedy   2  11.0
    1   exact   2   7.0
    """
    for name in problem.keys() - _PROBLEM_SETTINGS:
        raise InputError(
            f"sweep has no argument {name!r}. It takes {', '.join(_PROBLEM_SETTINGS)} for the "
            f"problem; a method's options go with it, as in ('fast', {{'gamma': 4}})."
        )
    swept_methods = _swept_methods(methods)
    ks = [None] if k is None else _numbers("k", k, least=1)
    if isinstance(seeds, Integral):
        seeds = range(whole_number("seeds", seeds, least=1))
    seed_list = _numbers("seeds", seeds, least=0)
    size_list = _numbers("sizes", "all" if sizes is None else sizes, least=1, word="all")
    sample_seed = whole_number("sample_seed", sample_seed, least=0)
    if time_limit is not None:
        time_limit = real_number("time_limit", time_limit, least=0, strict=True, infinite=True)
    problems = [
        DatasetSample(data, size or data.whole.n_clients, centers or data.whole.k, sample_seed)
        for data in load_datasets(datasets, ks[0], problem)
        for size in size_list
        for centers in ks
    ]
    for swept in swept_methods:
        swept.check_values(problems[0])
    runs = [
        PlannedRun(p, c, seed, time_limit)
        for p in problems
        for c in swept_methods
        for seed in seed_list
    ]
    records = execute(runs, path, workers=workers, executor=executor, retry_failed=retry_failed)
    return Sweep.of(records.values())


def _numbers(name: str, values: Any, *, least: int, word: str | None = None) -> list[Any]:
    """One number or several as a list, with ``None`` in the place of ``word``."""
    is_many = isinstance(values, Iterable) and not isinstance(values, str)
    numbers = [
        None if isinstance(value, str) and value == word else whole_number(name, value, least=least)
        for value in (values if is_many else [values])
    ]
    if not numbers:
        raise InputError(f"{name} is empty. Give at least one number.")
    return numbers


def _swept_methods(methods: Any) -> list[SweptMethod]:
    match methods:
        case Mapping():
            found = [replace(_choice(spec), label=str(label)) for label, spec in methods.items()]
        case str() | None:
            found = method_choices(methods)
        case (_, Mapping()):
            found = [_choice(methods)]
        case _:
            found = list(map(_choice, methods if isinstance(methods, Iterable) else [methods]))
    labels = [choice.label for choice in found]
    if not labels:
        raise InputError("methods is empty. Name at least one.")
    if twice := [label for label in labels if labels.count(label) > 1]:
        raise InputError(
            f"Two methods are called {twice[0]!r}. Pass a mapping from a label to each method."
        )
    swept_methods = [SweptMethod(choice) for choice in found]
    for swept in swept_methods:
        swept.check()
    return swept_methods


def _choice(spec: Any) -> MethodChoice:
    """As for `compare`, except that a function may have options too."""
    if isinstance(spec, partial) and not spec.args:
        spec = spec.func, spec.keywords
    match spec:
        case (function, Mapping() as options) if callable(function):
            shown = "".join(f" {name}={value}" for name, value in options.items())
            return MethodChoice(method_choices([function])[0].label + shown, function, options)
    if (choice := method_choices([spec])[0]).guarantee is not None:
        raise InputError("A sweep checks no guarantee. Pass the function alone, or use compare.")
    return choice
