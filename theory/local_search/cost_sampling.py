"""Line 1 of Algorithm 4, round after round: drawing clients in proportion to their cost."""

from collections.abc import Iterator
from typing import Any, Protocol

import numpy as np

from ..problem.instance import Instance
from ..problem.solution import Anchors, Move
from ..support.arrays import Floats, Indices
from ..support.progress import Deadline, report
from .zones import nearest_candidate

_FIRST_WINDOW, _LARGEST_WINDOW = 64, 1 << 16


class Searchable(Protocol):
    """A set of centres under sampled single swaps."""

    instance: Instance
    centers: Indices
    cost: float
    start_cost: float
    moves: list[Move]
    #: How many candidates it can evaluate at once, for about the work of one.
    lookahead: int

    def sample(self, uniforms: Floats) -> Indices:
        """The client that each number in [0, 1) picks, in proportion to its cost."""

    def expect(self, candidates: list[int]) -> None:
        """A hint that `exchange_costs` will next be asked about these."""

    def exchange_costs(self, candidate: int) -> Floats:
        """Per centre, the cost if ``candidate`` replaced it; ∞ if that empties a zone."""

    def exchange(self, slot: int, candidate: int, step: int) -> None:
        """Put ``candidate`` in the place of the centre in ``slot``."""


class Draws:
    """Yields (round, candidate), each drawn from the state as the caller has left it.

    Round i always uses the i-th random number, so the search is that of one draw at a time. But
    most rounds change nothing, which allows two savings: the coming draws are evaluated together,
    and a round is skipped if its client has already been tried on the same centres.
    """

    def __init__(
        self, state: Searchable, rounds: int, rng: np.random.Generator, deadline: Deadline
    ) -> None:
        self.state, self.rounds, self.rng, self.deadline = state, rounds, rng, deadline
        self.timed_out = False

    def __iter__(self) -> Iterator[tuple[int, int]]:
        state, done, window = self.state, 0, _FIRST_WINDOW
        uniforms, tried = np.empty(0), np.zeros(state.instance.n_clients, dtype=bool)
        while done < self.rounds and state.cost > 0:
            if self.deadline.passed:
                self.timed_out = True
                return
            report(f"fast: round {done + 1} of {self.rounds}, cost {state.cost:.8g}")
            if (missing := min(window, self.rounds - done) - len(uniforms)) > 0:
                uniforms = np.concatenate([uniforms, self.rng.random(missing)])
            clients = state.sample(uniforms[:window])
            turns = (~tried[clients]).nonzero()[0][: state.lookahead].tolist()
            used = turns[-1] + 1 if len(turns) == state.lookahead else len(clients)
            window = _FIRST_WINDOW if turns else min(4 * window, _LARGEST_WINDOW)
            tried[clients[:used]] = True
            candidates = [nearest_candidate(state.instance, clients[turn]) for turn in turns]
            state.expect(candidates)
            for turn, candidate in zip(turns, candidates, strict=True):
                moves = len(state.moves)
                yield done + turn + 1, candidate
                if len(state.moves) > moves:
                    used, tried[:] = turn + 1, False
                    break
            done, uniforms = done + used, uniforms[used:]


def course_of(state: Searchable, anchors: Anchors, timed_out: bool) -> dict[str, Any]:
    """The fields of a `Solution` that record a search: its anchors, start and moves."""
    moves, start = tuple(state.moves), state.start_cost
    return {"anchors": anchors, "start_cost": start, "moves": moves, "timed_out": timed_out}
