"""Moving centres as far as the anchor zones allow."""

import math

from ..support.arrays import Floats
from . import kernel


@kernel()
def _distance(anchor: Floats, center: Floats, direction: Floats, fraction: float) -> float:
    """From ``anchor`` to ``center + fraction · direction``, rounded as that centre would be."""
    total = 0.0
    for j in range(len(anchor)):
        total += (center[j] + fraction * direction[j] - anchor[j]) ** 2
    return math.sqrt(total)


@kernel()
def advance(
    centers: Floats, slot: int, direction: Floats, anchors: Floats, radii: Floats, reaches: Floats
) -> None:
    """Add to ``centers[slot]`` the largest fraction of ``direction`` that empties no zone.

    The step is computed from the ``radii``. A centre is in a zone up to its entry of ``reaches``.
    """
    center, fraction, length = centers[slot], 1.0, 0.0
    for j in range(len(center)):
        length += direction[j] ** 2
    if length == 0:
        return
    length = math.sqrt(length)
    zone, retreat = 0, 2.0**-40
    while zone < len(anchors) and fraction > 0:
        anchor, radius = anchors[zone], radii[zone]
        served = _distance(anchor, center, direction, fraction) <= reaches[zone]
        for other in range(len(centers)):
            if served:
                break
            if other != slot:
                served = _distance(anchor, centers[other], direction, 0.0) <= reaches[zone]
        if served:
            zone += 1
            continue
        # The larger root of |center + t · direction − anchor|² = radius².
        along = 0.0
        for j in range(len(center)):
            along += (center[j] - anchor[j]) * (direction[j] / length)
        room = max(0.0, radius**2 - _distance(anchor, center, direction, 0.0) ** 2)
        limit = (math.sqrt(along**2 + room) - along) / length
        if limit < fraction:
            fraction = limit
        else:  # far from the origin, the nearest doubles to the rim can lie outside it
            fraction, retreat = fraction * (1 - retreat), 2 * retreat
        zone = 0
    for j in range(len(center)):
        center[j] += fraction * direction[j]
