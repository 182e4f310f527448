"""The branch and bound behind the exact solver and the last step of Algorithm 2.

presolve     merges duplicates, and removes dominated sites and clients
incumbent    finds good solutions, by `penalised_swaps` and `diving`
root, bound  prove Lagrangian bounds and fix sites, by `propagation` and `ascent`
tree         holds the open `nodes`, which `branching` creates
least_sum    divides the work among these, for a sum of costs
covering     does so for a cover, and for the largest cost
record       writes the tree down as a proof

A *site* is a candidate centre, and a *pair* is a client with a site that may serve it. A *cover* is
a set of at most k sites that serves every client, whatever it costs. *Work* counts the steps of the
kernels. It stands in for time, so that no result depends on the clock.

The checker in `fairk.verify.proofs` must be able to confirm every inference that is made here.

Kernels called from Python fill arrays and return only numbers: numba runs Python code to hand
an array back, and a Ctrl-C that lands there crashes the process.
"""

from .covering import find_cover, minimise_max
from .least_sum import minimise_sum
from .loading import after_loading
from .pairs import Pairs, from_blocks, from_table

__all__ = [
    "Pairs",
    "after_loading",
    "find_cover",
    "from_blocks",
    "from_table",
    "minimise_max",
    "minimise_sum",
]
