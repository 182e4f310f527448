"""The bound at the root: rounds of ascent with ever shorter steps."""

import math

import numpy as np

from ...support.arrays import Floats
from .ascent import ascend
from .bound import ROUND_OVERHEAD
from .pairs import restrict
from .problem import FREE, Iterate, LocationProblem

# The step size shrinks when _PATIENCE rounds close less than the fraction _PROGRESS of the gap. The
# ascent stops when all the rounds at one step size have closed less than _PHASE_PROGRESS of it.
_PROGRESS, _PHASE_PROGRESS, _PATIENCE, _MAX_ROUNDS = 0.02, 0.15, 4, 300


class RootBound:
    """An ascent that fixes no site, so that ``multipliers`` prove ``bound`` on their own."""

    def __init__(self, problem: LocationProblem, guess: Floats) -> None:
        n, m = problem.pairs.n_clients, problem.pairs.n_sites
        self.multipliers = problem.least
        self.bound = math.fsum(problem.least) * (1 - 1e-15)
        self.iterate = Iterate(guess, np.zeros(n), np.full(m, problem.k / m), np.array([0.4]))
        #: The pairs that the rounds look at: those under their client's cap.
        self.near, self.caps = problem.pairs, np.full(n, np.inf)
        self._problem, self._usual = problem, math.inf
        self._step_factor, self._rounds, self._recent, self._phase_start = (
            1.0,
            0,
            [-math.inf],
            -math.inf,
        )
        self._gap_when_done = math.nan

    def is_done(self, cost: float) -> bool:
        """Steps are sized by the gap, so the ascent resumes if an incumbent shrinks it much."""
        return self._problem.is_cover or cost - self.bound >= self._gap_when_done / 3

    def advance(self, cost: float) -> float:
        """One round, given the incumbent's ``cost``. Returns the work done."""
        problem, setup = self._problem, self._update_caps()
        pairs, multipliers = self.near, np.empty(len(self.caps))
        bound, _, work = ascend(
            problem.setting(pairs, self.caps, cost, math.inf, self.bound),
            np.full(pairs.n_sites, FREE, np.int8), pairs, self.caps, problem.k, problem.quota,
            self.iterate, cost - self.bound, self._step_factor, pairs.blank(), multipliers,
        )  # fmt: skip
        if bound > self.bound:
            self.bound, self.multipliers = bound, multipliers
        self._rounds, is_done = self._rounds + 1, False
        self._recent.append(max(bound, self._recent[-1]))
        if len(self._recent) > _PATIENCE:
            latest, gap = self._recent[-1], min(cost - self.bound, abs(bound) / 5)
            if not latest - self._recent.pop(0) > _PROGRESS * gap:
                # Falling back from the best bound shows that the steps are still too long.
                swing = max(latest - self._phase_start, 3 * (self.bound - bound))
                is_done = not swing > _PHASE_PROGRESS * gap or self._step_factor < 1e-6
                self._step_factor, self._recent, self._phase_start = (
                    self._step_factor / 3,
                    [latest],
                    latest,
                )
        if is_done or self._rounds >= _MAX_ROUNDS:
            self._gap_when_done, self._step_factor, self._phase_start = (
                cost - self.bound,
                1.0,
                -math.inf,
            )
        return work + setup + 10 * ROUND_OVERHEAD

    def _update_caps(self) -> float:
        """Keep the pairs that cost far more than their client's λ out of the rounds, for as long
        as no λ comes near them. Returns the work done."""
        problem, multipliers = self._problem, self.iterate.multipliers
        usual = float(multipliers.mean())
        if usual > self._usual / 2 and (multipliers < self.caps).all():
            return 0.0
        caps = 2 * multipliers + usual
        self.caps, self._usual = np.where((caps > problem.most) | (usual == 0), np.inf, caps), usual
        self.near = restrict(problem.pairs, np.ones(problem.pairs.n_sites, bool), self.caps)
        return 2.0 * len(problem.pairs.costs)

    def generous_limits(self, cost: float) -> Floats:
        """Per client, far more than it pays in any solution of this ``cost``."""
        return 2 * self.multipliers + (cost - self.bound) + float(self.multipliers.mean())

    def limits(self, cutoff: float) -> Floats:
        """Per client, more than it pays in any solution within ``cutoff``.

        Paying c adds c − λ_i to the bound. The limit is ∞ where it would rule out no pair.
        """
        cutoff = math.inf if self._problem.is_cover else cutoff
        limits = np.nextafter((self.multipliers + (cutoff - self.bound)) * (1 + 1e-12), np.inf)
        return np.where(limits > self._problem.most, np.inf, limits)
