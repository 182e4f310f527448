"""An inequality on one instance, as a claim or a guarantee states it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fairk.theory import InputError
from fairk.theory.support.display import printable


@printable
@dataclass(frozen=True)
class Inequality:
    """``left`` ≤ ``right`` on one example: two numbers, or two arrays entry by entry.

    Attributes
    ----------
    words
        What the two sides are, for a witness.
    nontrivial
        False where it could not have failed, so that the example is not counted as a test.
    met, guide
        For hypotheses that are rarely met: return ``met=False`` with a ``guide`` that rises
        towards them. The search climbs ``guide`` in place of left / right, or several in turn.

    Examples
    --------
    >>> from fairk.verify import Inequality
    >>> Inequality([1, 3], [2, 4], "each distance ≤ its radius").tightest()[0]
    0.75
    """

    left: Any
    right: Any
    words: str = "left ≤ right"
    nontrivial: bool = True
    met: bool = True
    guide: float | tuple[float, ...] | None = None

    def tightest(self) -> tuple[float, Any, Any]:
        """The largest left / right, with its two sides."""
        left, right = (side.ravel() for side in np.broadcast_arrays(self.left, self.right))
        a, b = left.astype(np.float64), right.astype(np.float64)
        if np.isnan(a).any() or np.isnan(b).any():
            raise InputError(f"A side of '{self.words}' is NaN. Return None for such an example.")
        with np.errstate(all="ignore"):
            ratios = np.where(b > 0, a / b, np.where(a > b, np.inf, 0.0))
        ratios[b == np.inf] = 0.0
        if ratios.size == 0:
            return 0.0, 0, 0
        index = int(ratios.argmax())
        return float(ratios[index]), left[index], right[index]
