"""Trying to break a guarantee, and rechecking what is found in exact arithmetic."""

from typing import TYPE_CHECKING, Any

from fairk.theory.support.lazy import public_member

if TYPE_CHECKING:
    from . import strategies as strategies
    from .catalogue import verify_claims as verify_claims
    from .claims.claim import Claim as Claim
    from .claims.example import Example as Example
    from .claims.running import Verdict as Verdict
    from .evidence.inequality import Inequality as Inequality
    from .evidence.recheck import Recheck as Recheck
    from .evidence.result_check import check_file as check_file
    from .evidence.results import load_result as load_result
    from .evidence.results import save_result as save_result
    from .evidence.witness import Witness as Witness
    from .evidence.witness import load_witness as load_witness
    from .exhaustive.result import ProofResult as ProofResult
    from .guarantees.falsifier import assert_guarantee as assert_guarantee
    from .guarantees.falsifier import falsify as falsify
    from .guarantees.report import Report as Report
    from .locality_gap.local_optima import LocalOptimum as LocalOptimum
    from .locality_gap.local_optima import load_local_optimum as load_local_optimum
    from .locality_gap.local_optima import worst_local_optimum as worst_local_optimum
    from .paper import CLAIMS as CLAIMS
    from .paper.theorem_1_1_swap_pairs import swap_pairs as swap_pairs
    from .proving import prove as prove
    from .small_instances.family import Family as Family


def __getattr__(name: str) -> Any:
    return public_member(__name__, name)


def __dir__() -> list[str]:
    return list(__getattr__("__all__"))
