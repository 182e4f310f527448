"""Templates of tight examples, in which k local centres compete with k optimal ones.

A worst case on cost is often of this kind. Each client has a near centre in either set, and a few
numbers describe the whole. Changing one of them keeps every symmetry, which no small move does.
"""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from random import Random
from typing import NamedTuple

import numpy as np

from fairk.theory.support.arrays import Floats

from ..locality_gap.local_optima_lp import (
    MOST_PAIRS,
    swapped_sets,
    whole_proportions,
    worst_lengths,
)
from .family import Family, names, span
from .sketch import Sketch

_LENGTHS, _WEIGHTS = (0, 0, 1, 1, 1, 2, 2, 3, 4), (1, 1, 1, 2, 3, 4)
_STEPS = (2, 3, 3 / 2, 4 / 3)
#: Numbers in these units can be halved, or cut in three, and stay on their grid.
_UNIT_WEIGHT, _UNIT_LENGTH = 720, 12
#: More clients, or sets that may leave, would make a linear program cost more than it is worth.
_MOST_JOINED, _MOST_SETS = 12, 21


@dataclass(frozen=True)
class Block:
    """``copies`` groups of centres, with a client between each local and each optimal one."""

    decoys: int
    rivals: int
    copies: int
    to_decoy: float
    to_rival: float
    weight: float


class _Client(NamedTuple):
    decoy: int
    rival: int
    to_decoy: float
    to_rival: float
    weight: float


@dataclass(frozen=True)
class Design:
    """Blocks that take the local and the optimal centres cyclically, and so may share some.

    What they leave unconnected is ``gap`` times their size apart. Where the family has no room for
    2k candidates, the two sets differ in ``contested`` centres, and the rest serve far clients.
    """

    geometry: str
    dimension: int
    radii_kind: str
    apart: bool
    k: int
    contested: int
    blocks: tuple[Block, ...]
    gap: float
    fewest_clients: int


def draw_design(family: Family, rng: Random) -> Design:
    """With fewer contested centres, if the places would be too many for ``family``."""
    (fewest, most), geometries = span(family.clients), names(family.geometry)
    # A graph holds every metric, and loses nothing to rounding.
    geometry = "graph" if "graph" in geometries else rng.choice(geometries)
    dimension = 1 if geometry == "line" else span(family.dimension)[1]
    apart, radii_kind = "apart" in names(family.candidates), rng.choice(names(family.radii))
    k = max(rng.randint(*span(family.k)) for _ in range(2))
    for attempt in range(30):
        contested = max(1, min(k, most - k) - attempt // 10)
        blocks = _draw_blocks(contested, rng)
        clients = sum(b.copies * b.rivals * (b.decoys if b.to_rival else apart) for b in blocks)
        if clients + (k - contested if apart else k + contested) <= most:
            break
    else:
        contested, blocks = 1, _draw_blocks(1, rng)
    gap = rng.choice((1, 4, 4, 32))
    return Design(geometry, dimension, radii_kind, apart, k, contested, blocks, gap, fewest)


def _draw_blocks(k: int, rng: Random) -> tuple[Block, ...]:
    blocks: list[Block] = []
    decoys = rivals = k
    while decoys > 0 or rivals > 0:
        # Mostly all that is left, so that a few kinds of block make up the whole.
        a, b = (
            left if blocks and left > 0 and rng.random() < 0.8 else rng.randint(1, k)
            for left in (decoys, rivals)
        )
        copies = rng.choice((1, math.gcd(a, b)))
        lengths = rng.choice(_LENGTHS) or 1, rng.choice(_LENGTHS)
        blocks.append(Block(a // copies, b // copies, copies, *lengths, rng.choice(_WEIGHTS)))
        decoys, rivals = decoys - a, rivals - b
    return tuple(blocks)


def varied(design: Design, rng: Random) -> Design:
    """Another number in one kind of block, or another gap."""
    stride = rng.choice(_STEPS) if rng.random() < 0.4 else math.exp(10 ** rng.uniform(-2.3, 0))
    factor = stride ** rng.choice((-1, 1))
    if rng.random() < 0.05:
        return replace(design, gap=design.gap * factor)
    blocks = list(design.blocks)
    block = blocks[index := rng.randrange(len(blocks))]
    near, far, weight = block.to_rival, block.to_decoy, block.weight
    near, far, weight = rng.choice(
        (
            (near, far, weight * factor),
            (near, far, weight * factor),
            (near, far * factor, weight),
            ((near or far / 8) * factor, far, weight),
            (near * factor, far * factor, weight),
            (rng.choice((0, far)), far, weight),
        )
    )
    blocks[index] = replace(block, to_rival=near, to_decoy=far, weight=weight)
    return replace(design, blocks=tuple(blocks))


def sketch_of(design: Design) -> Sketch:
    """The local centres are the case's, and come first. The optimal ones are planted."""
    return _sketch(design, _clients(design))


def stable_sketch(design: Design, rng: Random) -> Sketch | None:
    """The costliest local optimum for this template, under swaps of 1, 2 or 3 centres.

    A linear program finds the lengths for k-median in a graph; elsewhere they are just a start.
    ``None`` if the shape is too large for that, or has nothing to offer.
    """
    k, joined = design.contested, Counter[tuple[int, int]]()
    for client in _clients(design):
        joined[client.decoy, k + client.rival] += int(client.weight)
    sizes = [size for size in (1, 1, 1, 2, 2, 3) if size < k and math.comb(k, size) <= _MOST_SETS]
    if not sizes or len(joined) > min(max(_MOST_JOINED, 2 * k), MOST_PAIRS):
        return None
    ends, weights = np.array(list(joined)), np.array(list(joined.values()), dtype=float)
    swaps = swapped_sets(k, rng.choice(sizes))
    ratio, lengths = worst_lengths(ends, weights, swaps)
    if ratio < 1 + 1e-6:
        return None
    whole = whole_proportions(lengths.ravel())  # a power of 2 then keeps their ties exact
    pairs = np.reshape([16 * n / 2 ** max(whole).bit_length() for n in whole], (-1, 2))
    clients = [
        _Client(decoy, rival - k, far, near, weight)
        for ((decoy, rival), weight), (far, near) in zip(joined.items(), pairs, strict=True)
    ]
    return _sketch(replace(design, gap=32), clients)


def _clients(design: Design) -> list[_Client]:
    decoys, rivals = (itertools.cycle(range(design.contested)) for _ in range(2))
    return [
        _Client(decoy, rival, block.to_decoy, block.to_rival, block.weight)
        for block in design.blocks
        for _ in range(block.copies)
        for decoy, rival in itertools.product(
            itertools.islice(decoys, block.decoys), itertools.islice(rivals, block.rivals)
        )
    ]


def _sketch(design: Design, clients: list[_Client]) -> Sketch:
    k, contested = design.k, design.contested
    weights, joins = [0.0] * (k + contested), []
    for client in clients:
        place = k + client.rival
        if client.to_rival:
            joins.append((len(weights), place, client.to_rival))
            place = len(weights)
            weights.append(0.0)
        joins.append((place, client.decoy, client.to_decoy))
        weights[place] += client.weight
    weights[contested:k] = [sum(weights)] * (k - contested)
    n_used = len(weights)
    for _ in range(design.fewest_clients - (np.count_nonzero(weights) if design.apart else n_used)):
        joins.append((len(weights), n_used - 1, 0))
        weights.append(0.0)
    places = np.arange(len(weights))
    is_site = places < k + contested
    sketch = Sketch(
        design.geometry,
        design.radii_kind,
        design.apart,
        k,
        _UNIT_LENGTH * _layout(design, len(places), joins),
        (np.array(weights) > 0) | (places >= n_used) | (not design.apart),
        is_site | (not design.apart),
        _UNIT_WEIGHT * np.array(weights),
        np.full(len(places), np.inf),
        np.where(is_site & (places >= contested), 0.0, 1.0),
        places.astype(float),
    )
    sketch.snap()
    return sketch


def _layout(design: Design, size: int, joins: list[tuple[int, int, float]]) -> Floats:
    """A tree keeps a spanning forest of the joins. Points lay it out along the axes."""
    neighbours: list[dict[int, float]] = [{} for _ in range(size)]
    for a, b, length in joins:
        neighbours[a][b] = neighbours[b][a] = length
    gap = design.gap * 2 * max(length for _, _, length in joins)
    edges, points = np.full((size, size), np.inf), np.zeros((size, design.dimension))
    heading: dict[int, int] = {}  # 0, 1, 2, ... stand for e₁, −e₁, e₂, ...
    hubs = sorted(range(size), key=lambda place: -len(neighbours[place]))
    # The parts are joined at local centres, so that a greedy algorithm finds those central.
    if is_graph := design.geometry in ("tree", "graph"):
        hubs.sort(key=lambda place: place >= design.k)
    for part, hub in enumerate(hub for hub in hubs if hub not in heading):
        heading[hub], points[hub, 0], queue = 0, 4 * gap * part, [hub]
        edges[hub, hubs[0]] = gap if part else np.inf
        for a in queue:
            for turn, b in enumerate(b for b in neighbours[a] if b not in heading):
                heading[b], edges[a, b], points[b] = heading[a] + turn, neighbours[a][b], points[a]
                axis, is_back = divmod(heading[b] % (2 * design.dimension), 2)
                points[b, axis] += -edges[a, b] if is_back else edges[a, b]
                queue.append(b)
    for a, b, length in joins if design.geometry == "graph" else ():
        edges[a, b] = length
    return np.minimum(edges, edges.T) if is_graph else points


def grid_sketch(design: Design, most: int, rng: Random) -> Sketch:
    """Clients in rows and columns, which mislead an algorithm that opens centres at clients.

    Each column is a star around an optimal centre, and each row is a clique. The other optimal
    centres are far clients.
    """
    k, columns = design.k, rng.randint(1, design.k)
    rows = max(1, min(rng.randint(2, 5), (most - k) // columns))
    column, row = np.divmod(np.arange(rows * columns), rows)
    size, spoke, link = k + len(row), rng.randint(1, 2), rng.randint(1, 4)
    edges = np.full((size, size), np.inf)
    edges[0, 1:k] = 4 * (spoke + link)
    edges[column, k + np.arange(len(row))] = spoke
    edges[k:, k:][(row[:, None] == row) & (column[:, None] != column)] = link
    places, everyone = np.arange(size, dtype=float), np.ones(size, bool)
    layout, weights = _UNIT_LENGTH * np.minimum(edges, edges.T), _UNIT_WEIGHT * (places >= columns)
    roles = everyone, everyone.copy(), 1.0 * weights, np.full(size, np.inf), places, places.copy()
    sketch = Sketch("graph", design.radii_kind, design.apart, k, layout, *roles)
    order = [*range(k), *(k + np.argsort(rng.choice((row, column)), kind="stable"))]
    return sketch.select(order[:: rng.choice((1, -1))])


def featureless(sketch: Sketch) -> Sketch:
    """As many clients and candidates, with no reason to prefer one set of centres to another."""
    flat = sketch.copy()
    if sketch.apart:  # a candidate with a client on it would stand out
        sites, clients = np.flatnonzero(sketch.is_candidate), np.flatnonzero(sketch.is_client)
        flat = sketch.select(np.append(sites, clients))
        flat.is_client = np.arange(flat.size) >= len(sites)
        flat.is_candidate = ~flat.is_client
    flat.weights[:] = 1
    flat.layout[:] = flat.geometry == "graph"
    return flat


def with_decoys_at(sketch: Sketch, positions: Sequence[int]) -> Sketch:
    """Renumber the candidates, so that the first k get these numbers, as far as they go."""
    first = list(positions[: sketch.k])
    numbers = first + [place for place in range(sketch.size) if place not in first]
    return sketch.select(np.argsort(numbers))
