"""TSPLIB files (Reinelt 1991), with the distances that the format defines."""

import contextlib
import math
import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from fairk.theory import InputError, Instance
from fairk.theory.support.arrays import Floats, blocks
from fairk.theory.support.limits import require_memory

from ..meaning.request import Request
from ..tables.column import Column
from ..tables.table import Table
from .matrix import instance_on_numbered_nodes
from .points import instance_from_points

_Line = tuple[int, list[str]]
_KEYWORD = re.compile(r"\s*([A-Za-z][A-Za-z_]+)\s*(?::(.*))?$")
_SIGNATURE = re.compile(r"^\s*(DIMENSION|EDGE_WEIGHT_TYPE)\s*:", re.MULTILINE | re.IGNORECASE)


def _degrees(coordinates: Floats) -> Floats:
    """GEO coordinates are written degrees.minutes."""
    degrees: Floats = np.trunc(coordinates) + 5 * (coordinates - np.trunc(coordinates)) / 3
    return degrees


def _geographic(first: Floats, second: Floats) -> Floats:
    """The constants, π among them, are the format's own."""
    a, b = (3.141592 * _degrees(x) / 180 for x in (first, second))
    q1 = np.cos(a[:, 1:] - b[:, 1])
    q2, q3 = np.cos(a[:, :1] - b[:, 0]), np.cos(a[:, :1] + b[:, 0])
    angle = np.arccos(np.clip(0.5 * ((1 + q1) * q2 - (1 - q1) * q3), -1, 1))
    kilometres: Floats = np.floor(6378.388 * angle + 1)
    return kilometres


_DISTANCES: dict[str, Callable[[Floats, Floats], Floats]] = {
    "EUC_2D": lambda a, b: np.floor(cdist(a, b) + 0.5),
    "CEIL_2D": lambda a, b: np.ceil(cdist(a, b)),
    "ATT": lambda a, b: np.ceil(np.sqrt(cdist(a, b, "sqeuclidean") / 10)),
    "GEO": _geographic,
}
_TRIANGLE = re.compile(r"(LOWER|UPPER)(_DIAG)?_(ROW|COL)")


def is_tsplib(text: str) -> bool:
    return len({word.upper() for word in _SIGNATURE.findall(text[:10_000])}) == 2


def instance_from_tsplib(text: str, request: Request) -> Instance:
    """With a metric, the coordinates are points; otherwise the format's own distances count."""
    request.refuse("a TSPLIB file", "columns")
    request.source.require_memory(30 * len(text) + 200 * text.count("\n"), "the lines")
    file = _TsplibFile(text, request.source.name)
    if request.metric is None:
        request.refuse("TSPLIB's own distances (but see --metric)", "standardize")
        kind = f"TSPLIB {file.kind}" + ", rounded down" * request.floor
        matrix = file.distances(floor=request.floor)
        return instance_on_numbered_nodes(matrix, file.nodes(), kind, request)
    request.refuse("coordinates under --metric", "floor")
    nodes, points = file.coordinates()
    if file.kind == "GEO":
        points = _degrees(points)
    request.source.note("The coordinates are used without TSPLIB's rounding.")
    columns = [Column(f"axis {at}", at, axis.copy()) for at, axis in enumerate(points.T, 1)]
    table = Table(request.source, [Column("id", 0, nodes), *columns], nodes, True, line_word="node")
    return instance_from_points(table, replace(request, columns=[c.name for c in columns]))


class _TsplibFile:
    """The specification and the data sections of one file."""

    def __init__(self, text: str, name: str) -> None:
        self.name = name
        self._facts: dict[str, str] = {}
        self._sections: dict[str, list[_Line]] = {}
        section = None
        for number, line in enumerate(text.splitlines(), 1):
            keyword = _KEYWORD.match(line)
            word = keyword[1].upper() if keyword else ""
            if word == "EOF":
                break
            if word.endswith("_SECTION"):
                section = self._sections.setdefault(word, [])
            elif keyword and keyword[2] is not None:
                self._facts[word] = keyword[2].strip().upper()
            elif section is not None and line.strip():
                section.append((number, line.split()))
        self.kind, dimension = self._fact("EDGE_WEIGHT_TYPE"), self._fact("DIMENSION")
        if not re.fullmatch(r"0*[1-9]\d{0,17}", dimension):
            raise InputError(f"{name}: DIMENSION must count the nodes, not {dimension!r:.40}.")
        self.n = int(dimension)

    def distances(self, *, floor: bool) -> Floats:
        """The matrix. ``floor`` rounds EUC_2D down, as the p-median literature does."""
        if self.kind != "EXPLICIT" and self.kind not in _DISTANCES:
            raise InputError(
                f"{self.name}: EDGE_WEIGHT_TYPE {self.kind:.40} is not one of EXPLICIT, "
                f"{', '.join(_DISTANCES)}. Pass --metric to use the coordinates as points."
            )
        if floor and self.kind != "EUC_2D":
            raise InputError(f"--floor is for EUC_2D, not {self.kind}. Leave it out.")
        require_memory(
            8 * self.n * self.n,
            f"{self.name} declares {self.n:,} nodes, and their distance matrix",
            "Check DIMENSION. With --metric euclidean, coordinates need no such matrix.",
        )
        if self.kind == "EXPLICIT":
            matrix = self._explicit()
        else:
            points, matrix = self.coordinates()[1], np.empty((self.n, self.n))
            measure = (lambda a, b: np.floor(cdist(a, b))) if floor else _DISTANCES[self.kind]
            for rows in blocks(self.n, self.n):
                matrix[rows] = measure(points[rows], points)
        np.fill_diagonal(matrix, 0)  # GEO gives 1 there, and asymmetric files a large number
        return matrix

    def nodes(self) -> list[str]:
        if self.kind == "EXPLICIT":
            return [str(node) for node in range(1, self.n + 1)]
        return self.coordinates()[0]

    def coordinates(self) -> tuple[list[str], Floats]:
        """The nodes' numbers and positions."""
        lines = self._section("NODE_COORD_SECTION")
        self._check_count(len(lines), self.n, "nodes")
        width = 3 if self.kind.endswith("3D") else 2
        for number, fields in lines:
            if len(fields) != width + 1:
                raise self._error(number, f"write a node's number and {width} coordinates")
        return [fields[0] for _, fields in lines], self._numbers(lines).reshape(self.n, -1)[:, 1:]

    def _explicit(self) -> Floats:
        n, layout = self.n, self._fact("EDGE_WEIGHT_FORMAT")
        values = self._numbers(self._section("EDGE_WEIGHT_SECTION"))
        if layout == "FULL_MATRIX":
            self._check_count(len(values), n * n, "distances")
            return values.reshape(n, n)
        if not (order := _TRIANGLE.fullmatch(layout)):
            raise InputError(
                f"{self.name}: EDGE_WEIGHT_FORMAT {layout:.40} is neither FULL_MATRIX nor a "
                "triangle, such as UPPER_ROW or LOWER_DIAG_COL."
            )
        # The columns of one triangle are the rows of the other.
        is_lower, has_diagonal = (order[1] == "LOWER") == (order[3] == "ROW"), bool(order[2])
        self._check_count(len(values), n * (n - 1) // 2 + n * has_diagonal, "distances")
        lower = np.tri(n, k=0 if has_diagonal else -1, dtype=bool)
        triangle, matrix = lower if is_lower else lower.T, np.zeros((n, n))
        matrix[triangle] = matrix.T[triangle] = values
        return matrix

    def _numbers(self, lines: list[_Line]) -> Floats:
        return np.fromiter((self._number(f, at) for at, fields in lines for f in fields), float)

    def _number(self, field: str, line: int) -> float:
        with contextlib.suppress(ValueError):
            if math.isfinite(value := float(field)):
                return value
        raise self._error(line, f"{field!r:.40} is not a number. Correct it")

    def _error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.name}, line {line}: {message}.")

    def _check_count(self, found: int, expected: int, what: str) -> None:
        if found != expected:
            raise InputError(
                f"{self.name} has {found:,} {what}, and DIMENSION calls for {expected:,}. "
                "Check that the file is complete."
            )

    def _fact(self, keyword: str) -> str:
        if keyword not in self._facts:
            raise InputError(f"{self.name} has no line '{keyword}: ...', which TSPLIB needs.")
        return self._facts[keyword]

    def _section(self, keyword: str) -> list[_Line]:
        if keyword not in self._sections:
            raise InputError(f"{self.name} has no {keyword}. Check that the file is complete.")
        return self._sections[keyword]
