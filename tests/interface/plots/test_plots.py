"""Each picture draws on the axes that it is given, and shows the right places."""

import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import fairk
from fairk import Instance, plots
from fairk.verify import Witness

POINTS = np.random.default_rng(0).uniform(-40, 40, size=(30, 4))
FORMS = {
    "line": lambda: Instance.from_points(POINTS[:, 0], 4),
    "plane": lambda: Instance.from_points(POINTS[:, :2], 4),
    "projection": lambda: Instance.from_points(POINTS, 4, radii=None),
    "map": lambda: Instance.from_points(POINTS[:, :2], 4, metric="haversine"),
    "one place": lambda: Instance.from_points(np.ones((5, 3)), 2),
    "table": lambda: Instance.from_distances(abs(POINTS), 2, radii=None),
    "graph in parts": lambda: Instance.from_graph(
        nx.disjoint_union(nx.cycle_graph(9), nx.path_graph(2)), 3, radii=None
    ),
}


@pytest.fixture
def ax():
    return Figure().add_subplot()


def drawn(ax):
    """The artists of the legend by label, once the figure has been rendered."""
    ax.figure.savefig(io.BytesIO(), format="png", dpi=30)
    artists, labels = ax.get_legend_handles_labels()
    return dict(zip(labels, artists, strict=True))


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
def test_a_solution_and_a_counterexample_in_every_form(form, ax):
    instance = FORMS[form]()
    solution = fairk.solve(instance, "fast")
    assert plots.plot_solution(instance, solution, ax=ax) is ax
    centers = np.asarray(drawn(ax)["centre"].get_offsets())
    assert centers.shape == (solution.n_centers, 2) and np.isfinite(centers).all()

    witness = Witness(
        kind="cost",
        description="Costs $x^$.",
        instance=instance,
        center_indices=solution.center_indices.tolist(),
        optimal_indices=[0],
    )
    ax = plots.plot_counterexample(witness, ax=Figure().add_subplot())
    assert f"found centres, cost {solution.cost:.6g}" in drawn(ax)


def test_a_map_has_longitude_across_and_zones_of_the_true_radius(ax):
    instance = FORMS["map"]()
    solution = fairk.solve(instance, "anchored")
    artists = drawn(plots.plot_solution(instance, solution, ax=ax))
    assert np.allclose(artists["centre"].get_offsets(), solution.center_points[:, ::-1])
    anchor, radius = solution.anchors.clients[0], solution.anchors.zone_radii[0]
    outline = artists["zone"].get_xy()[:, ::-1]
    assert np.allclose(instance.space.between(instance.points[[anchor]], outline), radius)


def test_a_comparison_puts_each_method_at_its_fairness_and_cost(ax):
    comparison = fairk.compare(FORMS["plane"](), ["seeding", "exact"])
    artists = drawn(plots.plot_comparison(comparison, ax=ax))
    seeding = comparison["seeding"].solution
    assert artists["seeding"].get_xydata()[0] == pytest.approx(
        (seeding.fairness, seeding.cost), 1e-5
    )
    assert artists["OPT"].get_ydata()[0] == comparison.optimum


def test_a_search_descends_from_its_first_cost_to_its_last(ax):
    solution = fairk.solve(FORMS["plane"](), "anchored")
    costs = drawn(plots.plot_search(solution, ax=ax))["anchored"].get_ydata()
    assert (costs[0], costs[-1]) == pytest.approx((solution.start_cost, solution.cost))
    with pytest.raises(fairk.InputError, match="no record of a search"):
        plots.plot_search(FORMS["plane"]().evaluate([0]))


def test_the_price_curve_marks_caps_that_were_not_reached(ax):
    table = pd.DataFrame(
        {
            "max_ratio": [0.5, 1, 2],
            "price": [np.nan, 1.25, 1],
            "status": ["infeasible", "reached", "reached"],
        }
    )
    artists = drawn(plots.plot_price_of_fairness(table, ax=ax))
    assert artists["least cost found"].get_xydata().tolist() == [[1, 25], [2, 0]]
    assert list(artists["infeasible"].get_xdata()) == [0.5]


def test_panels_can_share_a_colour_scale():
    instance = Instance.from_points([0, 1, 2, 10, 11, 15], 2)
    for centers, beyond in ([0], "max"), ([1, 4], "neither"):
        ax = Figure().add_subplot()
        plots.plot_solution(instance, instance.evaluate(centers), vmax=2, ax=ax)
        dots = ax.collections[0]
        assert dots.get_clim() == (0, 2) and dots.colorbar.extend == beyond
    with pytest.raises(fairk.InputError, match="vmax must be a finite number above 1"):
        plots.plot_solution(instance, instance.evaluate([0]), vmax=1, ax=ax)
