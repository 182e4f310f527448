"""The result of `compare`: each method beside the optimum, and whether its guarantee held."""

import math
import textwrap
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING

from fairk.theory import Guarantee, Instance, Solution
from fairk.theory.problem.guarantee import Judgement
from fairk.theory.support.display import (
    format_cost,
    listing,
    printable,
    table_as_html,
    table_as_text,
)

if TYPE_CHECKING:
    import pandas as pd

_ALGORITHMS = {"seeding": 1, "anchored": 2, "fast": 3}
_HEADER = ("method", "cost", "cost/OPT", "fairness", "promised", "promise", "seconds", "source")


@dataclass(frozen=True)
class Row:
    """One method's run. Without a ``solution``, ``note`` says why there is none.

    ``cost_ratio`` is cost / OPT, and ``None`` unless OPT is proved. ``guarantee`` holds only the
    factors that apply to this run; ``note`` says why one is missing.
    """

    method: str
    solution: Solution | None
    guarantee: Guarantee
    cost_ratio: float | None = None
    verdict: Judgement = "none"
    note: str = ""


@printable
@dataclass(frozen=True, repr=False)
class Comparison:
    """Print it, show it in a notebook, look a method up by name, or call `to_frame`.

    Attributes
    ----------
    optimum
        OPT, if it was proved. In any case ``lower_bound`` ≤ OPT ≤ ``upper_bound``.
    infeasible
        The reason, if the instance was proved infeasible.
    least_feasible_scale
        For an infeasible instance, the least factor on the radii that helps, if found in time.
    contradiction
        Which results cannot both be right, if any. Nothing then counts as proved.

    Examples
    --------
    >>> import fairk
    >>> instance = fairk.Instance.from_points([0, 1, 2, 10, 11, 15], k=2)
    >>> row = fairk.compare(instance, ["anchored"])["anchored"]
    >>> row.cost_ratio, row.verdict
    (1.0, 'held')
    """

    instance: Instance
    rows: tuple[Row, ...]
    optimum: float | None
    lower_bound: float
    upper_bound: float
    infeasible: str | None = None
    least_feasible_scale: float | None = None
    contradiction: str | None = None

    def __getitem__(self, method: str) -> Row:
        return {row.method: row for row in self.rows}[method]

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def broken(self) -> tuple[str, ...]:
        """The methods that violated their guarantee."""
        return tuple(row.method for row in self.rows if row.verdict == "broken")

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(
            {
                "method": row.method,
                "cost": row.solution and row.solution.cost,
                "cost_ratio": row.cost_ratio,
                "fairness": row.solution and row.solution.fairness,
                "promised_cost": row.guarantee.cost,
                "promised_fairness": row.guarantee.fairness,
                "verdict": row.verdict,
                "seconds": row.solution and row.solution.seconds,
                "note": row.note,
            }
            for row in self.rows
        )

    def __repr__(self) -> str:
        def wrapped(lines: list[str]) -> str:
            return "\n".join(textwrap.fill(line, 96, subsequent_indent="  ") for line in lines)

        table = table_as_text(_HEADER, self._cells(), "<>>><<><") if self._cells() else ""
        parts = wrapped(self._heading()), table, wrapped(self._notes())
        return "\n\n".join(part for part in parts if part)

    def _repr_html_(self) -> str:
        def paragraph(lines: list[str]) -> str:
            return f'<p class="tex2jax_ignore mathjax_ignore">{"<br>".join(map(escape, lines))}</p>'

        table = table_as_html(_HEADER, self._cells())
        return paragraph(self._heading()) + table + paragraph(self._notes())

    def _heading(self) -> list[str]:
        lines = [self.instance.describe()]
        if self.contradiction is not None:
            lines.append(f"CONTRADICTION: {self.contradiction}")
        if self.infeasible is not None:
            return [*lines, f"Infeasible: {self.infeasible}.", self._remedy()]
        if self.optimum is not None:
            return [*lines, f"OPT = {format_cost(self.optimum)} (proved)"]
        known = [f"at least {format_cost(self.lower_bound)}"] if self.lower_bound > 0 else []
        if self.upper_bound < math.inf:
            known.append(f"at most {format_cost(self.upper_bound)}")
        lines.append("OPT is not proved" + (f": it is {' and '.join(known)}." if known else "."))
        if self.upper_bound == math.inf:
            lines.append("No set of candidates within the radii is known; there may be none.")
        if self.lower_bound > 0:
            lines.append("Each cost/OPT is an upper bound: the cost over the lower bound on OPT.")
        return lines

    def _remedy(self) -> str:
        scale = self.least_feasible_scale
        if scale == math.inf:
            return "No factor on the radii helps. Raise k."
        factor = "" if scale is None else f" by {scale:.10g}"
        return (
            f"Raise k, or stretch the radii{factor}: --radius-scale auto, or in Python "
            "instance.scale_radii(fairk.least_feasible_scale(instance))."
        )

    def _cells(self) -> list[tuple[str, ...]]:
        return [
            (
                row.method,
                format_cost(solution.cost),
                self._ratio_cell(row, solution),
                f"{solution.fairness:.3f}",
                f"({_factor(row.guarantee.cost)}, {_factor(row.guarantee.fairness)})",
                "BROKEN" if row.verdict == "broken" else row.verdict,
                f"{solution.seconds:.3f}",
                row.guarantee.source,
            )
            for row in self.rows
            if (solution := row.solution) is not None
        ]

    def _ratio_cell(self, row: Row, solution: Solution) -> str:
        if row.cost_ratio is not None:
            return f"{row.cost_ratio:.3f}"
        if self.infeasible is None and self.lower_bound > 0 and solution.cost < math.inf:
            return f"<= {math.ceil(1000 * solution.cost / self.lower_bound) / 1000:.3f}"
        return "-"

    def _notes(self) -> list[str]:
        notes = []
        if self._cells():
            notes.append(
                "promised = the guarantee: (factor on OPT, factor on the radii); - means none."
            )
        if own := [row.method for row in self.rows if row.solution and row.method in _ALGORITHMS]:
            named = listing([f"{method} is Algorithm {_ALGORITHMS[method]}" for method in own])
            notes.append(f"In the paper, {named}.")
        if any(row.cost_ratio is not None and row.cost_ratio < 0.9995 for row in self.rows):
            notes.append(
                "cost/OPT is below 1 where a method exceeds radii or moves centres freely."
            )
        methods_by_note = defaultdict(list)
        for row in self.rows:
            if row.note:
                methods_by_note[row.note.rstrip(".")].append(row.method)
        return notes + [f"{', '.join(names)}: {note}." for note, names in methods_by_note.items()]


def _factor(value: float | None) -> str:
    return "-" if value is None else f"{value:.4g}"
