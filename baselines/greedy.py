"""The baseline "Greedy" of Bateni, Cohen-Addad, Epasto and Lattanzi."""

from dataclasses import replace

import numpy as np

from fairk.theory import Guarantee, Instance, Solution
from fairk.theory.local_search.zones import first_centers, nearest_candidate
from fairk.theory.seeding import checked_gamma, find_anchors
from fairk.theory.seeding import guarantee as seeding_guarantee
from fairk.theory.support.arrays import Indices, as_indices


def greedy(instance: Instance, *, gamma: float = 3) -> Solution:
    """The anchors of Algorithm 1, then the farthest client until there are k centres.

    fairness ≤ γ when the clients are candidates, else γ + 1. There is no guarantee on cost.
    The paper does not say how the anchors are filled up to k; we follow its authors' code.
    """
    anchors = find_anchors(instance, gamma=checked_gamma(gamma))
    centers = fill_farthest_first(instance, first_centers(instance, anchors))
    return replace(instance.evaluate(centers), anchors=anchors)


def fill_farthest_first(instance: Instance, centers: Indices) -> Indices:
    """Add the candidate nearest to the farthest client, until k are open or none would help."""
    opened = centers.tolist()
    gaps = np.where(instance.weights > 0, instance.space.nearest(centers)[1], 0.0)
    while len(opened) < instance.k and gaps[client := int(gaps.argmax())] > 0:
        candidate = nearest_candidate(instance, client)
        if candidate not in opened:
            opened.append(candidate)
            gaps = np.minimum(gaps, instance.space.nearest(as_indices(candidate))[1])
        gaps[client] = 0.0
    return as_indices(opened)


def guarantee(instance: Instance, *, gamma: float) -> Guarantee:
    return replace(seeding_guarantee(instance, gamma=gamma), note="there is no guarantee on cost")
