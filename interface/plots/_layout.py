"""Positions in the plane for the places of any instance."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components, dijkstra

from fairk.theory import InputError, Instance, Solution
from fairk.theory.distances.graph import GraphSpace
from fairk.theory.distances.points import EARTH_RADIUS_KM, PointSpace
from fairk.theory.support.arrays import Floats, Indices, as_indices

Positions = Mapping[Hashable, Sequence[float]]

_LANDMARKS = 60
_MOST_NODES_TO_RELAX = 300
_ANGLES = np.linspace(0, 2 * np.pi, 181)


@dataclass(frozen=True)
class Layout:
    clients: Floats
    centers: Floats
    #: "plane", "map" and "line" show distances truly; "projection" and "schematic" do not.
    kind: str
    axis_names: tuple[str, str] = ("", "")
    #: Of a graph: edges × 2 ends × 2 coordinates.
    edges: Floats | None = None

    def outline(self, client: int, radius: float) -> Floats | None:
        """The boundary of a client's ball, where the picture shows distances truly."""
        center = self.clients[client]
        if self.kind in ("plane", "line"):
            return np.asarray(center + radius * np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]))
        return _circle_on_earth(center, radius) if self.kind == "map" else None


def lay_out(instance: Instance, solution: Solution, positions: Positions | None = None) -> Layout:
    space = instance.space
    if positions is not None and not isinstance(space, GraphSpace):
        raise InputError("positions places the nodes of a graph. Leave it out for other input.")
    if isinstance(space, PointSpace):
        assert solution.center_points is not None
        return _of_points(space, solution.center_points)
    assert solution.center_indices is not None
    if isinstance(space, GraphSpace):
        return _of_graph(space, solution.center_indices, positions)
    landmarks = _spread(space.n_clients)
    clients = space.to_clients(landmarks, slice(None))
    centers = space.to_candidates(landmarks, solution.center_indices)
    places = _embed(np.hstack([clients, centers]).T, landmarks)
    return Layout(places[: space.n_clients], places[space.n_clients :], "schematic")


def _of_points(space: PointSpace, centers: Floats) -> Layout:
    points = space.client_points
    if space.metric == "haversine":
        west = _western_edge(points[:, 1])

        def on_map(rows: Floats) -> Floats:
            return np.column_stack([(rows[:, 1] - west) % 360 + west, rows[:, 0]])

        return Layout(on_map(points), on_map(centers), "map", ("longitude", "latitude"))
    if points.shape[1] > 2:
        mean = points.mean(axis=0)
        spread, axes = np.linalg.eigh(np.cov(points, rowvar=False, bias=True))
        plane, shares = axes[:, :-3:-1], spread[:-3:-1] / (spread.sum() or 1)
        x, y = (f"principal component {i + 1} ({shares[i]:.0%} of the variance)" for i in (0, 1))
        return Layout(points @ plane - mean @ plane, (centers - mean) @ plane, "projection", (x, y))
    if points.shape[1] == 1:
        points, centers = (np.pad(rows, ((0, 0), (0, 1))) for rows in (points, centers))
        return Layout(points, centers, "line" if space.is_euclidean else "projection")
    return Layout(points, centers, "plane" if space.is_euclidean else "projection")


def _western_edge(longitudes: Floats) -> float:
    """Cut the globe in the widest gap, so that data across the date line stays in one piece."""
    ordered = np.unique((longitudes + 180) % 360 - 180)
    gaps = np.diff(ordered, prepend=ordered[-1] - 360)
    widest = 0 if gaps[0] >= gaps.max() / 2 else int(gaps.argmax())
    edge = float(ordered[widest] - gaps[widest] / 2)
    return edge - 360 if widest and np.median(longitudes) < 0 else edge


def _circle_on_earth(center: Floats, kilometres: float) -> Floats | None:
    latitude, angle = math.radians(center[1]), kilometres / EARTH_RADIUS_KM
    if abs(latitude) + angle >= math.pi / 2:  # around a pole it is no closed curve on this map
        return None
    swing = math.cos(latitude) * math.sin(angle)
    sines = math.sin(latitude) * math.cos(angle) + swing * np.cos(_ANGLES)
    east = np.arctan2(swing * np.sin(_ANGLES), math.cos(angle) - math.sin(latitude) * sines)
    return np.column_stack([center[0] + np.degrees(east), np.degrees(np.arcsin(sines))])


def _of_graph(space: GraphSpace, centers: Indices, positions: Positions | None) -> Layout:
    if positions is None:
        places = _schematic(space)
    else:
        try:
            places = np.array([positions[node] for node in space.nodes], dtype=float)
            places = places.reshape(len(space.nodes), 2)
        except KeyError as error:
            raise InputError(f"positions has no entry for node {error}. Place each.") from None
        except (TypeError, ValueError):
            raise InputError("positions must map each node to a pair of numbers.") from None
    arcs = space.adjacency.tocoo()
    ends = np.unique(np.sort(np.column_stack([arcs.row, arcs.col]), axis=1), axis=0)
    opened = space.candidate_nodes[centers]
    return Layout(places[space.client_nodes], places[opened], "schematic", edges=places[ends])


def _schematic(space: GraphSpace) -> Floats:
    """Each component by its shortest paths, the components side by side."""
    count, component = connected_components(space.adjacency, directed=False)
    order = np.argsort(component, kind="stable")
    parts = sorted(np.split(order, np.cumsum(np.bincount(component))[:-1]), key=len, reverse=True)
    places = np.zeros((len(space.nodes), 2))
    for nodes in parts:
        if len(nodes) > 1:
            landmarks = _spread(len(nodes))
            part = space.adjacency[nodes][:, nodes]
            shape = _embed(dijkstra(part, directed=False, indices=landmarks).T, landmarks)
            if len(nodes) <= _MOST_NODES_TO_RELAX:
                shape = _relax(shape, dijkstra(part, directed=False))
            places[nodes] = shape - shape.min(axis=0)
    size = float(places.max()) or 1.0
    x = y = row_height = 0.0
    for nodes in parts:
        width, height = places[nodes].max(axis=0) + 0.08 * size
        if x > size * max(1.2, 0.08 * math.sqrt(count)):
            x, y, row_height = 0.0, y + row_height, 0.0
        places[nodes] += x, y
        x, row_height = x + width, max(row_height, height)
    return places


def _relax(shape: Floats, distances: Floats) -> Floats:
    """Pull apart the branches that a projection lays on top of each other."""
    from sklearn.manifold import smacof

    jitter = np.random.default_rng(0).normal(size=shape.shape) * 1e-3 * distances.max()
    if not distances.any():
        return shape
    symmetric = np.minimum(distances, distances.T)
    return np.asarray(smacof(symmetric, init=shape + jitter, n_init=1, eps=1e-6)[0])


def _spread(count: int) -> Indices:
    return as_indices(np.unique(np.linspace(0, count - 1, _LANDMARKS).astype(int)))


def _embed(to_landmarks: Floats, landmarks: Indices) -> Floats:
    """Classical scaling of the landmarks; the other rows are placed by their distances to them."""
    finite = np.isfinite(to_landmarks)
    longest = float(to_landmarks.max(where=finite, initial=0.0)) or 1.0
    squares = np.where(finite, to_landmarks / longest, 2.0) ** 2
    among = (squares[landmarks] + squares[landmarks].T) / 2
    means = among.mean(axis=0)
    values, vectors = np.linalg.eigh(-(among - means - means[:, None] + means.mean()) / 2)
    places = np.zeros((len(squares), 2))
    for axis, (value, vector) in enumerate(zip(values[:-3:-1], vectors.T[:-3:-1], strict=True)):
        if value > 1e-9:
            places[:, axis] = (means - squares) @ vector / (2 * math.sqrt(value))
    return places * longest
