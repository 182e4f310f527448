"""The report: which findings hold, then each table and figure."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from ..journal import versions
from . import published
from .findings import FAILS, HOLDS, UNTRIED, Finding
from .plan import Protocol
from .published import ALGORITHMS, SHAPES
from .tables import Results

_HEADINGS = {HOLDS: "Hold", FAILS: "Do not hold", UNTRIED: "Could not be tried"}
_OUTCOMES = {True: "Passes", False: "Fails", None: "Not tried"}


def report_text(results: Results, found: Sequence[Finding], protocol: Protocol) -> str:
    parts = ["# The paper's experiments, run again", *_setting(results, protocol), "## Findings"]
    for verdict, heading in _HEADINGS.items():
        items = [_finding(finding) for finding in found if finding.verdict == verdict]
        parts += [f"### {heading}", "\n".join(items) or "None."]
    parts += [
        "## Table 1: samples",
        "OPT is the least cost of k of the points with a bound ratio of at most 1. A method can "
        "cost less, by exceeding radii or, as LSPP does, by leaving the points. The paper's "
        "samples are not published, so compare its ratios with ours, and not its costs.",
        _optima(results.table1),
        _table_1(results.table1),
        "![Table 1](table1.png)",
        "## Table 2: all rows",
        "A method that ran on a sample is scored on all rows, with a new sample for each seed.",
        _table_2(results.table2),
        "![Table 2](table2.png)",
        "## Table 3: standard deviations for Table 2",
        _table_3(results.table3),
        "![Table 3](table3.png)",
        "## Figure 1: the size of the sample",
        "![Figure 1](figure1.png)",
        _curve(results.figure1, "size"),
        "## Figure 2: the number of centres",
        "![Figure 2](figure2.png)",
        _curve(results.figure2, "k"),
    ]
    return "\n\n".join(parts) + "\n"


def _setting(results: Results, protocol: Protocol) -> list[str]:
    names = ", ".join(f"{name} is `{method}`" for name, method in ALGORITHMS.items())
    departures = [
        f"{what}: {ours:,g}, and not {theirs:,}."
        for what, ours, theirs in (
            ("Runs of each random method", protocol.seeds, published.SEEDS),
            ("Points in Table 1 and Figure 2", protocol.small_sample, published.SMALL_SAMPLE),
            ("Points for ICML20 in Table 2", protocol.large_sample, published.LARGE_SAMPLE),
            ("Points for the LP methods in Table 2", protocol.lp_sample, published.LARGE_SAMPLE),
            ("Seconds allowed for a run", protocol.time_limit, published.TIME_LIMIT),
            *(
                (f"Rows of {row.dataset}", row.rows, SHAPES[row.dataset][0])
                for row in results.table2.drop_duplicates("dataset").itertuples()
            ),
        )
        if ours != theirs
    ]
    departures += [
        "Every method is fairk's own, on one thread. Findings on time are about these programs, "
        "and not about those that the paper timed. Times leave out the radii.",
        "The paper does not give the sparsification's `delta` or the sizes in Figure 1.",
    ]
    libraries = ", ".join(f"{name} {version}" for name, version in versions().items())
    return [
        f"k-means with k = {published.K} on standardised columns. {names}. The bound ratio is "
        f"the largest distance / radius. Made with {libraries}.",
        "## Departures from the paper",
        "\n".join(f"- {departure}" for departure in departures),
    ]


def _finding(finding: Finding) -> str:
    lines = [f"- **{finding.claim}.** Test: {finding.test}."]
    for outcome, word in _OUTCOMES.items():
        cases = finding.cases.items()
        if shown := [f"{name} ({numbers})" for name, (o, numbers) in cases if o == outcome]:
            lines.append(f"  - {word}: {'; '.join(shown)}.")
    return "\n".join(lines)


def _optima(table: Any) -> str:
    def known(row: Any) -> str:
        low, high = _number(row.opt_low, ".7g"), _number(row.opt_high, ".7g")
        return {
            "optimal": f"{high}, proved",
            "bounded": f"between {low} and {high}",
            "undecided": f"at least {low}, if there is one: no solution was found in time",
            "infeasible": "none: no k points meet the radii, proved",
        }[row.opt_status]

    rows = table.drop_duplicates("dataset").itertuples()
    return _table(("data set", "points", "OPT"), ((r.dataset, r.size, known(r)) for r in rows))


def _table_1(table: Any) -> str:
    def over_opt(row: Any) -> str:
        low, high = _number(row.over_opt_low, ".3f"), _number(row.over_opt_high, ".3f")
        return high if low == high else f"at most {high}" if low == "-" else f"{low} to {high}"

    header = ("data set", "algorithm", "cost (deviation)", "cost / OPT", "cost / LSPP's", "paper")
    return _table(
        (*header, "bound ratio", "paper", "paper's cost"),
        (
            (
                *(row.dataset, row.method, _mean(row, "cost", ".6g"), over_opt(row)),
                *(_number(row.over_lspp, ".2f"), _number(row.paper_over_lspp, ".2f")),
                *(_mean(row, "fairness", ".2f"), _number(row.paper_fairness, ".1f")),
                _number(row.paper_cost, ".1f"),
            )
            for row in table.itertuples()
        ),
    )


def _table_2(table: Any) -> str:
    return _table(
        ("data set", "algorithm", "ran on", "cost", "paper", "bound ratio", "paper", "seconds"),
        (
            (
                *(_named(row), row.method, f"{row.size:,}"),
                *(_number(row.cost, ".2e") + _missing(row), _number(row.paper_cost, ".2e")),
                *(_number(row.fairness, ".2f"), _number(row.paper_fairness, ".1f")),
                _number(row.seconds, ".3g"),
            )
            for row in table.itertuples()
        ),
    )


def _table_3(table: Any) -> str:
    return _table(
        ("data set", "algorithm", "runs", "of the cost", "paper", "of the bound ratio", "paper"),
        (
            (
                *(_named(row), row.method, row.ok),
                *(_number(row.cost_std, ".2e"), _number(row.paper_cost_std, ".2e")),
                *(_number(row.fairness_std, ".2f"), _number(row.paper_fairness_std, ".1f")),
            )
            for row in table.itertuples()
        ),
    )


def _curve(table: Any, across: str) -> str:
    return _table(
        (across, "algorithm", "cost (deviation)", "bound ratio", "seconds"),
        (
            (
                *(getattr(row, across), row.method, _mean(row, "cost", ".6g")),
                *(_number(row.fairness, ".2f"), _number(row.seconds, ".3g")),
            )
            for row in table.itertuples()
        ),
    )


def _named(row: Any) -> str:
    fraction = row.rows / SHAPES[row.dataset][0]
    return str(row.dataset) if fraction == 1 else f"{row.dataset} ({fraction:.0%} of its rows)"


def _mean(row: Any, measure: str, form: str) -> str:
    deviation = getattr(row, f"{measure}_std")
    spread = f" ({deviation:{'.3g' if measure == 'cost' else form}})" if deviation > 0 else ""
    return _number(getattr(row, measure), form) + spread + _missing(row) * (measure == "cost")


def _missing(row: Any) -> str:
    return f" [{row.note}]" if row.note else ""


def _number(value: float, form: str) -> str:
    return "-" if math.isnan(value) else format(value, form)


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = (header, ["---"] * len(header), *rows)
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)
