"""The one place that decides what a table is: points, a matrix, edges or pairs.

Each reading needs evidence, from the header's words or from the shape of the data. Where two
remain, the refusal names the option that decides.
"""

import re

import numpy as np

from fairk.theory.distances.matrix import has_zero_diagonal, looks_like_distances
from fairk.theory.distances.shapes import POINT_TYPE
from fairk.theory.support.arrays import Floats
from fairk.theory.support.labels import fold, names_a_length, says

from ..tables.column import Column
from ..tables.geometry import geometry_columns
from ..tables.table import Table
from .endpoints import edge_endpoints
from .evidence import SITE, WEIGHT, could_name_rows, is_identifier, may_be_distances, plane_of
from .request import Request
from .routes import TRAVEL, edges_or_pairs, may_be_edges

_SUMMARY = {"mean", "stddev", "std", "min", "max", "median", "count"}
_CORNER = re.compile(r"from|origin|to")


def kind_of_table(table: Table, request: Request) -> str:
    free = request.other_columns(table)
    chosen = [table.find(key, "--columns") for key in request.columns or ()]
    has_metric = request.metric or request.standardize
    shapes = geometry_columns(table)
    if has_metric and (chosen or plane_of(free) or shapes):
        return "points"
    has_length = any(names_a_length(column.name) for column in free)
    if not (chosen or has_length) and any(shape.mostly(POINT_TYPE.match) for shape in shapes):
        return "points"
    if not chosen and (table.is_triangle or _is_labelled_square(table, free)):
        return "matrix"
    # A metric is evidence for points, unless a column is named as a distance.
    is_named = any(says(column.name, TRAVEL) or fold(column.name) == "length" for column in free)
    if (is_named or not has_metric) and (kind := edges_or_pairs(table, free, chosen)):
        return kind
    if chosen or has_metric:
        return "points"
    if _is_matrix(table, free):
        return "matrix"
    if not plane_of(free) and may_be_edges(table, free):
        raise table.ask("two of its columns may be the nodes of a graph", "edges", "points")
    return "points"


def check_points(table: Table, columns: list[Column], points: Floats) -> None:
    """Refuse to take for points, unasked, the rows that are left if they show something else."""
    _reject_summary(table, columns)
    if looks_like_distances(points):
        raise table.source.error(
            "the rows that are read form a distance matrix. Pass --format matrix, with no metric "
            "and no other rows. If they are points, pass --format points."
        )
    if len(columns) > 1 and all(says(column.name, TRAVEL) for column in columns):
        raise table.ask("its columns are named like distances", "matrix", "points")
    numbers = [float(c.name) for c in columns if re.fullmatch(r"\d+(\.0+)?", c.name)]
    is_series = not all(numbers) or all(1900 <= n < 2100 for n in numbers)  # pandas' own, or years
    is_labelled = len(table.columns) > len(numbers) >= max(2, len(columns) - 1)
    if is_labelled and (table.columns[0].name == "ID" or not is_series):  # as QGIS writes
        raise table.ask("its columns are numbered, as sites may be", "matrix", "points")
    if len(points) == 1 < len(columns) - 1 and not table.has_header:
        raise table.ask("it is one row of numbers", "matrix", "points")


def _reject_summary(table: Table, columns: list[Column]) -> None:
    if len(columns) > 3 and _SUMMARY.issuperset(fold(column.name) for column in columns):
        raise table.source.error(
            "it holds a summary of each row's distances, and not the distances. Export a row per "
            "pair of places. If these numbers are the coordinates, pass --format points."
        )


def _is_labelled_square(table: Table, free: list[Column]) -> bool:
    """Whether one column holds the names of as many others as there are rows."""
    n = len(table.lines)
    if not len(free) > n > 1 or (labels := labels_of_matrix(table, free)) is None:
        return False
    rows = set(labels.distinct)
    others = [c for c in free if c is not labels and c.name not in rows]
    if len(rows) != n or len(free) - len(others) != n + 1:
        return False
    if numeric := [c for c in others if c.kind == "numbers" and not is_identifier(table, c)]:
        raise table.source.error(
            f"it looks like a distance matrix, but column {numeric[0]} has no row. Say "
            "what it is: --weights or --radii; --format matrix if it is a candidate."
        )
    return True


def _is_matrix(table: Table, free: list[Column]) -> bool:
    """A square of numbers with zeros on its diagonal. Near misses are asked about."""
    n, labels = len(table.lines), labels_of_matrix(table, free)
    square = [c for c in free if c is not labels and may_be_distances(table, c)]
    if table.has_header and labels and _are_places(square, labels):
        ambiguity = "its columns are named like places"
        if empty := [column for column in square if column.kind == "empty"]:
            ambiguity += f", but column {empty[0]} is empty"
        raise table.ask(ambiguity, "matrix", "points")
    if n < 2 or len(square) != n or any(c.kind == "codes" for c in square):
        return False
    matrix = np.stack([c.numbers(table.source.decimal or c.proven_mark or ".") for c in square], 1)
    if has_zero_diagonal(matrix):
        return n > 2 or (not table.has_header and matrix[0, 1] == matrix[1, 0])
    if n > 2 and not plane_of(square) and (matrix >= 0).all():
        is_zero = matrix == 0
        if (is_zero.sum(axis=0) == 1).all() and (is_zero.sum(axis=1) == 1).all():
            raise table.source.error(
                "it looks like a distance matrix whose rows and columns are in different orders. "
                "Label both, or pass --format matrix or --format points."
            )
        if (matrix == matrix.T).all() and (matrix.diagonal() <= matrix.min(axis=1)).all():
            raise table.ask("it is symmetric, but its diagonal is not 0", "matrix", "points")
    return False


def _are_places(columns: list[Column], labels: Column) -> bool:
    """Whether the header of a rectangle of numbers names sites rather than coordinates."""
    names, rows = [column.name for column in columns], set(labels.distinct)
    if len(names) < 2 or plane_of(columns) or names == list(map(str, range(len(names)))):
        return False
    if rows.issuperset(names) or rows.issubset(names) or says(labels.name, _CORNER):
        return True
    return all(says(name, SITE) for name in names) and len(set(map(_shape, names))) == 1


def labels_of_matrix(table: Table, free: list[Column]) -> Column | None:
    """The column that names the rows of a matrix, if the table shows one."""
    if not free:
        return None
    names = {column.name for column in free} if table.has_header else set()
    first, n = free[0], len(table.lines)
    for column in free if len(free) > n > 1 else free[:1]:
        may_label = column.kind == "text" or column is first or column.cell(0) in names
        if may_label and set(column.distinct) <= names - {column.name}:
            return column
    if first.position < 0 or (table.has_header and fold(first.name) in ("", "unnamed:0", "id")):
        texts = [c for c in free[1:] if c.kind == "text" and c.is_unique]
        return texts[0] if texts and first.is_whole else first
    if texts := [column for column in free if column.kind == "text"]:
        return max(texts, key=lambda column: column.is_unique)
    if labels := [c for c in free if is_identifier(table, c) and not says(c.name, SITE)]:
        return labels[0]
    if len(free) == n + 1 > 3 and could_name_rows(first):
        square = np.stack([column.numbers(column.proven_mark or ".") for column in free[1:]], 1)
        return first if has_zero_diagonal(square) else None
    return None


def check_matrix(table: Table, columns: list[Column], labels: Column | None) -> None:
    """Refuse to take for a site a column, or for a client a row, that may be something else."""
    if len(columns) == 1 and (edge_endpoints(table) or (labels and not labels.is_unique)):
        raise table.ask("it has one column of numbers, and rows of two places", "pairs", "edges")
    _reject_summary(table, columns)
    plane = plane_of(columns)
    for column in columns:
        is_odd = column.kind == "durations" and any(c.kind == "numbers" for c in columns)
        if is_odd or WEIGHT.fullmatch(fold(column.name)) or column in plane:
            raise table.source.error(
                f"column {column} may be a site, or a fact about each client. Name it with "
                "--weights or --radii, or name the sites' columns with --columns."
            )
    matrix = np.stack([table.values(column) for column in columns], axis=1)
    if len(matrix) == len(columns) and has_zero_diagonal(matrix):
        return
    gaps = np.isnan(matrix) | ((matrix == 0) & (len(matrix) == len(columns)))
    steps = np.diff(gaps[len(matrix) > 3 :].sum(axis=1))  # the first row may be labels
    if len(matrix) > 2 and set(steps) in ({1}, {-1}):
        raise table.source.error(
            "it is a triangle without a diagonal of zeros. Save the whole matrix, as R's as.matrix "
            "and SciPy's squareform give it."
        )
    names = [column.name for column in columns]
    for at, column in enumerate(columns if labels is None else ()):
        if could_name_rows(column) and _may_be_labels(matrix, at, names):
            rest = [c.name or str(c.position) for c in columns if c is not column]
            raise table.source.error(
                f"column {column} may label the rows, or be a site. Name the sites' columns, as in "
                f"--columns {','.join(rest[:4])}{',…' * (len(rest) > 4)}."
            )
    if not table.has_header and table.source.header is None and table.lines[0] != 0:
        top = matrix[0]
        is_distinct = len(set(top)) == len(top) and (top == top.round()).all()
        if is_distinct and _may_be_labels(matrix.T, 0, labels.cells if labels else []):
            raise table.source.error(
                f"{table.place(0)} may label the columns, or hold distances. "
                "Pass --header or --no-header."
            )


def _may_be_labels(matrix: Floats, at: int, names: list[str]) -> bool:
    """Whether a column of distinct whole numbers is unlike the others, or its name is."""
    values, others = matrix[:, at], np.delete(matrix, at, axis=1)
    if not others.size:
        return False
    shapes = {_shape(name) for name in names[:at] + names[at + 1 :]}
    if len(names) > 2 and len(shapes) == 1 and _shape(names[at]) not in shapes:
        return True
    if len(values) < 3:
        return False
    ascends = at == 0 and (np.diff(values) == 1).all()
    counts = len(values) > 3 and np.ptp(values) == len(values) - 1 and values.min() in (0, 1)
    is_huge = values.min() > 1e4 * others.max(where=others < np.inf, initial=0)
    return bool(ascends or counts or is_huge or (others != others.round()).any(axis=0).all())


def _shape(name: str) -> str:
    """What the names of one series share: sA and sB, or Store 1 and Store 2."""
    return re.sub(r"\d+|(?<![A-Z])[A-Z]$", "#", name)
