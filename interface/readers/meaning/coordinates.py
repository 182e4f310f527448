"""Which columns hold the points, and with what signs."""

import re

import numpy as np

from fairk.theory.distances.shapes import PLAIN_POINT, POINT_TYPE, decode
from fairk.theory.distances.systems import has_extra
from fairk.theory.support.labels import compass, fold, only_describes, says, words
from fairk.theory.support.quantities import compass_letter, holds_numbers, may_be_quantity

from ..tables.column import Column
from ..tables.geometry import geometry_columns
from ..tables.numerals import is_number
from ..tables.table import Table, as_option, listed
from .evidence import WEIGHT, could_name_rows, counts_rows, is_measure, looks_like_codes, plane_of
from .roles import Roles

_POSITION = re.compile(r"geo(m|metry|hash)?|wk[tb]|coord.*|position|location|latl[no]+g?|mgrs")
_RADIANS = re.compile("rad(ians)?")
_HEMISPHERE = re.compile(r".*hemi.*|n/?s|e/?w")
_NUMBERED_OR_DATED = re.compile(r"\D*\d+$|\d+[-/.]\d+[-/.]")
_GRID = re.compile(r"(?!\D*\d+$)[\w+]{5,16}")  # a geohash, or a cell of another grid
_SIDES = {"lat": "NS", "lon": "EW", "y": "NS", "x": "EW"}


def shape_column(roles: Roles) -> list[Column]:
    """The geometry, unless columns such as lat and lon say the same or give the only points."""
    table, is_geographic = roles.table, roles.request.is_geographic
    shapes = [c for c in geometry_columns(table) if c.system] or geometry_columns(table)
    if shapes and (plane := plane_of([c for c in roles.free if c.kind == "numbers"])):
        shape, in_degrees = shapes[0], compass(plane[0].name) == "lat"
        is_read = shape.mostly(POINT_TYPE.match if has_extra() else PLAIN_POINT.fullmatch)
        if in_degrees and (not is_read or (is_geographic and not (shape.system and has_extra()))):
            return []
        if not shape.system:
            named = np.stack([table.values(c) for c in plane[:: -1 if in_degrees else 1]], axis=1)
            points = decode(shape.distinct)[0][shape.coded.codes, :2] if is_read else named
            if len(shapes) > 1 or (np.isclose(points, named) | np.isnan(points)).all():
                return []
    if len(shapes) > 1:
        raise table.source.error(f"{listed(shapes)} all hold shapes. Choose with --columns.")
    return shapes


def check_coordinates(roles: Roles, columns: list[Column]) -> None:
    """Refuse a coordinate that may be something else, and a column left out that may be one."""
    table, plane, n = roles.table, plane_of(columns), len(roles.table.lines)
    for column in () if plane else roles.free + roles.taken("names"):
        if column.kind != "numbers" and _may_hold_coordinates(table, column, columns):
            remedy = "give each coordinate a column of numbers"
            if column.kind == "durations" or column.is_boolean:
                remedy = f"pass --columns {as_option([*columns, column])}"
            remedy += f". Otherwise pass --columns {as_option(columns)}" * bool(columns)
            raise table.source.error(
                f"column {column} may hold coordinates, but {column.cell(0)!r:.40} is no plain "
                f"number. If it does, {remedy}."
            )
    for column in (c for c in columns if c not in plane and fold(c.name) != "z"):
        is_counter = counts_rows(table, column)
        may_label = plane and n > 2 and (is_counter or could_name_rows(column))
        is_fact = plane and (compass(plane[0].name) == "lat" or says(column.name, WEIGHT))
        if may_label and (is_counter or column is columns[0] or looks_like_codes(column)):
            other_role = "label the rows"
        elif is_fact and not roles.request.standardize:
            other_role = "be a weight or another fact"
        elif is_counter and n > 7 and len(columns) > 2 and table.values(column).min() in (0, 1):
            other_role = "count the rows"
        else:
            continue
        raise table.source.error(
            f"column {column} may be a coordinate, or {other_role}. Name the coordinates, as in "
            f"--columns {as_option(plane or [other for other in columns if other is not column])}."
        )


def _may_hold_coordinates(table: Table, column: Column, chosen: list[Column]) -> bool:
    """Whether a column that is not read as numbers shows signs of holding a position."""
    name, has_axes = column.name, any(compass(other.name) for other in chosen)
    if column.kind in ("empty", "durations") or column.is_boolean:
        return bool(compass(name)) if has_axes else column.is_boolean or is_measure(table, column)
    if not column.mostly(lambda cell: re.search(r"\d", cell) or holds_numbers(cell)):
        return False
    is_named = says(name, _POSITION) and not (has_axes or column.mostly(_NUMBERED_OR_DATED.match))
    if compass(name) or is_named:
        return True
    if only_describes(name) or column.kind == "codes":
        return False
    if all(WEIGHT.fullmatch(fold(c.name)) for c in chosen) and column.mostly(_GRID.fullmatch):
        return bool(chosen)
    has_fractions = any("." in cell and is_number(cell) for cell in column.distinct[:100])
    return column.mostly(holds_numbers) or (has_fractions and column.mostly(may_be_quantity))


def with_signs(table: Table, columns: list[Column], is_geographic: bool) -> list[Column]:
    """The columns with south and west negative, where cells, a header or another column say so."""
    lettered = [c for c in columns if c.unit == "°" and any(map(compass_letter, c.distinct))]
    signed = list(columns)
    for at, column in enumerate(columns):
        name, is_angle = column.name, is_geographic or compass(column.name) in ("lat", "lon")
        if is_angle and (column.unit not in ("", "°", "deg", "degrees") or says(name, _RADIANS)):
            remedy = "Write degrees, with a sign or N, S, E or W."
            raise table.source.error(f"column {column} is not in degrees. {remedy}")
        letters = _letters(column) if column in lettered else _letters_elsewhere(table, column)
        found = set(letters.tolist()) - {""}
        # One letter all through one column of other data is a unit, as W is.
        if found and (is_angle or compass(name) or len(lettered) != 1 or len(found) > 1):
            side = "lat" if min(found, key="NSEW".index) in "NS" else "lon"
            values, is_negative = table.numbers(column), np.isin(letters, ["S", "W"])
            is_foreign = ~np.isin(letters, ["", *_SIDES[compass(name) or side]])
            is_foreign |= (values < 0) & np.isin(letters, ["N", "E"])
            for row in np.flatnonzero(is_foreign).tolist():
                table.fault(row, column, f"{letters[row]} does not fit {column.cell(row)!r:.40}")
            name = side if is_geographic else name or side
            signed[at] = Column(name, column.position, np.where(is_negative, -abs(values), values))
    return signed


def _letters(column: Column, number: str = "") -> np.ndarray:
    found = [compass_letter(number + cell.upper()) for cell in column.distinct]
    return np.array(found)[column.coded.codes]


def _letters_elsewhere(table: Table, column: Column) -> np.ndarray:
    """The compass letters for a column's rows that stand in another column, or in its name."""
    role, sides = compass(column.name), _SIDES.get(compass(column.name) or "", "NSEW")
    others = table.columns if role or len(table.columns) in (4, 5, 6) else []
    found = {c: _letters(c, "1 ") for c in others if c.kind == "text" and len(c.distinct) <= 5}
    marks = {c: set(letters[~c.missing()]) for c, letters in found.items()}
    has_both = all(any(own <= set(pair) for own in marks.values()) for pair in ("NS", "EW"))
    for other in (c for c, own in marks.items() if own <= set(sides)):
        is_named = compass(other.name) in ("lat", "lon") or _HEMISPHERE.fullmatch(fold(other.name))
        is_beside = other.position == column.position + 1 and max(map(len, other.distinct)) == 1
        if (is_named and role) or (is_beside and not other.name):
            return found[other]
        is_harmless = only_describes(other.name) or not marks[other] & {"S", "W"}
        is_suspect = (role and has_both) or (role in ("lat", "lon") and is_beside)
        if is_suspect and not (is_harmless or table.values(column).min() < 0):
            raise table.source.error(
                f"column {other} may give the signs of column {column}. If it does, rename it to "
                "hemisphere. Otherwise remove it."
            )
    stated = {"s", "south"} if role == "lat" else {"w", "west"} if role == "lon" else set()
    is_stated = stated & set(words(column.name)) and not (table.values(column) < 0).any()
    return np.full(len(table.lines) if is_stated else 0, sides[1])
