"""Hill climbing from local optima that radii protect."""

import itertools

from ..small_instances.zoned import draw_gadget, sketch_of_gadget
from .climbing import Climb, Walk, _Round

#: A draw costs as much as a hundred examples, so there are few beside the steps.
_ROUND = _Round(2, ((1, 30),), 30)
#: Each draw is tried in this many versions, which break its ties in different ways.
_VERSIONS = 3


class ZonedClimb(Climb):
    def from_local_optima(self) -> Walk[None]:
        """The local centres are numbered as those that the algorithm opens when all are equal."""
        self._has_patterns = True
        for self._objective in itertools.count():
            spots = []
            for _ in range(_ROUND.draws):
                if (gadget := draw_gadget(self.family, self._rng)) is None:
                    continue
                for _ in range(_VERSIONS):
                    sketch = sketch_of_gadget(gadget, self.family, self._rng)
                    if spot := (yield from self._visit_design(sketch)):
                        spots.append(spot)
            if spots := (yield from self._race(_ROUND, spots, self._advance)):
                best = max(spots, key=lambda spot: spot.height)
                yield from self._crown(best, _ROUND.champion_steps)
            else:  # so that the other searches get their turns
                yield self.draw(self.family)
