"""Figures 1 and 2, and the tables as bar charts."""

import io
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .published import ALGORITHMS, SHAPES
from .tables import Results, relative_to_lspp

# Okabe and Ito's colours, with a marker each, for readers who cannot tell them apart.
_PALETTE = ("#999999", "#E69F00", "#56B4E9", "#009E73", "#D55E00")
_COLORS = dict(zip(ALGORITHMS, _PALETTE, strict=True))
_MARKERS = dict(zip(ALGORITHMS, "xs^vo", strict=True))
_LABELS = {"seconds": "seconds", "cost": "k-means cost", "fairness": "bound ratio"}


def pictures(results: Results) -> Iterator[tuple[str, bytes]]:
    """The name and the PNG of each."""
    small, large, spread = results.table1, relative_to_lspp(results.table2), results.table3
    spread = spread.assign(
        percent=100 * spread.cost_std / large.cost,
        paper_percent=100 * spread.paper_cost_std / large.paper_cost,
    )
    means = {"over_lspp": "cost / LSPP's cost", "fairness": "bound ratio"}
    deviations = {"percent": "deviation of cost, % of mean", "fairness_std": "deviation of ratio"}
    for name, figure in {
        "figure1": _curves(results.figure1, "size", "seconds", "cost", "fairness"),
        "figure2": _curves(results.figure2, "k", "cost", "fairness"),
        "table1": _bars(small, means, "Table 1: samples"),
        "table2": _bars(large, means, "Table 2: means"),
        "table3": _bars(spread, deviations, "Table 3: standard deviations"),
    }.items():
        picture = io.BytesIO()
        figure.savefig(picture, format="png", dpi=130)
        yield name, picture.getvalue()


def _curves(table: Any, across: str, *measures: str) -> Figure:
    figure = Figure(figsize=(4.3 * len(measures), 4.2), layout="constrained")
    axes, ticks = figure.subplots(1, len(measures)), table[across].unique()
    for ax, letter, measure in zip(axes, "abc", measures, strict=False):
        for method, rows in table[table.ok > 0].groupby("method", sort=False):
            x, color = rows[across], _COLORS[method]
            ax.plot(x, rows[measure], color=color, marker=_MARKERS[method], ms=4, label=method)
            low = rows[f"{measure}_low"].clip(lower=rows[measure] / 2)  # a log axis has no zero
            ax.fill_between(x, low, rows[f"{measure}_high"], color=color, alpha=0.2, lw=0)
        if across == "size":
            ax.set(xscale="log", yscale="linear" if measure == "fairness" else "log")
            ax.tick_params("x", which="minor", bottom=False, labelbottom=False)
        ax.set_xticks(ticks, [f"{tick:,}" for tick in ticks], rotation=45 * (across == "size"))
        ax.set(xlabel="points" if across == "size" else "k", title=f"({letter}) {_LABELS[measure]}")
        ax.grid(alpha=0.25)
    first = table.iloc[0]
    title = (
        f"Figure 1: samples of adult, k = {first.k}"
        if across == "size"
        else f"Figure 2: {first['size']:,} points of adult"
    )
    return _finished(figure, title + ". Means and 95% intervals")


def _bars(table: Any, measures: dict[str, str], title: str) -> Figure:
    figure = Figure(figsize=(10, 6.5), layout="constrained")
    methods = [method for method in ALGORITHMS if method in set(table.method)]
    width = 0.8 / len(methods)
    counts = table.groupby("dataset")["rows" if "rows" in table else "size"].max()
    for ax, (measure, label) in zip(figure.subplots(2, 1), measures.items(), strict=True):
        for position, method in enumerate(methods):
            rows = table[table.method == method].set_index("dataset").reindex(list(SHAPES))
            x = np.arange(len(rows)) + (position + 0.5) * width - 0.4
            heights = rows[measure].replace(np.inf, np.nan)
            ax.bar(x, heights, width, color=_COLORS[method], label=method)
            paper = "the paper" if position == 0 else None
            ax.plot(x, rows[f"paper_{measure}"], "D", color="black", ms=4, label=paper)
        ax.set_xticks(range(len(SHAPES)), [f"{name}\n{counts[name]:,} rows" for name in SHAPES])
        ax.set_ylabel(label)
    return _finished(figure, title)


def _finished(figure: Figure, title: str) -> Figure:
    figure.suptitle(title)
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=6, frameon=False)
    return figure
