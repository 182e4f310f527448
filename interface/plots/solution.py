"""A solution among its clients."""

import math

import numpy as np
from matplotlib import colormaps, patheffects
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import TwoSlopeNorm
from matplotlib.patches import Polygon

from fairk.theory import InputError, Instance, Solution
from fairk.theory.problem.fairness import ratios, within
from fairk.theory.support.arrays import Floats
from fairk.theory.support.checks import real_number

from ._layout import Layout, Positions, lay_out
from ._style import FAINT, INK, ZONE, axes_or_new, legend_below, literal

_MOST_NAMES = 30
_MOST_DOTS = 50_000


def plot_solution(
    instance: Instance,
    solution: Solution,
    *,
    positions: Positions | None = None,
    vmax: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Centres, anchors with their zones, and clients coloured by distance / radius.

    A dot's area grows with its weight. Latitudes and longitudes make a map. Points in more than
    two dimensions are projected, and a matrix or a graph is laid out by its distances. Zones are
    outlined only where the picture shows distances truly. Of more than 50,000 clients a sample is
    drawn, with the worst.

    Parameters
    ----------
    instance, solution
        What was solved, and the answer.
    positions
        For a graph, a pair of coordinates for each node.
    vmax
        The top of the colour scale, above 1. Give panels the same one to compare them. Without
        radii, the colours and ``vmax`` are distances.
    ax
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        The solution is of another instance, or ``positions`` leaves a node out.

    Examples
    --------
    >>> import fairk
    >>> instance = fairk.Instance.from_points([0, 1, 2, 10, 11, 15], k=2)
    >>> fairk.plots.plot_solution(instance, fairk.solve(instance, "exact")).get_title()
    'exact: cost 7, fairness 0.8'
    """
    if len(solution.labels) != instance.n_clients:
        raise InputError(
            f"The solution has {len(solution.labels)} clients and the instance has "
            f"{instance.n_clients}. Pass the instance that was solved."
        )
    layout = lay_out(instance, solution, positions)
    ax = axes_or_new(ax)
    if layout.edges is not None:
        ax.add_collection(
            LineCollection(list(layout.edges), colors=FAINT, linewidths=0.7, zorder=1)
        )
    _draw_clients(ax, layout, instance, solution, vmax)
    _draw_centers(ax, layout, solution)
    _draw_anchors(ax, layout, solution)
    _frame(ax, layout)
    name = f"{literal(solution.method)}: " if solution.method else ""
    fairness = f", fairness {solution.fairness:.3g}" * bool(np.isfinite(instance.radii).any())
    ax.set_title(f"{name}cost {solution.cost:.6g}{fairness}")
    legend_below(ax, 0.02 if layout.kind == "schematic" else 0.12)
    return ax


def _frame(ax: Axes, layout: Layout) -> None:
    aspect = 1.0
    if layout.kind == "map":  # true to scale at the middle latitude
        aspect = 1 / max(0.2, math.cos(math.radians(float(np.median(layout.clients[:, 1])))))
    ax.set_aspect(aspect, adjustable="datalim")
    ax.set(xlabel=layout.axis_names[0], ylabel=layout.axis_names[1])
    if layout.kind == "schematic":
        ax.set_xticks([])
    if layout.kind in ("schematic", "line"):
        ax.set_yticks([])


def _draw_clients(
    ax: Axes, layout: Layout, instance: Instance, solution: Solution, vmax: float | None
) -> None:
    has_radii = bool(np.isfinite(instance.radii).any())
    values = ratios(solution.distances, instance.radii) if has_radii else solution.distances
    top = float(values.max(where=np.isfinite(values), initial=0.0))
    if vmax is not None:
        top = real_number("vmax", vmax, least=int(has_radii), strict=True)
    if has_radii:
        top = vmax or max(top, 1.5)
        colours = {"cmap": colormaps["RdYlBu_r"], "norm": TwoSlopeNorm(1.0, 0.0, top)}
    else:
        colours = {"cmap": colormaps["viridis"], "vmin": 0.0, "vmax": top or 1.0}
    order = np.argsort(values)  # the worst served are drawn last, on top
    shown = order[:: -math.ceil(len(order) / _MOST_DOTS)][::-1]
    dots = ax.scatter(
        layout.clients[shown, 0],
        layout.clients[shown, 1],
        c=np.minimum(values[shown], top),
        s=_areas(instance.weights[shown]),
        edgecolors="#00000066",
        linewidths=0.25 if len(shown) < 5000 else 0,
        rasterized=len(shown) > 3000,
        zorder=2,
        **colours,  # type: ignore[arg-type]
    )
    label = "distance / radius" if has_radii else "distance to the centre"
    extend = "max" if (values > top).any() else "neither"
    ax.figure.colorbar(dots, ax=ax, label=label, extend=extend, shrink=0.85)
    if not within(solution.fairness, 1.0):
        x, y = layout.clients[order[-1]]
        ax.scatter(
            x, y, s=130, marker="s", c="none", edgecolors=INK, label="worst served", zorder=3
        )


def _areas(weights: Floats) -> Floats:
    usual = float(np.clip(25_000 / len(weights), 3, 40))
    return np.clip(usual * weights / (weights.mean() or 1), usual / 2, 250)


def _draw_centers(ax: Axes, layout: Layout, solution: Solution) -> None:
    x, y = layout.centers.T
    ax.scatter(
        x, y, marker="*", s=170, c=INK, edgecolors="white", linewidths=0.6,
        label="centre", zorder=5,
    )  # fmt: skip
    names = solution.center_names or ()
    if len(names) <= _MOST_NAMES:
        halo = [patheffects.withStroke(linewidth=2.5, foreground="white")]
        sides = _free_sides(layout)
        for name, (x, y), (right, up) in zip(names, layout.centers, sides, strict=False):
            ax.annotate(
                literal(name), (x, y), (4 * right, 4 * up), textcoords="offset points",
                ha="left" if right > 0 else "right", va="bottom" if up > 0 else "top",
                fontsize="x-small", path_effects=halo, zorder=6,
            )  # fmt: skip


def _free_sides(layout: Layout) -> list[tuple[int, int]]:
    """For each centre in turn, the corner where its name is farthest from the other marks."""
    label_size = np.array([0.09, 0.022]) * (float(np.ptp(layout.clients, axis=0).max()) or 1.0)
    centers = layout.centers[:_MOST_NAMES] / label_size
    sides: list[tuple[int, int]] = []
    taken = list(centers)
    for center in centers:
        corners = {(x, y): np.add(center, (0.55 * x, 0.8 * y)) for y in (1, -1) for x in (1, -1)}
        others = np.array([mark for mark in taken if (mark != center).any()] or [center])
        room = {s: min(1.0, abs(others - at).max(axis=1).min()) for s, at in corners.items()}
        sides.append(max(room, key=lambda side: room[side]))
        taken.append(corners[sides[-1]])
    return sides


def _draw_anchors(ax: Axes, layout: Layout, solution: Solution) -> None:
    if not solution.anchors:
        return
    anchors = solution.anchors
    x, y = layout.clients[anchors.clients].T
    ax.scatter(
        x, y, marker="D", s=55, c="none", edgecolors=ZONE,
        linewidths=1.5, label="anchor", zorder=4,
    )  # fmt: skip
    label = "zone"
    for client, radius in zip(anchors.clients, anchors.zone_radii, strict=True):
        if (outline := layout.outline(client, radius)) is not None:
            # Unlike add_patch, add_artist does not widen the view to hold a large zone.
            ax.add_artist(Polygon(outline, fill=False, color=ZONE, linestyle="--", label=label))
            label = "_zone"
