"""Shortest-path distances in a graph."""

import math
from collections.abc import Hashable
from numbers import Real
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from ..support.arrays import Floats, Indices, Selection, as_indices, blocks
from ..support.errors import InputError
from ..support.labels import names_a_length, names_an_identifier, unit_in
from .space import Space, positions_among

# Up to this many nodes all pairs are computed once; beyond it, only the paths asked for.
_ALL_PAIRS_NODES = 1500


class GraphSpace(Space):
    """A networkx graph. In a directed graph, a distance runs from the client to the centre."""

    def __init__(self, graph: Any, clients: Any, candidates: Any, length: str | None) -> None:
        if not hasattr(graph, "is_directed"):
            raise InputError(f"graph must be a networkx graph, not {type(graph).__name__}.")
        if len(graph) == 0:
            raise InputError("graph has no nodes. Add at least one.")
        self.nodes: tuple[Hashable, ...] = tuple(graph)
        number = {node: i for i, node in enumerate(self.nodes)}
        self.client_nodes = _numbers("clients", self.nodes if clients is None else clients, number)
        self.candidate_nodes = (
            self.client_nodes if candidates is None else _numbers("candidates", candidates, number)
        )
        self.n_clients, self.n_candidates = len(self.client_nodes), len(self.candidate_nodes)
        self.client_names = tuple(self.nodes[i] for i in self.client_nodes)
        self.candidate_names = tuple(self.nodes[i] for i in self.candidate_nodes)
        self.candidate_of_client = positions_among(self.client_nodes, self.candidate_nodes)
        #: nodes × nodes, sparse; an edge of length 0 is a stored zero.
        self.adjacency, length = _adjacency(graph, number, length)
        if self.total_length == math.inf:  # an overflow would pass for "unreachable"
            raise InputError(
                "The edges' lengths are too large to add up in double precision. "
                "Scale the data down, and leave out an edge that cannot be used."
            )
        self.unit = unit_in(length) if length else "edges"
        self._is_directed = bool(graph.is_directed())
        self._reversed = self.adjacency.T.tocsr() if self._is_directed else self.adjacency
        self._all_pairs: Floats | None = None

    @property
    def total_length(self) -> float:
        """Of all arcs, so that no path is longer."""
        with np.errstate(over="ignore"):
            return float(self.adjacency.data.sum())

    def to_candidates(self, clients: Selection, candidates: Selection) -> Floats:
        return self._paths(self.client_nodes[clients], self.candidate_nodes[candidates])

    def to_clients(self, clients: Selection, others: Selection) -> Floats:
        return self._paths(self.client_nodes[clients], self.client_nodes[others])

    def describe(self) -> str:
        return f"a {'directed ' * self._is_directed}graph of {len(self.nodes):,} nodes"

    def cut_off(self) -> str | None:
        """In words, how many nodes cannot both reach the largest part and be reached from it."""
        count, parts = connected_components(self.adjacency, connection="strong")
        if count == 1:
            return None
        sizes = sorted(np.bincount(parts).tolist(), reverse=True)
        lost, shown = len(parts) - sizes[0], ", ".join(map(str, sizes[:8])) + ", …" * (count > 8)
        return (
            f"The graph falls into {count:,} parts, of {shown} nodes: {lost:,} "
            f"{'node is' if lost == 1 else 'nodes are'} cut off from the largest"
            f"{', in one direction or both' * self._is_directed}. "
            "--largest-component, an option of read_instance too, keeps that part alone"
        )

    def _add_clients(self, candidates: list[int]) -> None:
        self.client_nodes = np.append(self.client_nodes, self.candidate_nodes[candidates])

    def _find_violation(self) -> str | None:
        return super()._find_violation() if self._is_directed else None

    def _paths(self, sources: Indices, targets: Indices) -> Floats:
        if len(self.nodes) <= _ALL_PAIRS_NODES:
            if self._all_pairs is None:
                self._all_pairs = dijkstra(self.adjacency)
            return self._all_pairs[sources[:, None], targets]
        distances = np.empty((len(sources), len(targets)))
        if len(sources) < len(targets):
            for part in blocks(len(sources), len(self.nodes)):
                distances[part] = dijkstra(self.adjacency, indices=sources[part])[:, targets]
        else:
            for part in blocks(len(targets), len(self.nodes)):
                distances[:, part] = dijkstra(self._reversed, indices=targets[part])[:, sources].T
        return distances


def _numbers(name: str, nodes: Any, number: dict[Hashable, int]) -> Indices:
    try:
        numbers = [number[node] for node in nodes]
    except KeyError as error:
        raise InputError(f"{name} holds {error}, which is not a node of the graph.") from None
    except TypeError:
        raise InputError(f"{name} must be a list of nodes, not {nodes!r:.80}.") from None
    if not numbers:
        raise InputError(f"{name} is empty. List at least one node, or leave it out.")
    return as_indices(numbers)


def _number(value: Any) -> float:
    """Some programs store numbers as text."""
    try:
        return float(value) if isinstance(value, Real | str) else math.nan
    except ValueError:
        return math.nan


def _unweighted_length(edges: list[tuple[Any, Any, dict[Any, Any]]]) -> Any:
    """Where no edge has a "weight": the one attribute that is a length, or ``None`` to count."""
    numeric = {
        name: None
        for *_, attributes in edges
        for name, value in attributes.items()
        if not isinstance(value, bool) and not math.isnan(_number(value))
    }
    options = [name for name in numeric if name != "key" and not names_an_identifier(name)]
    if len(lengths := list(filter(names_a_length, options))) == 1:
        return lengths[0]
    if options:
        raise InputError(
            f"No edge has a 'weight', and their length may be any of {lengths or options}. "
            "Name it with length=, or pass length=None to count edges."
        )
    return None


def _adjacency(graph: Any, number: dict[Hashable, int], length: Any) -> tuple[Any, Any]:
    """The shortest of each bundle of parallel edges, and the attribute that measures them."""
    edges = list(graph.edges(data=True))
    if length == "weight" and not any(length in attributes for *_, attributes in edges):
        length = _unweighted_length(edges)
    shortest: dict[tuple[int, int], float] = {}
    for u, v, attributes in edges:
        value = 1 if length is None else attributes.get(length)
        if value is None:
            raise InputError(
                f"The edge ({u!r}, {v!r}) has no attribute {length!r}; it has {list(attributes)}. "
                "Name the right one with length=, or pass length=None to count edges."
            )
        if not _number(value) >= 0:
            raise InputError(
                f"The edge ({u!r}, {v!r}) has {length} {value!r}. Lengths must be 0 or more."
            )
        arc = number[u], number[v]
        for pair in (arc,) if graph.is_directed() else (arc, arc[::-1]):
            if float(value) < shortest.get(pair, math.inf):
                shortest[pair] = float(value)
    endpoints = np.array(list(shortest), dtype=np.int32).reshape(-1, 2)
    lengths = np.array(list(shortest.values()), dtype=np.float64)
    return csr_array((lengths, tuple(endpoints.T)), shape=(len(number), len(number))), length
