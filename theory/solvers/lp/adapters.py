"""Which statuses of which PuLP adapters are proofs, according to the source of PuLP 3.3 and 4.3.

Many adapters say "Optimal" of any solution that the solver hands back, and those for Gurobi and
COPT skip a gap of 0, which leaves the solver's default in force. So a status counts only from the
classes named here. A subclass may do anything, and is not trusted.
"""

import re
from collections.abc import Iterator
from typing import Any

import pulp

_CBC = ("COIN_CMD", "PULP_CBC_CMD")
#: PuLP 3 says "Optimal" after these two stop at a limit, so their own reports are read.
REPORT_PHRASES = {"GLPK_CMD": "INTEGER OPTIMAL", "SCIP_CMD": "optimal solution found"}
_TRUSTED = ("HiGHS", "HiGHS_CMD", "SCIP_PY", *_CBC, *REPORT_PHRASES)

# Words in the names of options. CBC takes a name by its first letters.
_GAP = re.compile(r"gap\b|^(ratio|allow|inc)|relaxation|nomip")
_CUTOFF = re.compile(r"^cuto|objective (bound|target)")
_TOLERANCE = re.compile(r"\btol|tol\b|^(primal|dual|integer) t\b|epsilon")
_LIMIT = re.compile(r"\bmax|^sec|lim(its?)?\b")
_USUAL_TOLERANCE = 1e-6


def adapter_name(solver: Any) -> str:
    """The name of the solver's class if that is a trusted one, else ""."""
    return next((name for name in _TRUSTED if type(solver) is getattr(pulp, name, None)), "")


def why_no_status_is_proof(solver: Any) -> str:
    """Why nothing that this solver says is a proof; "" if there is no such reason."""
    if not adapter_name(solver):
        return f"a status from {type(solver).__name__} is not known to be a proof"
    return _option_in_force(solver, _CUTOFF, None) or _option_in_force(
        solver, _TOLERANCE, _USUAL_TOLERANCE
    )


def why_optimal_is_no_proof(solver: Any) -> str:
    if not solver.mip:
        return "the solver is set to ignore integrality"
    return why_no_status_is_proof(solver) or _option_in_force(solver, _GAP, 0.0)


def why_infeasible_is_no_proof(solver: Any) -> str:
    if adapter_name(solver) in _CBC and own_limit(solver):
        return 'CBC may say "infeasible" when a limit stops it'
    return why_no_status_is_proof(solver)


def own_limit(solver: Any) -> str:
    """In words, a limit at which the solver may stop short; "" if it has none."""
    if solver.timeLimit is not None:
        return "the solver has a time limit"
    return _option_in_force(solver, _LIMIT, None)


def _option_in_force(solver: Any, words: re.Pattern[str], harmless: float | None) -> str:
    """Name an option with these ``words``, unless its value is a number up to ``harmless``."""
    for name, value in _options(solver):
        spaced = re.sub(r"[\W_]+|(?<=[a-z])(?=[A-Z])", " ", name).strip().lower()
        if words.search(spaced) and not (harmless is not None and _is_at_most(value, harmless)):
            return f"the solver has the option {name.lstrip('-')}"
    return ""


def _options(solver: Any) -> Iterator[tuple[str, Any]]:
    named = {name: getattr(solver, name, None) for name in ("gapRel", "gapAbs")}
    for name, value in (named | solver.optionsDict).items():
        if value is not None and value is not False:
            yield name, value
    # Free text, in which a name and its value may be one item or two.
    words = re.split(r"[\s=]+", " ".join(map(str, solver.options or ())))
    yield from zip(words, [*words[1:], None], strict=True)


def _is_at_most(value: Any, most: float) -> bool:
    try:
        return float(value) <= most
    except (TypeError, ValueError):
        return False
