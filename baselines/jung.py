"""The 2-fair algorithm of Jung, Kannan and Lutz (FORC 2020), and its search."""

from dataclasses import replace

from fairk.theory import Guarantee, Instance, Solution, UndecidedError
from fairk.theory.local_search.zones import first_centers
from fairk.theory.problem.solution import Anchors
from fairk.theory.seeding import filter_clients, find_anchors
from fairk.theory.seeding import guarantee as seeding_guarantee
from fairk.theory.support.checks import flag

from .shared.bisection import small_value_that_fits


def jung(instance: Instance, *, search: bool = True) -> Solution:
    """Scan by increasing radius, and open each client farther than α radii from those opened.

    α is 2, or with ``search`` a small value in [1, 2] at which k centres still suffice.
    fairness ≤ 2 when the clients are candidates, else 3. There is no guarantee on cost, and it
    often opens fewer than k centres. Client v is covered within α·r(v), as in the code of Negahbani
    and Chakrabarty; we have not seen the publication's own test.
    """
    alpha = small_alpha(instance) if flag("search", search) else 2.0
    anchors = find_anchors(instance, gamma=alpha)
    return replace(instance.evaluate(first_centers(instance, anchors)), anchors=anchors)


def small_alpha(instance: Instance) -> float:
    """An α at which k centres suffice. Their number is not monotone, so a smaller α may do too."""

    def fits(alpha: float) -> bool:
        clients, _ = filter_clients(instance, instance.radii, alpha, most=instance.k + 1)
        if len(clients) > instance.k:
            return False
        try:  # clients without a radius may need centres of their own
            first_centers(instance, Anchors(clients, instance.radii[clients]))
        except UndecidedError:
            return False
        return True

    return 1.0 if fits(1.0) else small_value_that_fits(fits, 1.0, 2.0)


def guarantee(instance: Instance, *, search: bool) -> Guarantee:
    flag("search", search)
    stated = seeding_guarantee(instance, gamma=2)
    return replace(
        stated, source="Jung, Kannan and Lutz 2020", note="there is no guarantee on cost"
    )
