"""Hill climbing over the instances of a family, with a little simulated annealing.

Its course depends on its seed and on the scores that it is sent, and never on the clock.
"""

import itertools
import math
from collections.abc import Callable, Generator, Iterable, Sequence
from dataclasses import replace
from random import Random
from typing import NamedTuple, TypeVar

import numpy as np

from ..small_instances.designs import (
    Design,
    draw_design,
    featureless,
    grid_sketch,
    sketch_of,
    stable_sketch,
    varied,
    with_decoys_at,
)
from ..small_instances.drawing import draw_sketch
from ..small_instances.family import Family, span
from ..small_instances.moves import change_scale, moves_for, symmetric_moves
from ..small_instances.sketch import Sketch
from .trial import Measurement

_Result = TypeVar("_Result")
#: Yields sketches, and is sent the measurement of each: ``None`` outside the hypotheses.
Walk = Generator[Sketch, Measurement | None, _Result]


class _Round(NamedTuple):
    draws: int
    #: For each stage of successive halving: how many starts stay, and how many steps each takes.
    heats: tuple[tuple[int, int], ...]
    champion_steps: int


#: The first round is short, so that a small budget has hill climbing too.
_FIRST_ROUND = _Round(32, ((3, 20), (1, 60)), 100)
_LATER_ROUND = _Round(96, ((8, 30), (4, 60), (2, 120), (1, 240)), 400)
_DESIGN_ROUND = _Round(100, ((6, 15), (2, 40)), 150)
_EXAMPLE_ROUND = _Round(0, ((8, 30), (2, 100)), 200)
#: The annealing temperature, as a fraction of the best score.
_TEMPERATURE = 0.02
_LINE_STEPS = 7


class _Spot(NamedTuple):
    sketch: Sketch
    height: float
    design: Design | None = None


class Climb:
    """The searches over one family. For each score, they keep the best instance so far."""

    def __init__(self, family: Family, rng: Random, vary_centers: bool, vary_seed: bool) -> None:
        self.family, self._rng = family, rng
        self._varies = vary_centers, vary_seed
        self._champions: dict[int, _Spot] = {}
        self._objective = self._steps = 0
        self._objectives, self._has_patterns = 1, False
        self._habits: dict[tuple[int, ...], Sequence[int]] = {}

    def from_fresh_starts(self) -> Walk[None]:
        """Rounds of successive halving among random starts. The best so far then goes on."""
        # Large starts do better: they hold more arrangements, and shrinking comes later.
        fewest, most = span(self.family.clients)
        sources = self.family, replace(self.family, clients=(max(fewest, most * 2 // 3), most))
        for plan in itertools.chain([_FIRST_ROUND], itertools.repeat(_LATER_ROUND)):
            yield from self._round(plan, (self.draw(sources[i % 2]) for i in range(plan.draws)))

    def draw(self, family: Family) -> Sketch:
        random = self._rng.random
        sketch = draw_sketch(family, lambda least, most: least + int(random() * (most - least + 1)))
        if family.vary_scale:
            change_scale(family, sketch, self._rng)
        return sketch

    def from_examples(self, sketches: Sequence[Sketch]) -> Walk[None]:
        self._has_patterns = True
        while True:
            yield from self._round(_EXAMPLE_ROUND, sketches)

    def from_designs(self) -> Walk[None]:
        """Rounds of successive halving among designs. The best is then freed of its symmetry."""
        self._has_patterns = True
        for self._objective in itertools.count():
            spots, stable = [], []
            for draw in range(_DESIGN_ROUND.draws):
                design = draw_design(self.family, self._rng)
                if spot := (yield from self._visit_design(sketch_of(design), design)):
                    spots.append(spot)
                # For k-center the program's sums mean nothing.
                if draw % 2 and self.family.power != math.inf:
                    sketch = stable_sketch(design, self._rng)
                    if sketch and (spot := (yield from self._visit_design(sketch))):
                        stable.append(spot)
                elif design.geometry == "graph" and (
                    draw % 8 == 0 or self.family.power == math.inf
                ):
                    sketch = grid_sketch(design, span(self.family.clients)[1], self._rng)
                    if seen := (yield sketch):
                        stable.append(_Spot(sketch, self._height(seen)))
            spots = yield from self._race(_DESIGN_ROUND, spots, self._advance_design)
            if best := max(spots + stable, key=lambda spot: spot.height, default=None):
                yield from self._crown(best, _DESIGN_ROUND.champion_steps)

    def _round(self, plan: _Round, sketches: Iterable[Sketch]) -> Walk[None]:
        starts = []
        for sketch in sketches:
            if seen := (yield sketch):
                starts.append((sketch, seen))
        for self._objective in range(max((len(seen.heights) for _, seen in starts), default=0)):
            spots = [_Spot(sketch, self._height(seen)) for sketch, seen in starts]
            spots = yield from self._race(plan, spots, self._advance)
            yield from self._crown(spots[0], plan.champion_steps)

    def _race(
        self, plan: _Round, spots: list[_Spot], advance: Callable[[_Spot, int], Walk[_Spot]]
    ) -> Walk[list[_Spot]]:
        for kept, steps in plan.heats:
            spots = sorted(spots, key=lambda spot: -spot.height)[:kept]
            for index, spot in enumerate(spots):
                spots[index] = yield from advance(spot, steps)
        return spots

    def _crown(self, spot: _Spot, steps: int) -> Walk[None]:
        objective = self._objective % self._objectives
        champion = _higher(self._champions.get(objective, spot), spot)
        self._champions[objective] = yield from self._advance(champion, steps)

    def _advance(self, spot: _Spot, steps: int) -> Walk[_Spot]:
        """The best state of a short search, which accepts equal and slightly lower scores."""
        rng, best, end = self._rng, spot, self._steps + steps
        moves = moves_for(spot.sketch, self.family, *self._varies)
        moves += symmetric_moves(spot.sketch, self.family) * self._has_patterns
        for _ in range(3 * steps):  # a move that changes nothing is no step
            if self._steps >= end:
                break
            sketch = spot.sketch.copy()
            for move in rng.choices(moves, k=rng.choice((1, 1, 1, 2, 2, 3))):
                stride = 10 ** rng.uniform(-1.9, 0.4) if rng.random() < 0.6 else rng.uniform(0, 2)
                move(sketch, rng, math.exp(rng.choice((-1, 1)) * stride))
            if (reached := (yield from self._visit(sketch, spot))) is None:
                continue
            if _is_above(reached, spot):
                spot = yield from self._follow(spot, reached)
            elif self._accepts(reached, spot, best):
                spot = reached
            best = _higher(best, spot)
        return best

    def _advance_design(self, spot: _Spot, steps: int) -> Walk[_Spot]:
        best = spot
        for _ in range(steps):
            design = spot.design
            assert design is not None
            for _ in range(self._rng.choice((1, 1, 2))):
                design = varied(design, self._rng)
            reached = yield from self._visit_design(sketch_of(design), design)
            if reached is not None and self._accepts(reached, spot, best):
                spot, best = reached, _higher(best, reached)
        return best

    def _accepts(self, reached: _Spot, spot: _Spot, best: _Spot) -> bool:
        floor = best.height - abs(best.height) * _TEMPERATURE * self._rng.expovariate(1)
        return reached.height >= min(spot.height, floor)

    def _follow(self, start: _Spot, first: _Spot) -> Walk[_Spot]:
        """A line search along an improving step. It bisects, since worst cases lie at ties."""
        if start.sketch.layout.shape != first.sketch.layout.shape:
            return first
        best, low, high = first, 1.0, math.inf
        for _ in range(_LINE_STEPS):
            times = min(3 * low, (low + high) / 2)
            reached = yield from self._visit(_along(start.sketch, first.sketch, times), best)
            if reached is not None and _is_above(reached, best):
                best, low = reached, times
            elif high == math.inf and (reached is None or reached.height >= best.height):
                break
            else:
                high = times
            if (high - low) / low * (best.height - start.height) < 0.01 * abs(start.height):
                break
        return best

    def _visit(self, sketch: Sketch, origin: _Spot) -> Walk[_Spot | None]:
        sketch.snap()
        if sketch.key() == origin.sketch.key():
            return None
        self._steps += 1
        seen = yield sketch
        return None if seen is None else _Spot(sketch, self._height(seen))

    def _visit_design(self, sketch: Sketch, design: Design | None = None) -> Walk[_Spot | None]:
        """The local centres go where the algorithm puts its own when all choices are equal."""
        sizes = sketch.k, int(sketch.is_client.sum()), int(sketch.is_candidate.sum())
        if sizes not in self._habits:
            seen = yield featureless(sketch)
            self._habits[sizes] = seen.answer if seen else ()
        seen = yield (sketch := with_decoys_at(sketch, self._habits[sizes]))
        return None if seen is None else _Spot(sketch, self._height(seen), design)

    def _height(self, seen: Measurement) -> float:
        self._objectives = len(seen.heights)
        return seen.heights[self._objective % self._objectives]


def _higher(old: _Spot, new: _Spot) -> _Spot:
    return new if new.height >= old.height else old


def _is_above(spot: _Spot, other: _Spot) -> bool:
    return spot.height - other.height > 1e-9 * min(abs(spot.height), abs(other.height))


def _along(before: Sketch, after: Sketch, times: float) -> Sketch:
    """The step from ``before`` to ``after``, taken ``times`` over."""
    other = after.copy()
    for name in ("layout", "weights", "radii"):
        old, new = getattr(before, name), getattr(other, name)
        if name == "layout" and after.has_points:
            new += (times - 1) * (new - old)
        else:
            scaled = (old > 0) & (old < np.inf) & (new > 0) & (new < np.inf)
            new[scaled] *= np.exp(((times - 1) * np.log(new[scaled] / old[scaled])).clip(-30, 30))
    return other
