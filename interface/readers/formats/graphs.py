"""Edge lists and GraphML."""

import io
import math
import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from fairk.theory import Instance
from fairk.theory.distances.graph import GraphSpace
from fairk.theory.support.labels import (
    fold,
    names_a_length,
    names_an_identifier,
    names_no_length,
    unit_in,
    words,
)

from ..meaning.endpoints import edge_endpoints, named_endpoints
from ..meaning.evidence import is_identifier, lengths_among
from ..meaning.joining import join, yes_or_no
from ..meaning.request import Request
from ..meaning.roles import Roles
from ..tables.column import Column
from ..tables.numerals import to_number
from ..tables.source import Source
from ..tables.table import Table, listed

_WHOLE = re.compile(r"(0|-?[1-9]\d*)(\.0+)?")


def instance_from_edges(table: Table, request: Request) -> Instance:
    import networkx as nx

    request.refuse("an edge list", "standardize", "metric", "floor")
    for option in filter(request.own_column, ("weights", "radii", "candidates")):
        raise table.source.error(
            f"--{option} {request.own_column(option)}: an edge list has no row per node. "
            "Pass a file of nodes with that column as --clients."
        )
    roles = Roles(table, request)
    chosen = [table.find(key, "--columns") for key in request.columns or ()]
    plain = [c for c in table.columns if c.position >= 0 and (c.name or not table.has_header)]
    endpoints = chosen[:2] or edge_endpoints(table) or list(named_endpoints(plain) or plain[:2])
    if len(endpoints) < 2 or len(chosen) > 3:
        raise table.source.error("an edge list takes --columns FROM,TO or FROM,TO,LENGTH.")
    roles.take("the endpoints", endpoints)
    length = (
        chosen[2:] if chosen else _length_column(table, [c for c in plain if c not in endpoints])
    )
    roles.take("length", length)
    lengths = table.numbers(length[0], negative=False) if length else np.ones(len(table.lines))
    for column in endpoints:
        for row in np.flatnonzero(column.rows_where(lambda cell: not cell)).tolist():
            table.fault(row, column, "the node is missing")
    direction = "directed" if request.directed else "undirected"
    roles.report(f"{len(lengths):,} {direction} edges" + ("" if length else " of length 1"))

    rows = np.flatnonzero(table.usable_rows()).tolist()
    nodes = _nodes([column.cells[row] for row in rows for column in endpoints])
    _note_near_twins(nodes, table.source)
    graph = nx.MultiDiGraph() if request.directed else nx.MultiGraph()
    graph.add_nodes_from(sorted(set(nodes)) if isinstance(nodes[0], int) else nodes)
    graph.add_weighted_edges_from(zip(nodes[::2], nodes[1::2], lengths[rows].tolist(), strict=True))
    unit = length[0].unit or unit_in(length[0].name) if length else "edges"
    return _instance(graph, "weight", unit, request)


def instance_from_graphml(data: bytes, request: Request) -> Instance:
    import networkx as nx

    source = request.source
    request.refuse("GraphML", "standardize", "metric", "floor")
    if b"<!ENTITY" in data.replace(b"\x00", b""):
        raise source.error("it defines XML entities, which can expand without end. Remove them.")
    try:
        graph = nx.read_graphml(io.BytesIO(data), force_multigraph=True)
    except Exception as error:  # networkx passes on whatever its parsers raise
        raise source.error(f"it is not valid GraphML ({error}). Export it again.") from None
    if request.directed and not graph.is_directed():
        request.refuse("GraphML whose edges have no direction", "directed")
    edges = {(u, v, key): values for u, v, key, values in graph.edges(keys=True, data=True)}
    length = _length_attribute(edges, graph.graph.get("edge_default", {}), request)
    if length is not None:
        lengths = _attribute(edges, graph.graph.get("edge_default", {}), length, "edge", source)
        nx.set_edge_attributes(graph, lengths, length)
    if request.directed is False:  # to_undirected would let one direction overwrite the other
        directed, graph = graph, nx.MultiGraph(**graph.graph)
        graph.add_nodes_from(directed.nodes(data=True))
        graph.add_edges_from(directed.edges(data=True))
    measure = "each of length 1" if length is None else f"with lengths from {length!r}"
    direction = "directed" if graph.is_directed() else "undirected"
    source.note(f"Read {source.name} as {len(edges):,} {direction} edges, {measure}.")
    return _instance(graph, length, unit_in(length) if length else "edges", request)


def _instance(graph: Any, length: str | None, unit: str | None, request: Request) -> Instance:
    source, nodes = request.source, list(graph)
    defaults = graph.graph.get("node_default", {})
    names = [nodes]
    study = join(request, names, names, is_site=_marked_nodes(graph, request), may_select=True)
    clients, sites = (
        [nodes[at] for at in chosen] if chosen else nodes
        for chosen in (study.clients, study.candidates)
    )
    values = {name: dict(zip(clients, v, strict=True)) for name, v in study.values.items()}
    if request.largest_component:
        graph, counts = _largest_part(graph, source), (len(clients), len(sites))
        clients, sites = ([node for node in group if node in graph] for group in (clients, sites))
        source.note(
            f"Kept the largest part: {len(graph):,} of {len(nodes):,} nodes, with {len(clients):,} "
            f"of {counts[0]:,} clients and {len(sites):,} of {counts[1]:,} candidates."
        )
    for option in ("weights", "radii"):
        if name := request.own_column(option):
            own = {node: graph.nodes[node] for node in clients}
            values[option] = _attribute(own, defaults, name, "node", source)
    space = GraphSpace(graph, clients, sites, length)
    space.unit = unit
    if reason := space.cut_off():
        source.note(f"{reason}.")
    return request.fix(Instance._build(space, **request.settings(**values)), None)


def _marked_nodes(graph: Any, request: Request) -> Any:
    """Per node, what the yes/no attribute that --candidates names says; absent is no."""
    if (name := request.own_column("candidates")) is None:
        return None
    defaults = graph.graph.get("node_default", {})
    found = ({fold(key): x for key, x in (defaults | own).items()} for own in graph.nodes.values())
    column = Column(name, 0, [str(values.get(fold(name), "")) for values in found])
    if column.kind == "empty":
        raise request.source.error(
            f"--candidates: no file and no node attribute is named {name!r}."
        )
    return yes_or_no(Table(request.source, [column], list(graph), True, line_word="node"), column)


def _largest_part(graph: Any, source: Source) -> Any:
    """The most nodes that can all reach each other."""
    import networkx as nx

    find = nx.strongly_connected_components if graph.is_directed() else nx.connected_components
    largest, *others = sorted(find(graph), key=len, reverse=True)
    if others and len(others[0]) == len(largest):
        raise source.error(
            f"--largest-component: several parts have {len(largest):,} nodes, and none has more. "
            "Remove the unwanted ones from the file."
        )
    graph.remove_nodes_from([node for part in others for node in part])
    return graph


def _length_column(table: Table, free: list[Column]) -> list[Column]:
    options = lengths_among(table, free)
    options = [column for column in options if _leads_with_length(column.name)] or options
    numeric = [c for c in free if c.kind == "numbers" and not is_identifier(table, c)]
    named = [column for column in free if _leads_with_length(column.name)]
    if not options and named and not numeric:
        return named[:1]  # its cells are faults, which are then named
    if len(options) > 1 or (numeric and not options):
        raise table.source.error(
            f"the edges' length may be in any of the columns {listed(options or numeric)}. "
            "Choose with --columns FROM,TO,LENGTH, or count edges with --columns FROM,TO."
        )
    return options


def _leads_with_length(name: str) -> bool:
    """As "length_m" does. Beside it, "travel_time" is a further fact about a road."""
    return names_a_length(name) and names_a_length(words(name)[0])


def _nodes(cells: list[str]) -> Sequence[Any]:
    """Nodes are integers if all can be, so that 7 and 7.0 are one node."""
    if all(map(_WHOLE.fullmatch, cells)):
        return [int(cell.partition(".")[0]) for cell in cells]
    return cells


def _note_near_twins(nodes: Sequence[Any], source: Source) -> None:
    spelling: dict[str, str] = {}
    for node in dict.fromkeys(nodes) if isinstance(nodes[0], str) else ():
        if (twin := spelling.setdefault(fold(node).rstrip("."), node)) != node:
            source.note(f"{twin!r} and {node!r} are two nodes. If they are one, spell them alike.")
            return


def _length_attribute(edges: Any, defaults: dict[str, Any], request: Request) -> str | None:
    present = {**defaults, **{name: x for values in edges.values() for name, x in values.items()}}
    if request.columns:
        if len(request.columns) > 1:
            raise request.source.error("for GraphML, --columns names one attribute: the length.")
        return None if (name := str(request.columns[0])) == "none" and name not in present else name
    numeric = [
        name
        for name, x in present.items()
        if not math.isnan(to_number(str(x), "."))
        and name != "key"
        and not names_an_identifier(name)
    ]
    named = list(filter(names_a_length, present))
    options = list(filter(_leads_with_length, named)) or named or numeric
    if len(options) > 1 or any(map(names_no_length, options)):
        raise request.source.error(
            f"the edges' length may be any of {options}. Choose one with --columns, or count "
            "edges with --columns none."
        )
    return str(options[0]) if options else None


def _attribute(
    items: Any, defaults: dict[str, Any], name: str, kind: str, source: Source
) -> dict[Hashable, float]:
    """A number per node or edge. Some programs write numbers as strings."""
    numbers = {}
    for item, own in items.items():
        values = {fold(key): value for key, value in (defaults | own).items()}
        numbers[item] = to_number(str(values.get(fold(name), "")).strip(), ".")
        if math.isnan(numbers[item]):
            raise source.error(
                f"the {kind} {item[:2] if kind == 'edge' else item!r} has no number under "
                f"{name!r}; it has {own!r:.200}. Give each {kind} one, or name another attribute."
            )
    return numbers
