"""Shortest-path distances in a graph."""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np
from scipy.sparse import csr_array, issparse
from scipy.sparse.csgraph import connected_components, dijkstra

from ..support.arrays import Floats, Indices, Selection, as_indices, blocks
from ..support.checks import reject_indicator
from ..support.errors import InputError
from .edges import Edges, edges_of_matrix, edges_of_networkx
from .space import Space, positions_among

# Up to this many nodes all pairs are computed once; beyond it, only the paths asked for.
_ALL_PAIRS_NODES = 1500


class GraphSpace(Space):
    """A networkx graph or a sparse matrix. A distance runs from the client to the centre."""

    def __init__(
        self,
        graph: Any,
        clients: Any,
        candidates: Any,
        length: str | None,
        directed: bool | None = None,
    ) -> None:
        if isinstance(graph, Edges):
            edges = graph
        elif issparse(graph):
            edges = edges_of_matrix(graph, length, directed)
        elif hasattr(graph, "is_directed") and hasattr(graph, "adj"):
            edges = edges_of_networkx(graph, length, directed)
        else:
            kind = f"{type(graph).__module__.partition('.')[0]}.{type(graph).__name__}"
            raise InputError(
                f"graph must be a networkx graph or a SciPy sparse matrix, not {kind}. For igraph, "
                "pass graph.to_networkx(); for a dense matrix in which 0 means no edge, "
                "scipy.sparse.csr_array(graph). Instance.from_distances takes a matrix of "
                "distances, and fairk.read_instance a table of edges."
            )
        if not edges.nodes:
            raise InputError("graph has no nodes. Add at least one.")
        self.nodes: tuple[Hashable, ...] = edges.nodes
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
        self.adjacency = _adjacency(edges)
        if self.total_length == math.inf:  # an overflow would pass for "unreachable"
            raise InputError(
                "The edges' lengths are too large to add up in double precision. "
                "Scale the data down, and leave out an edge that cannot be used."
            )
        self.unit, self._is_directed = edges.unit, edges.is_directed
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
    reject_indicator(name, nodes, len(number), "nodes")
    try:
        numbers = [number[node] for node in nodes]
    except KeyError as error:
        raise InputError(f"{name} holds {error}, which is not a node of the graph.") from None
    except TypeError:
        raise InputError(f"{name} must be a list of nodes, not {nodes!r:.80}.") from None
    if not numbers:
        raise InputError(f"{name} is empty. List at least one node, or leave it out.")
    return as_indices(numbers)


def _adjacency(edges: Edges) -> Any:
    """The shortest of each bundle of parallel edges. An edge of infinite length is no edge."""
    n, (tails, heads), lengths = len(edges.nodes), edges.endpoints, edges.lengths
    if not edges.is_directed:
        tails, heads, lengths = (
            np.append(tails, heads),
            np.append(heads, tails),
            np.tile(lengths, 2),
        )
    order = np.argsort(lengths, kind="stable")
    kept = order[np.unique((tails * n + heads)[order], return_index=True)[1]]
    kept = kept[lengths[kept] < np.inf]
    endpoints = tails[kept].astype(np.int32), heads[kept].astype(np.int32)
    return csr_array((lengths[kept], endpoints), shape=(n, n))
