"""Running an algorithm often enough: once, for all its random choices, or on fresh seeds."""

from collections import Counter
from contextlib import suppress
from fractions import Fraction
from random import Random

import numpy as np

from fairk.theory.problem.guarantee import violates
from fairk.theory.support.progress import Deadline

from ..arithmetic.betting import Capital
from ..small_instances.family import Skipped
from .attempts import Attempt
from .coins import HIDDEN, Unwalkable
from .one_run import Outcome, quotient
from .outcomes import MOST_BRANCHES, Outcomes, is_repeatable, walk

_FIRST_RUNS, _MOST_RUNS, MOST_TEST_RUNS = 8, 128, 4096
#: An enumeration may use the runs that earlier ones left over, so this bounds their mean.
_BRANCHES_PER_CASE = 64
#: So many runs must come out the same again before an exact mean refutes.
_REPEATED_RUNS = 512


class Sampler:
    """Runs the algorithm for each attempt. The first ``long_walks`` get the full budget."""

    def __init__(self, seed: int, error_rate: float, deadline: Deadline, long_walks: int) -> None:
        self._coins, self._error_rate, self._deadline = Random(seed), error_rate, deadline
        self._long_walks, self._spare_branches = long_walks, 8 * _BRANCHES_PER_CASE
        self._tests, self._highest = 0, 0.0
        self.is_shrinking = self.has_hidden_coins = False
        #: How many cases were enumerated; how many were sampled, for each reason; and the runs.
        self.walked, self.sampled, self.runs = 0, Counter[str](), 0

    def first_look(self, attempt: Attempt, record: float) -> Attempt:
        """``record`` is the highest fraction of the bound so far."""
        promise, why = attempt.promise, "it takes no rng, or a seed beside it"
        if promise.takes_rng:
            self._long_walks -= 1
            self._spare_branches = min(self._spare_branches + _BRANCHES_PER_CASE, MOST_BRANCHES)
            most = self._spare_branches if self._long_walks < 0 else MOST_BRANCHES
            try:
                attempt = self._walked(attempt, most)
                self.walked += not self.is_shrinking
                return attempt
            except Unwalkable as obstacle:
                if self._deadline.passed:
                    raise Skipped("that the time limit cut short") from None
                why = str(obstacle)
        if promise.in_expectation or promise.takes_rng:
            self.sampled[why] += not self.is_shrinking
        if promise.in_expectation:
            self._sample(attempt, record)
        else:
            attempt.outcomes.add(attempt.run, attempt.case.seed)
        return attempt

    def anew(self, attempt: Attempt, runs: int) -> Attempt:
        """The exact mean, if a longer enumeration gives it; or else that of fresh runs."""
        with suppress(Unwalkable):
            if attempt.promise.takes_rng:
                return self._walked(attempt, MOST_BRANCHES)
        self._add_runs(attempt := attempt._replace(outcomes=Outcomes()), runs)
        return attempt

    def test_mean(self, attempt: Attempt) -> float | None:
        """The level at which fresh runs reject. The levels of a search sum to its error rate."""
        assert attempt.promise.cost is not None
        self._tests += 1
        level = float(Fraction(self._error_rate) / (self._tests * (self._tests + 1)))
        answers, capital, excess = attempt.outcomes.answers, Capital(), 0.0
        most = MOST_TEST_RUNS // 8 if self.is_shrinking else MOST_TEST_RUNS
        while len(answers) < most and not self._deadline.passed:
            self._add_runs(attempt, 1)
            share = quotient(answers[-1].cost_ratio, attempt.promise.cost)
            capital.add(share)
            if capital.reaches(level):
                return level
            excess += share - 1
            if len(answers) >= 64 and excess < 0:
                break
        return None

    def _walked(self, attempt: Attempt, most: int) -> Attempt:
        def run(coins: np.random.Generator) -> Outcome:
            self._spare_branches = max(0, self._spare_branches - 1)
            return attempt.run(coins)

        if self.has_hidden_coins:
            raise Unwalkable(HIDDEN)
        attempt = attempt._replace(outcomes=walk(run, most, self._deadline))
        if not attempt.promise.in_expectation:
            return attempt
        if (share := max(attempt.shares[::2])) > min(self._highest, 1):
            self._highest = max(self._highest, share)
            is_first_refutation = violates(share) and not self.is_shrinking
            times = 1 + _REPEATED_RUNS // len(attempt.outcomes.branches) * is_first_refutation
            if not all(is_repeatable(attempt.run, attempt.outcomes) for _ in range(times)):
                self.has_hidden_coins, self.walked = True, 0
                raise Unwalkable(HIDDEN)
        return attempt

    def _sample(self, attempt: Attempt, record: float) -> None:
        """Sample more when the mean nears the best so far, so that noise cannot set the record."""
        outcomes = attempt.outcomes
        while len(outcomes.answers) < _MOST_RUNS:
            self._add_runs(attempt, len(outcomes.answers) or _FIRST_RUNS)
            costs = outcomes.cost_ratios
            if min(costs) == max(costs) or attempt.shares[0] < 0.8 * min(record, 1):
                break
            if self._deadline.passed or (self.is_shrinking and len(costs) >= 32):
                break

    def _add_runs(self, attempt: Attempt, count: int) -> None:
        self.runs += count
        for _ in range(count):
            attempt.outcomes.add(attempt.run, self._coins.getrandbits(32))
