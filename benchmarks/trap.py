"""Can the search find the trap of Lemma 4.1 unaided, by measures that are not flat?

Usage: python benchmarks/trap.py [EXAMPLES]
"""

import math
import sys
from dataclasses import replace

import numpy as np
from common import print_header, print_row

from fairk.verify import Claim, Inequality, verify_claims
from fairk.verify.paper.markov_chain import exchange_costs
from fairk.verify.paper.notation import POINTS, Capture


def stuck_ratio(example, measure):
    """Where no allowed swap gains, the cost is at most 2000 · OPT; γ = 3."""
    if (capture := Capture.of(example, example.number(3))) is None or capture.cost == 0:
        return None
    centers, ratio = capture.centers, float(capture.cost / capture.optimum)
    totals = exchange_costs(example, capture.zones, tuple(centers))
    totals[:, centers] = math.inf
    kept = float(min(totals.min() / capture.cost, 1))  # what the best allowed swap leaves
    guide = measure(math.log(min(ratio, 4000)), math.log(kept), capture)
    return Inequality(capture.cost, 2000 * capture.optimum, met=kept == 1, guide=guide)


def after_descent(ratio, kept, capture):
    example, centers = capture.example, list(capture.centers)
    while (totals := exchange_costs(example, capture.zones, tuple(centers))).min() < (
        0.999 * example.cost(centers)
    ):
        slot, point = np.unravel_index(totals.argmin(), totals.shape)
        centers[slot] = int(point)
    return math.log(example.cost(centers) / capture.optimum)


MEASURES = {
    "the ratio, less twice the best gain": lambda ratio, kept, _: ratio + 2 * kept,
    "the ratio, less eight times the best gain": lambda ratio, kept, _: ratio + 8 * kept,
    "the same, plus the strain on the zones": lambda ratio, kept, c: (
        ratio + 8 * kept + c.zone_effect
    ),
    "the ratio after the best swaps": after_descent,
}

if __name__ == "__main__":
    print_header("measure, in logarithms", "verdict", "examples", "highest ratio when stuck")
    for name, measure in MEASURES.items():
        claim = Claim(
            name="trap",
            statement=stuck_ratio.__doc__,
            test=lambda example, measure=measure: stuck_ratio(example, measure),
            instances=replace(POINTS, k=2, clients=(4, 7), geometry="euclidean", dimension=2),
            examples=int(sys.argv[1]) if sys.argv[1:] else 30_000,
        )
        [verdict] = verify_claims(claim)
        print_row(name, verdict.verdict, f"{verdict.examples:,}", f"{2000 * verdict.worst:.4g}")
        if verdict.witness:
            print(verdict.witness)
