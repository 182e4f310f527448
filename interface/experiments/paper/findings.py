"""The paper's findings, each with a test that the measured numbers pass or fail."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from fairk.theory.problem.guarantee import cost_ratio

from . import published
from .plan import Protocol
from .published import ALGORITHMS, GREEDY, LOCAL, LP, LSPP, SHAPES, SPARSE
from .tables import Results

HOLDS, FAILS, UNTRIED = "holds", "does not hold", "could not be tried"
#: Whether one data set, size or k passes (``None``: nothing to judge by), and the numbers.
Case = tuple[bool | None, str]
#: The rows of the methods that finished on one data set, size or k.
Rows = dict[str, Any]

_GUARANTEED_FAIRNESS = 6
_LARGEST_PRINTED_GAP = 0.3  # between the bound ratios of LSPP and ICML20 in the paper's Table 1
_NO_RESULT: Case = (None, "no result")


@dataclass(frozen=True)
class Finding:
    """It holds if at most ``exceptions`` cases fail, and most pass."""

    claim: str
    test: str
    cases: dict[str, Case]
    exceptions: int = 0

    @property
    def verdict(self) -> str:
        outcomes = [passed for passed, _ in self.cases.values()]
        if outcomes.count(False) > self.exceptions:
            return FAILS
        return HOLDS if 2 * outcomes.count(True) > len(outcomes) else UNTRIED


def findings(results: Results, protocol: Protocol) -> list[Finding]:
    small, large = _by(results.table1, "dataset", "{}"), _by(results.table2, "dataset", "{}")
    sizes, ks = _by(results.figure1, "size", "n = {:,}"), _by(results.figure2, "k", "k = {}")
    cheapest = "LSPP's 95% interval lies below that of each baseline that finished"
    as_fair = f"LSPP's mean bound ratio is at most {_LARGEST_PRINTED_GAP} above ICML20's"
    return [
        Finding(
            "Table 1: LSPP has the lowest cost, on all data sets but one",
            cheapest,
            small(_is_cheapest),
            exceptions=1,
        ),
        Finding("Table 1: LSPP is about as fair as ICML20", as_fair, small(_is_as_fair)),
        Finding(
            "Table 1: the LP methods are mostly fairer than LSPP",
            "the fairer LP method has the lower bound ratio, on four data sets of six",
            small(_lp_is_fairer),
            exceptions=2,
        ),
        Finding(
            "Figure 1a: LSPP is orders of magnitude faster than the baselines, even on few points",
            "ICML20 and the LP methods each take 100 times as long, or pass the time limit",
            _by(results.figure1, "size", "n = {:,}", finished=False)(
                lambda rows: _is_far_faster(rows, protocol.time_limit)
            ),
        ),
        Finding(
            "Figure 1a: LSPP's running time is similar to Greedy's",
            "it takes at most 10 times as long",
            sizes(_is_as_quick_as_greedy),
        ),
        Finding("Figure 1b: LSPP has the lowest cost at every size", cheapest, sizes(_is_cheapest)),
        Finding("Figure 1c: LSPP is about as fair as ICML20", as_fair, sizes(_is_as_fair)),
        Finding("Figure 2a: LSPP has the lowest cost at every k", cheapest, ks(_is_cheapest)),
        Finding("Figure 2b: LSPP is about as fair as ICML20 at every k", as_fair, ks(_is_as_fair)),
        Finding(
            "Tables 2 and 3: LSPP's cost is significantly the lowest, on all data sets but one",
            cheapest,
            large(_is_cheapest),
            exceptions=1,
        ),
        Finding(
            "Table 2: LSPP is about as fair as ICML20, or fairer",
            as_fair + ", on all data sets but one (the paper's own skin is far above)",
            large(_is_as_fair),
            exceptions=1,
        ),
        Finding(
            f"Table 2: LSPP is far fairer than its guarantee of {_GUARANTEED_FAIRNESS}",
            "its mean bound ratio is at most two thirds of that",
            large(_is_well_inside_guarantee),
        ),
        Finding(
            "Table 2: LSPP reaches the printed costs",
            "on a whole data set, its mean cost is at most 5% above the paper's",
            large(_reaches_printed_cost),
        ),
        Finding(
            "Table 2: LSPP runs on half a million points within an hour",
            "its mean time on all of covertype",
            {"covertype": large(_is_in_time)["covertype"]},
        ),
        Finding(
            f"Table 2: the LP methods on samples of {published.LARGE_SAMPLE:,} cost more than LSPP",
            "at that sample size, LSPP's mean cost is the lower one",
            large(_beats_lp_at_printed_size),
        ),
        Finding(
            "Table 1: NeurIPS21 does not finish on diabetes within an hour",
            f"on {published.SMALL_SAMPLE:,} points, it passes a time limit of an hour",
            {"diabetes": _lp_is_too_slow(results.table1, protocol)},
        ),
    ]


def _by(
    table: Any, column: str, label: str, *, finished: bool = True
) -> Callable[[Callable[[Rows], Case]], dict[str, Case]]:
    """Applies a test to each value of ``column`` at which LSPP finished."""

    def groups() -> Iterator[tuple[str, Rows]]:
        for value, group in table[table.method.isin(ALGORITHMS)].groupby(column, sort=False):
            rows = {row.method: row for row in group.itertuples() if row.ok or not finished}
            yield label.format(value), rows

    return lambda test: {
        name: test(rows) if LSPP in rows and rows[LSPP].ok else _NO_RESULT
        for name, rows in groups()
    }


def _is_cheapest(rows: Rows) -> Case:
    ours, others = rows[LSPP], [row for method, row in rows.items() if method != LSPP]
    if not others:
        return _NO_RESULT
    cheapest = min(others, key=lambda row: row.cost)
    passed = _end(ours, "cost_high") < min(_end(row, "cost_low") for row in others)
    numbers = f"{cost_ratio(ours.cost, cheapest.cost):.3f} × {cheapest.method}"
    if passed or ours.cost >= cheapest.cost:
        return passed, numbers
    if ours.ok < published.SEEDS:
        return None, f"{numbers}, but {ours.ok} runs leave the intervals overlapping"
    return False, f"{numbers}, but the intervals overlap"


def _end(row: Any, column: str) -> float:
    """An end of the interval; a single run has none."""
    return float(row.cost if math.isnan(getattr(row, column)) else getattr(row, column))


def _is_as_fair(rows: Rows) -> Case:
    if LOCAL not in rows:
        return _NO_RESULT
    ours, theirs = rows[LSPP], rows[LOCAL]
    numbers = f"{ours.fairness:.2f} against {theirs.fairness:.2f}"
    passed = ours.fairness <= theirs.fairness + _LARGEST_PRINTED_GAP
    if not passed and ours.ok < published.SEEDS and ours.fairness_low <= theirs.fairness_high:
        return None, f"{numbers}, but {ours.ok} runs leave the intervals overlapping"
    return passed, numbers


def _lp_is_fairer(rows: Rows) -> Case:
    if not (ratios := [rows[method].fairness for method in (LP, SPARSE) if method in rows]):
        return _NO_RESULT
    return min(ratios) < rows[LSPP].fairness, f"{min(ratios):.2f} against {rows[LSPP].fairness:.2f}"


def _is_far_faster(rows: Rows, time_limit: float) -> Case:
    factors = {}
    for method in (LOCAL, LP, SPARSE):
        if (row := rows.get(method)) and (row.ok or "timeout" in row.note):
            factors[method] = cost_ratio(row.seconds if row.ok else time_limit, rows[LSPP].seconds)
    if not factors:
        return _NO_RESULT
    shown = (f"{m} {'' if rows[m].ok else 'over '}{f:,.1f} ×" for m, f in factors.items())
    return min(factors.values()) >= 100, ", ".join(shown)


def _is_as_quick_as_greedy(rows: Rows) -> Case:
    if GREEDY not in rows:
        return _NO_RESULT
    factor = cost_ratio(rows[LSPP].seconds, rows[GREEDY].seconds)
    return factor <= 10, f"{factor:.1f} ×, {rows[LSPP].seconds:.2g} s"


def _is_well_inside_guarantee(rows: Rows) -> Case:
    return rows[LSPP].fairness <= _GUARANTEED_FAIRNESS * 2 / 3, f"{rows[LSPP].fairness:.2f}"


def _lacking_rows(row: Any) -> Case | None:
    printed = SHAPES[row.dataset][0]
    return None if row.rows == printed else (None, f"{row.rows:,} rows, not {printed:,}")


def _reaches_printed_cost(rows: Rows) -> Case:
    ratio = rows[LSPP].cost / rows[LSPP].paper_cost
    return _lacking_rows(rows[LSPP]) or (ratio <= 1.05, f"{ratio:.3f} × the paper's")


def _is_in_time(rows: Rows) -> Case:
    seconds = rows[LSPP].seconds
    return _lacking_rows(rows[LSPP]) or (seconds < published.TIME_LIMIT, f"{seconds:.3g} s")


def _beats_lp_at_printed_size(rows: Rows) -> Case:
    if not (lp_rows := [rows[method] for method in (LP, SPARSE) if method in rows]):
        return _NO_RESULT
    if lp_rows[0].size != published.LARGE_SAMPLE:
        return None, f"samples of {lp_rows[0].size:,}"
    ratio = cost_ratio(rows[LSPP].cost, min(row.cost for row in lp_rows))
    return ratio < 1, f"{ratio:.3f} ×"


def _lp_is_too_slow(table: Any, protocol: Protocol) -> Case:
    row = next(table[(table.dataset == "diabetes") & (table.method == LP)].itertuples())
    if row.size != published.SMALL_SAMPLE:
        return None, f"a sample of {row.size:,}"
    if row.ok:
        return row.seconds > published.TIME_LIMIT, f"{row.seconds:.3g} s"
    is_too_slow = "timeout" in row.note and protocol.time_limit >= published.TIME_LIMIT
    return is_too_slow or None, row.note
