"""The manual's table of methods and its first sweep are those of the product."""

import re

import numpy as np
import pytest

import fairk
from support import ROOT


def table_rows():
    section = (ROOT / "docs/methods.md").read_text("utf-8").split("## The table")[1]
    lines = re.findall(r"^\| `([a-z-]+)` \|(.*)\|$", section.split("\n## ")[0], re.MULTILINE)
    return {name: [cell.strip() for cell in cells.split("|")] for name, cells in lines}


def test_the_table_lists_every_method_in_order():
    assert list(table_rows()) == list(fairk.METHODS)


@pytest.mark.parametrize("method", fairk.METHODS)
def test_a_row_has_the_methods_options_and_factors(method):
    _, options, cost, fairness = table_rows()[method]
    defaults = fairk.METHODS[method].defaults
    assert options == ", ".join(f"`{name}={value!r}`" for name, value in defaults.items())
    guarantee = fairk.guarantee(fairk.Instance.from_points(np.arange(9), 2, radii=5), method)
    assert fairness == ("none" if guarantee.fairness is None else f"{guarantee.fairness:g}")
    for_k_median = {"2^(p+2)": "8", "16^p;": "16"}.get(cost.split()[0], cost.split()[0])
    assert for_k_median == ("none" if guarantee.cost is None else f"{guarantee.cost:.3g}")


@pytest.mark.slow
def test_a_new_algorithm_is_swept_in_a_dozen_lines():
    page = (ROOT / "docs/experiments.md").read_text("utf-8")
    source = re.search(r"```python\n(.*?)```", page, re.DOTALL).group(1)
    assert len([line for line in source.splitlines() if line]) <= 12
    exec(source, namespace := {"__name__": "__main__"})
    table = namespace["result"].table
    assert (table.ok == 3).all() and table.method.nunique() == 6
    assert table.cost_std[table.method == "worst_first"].min() > 0
