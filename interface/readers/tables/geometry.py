"""The columns of a table that hold shapes, and the coordinate system that it declares."""

import numpy as np

from fairk.theory.distances.shapes import SHAPE, decode
from fairk.theory.distances.systems import are_other_codes, one_system
from fairk.theory.support.arrays import Floats

from .column import Column
from .table import Table


def geometry_columns(table: Table) -> list[Column]:
    texts = [c for c in table.columns if c.position >= 0 and (c.system or c.kind == "text")]
    return [c for c in texts if c.system or any(map(SHAPE.match, c.distinct[:5]))]


def points_in(table: Table, column: Column) -> tuple[Floats, str | None]:
    """Per row x, y and any z; and their coordinate system. A row without a point is a fault."""
    points, system = decode(column.distinct)
    points = points[column.coded.codes]
    for row in np.flatnonzero(np.isnan(points[:, 0])).tolist():
        table.fault(row, column, f"{column.cell(row)!r:.40} is not one point")
    return points, one_system([system, column.system]) or system_in_a_column(table)


def system_in_a_column(table: Table) -> str | None:
    named = [c for c in table.columns if c.name.lower() in ("crs", "srs", "srid", "epsg")]
    return one_system(cell for c in named if not are_other_codes(c.distinct) for cell in c.distinct)
