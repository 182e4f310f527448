"""Plain k-means, which ignores the radii. It is the reference for the price of fairness."""

import warnings
from dataclasses import replace

from sklearn.cluster import KMeans
from sklearn.exceptions import ConvergenceWarning
from threadpoolctl import threadpool_limits

from fairk.theory import Guarantee, Instance, Solution
from fairk.theory.local_search.cluster_means import require_euclidean_means
from fairk.theory.support.checks import Seed, random_generator, whole_number
from fairk.theory.support.progress import Deadline, report


def kmeans(
    instance: Instance, *, restarts: int = 10, seed: Seed = 0, time_limit: float | None = None
) -> Solution:
    """The cheapest of ``restarts`` runs of scikit-learn's k-means++ and Lloyd steps.

    Centres are free points. There is no guarantee on fairness or cost. It uses one thread, because
    scikit-learn's sums, and so its centres, depend on the number of threads.
    """
    deadline, rng = Deadline(time_limit), random_generator(seed)
    restarts = whole_number("restarts", restarts, least=1)
    require_euclidean_means(instance, "kmeans")
    assert instance.points is not None
    paying = instance.weights > 0
    points, weights = instance.points[paying], instance.weights[paying]
    best: Solution | None = None
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # fewer distinct points than k
        for restart in range(restarts):
            if best is not None and deadline.passed:
                return replace(best, timed_out=True)
            report(f"kmeans: start {restart + 1} of {restarts}")
            model = KMeans(min(instance.k, len(points)), n_init=1, random_state=rng.integers(2**32))
            model.fit(points, sample_weight=weights)
            found = instance.evaluate_points(model.cluster_centers_)
            best = found if best is None or found.cost < best.cost else best
    assert best is not None
    return best


def guarantee(instance: Instance) -> Guarantee:
    return Guarantee(note="the radii are ignored", needs_metric=False)
