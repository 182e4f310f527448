"""Small random changes to a sketch.

Worst cases sit where several inequalities are tight at once. So beside multiplying a number by a
factor, the moves copy one number to another, and move whole clusters with their insides intact.
"""

import math
from collections.abc import Callable
from functools import partial
from random import Random

import numpy as np

from fairk.theory.support.arrays import Floats, Mask

from .family import Family
from .sketch import GRID, Sketch

#: Changes a sketch in place, by a factor where it needs one.
Move = Callable[[Sketch, Random, float], None]
_WIDEST_EXPONENT = 40


def moves_for(sketch: Sketch, family: Family, vary_centers: bool, vary_seed: bool) -> list[Move]:
    """The moves that suit this sketch, each as many times as it should be likely."""
    moves: list[Move] = [add_place, add_place, drop_place, change_k, reorder, relocate, rescale]
    moves += [stretch_gap] * 4 + [scale_cluster]
    moves += [shift_point] * 4 if sketch.has_points else [scale_edge] * 5 + [copy_edge]
    if sketch.geometry == "graph":
        moves += [toggle_edge] * 2
    if family.weights != "unit":
        moves += [scale_weight] * 4 + [scale_weights, copy_weight]
    if sketch.radii_kind in ("feasible", "arbitrary", "infeasible"):
        moves += [scale_radius] * 4 + [copy_radius] * 3 + [scale_radii] + [scale_reach] * 3
    if sketch.radii_kind in ("feasible", "tight", "uniform"):
        moves += [replant] + [plant_with_far_client] * 2
    moves += [change_role] * sketch.apart
    moves += [partial(change_scale, family)] * family.vary_scale
    return moves + [change_centers] * 3 * vary_centers + [change_seed] * vary_seed


def symmetric_moves(sketch: Sketch, family: Family) -> list[Move]:
    """Those that change all numbers of one value together, and so keep a pattern."""
    moves: list[Move] = [] if sketch.has_points else [scale_equal_edges] * 6
    moves += [scale_equal_weights] * 4 * (family.weights != "unit")
    return moves


def scale_equal_edges(sketch: Sketch, rng: Random, factor: float) -> None:
    sketch.layout[sketch.layout == sketch.layout[_some_edge(sketch, rng)]] *= factor


def scale_equal_weights(sketch: Sketch, rng: Random, factor: float) -> None:
    sketch.weights[sketch.weights == sketch.weights[_some_place(sketch, rng)]] *= factor


def stretch_gap(sketch: Sketch, rng: Random, factor: float) -> None:
    """Move a cluster towards or away from the rest."""
    _stretch(sketch, _some_place(sketch, rng), _some_place(sketch, rng), factor)


def scale_reach(sketch: Sketch, rng: Random, factor: float) -> None:
    """Scale a client's radius, and with it the gap to a neighbour that has a radius too."""
    a, distances = _some_place(sketch, rng), sketch.distances()
    radii = sketch.actual_radii(distances)
    others = [b for b in np.argsort(distances[a]).tolist() if distances[a, b] and radii[b] < np.inf]
    if others and 0 < radii[a] < np.inf:
        b = others[int(rng.random() ** 3 * len(others))]
        if radii[b] and rng.random() < 0.3:
            factor = radii[b] / radii[a]
        _stretch(sketch, a, b, factor)
        sketch.radii[a] = radii[a] * factor


def _stretch(sketch: Sketch, a: int, b: int, factor: float) -> None:
    distances = sketch.distances()
    inside = distances[a] < distances[b]
    if sketch.has_points:
        sketch.layout[inside] += (factor - 1) * (sketch.layout[a] - sketch.layout[b])
    else:
        sketch.layout[inside[:, None] != inside] *= factor


def scale_cluster(sketch: Sketch, rng: Random, factor: float) -> None:
    middle, inside = _ball(sketch, rng)
    if sketch.has_points:
        sketch.layout[inside] += (factor - 1) * (sketch.layout[inside] - sketch.layout[middle])
    else:
        sketch.layout[inside[:, None] & inside] *= factor
    if rng.random() < 0.7:
        sketch.radii[inside] *= factor


def rescale(sketch: Sketch, rng: Random, factor: float) -> None:
    """Change the unit, which makes room on the grid."""
    factor = rng.choice((0.125, 0.5, 2, 8))
    sketch.layout *= factor
    sketch.radii *= factor


def change_scale(family: Family, sketch: Sketch, rng: Random, factor: float = 1) -> None:
    """An absolute tolerance, or a large number that stands for ∞, fails only at some scales."""
    power = family.power or 1
    widest = _WIDEST_EXPONENT if power == math.inf else int(_WIDEST_EXPONENT * min(1, 2 / power))
    sketch.exponent = rng.randint(-widest, widest) if rng.random() < 1 / 3 else 0


def shift_point(sketch: Sketch, rng: Random, factor: float) -> None:
    a, b = _some_place(sketch, rng), _some_place(sketch, rng)
    offset = sketch.layout[a] - sketch.layout[b]
    if not offset.any() or rng.random() < 0.4:
        offset = _direction(sketch, rng) * _some_distance(sketch, rng, a)
    sketch.layout[a] += (factor - 1) * offset


def scale_edge(sketch: Sketch, rng: Random, factor: float) -> None:
    a, b = _some_edge(sketch, rng)
    length = sketch.layout[a, b] or _some_distance(sketch, rng, a) / 100
    sketch.layout[a, b] = sketch.layout[b, a] = length * factor


def copy_edge(sketch: Sketch, rng: Random, factor: float) -> None:
    a, b = _some_edge(sketch, rng)
    length = rng.choice((sketch.layout[_some_edge(sketch, rng)], _some_radius(sketch, rng), 0.0))
    if a != b and length < np.inf:
        sketch.layout[a, b] = sketch.layout[b, a] = length


def toggle_edge(sketch: Sketch, rng: Random, factor: float) -> None:
    if rng.random() < 0.4:
        (a, b), length = _some_edge(sketch, rng), np.inf
    else:
        a, b = _some_place(sketch, rng), _some_place(sketch, rng)
        length = sketch.distances()[a, b] * min(factor, 1 / factor)
    if a != b:
        sketch.layout[a, b] = sketch.layout[b, a] = length


def scale_weight(sketch: Sketch, rng: Random, factor: float) -> None:
    place = _some_place(sketch, rng)
    old = sketch.weights[place]
    new = round(old * factor**2)
    sketch.weights[place] = new if new != old else max(0, old + math.copysign(1, factor - 1))


def scale_weights(sketch: Sketch, rng: Random, factor: float) -> None:
    if rng.random() < 0.5:
        sketch.weights *= rng.choice((0.25, 4, 16))
    else:
        sketch.weights[_ball(sketch, rng)[1]] *= factor**2


def copy_weight(sketch: Sketch, rng: Random, factor: float) -> None:
    sketch.weights[rng.randrange(sketch.size)] = rng.choice((0, 1, *sketch.weights))


def scale_radius(sketch: Sketch, rng: Random, factor: float) -> None:
    place = _some_place(sketch, rng)
    radius = sketch.actual_radii(sketch.distances())[place]
    sketch.radii[place] = factor * (
        radius if 0 < radius < np.inf else _some_distance(sketch, rng, place)
    )


def scale_radii(sketch: Sketch, rng: Random, factor: float) -> None:
    sketch.radii[_ball(sketch, rng)[1]] *= factor


def copy_radius(sketch: Sketch, rng: Random, factor: float) -> None:
    place = _some_place(sketch, rng)
    tie = rng.choice((_some_radius(sketch, rng), _some_distance(sketch, rng, place)))
    sketch.radii[place] = rng.choice((tie, tie, max(0, tie - GRID), tie + GRID, 0, np.inf))


def replant(sketch: Sketch, rng: Random, factor: float) -> None:
    _promote(sketch.planted_rank, sketch, rng)


def plant_with_far_client(sketch: Sketch, rng: Random, factor: float) -> None:
    """One more centre: planted at a client, which frees its radius from the others' centres.

    A heavy far place without a radius invites the algorithm to spend that centre elsewhere.
    """
    distances, client = sketch.distances(), _some_place(sketch, rng)
    sketch.radii[client] = max(0.0, sketch.actual_radii(distances)[client])
    sketch.is_candidate[client], sketch.planted_rank[client] = True, sketch.planted_rank.min() - 1
    spare = set(range(sketch.size)) - {client, *sketch.focus}
    spare -= set(sketch.first_candidates(sketch.planted_rank).tolist())
    _become(sketch, sketch.select([*range(sketch.size), client]))
    sketch.k += 1
    sketch.is_client[-1], sketch.radii[-1] = True, np.inf
    sketch.weights[-1], sketch.planted_rank[-1] = (
        sketch.weights.sum(),
        sketch.planted_rank.max() + 1,
    )
    far = 4 * distances.max(where=distances < np.inf, initial=1)
    if sketch.has_points:
        sketch.layout[-1] += _direction(sketch, rng) * far
    else:
        sketch.layout[-1] = sketch.layout[:, -1] = np.inf
        sketch.layout[-1, client] = sketch.layout[client, -1] = far
    if spare and rng.random() < 0.7:  # the family may have no room for another place
        _become(sketch, sketch.without(rng.choice(sorted(spare))))


def change_centers(sketch: Sketch, rng: Random, factor: float) -> None:
    _promote(sketch.center_rank, sketch, rng)


def change_seed(sketch: Sketch, rng: Random, factor: float) -> None:
    sketch.seed = rng.randrange(1000)


def change_k(sketch: Sketch, rng: Random, factor: float) -> None:
    if rng.random() < 0.5:
        add_place(sketch, rng, factor)
        sketch.planted_rank[-1] = sketch.planted_rank.min() - 1
        sketch.k += 1
    elif sketch.k > 1:
        if rng.random() < 0.7:
            drop_place(sketch, rng, factor)
        sketch.k -= 1


def change_role(sketch: Sketch, rng: Random, factor: float) -> None:
    place = _some_place(sketch, rng)
    roles = rng.choice(((True, True), (True, False), (False, True)))
    if roles[1] or sketch.is_candidate.sum() > 1:
        sketch.is_client[place], sketch.is_candidate[place] = roles


def reorder(sketch: Sketch, rng: Random, factor: float) -> None:
    order = list(range(sketch.size))
    order.insert(rng.randrange(sketch.size), order.pop(rng.randrange(sketch.size)))
    _become(sketch, sketch.select(order))


def drop_place(sketch: Sketch, rng: Random, factor: float) -> None:
    place = rng.randrange(sketch.size)
    if sketch.is_candidate.sum() > sketch.is_candidate[place]:
        _become(sketch, sketch.without(place))


def add_place(sketch: Sketch, rng: Random, factor: float) -> None:
    """A new last place, like an old one: beside it, or a twin with the same neighbours."""
    model = _some_place(sketch, rng)
    length = _some_distance(sketch, rng, model) * rng.choice((0, 0.1, 0.5, 1, 1, 4)) * factor
    if rng.random() < 0.3 and (radius := _some_radius(sketch, rng)) < math.inf:
        length = radius * min(factor, 1 / factor)
    _become(sketch, sketch.select([*range(sketch.size), model]))
    sketch.planted_rank[-1] = sketch.planted_rank.max() + 1
    sketch.center_rank[-1] = sketch.center_rank.max() + 1
    sketch.radii[-1] = rng.choice((sketch.radii[model], np.inf))
    weights = sketch.weights
    weights[-1] = rng.choice((weights[model], rng.choice(weights.tolist()), 4 * weights.sum()))
    if sketch.has_points:
        sketch.layout[-1] += _direction(sketch, rng) * length
    elif sketch.size == 2 or rng.random() < 0.6 or sketch.geometry == "tree":
        sketch.layout[-1] = sketch.layout[:, -1] = np.inf
        sketch.layout[-1, model] = sketch.layout[model, -1] = length


def relocate(sketch: Sketch, rng: Random, factor: float) -> None:
    add_place(sketch, rng, factor)
    drop_place(sketch, rng, factor)


def _become(sketch: Sketch, other: Sketch) -> None:
    vars(sketch).update(vars(other))


def _promote(rank: Floats, sketch: Sketch, rng: Random) -> None:
    """Exchange one of the first k candidates for any place."""
    a, b = rng.choice(sketch.first_candidates(rank).tolist()), rng.randrange(sketch.size)
    rank[:] = rank.argsort(kind="stable").argsort()
    rank[a], rank[b] = rank[b], rank[a]


def _ball(sketch: Sketch, rng: Random) -> tuple[int, Mask]:
    middle = _some_place(sketch, rng)
    distances = sketch.distances()[middle]
    return middle, distances <= distances[rng.randrange(sketch.size)]


def _direction(sketch: Sketch, rng: Random) -> Floats:
    vector = np.array([rng.gauss(0, 1) for _ in range(sketch.layout.shape[1])])
    return np.asarray(vector / math.hypot(*vector))


def _some_place(sketch: Sketch, rng: Random) -> int:
    if sketch.focus and rng.random() < 0.5:
        return rng.choice(sketch.focus)
    return rng.randrange(sketch.size)


def _some_distance(sketch: Sketch, rng: Random, place: int) -> float:
    """A positive distance from ``place``, more often a short one."""
    distances = sorted(d for d in sketch.distances()[place].tolist() if 0 < d < math.inf)
    return float(distances[int(rng.random() ** 2 * len(distances))]) if distances else 1.0


def _some_radius(sketch: Sketch, rng: Random) -> float:
    return max(0.0, float(sketch.actual_radii(sketch.distances())[_some_place(sketch, rng)]))


def _some_edge(sketch: Sketch, rng: Random) -> tuple[int, int]:
    place = _some_place(sketch, rng)
    neighbours = (sketch.layout[place] < np.inf).nonzero()[0].tolist()
    return place, rng.choice(neighbours or [place])
