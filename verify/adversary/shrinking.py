"""From a counterexample to one that a person can check on paper."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import reduce

import numpy as np

from ..small_instances.sketch import GRID, LONGEST, Sketch

_ROUND_SIZES = (1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 30, 50, 100, 200, 500, 1000, 10_000)


def shrink(sketch: Sketch, still_breaks: Callable[[Sketch], bool]) -> Sketch:
    """Take simpler sketches that are still counterexamples, until there is none."""
    tried: set[bytes] = set()

    def first_simpler(others: Iterator[Sketch]) -> Sketch | None:
        limit = _complexity(sketch)
        for other in others:
            other.snap()
            if _complexity(other) < limit and other.key() not in tried:
                tried.add(other.key())
                if still_breaks(other):
                    return other
        return None

    while True:
        before = sketch
        for variants in (_smaller, _plainer, _in_other_units, _with_one_number_rounded):
            while (simpler := first_simpler(variants(sketch))) is not None:
                sketch = simpler
        if sketch is before:
            return sketch


def less_degenerate(sketch: Sketch) -> Iterator[Sketch]:
    """Nearly the same instance, with a small length in the place of 0, or a large one for ∞."""
    yield with_plain_radii(sketch)
    wide = sketch.copy()
    unit = 2 ** max(0, 10 - math.frexp(min(max(1, sketch.distances().max()), LONGEST))[1])
    wide.layout *= unit
    wide.radii *= unit
    for small in (unit / 16, GRID):
        others = [replace(wide.copy(), radii=np.maximum(wide.radii, small))]
        for apart in _spread(wide, small):
            others += [apart, replace(apart.copy(), radii=np.maximum(wide.radii, small))]
        for place in np.flatnonzero(sketch.is_client).tolist():  # a client beside it
            twin = wide.select([*range(sketch.size), place])
            twin.is_candidate[-1], twin.radii[-1] = not sketch.apart, np.inf
            twin.planted_rank[-1] = twin.center_rank[-1] = np.inf
            if sketch.has_points:
                twin.layout[-1, 0] += small
            else:
                twin.layout[-1] = twin.layout[:, -1] = np.inf
                twin.layout[-1, place] = twin.layout[place, -1] = small
            others.append(twin)
            others.append(replace(twin.copy(), weights=np.append(sketch.weights * 64, 1)))
            moved = twin.copy()
            moved.is_client[place], moved.radii[-1] = not sketch.apart, wide.radii[place]
            others.append(moved)
        for other in others:
            other.snap()
            yield other


def with_plain_radii(sketch: Sketch) -> Sketch:
    """A copy whose given radii are positive and finite."""
    other, distances = sketch.copy(), sketch.distances()
    lengths = np.append(distances, other.radii)
    lengths = lengths[(lengths > 0) & (lengths < np.inf)]
    other.radii = other.radii.clip(lengths.min(initial=1), 2 * lengths.max(initial=1))
    other.snap()
    return other


def _spread(sketch: Sketch, gap: float) -> Iterator[Sketch]:
    """Copies in which no two places coincide."""
    if not sketch.has_points:
        yield replace(sketch.copy(), layout=np.maximum(sketch.layout, gap))
        return
    earlier_twins = np.tril(sketch.distances() == 0, -1).sum(axis=1)
    for step in (gap, -gap):
        other = sketch.copy()
        other.layout[:, 0] += step * earlier_twins
        yield other


def _complexity(sketch: Sketch) -> tuple[float, ...]:
    lengths = np.abs(np.concatenate([sketch.layout.ravel(), sketch.radii]))
    numbers = np.concatenate([lengths[lengths < np.inf], sketch.weights])
    return (
        sketch.exponent != 0,
        sketch.size,
        sketch.k,
        sketch.layout.shape[1],
        float((sketch.is_client != sketch.is_candidate).sum()),
        float((sketch.layout < np.inf).sum()),
        float((numbers % 1 > 0).sum()),
        float((sketch.radii < np.inf).sum()),
        float((sketch.weights == 0).sum()),
        math.fsum(np.log1p(numbers)),
        abs(sketch.exponent),
        sketch.seed,
    )


def _smaller(sketch: Sketch) -> Iterator[Sketch]:
    yield replace(sketch.copy(), exponent=0)
    fewer_centers = [sketch.k - 1] * (sketch.k > 1)
    for place in range(sketch.size if sketch.size > 1 else 0):
        for k in (sketch.k, *fewer_centers):
            yield replace(sketch.without(place), k=k)
        merged = sketch.copy()
        distances = sketch.distances()[place]
        distances[place] = np.inf
        heir = distances.argmin()
        merged.weights[heir] += sketch.weights[place] * sketch.is_client[place]
        merged.is_client[heir] |= sketch.is_client[place]
        merged.is_candidate[heir] |= sketch.is_candidate[place]
        yield merged.without(place)
    for k in fewer_centers:
        yield replace(sketch.copy(), k=k)
    # A size such as ⌈n/k⌉ may matter, so that places can only go together: a cluster, or any two.
    orders = sketch.distances().argsort(axis=1, kind="stable").tolist()
    groups = [order[:count] for count in range(sketch.size - 2, 1, -1) for order in orders]
    pairs = itertools.combinations(range(sketch.size), 2) if 3 < sketch.size <= 10 else ()
    for group in dict.fromkeys(map(frozenset, [*groups[:100], *pairs])):
        other = reduce(Sketch.without, sorted(group, reverse=True), sketch)
        yield from (replace(other.copy(), k=k) for k in (*fewer_centers, sketch.k))


def _plainer(sketch: Sketch) -> Iterator[Sketch]:
    yield replace(sketch.copy(), seed=0)
    for exponent in (int(sketch.exponent / 2), sketch.exponent - int(np.sign(sketch.exponent))):
        yield replace(sketch.copy(), exponent=exponent)
    yield replace(sketch.copy(), weights=np.ones(sketch.size))
    yield replace(sketch.copy(), radii=np.full(sketch.size, np.inf))
    for place in range(sketch.size):
        other = sketch.copy()
        other.is_client[place] = other.is_candidate[place] = True
        yield other
        other = sketch.copy()
        other.radii[place] = np.inf
        yield other
    if sketch.has_points:
        for origin in sketch.layout:
            yield replace(sketch.copy(), layout=sketch.layout - origin)
        for axis in range(sketch.layout.shape[1] if sketch.layout.shape[1] > 1 else 0):
            yield replace(sketch.copy(), layout=np.delete(sketch.layout, axis, axis=1))
    elif sketch.geometry == "graph":
        for a, b in np.argwhere(np.triu(sketch.layout < np.inf)):
            other = sketch.copy()
            other.layout[a, b] = other.layout[b, a] = np.inf
            yield other


def _in_other_units(sketch: Sketch) -> Iterator[Sketch]:
    """Everything rescaled and rounded, coarsest first."""
    distances = sketch.distances()
    lengths = np.unique(np.concatenate([distances.ravel(), sketch.radii]))
    lengths = lengths[(lengths > 0) & (lengths < np.inf)]
    longest = distances.max(where=distances < np.inf, initial=0)
    factors = {size / longest for size in _ROUND_SIZES if longest}
    factors |= {size / length for size in (1, 2, 10) for length in lengths[:3]}
    for factor in sorted(factors | {1.0, 1024.0}):
        for rounded in (np.rint, np.ceil):
            layout, radii = rounded(sketch.layout * factor), rounded(sketch.radii * factor)
            yield replace(sketch.copy(), layout=layout, radii=radii)
    for size in _ROUND_SIZES:
        yield replace(sketch.copy(), weights=np.ceil(sketch.weights * size / sketch.weights.max()))


def _with_one_number_rounded(sketch: Sketch) -> Iterator[Sketch]:
    for name in ("weights", "layout", "radii"):
        values = getattr(sketch, name)
        is_matrix = name == "layout" and not sketch.has_points
        for index in map(tuple, np.argwhere(values < np.inf)):
            if is_matrix and index[0] > index[1]:
                continue
            for value in _simpler_numbers(float(values[index])):
                other = sketch.copy()
                getattr(other, name)[index] = value
                if is_matrix:
                    other.layout[index[::-1]] = value
                yield other


def _simpler_numbers(value: float) -> list[float]:
    size = abs(value)
    digit = 10 ** math.floor(math.log10(max(1.0, size)))
    options = (0, 1, 2, size // 8, size // 2, size // digit * digit, size // 1, math.ceil(size))
    last = (size - 1,) if 1 < size <= 20 else ()
    return [math.copysign(option, value) for option in dict.fromkeys(options + last)]
