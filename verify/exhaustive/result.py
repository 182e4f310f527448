"""What `prove` returns."""

import textwrap
from dataclasses import dataclass, field

from fairk.theory import InputError
from fairk.theory.support.display import printable

from ..evidence.witness import Witness
from .domain import Domain
from .smtlib import script
from .walk import Path


@printable
@dataclass(frozen=True, repr=False, kw_only=True)
class ProofResult:
    """What `prove` found. Printed, it says exactly what was proved, and of which instances.

    Attributes
    ----------
    verdict
        "proved"; "refuted", with a ``witness``; or "undecided", with a ``reason``.
    statement, scope
        What was to be proved, and the instances that it is about, in words.
    paths
        How many paths of the function were shown to meet the statement.
    open_branches
        How many branches were still to be tried when it stopped.

    Examples
    --------
    >>> from fairk.verify import prove
    >>> def medoid(instance):
    ...     return [instance.distances().sum(axis=0).argmin()]
    >>> result = prove(medoid, cost=1, k=1, clients=4, radii=None)
    >>> result.verdict, result.paths, result.as_smtlib().count("(check-sat)") > 4
    ('proved', 4, True)
    """

    verdict: str
    statement: str
    scope: str
    paths: int
    open_branches: int = 0
    reason: str = ""
    witness: Witness | None = field(default=None, compare=False)
    _domain: Domain
    _paths: tuple[Path, ...] = field(default=(), compare=False)

    @property
    def proved(self) -> bool:
        return self.verdict == "proved"

    @property
    def refuted(self) -> bool:
        return self.verdict == "refuted"

    def as_smtlib(self) -> str:
        """The proof as an SMT-LIB script, in which every ``(check-sat)`` must answer ``unsat``.

        It shows that no path has a violation, and that every instance takes one of the paths.
        """
        if not self.proved:
            raise InputError(f"The verdict is {self.verdict}, so there is no proof to export.")
        return script(self._text(), self._domain.axioms(), self._paths)

    def _text(self) -> str:
        scope = textwrap.indent(f"for {self.scope}", "  ")
        head = f"{self.verdict.capitalize()}: {self.statement}\n{scope}"
        paths = f"{self.paths:,} path{'s' * (self.paths != 1)}"
        if self.proved:
            return f"{head}\nIt holds on {paths}, which cover every case, in real arithmetic."
        if self.refuted:
            return f"{head}\n\n{self.witness}"
        done = f"It holds on {paths}; branches still open: {self.open_branches:,}."
        return f"{head}\n{self.reason}\n{done}"

    def __repr__(self) -> str:
        return self._text()
