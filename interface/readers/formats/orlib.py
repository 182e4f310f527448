"""OR-Library p-median files: a line ``n m p``, then m edges ``i j length``, counted from 1."""

import itertools
import math
import re

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from fairk.theory import InputError, Instance
from fairk.theory.support.arrays import Floats
from fairk.theory.support.limits import require_memory

from ..meaning.request import Request
from .matrix import instance_on_numbered_nodes

_THREE_COUNTS = re.compile(r"\s*(\d{1,18})[ \t]+(\d{1,18})[ \t]+(\d{1,18})[ \t]*\r?\n")


def is_orlib(text: str) -> bool:
    """Whether the first line counts the nodes and the lines that follow it."""
    if not (first := _THREE_COUNTS.match(text)):
        return False
    n, m, p = map(int, first.groups())
    edges = (_edge(line[0].split(), n) for line in re.finditer(r"\S.*", text[first.end() :]))
    is_edge = [*map(bool, itertools.islice(edges, m + 1))] if 1 <= p <= n <= m + 1 else [False]
    return len(is_edge) == m and all(is_edge)


def instance_from_orlib(text: str, request: Request) -> Instance:
    """k is the file's p, unless the user gives one."""
    request.refuse("an OR-Library file", "columns", "standardize", "metric", "floor")
    if request.directed:
        request.refuse("an OR-Library file, whose edges run both ways", "directed")
    request.source.require_memory(300 * text.count("\n"), "the lines")
    matrix, p = _read(text, request.source.name)
    nodes = range(1, len(matrix) + 1)
    return instance_on_numbered_nodes(matrix, nodes, "an OR-Library graph", request, p)


def _read(text: str, name: str) -> tuple[Floats, int]:
    """The shortest-path distances, and p. Of an edge that is listed twice, the last one counts."""
    if not (first := _THREE_COUNTS.match(text)):
        raise InputError(
            f"{name}: an OR-Library p-median file starts with a line of three whole numbers "
            "(nodes, edges, p). For other edge lists, use --format edges."
        )
    n, m, p = map(int, first.groups())
    require_memory(
        8 * n * n,
        f"{name} declares {n:,} nodes, and their distance matrix",
        "Check the first line, or remove it and use --format edges, which needs no such matrix.",
    )
    lengths, count = {}, 0
    after_first = first.group().count("\n") + 1
    for number, line in enumerate(text[first.end() :].splitlines(), after_first):
        if not line.strip():
            continue
        if not (edge := _edge(line.split(), n)):
            raise InputError(
                f"{name}, line {number}: {line.strip()!r:.60} is no edge. "
                f"Write two nodes from 1 to {n} and a length of 0 or more."
            )
        lengths[min(edge[:2]), max(edge[:2])] = edge[2]
        count += 1
    if count != m:
        raise InputError(f"{name} declares {m:,} edges and has {count:,}. Is the file complete?")
    endpoints = np.array(list(lengths), dtype=np.int32).reshape(-1, 2).T - 1
    graph = csr_array((np.array(list(lengths.values())), tuple(endpoints)), shape=(n, n))
    return dijkstra(graph, directed=False), p


def _edge(fields: list[str], n: int) -> tuple[int, int, float] | None:
    try:
        first, second, third = fields
        u, v, length = int(first), int(second), float(third)
    except ValueError:
        return None
    return (u, v, length) if 1 <= u <= n and 1 <= v <= n and 0 <= length < math.inf else None
