"""Exceptions as messages and exit codes."""

from collections.abc import Iterable

from fairk.theory import InfeasibleError, InputError, UndecidedError

from ._exit_codes import (
    EXIT_BAD_INPUT,
    EXIT_BROKEN,
    EXIT_INFEASIBLE,
    EXIT_INTERNAL,
    EXIT_UNDECIDED,
    HOW_TO_REPORT,
)
from ._terminal import note, plain

WAY_OUT = "Raise k, or pass --radius-scale auto to stretch the radii as little as possible."


def explain(error: Exception) -> tuple[str, int]:
    text = plain(str(error))
    if isinstance(error, InfeasibleError):
        way_out = WAY_OUT if error.radius_scale == 1 else "Raise k or max_ratio."
        return f"Infeasible: {text}.\n{way_out}", EXIT_INFEASIBLE
    if isinstance(error, UndecidedError):
        bound = f"\nThe bound reached is {error.lower_bound:.8g}." if error.lower_bound else ""
        return f"Undecided: {text}{bound}", EXIT_UNDECIDED
    if isinstance(error, InputError | OSError):
        return f"Error: {text}", EXIT_BAD_INPUT
    if isinstance(error, MemoryError):
        remedy = "Work on a sample, or allow more memory."
        return f"Error: out of memory. {text} {remedy}", EXIT_BAD_INPUT
    return f"Internal error: {type(error).__name__}: {text}\n{HOW_TO_REPORT}", EXIT_INTERNAL


def report_runs(failures: Iterable[str], *, is_whole: bool) -> int:
    """Show what went wrong in the workers, and choose the exit code."""
    from ..experiments.supervising import INTERNAL_ERROR

    lines = list(failures)
    for line in lines:
        note(line)
    if any(f"failed: {INTERNAL_ERROR}" in line for line in lines):
        note(f"{HOW_TO_REPORT} A file of runs holds it too.")
        return EXIT_INTERNAL
    return 0 if is_whole else EXIT_BROKEN
