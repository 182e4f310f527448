"""From the records of the runs to a DataFrame for each table and figure."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fairk.theory.problem.fairness import within
from fairk.theory.solvers.outcome import check_bounds

from ..journal import Record
from ..runs import PlannedRun
from ..summary import Sweep
from . import published
from .plan import OPT, Plan
from .published import GREEDY, LSPP, Printed


@dataclass(frozen=True, eq=False)
class Results:
    """Each has the columns of a sweep's table; the tables also have the paper's values."""

    table1: Any
    table2: Any
    table3: Any
    figure1: Any
    figure2: Any


def tabulate(plan: Plan, records: Mapping[str, Record]) -> Results:
    def of(runs: Sequence[PlannedRun]) -> list[Record]:
        return [records[run.key] for run in runs]

    large = Sweep.of(_scored_on_all_rows(plan, record) for record in of(plan.table_2)).table
    large.insert(1, "rows", [plan.whole[name].size for name in large.dataset])
    deviations = large.loc[
        large.method != GREEDY,
        ["dataset", "rows", "size", "method", "ok", "cost_std", "fairness_std", "note"],
    ]
    return Results(
        _table_1(of(plan.table_1)),
        _beside(large, published.TABLE_2, "paper_cost", "paper_fairness"),
        _beside(deviations, published.TABLE_3, "paper_cost_std", "paper_fairness_std"),
        Sweep.of(of(plan.figure_1)).table,
        Sweep.of(of(plan.figure_2)).table,
    )


def _scored_on_all_rows(plan: Plan, record: Record) -> Record:
    whole = plan.whole[record["dataset"]]
    if record["status"] != "ok" or record["center_indices"] is None:
        return record  # only LSPP leaves the points, and it has run on all of them
    solution = whole.instance.evaluate(record["center_indices"])
    return record | {"cost": solution.cost, "fairness": solution.fairness}


def _table_1(records: list[Record]) -> Any:
    table = Sweep.of(record for record in records if record["method"] != OPT).table
    table = _beside(table, published.TABLE_1, "paper_cost", "paper_fairness")
    bounds = {
        name: bounds_on_opt([record for record in records if record["dataset"] == name])
        for name in table.dataset.unique()
    }
    table[["opt_status", "opt_low", "opt_high"]] = [bounds[name] for name in table.dataset]
    table = table.astype({"opt_low": float, "opt_high": float})
    table["over_opt_low"] = table.cost / table.opt_high
    table["over_opt_high"] = table.cost / table.opt_low
    return relative_to_lspp(table)


def relative_to_lspp(table: Any) -> Any:
    """The paper's samples are not published, so only ratios between its methods carry over."""
    lspp = table[table.method == LSPP].set_index("dataset")
    ours, theirs = (table[cost] / table.dataset.map(lspp[cost]) for cost in ("cost", "paper_cost"))
    return table.assign(over_lspp=ours, paper_over_lspp=theirs)


def bounds_on_opt(records: Sequence[Record]) -> tuple[str, float, float]:
    """What the runs on one instance prove of OPT: a status, and a lower and an upper bound."""
    proved = [record["cost"] for record in records if record["optimal"]]
    solved = [r for r in records if r["cost"] is not None and r.get("center_indices")]
    fair = [record["cost"] for record in solved if within(record["fairness"], 1.0)]
    is_infeasible = any(record["status"] == "infeasible" for record in records)
    low = max([0.0, *proved, *(record["lower_bound"] or 0.0 for record in records)])
    high = min(proved + fair, default=math.inf)
    check_bounds(math.inf if is_infeasible else low, high, "the runs on one instance")
    if is_infeasible:
        return "infeasible", math.nan, math.nan
    if proved:
        return "optimal", high, high
    return ("bounded", min(low, high), high) if fair else ("undecided", low, math.nan)


def _beside(table: Any, printed: Mapping[str, Printed], *columns: str) -> Any:
    values = [printed[row.dataset].of(row.method) for row in table.itertuples()]
    return table.assign(**dict(zip(columns, np.array(values, dtype=float).T, strict=True)))
