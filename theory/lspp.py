"""The method of the paper's experiments: Algorithm 3, then fair Lloyd steps."""

from collections.abc import Sequence
from dataclasses import replace

from .distances.points import PointSpace
from .fast import guarantee as guarantee  # the Lloyd steps keep the zones and never raise the cost
from .fast import sampled_search
from .kernels.lloyd import advance
from .local_search.cluster_means import Clusters, require_euclidean_means
from .problem.fairness import reach
from .problem.instance import Instance
from .problem.solution import Solution
from .support.arrays import Floats
from .support.checks import Seed, whole_number
from .support.progress import Deadline, report


def lspp(
    instance: Instance,
    *,
    gamma: float = 3,
    zone_factor: float | None = None,
    rounds: int = 500,
    lloyd_steps: int = 20,
    start: Sequence[int] | None = None,
    seed: Seed = 0,
    time_limit: float | None = None,
) -> Solution:
    """`fast`, then move each centre towards its cluster's mean as far as the zones allow.

    For Euclidean k-means. fairness ≤ γ + θ, and the cost is at most that of `fast`.
    """
    deadline = Deadline(time_limit)
    lloyd_steps = whole_number("lloyd_steps", lloyd_steps, least=0)
    require_euclidean_means(instance, "lspp")
    sites, course = sampled_search(instance, gamma, zone_factor, rounds, start, seed, deadline)
    if lloyd_steps == 0:
        return replace(instance.evaluate(sites), **course)
    space, anchors = instance.space, course["anchors"]
    assert isinstance(space, PointSpace)
    centers, anchor_points = space.candidate_points[sites], space.client_points[anchors.clients]

    clusters = Clusters(space.merged, instance.weights, centers)
    for step in range(lloyd_steps):
        if deadline.passed:
            course["timed_out"] = True
            break
        report(f"lspp: Lloyd step {step + 1} of {lloyd_steps}")
        before, means = centers.copy(), clusters.means(centers)
        for slot, mean in enumerate(means):
            move_towards(centers, slot, mean, anchor_points, anchors.zone_radii)
        if (centers == before).all():  # so would they be after every further step
            break
    return replace(instance.evaluate_points(centers), **course)


def move_towards(
    centers: Floats, slot: int, target: Floats, anchor_points: Floats, zone_radii: Floats
) -> None:
    """Move one centre along the segment to ``target``, as far as keeps every zone served."""
    advance(centers, slot, target - centers[slot], anchor_points, zone_radii, reach(zone_radii))
