"""An instance's pairs within radius, gathered a few candidates at a time."""

from collections.abc import Callable, Iterator

import numpy as np

from fairk.theory import Instance, UndecidedError
from fairk.theory.problem.costs import client_costs
from fairk.theory.problem.fairness import within
from fairk.theory.solvers.branch_and_bound import Pairs, from_blocks
from fairk.theory.support.arrays import ALL, BLOCK_ENTRIES, Floats, Selection, blocks
from fairk.theory.support.limits import require_memory
from fairk.theory.support.progress import Deadline, report

_BYTES_PER_PAIR = 64  # a pair takes 12 bytes in each of the copies that the search holds


def allowed_pairs(instance: Instance, deadline: Deadline) -> Pairs:
    """The finite entries of the cost table."""

    def costs_of(distances: Floats) -> Floats:
        costs = client_costs(instance, distances)
        costs[~within(distances, instance.radii[:, None])] = np.inf
        return costs

    return gather_pairs(instance, costs_of, deadline)


def gather_pairs(
    instance: Instance, costs_of: Callable[[Floats], Floats], deadline: Deadline
) -> Pairs:
    """The finite ``costs_of`` the distances. A job that a sample shows too large is refused."""
    n, m = instance.n_clients, instance.n_candidates

    def columns(candidates: Selection) -> Floats:
        return costs_of(instance.space.to_candidates(ALL, candidates)).T

    def all_columns() -> Iterator[Floats]:
        count = 0
        for part in blocks(m, n):
            if part.start and deadline.passed:
                raise UndecidedError(
                    "Time ran out while the distances were computed. "
                    "Raise time_limit, or use method 'fast'.",
                    0.0,
                )
            report(f"distances: {part.start:,} of {m:,} candidates")
            block = columns(part)
            count += int(np.count_nonzero(block < np.inf))
            _require_room(count)
            yield block

    if n * m > 8 * BLOCK_ENTRIES:
        sample = np.random.default_rng(0).integers(m, size=max(8, BLOCK_ENTRIES // n))
        _require_room(m * int(np.count_nonzero(columns(sample) < np.inf)) // len(sample))
    return from_blocks(all_columns(), n)


def _require_room(pairs: int) -> None:
    require_memory(
        _BYTES_PER_PAIR * pairs,
        f"An exact search among some {pairs:,} client-candidate pairs",
        "Use method 'fast', or work on a sample.",
    )
