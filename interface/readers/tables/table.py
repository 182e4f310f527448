"""A table whose every number can be traced to its line and column."""

import difflib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fairk.theory import InputError
from fairk.theory.support.arrays import Floats, Indices, Mask
from fairk.theory.support.labels import fold
from fairk.theory.support.quantities import conversion, standard_unit

from .column import Column
from .numerals import UNSAVED, is_missing
from .source import Source

_MOST_LISTED = 60
_WAYS = {
    "points": "--format points if each row is a point",
    "matrix": "--format matrix if the numbers are distances, with a column per site",
    "edges": "--format edges if the rows are roads, with --directed if they run one way",
    "pairs": "--format pairs --columns CLIENT,SITE,DISTANCE if each row is a whole trip",
}


@dataclass
class Table:
    source: Source
    columns: list[Column]
    #: Per row, its line in a file, or its position in an array.
    lines: Sequence[Any] | Indices
    has_header: bool
    separator: str | None = None
    line_word: str = "line"
    #: Rows that cannot be used, each with the end of a sentence that starts with its line.
    faults: dict[int, str] = field(default_factory=dict)
    #: Whether each row has one cell more than the last, or one fewer.
    is_triangle: bool = False
    #: In a second file, the column that the user named to join it by.
    key: str | None = None

    def only(self, rows: Mask) -> "Table":
        """The same table with these rows alone."""
        columns = [column.only(rows) for column in self.columns]
        return replace(self, columns=columns, lines=np.asarray(self.lines)[rows], faults={})

    def take_header(self) -> None:
        """Make the first row the header."""
        self.columns = [Column(c.cell(0), c.position, c.cells[1:]) for c in self.columns]
        self.lines, self.has_header = self.lines[1:], True

    def has(self, key: Any) -> bool:
        return any(c.name and fold(c.name) == fold(str(key)) for c in self.columns)

    def find(self, key: Any, option: str) -> Column:
        """The column of this name, in any letter case, or at this position from 0."""
        key = str(key).strip()
        for matches in (
            [c for c in self.columns if c.name == key],
            [c for c in self.columns if c.name and fold(c.name) == fold(key)],
            [c for c in self.columns if str(c.position) == {"index": "-1"}.get(key, key)],
        ):
            if len(matches) > 1:
                positions = " or ".join(str(column.position) for column in matches)
                raise self.source.error(
                    f"{option}: several columns are named {key!r}. Give the position, {positions}."
                )
            if matches:
                return matches[0]
        close = difflib.get_close_matches(key, [c.name for c in self.columns], n=1)
        hint = f" Did you mean {close[0]!r}?" if close else ""
        raise self.source.error(
            f"{option}: there is no column {key!r}.{hint} The columns are: {listed(self.columns)}."
        )

    def numbers(
        self, column: Column, *, infinite: bool = False, negative: bool = True, gaps: bool = False
    ) -> Floats:
        """The column's numbers. A row without a usable one joins the `faults`.

        With ``gaps``, a missing value is no fault, and is NaN.
        """
        values = self.values(column)
        bad = np.isnan(values) if infinite else ~np.isfinite(values)
        bad |= (values < 0) & (not negative)
        if gaps and bad.any():
            bad &= ~column.missing()
        for row in np.flatnonzero(bad).tolist():
            cell = column.cell(row)
            if cell == UNSAVED:
                reason = "the formula has no saved value: open the workbook and save it again"
                self.fault(row, column, reason)
            elif is_missing(cell):
                self.fault(row, column, "the value is missing" + f" ({cell!r})" * bool(cell))
            else:
                kind = "a number" if np.isnan(values[row]) else "finite"
                kind = "0 or more" if values[row] < 0 and not negative else kind
                self.fault(row, column, f"{cell!r:.40} is not {kind}")
        if column.unit:
            self.source.note(f"Column {column} is read in the unit {column.unit!r}.")
        return values

    def values(self, column: Column) -> Floats:
        """The column's numbers, with NaN where there is none."""
        return column.numbers(self._decimal_mark(column))

    def convert(self, values: Floats, units: list[str]) -> str | None:
        """Convert the columns of ``values`` to the first known unit. Returns it, if all fit."""
        unit = next(filter(standard_unit, units), units[0])
        factors = np.array([conversion(own or unit, unit) for own in units])
        if (np.nan_to_num(factors, nan=1) != 1).any():
            values *= np.nan_to_num(factors, nan=1)
            self.source.note(f"The units {listed(dict.fromkeys(units))} are converted to {unit}.")
        return unit if unit and (factors > 0).all() else None

    def require_names(self, column: Column, what: str) -> None:
        for row in np.flatnonzero(column.rows_where(lambda cell: not cell)).tolist():
            self.fault(row, column, f"the {what} is missing")

    def fault(self, row: int, column: Column, reason: str) -> None:
        self.faults.setdefault(row, f", column {column}: {reason}")

    def usable_rows(self, remedy: str | None = None) -> Mask:
        """Raises an error for the first faulty row, unless the user asked to skip such rows.

        With a ``remedy`` of its own, the table cannot do without a row.
        """
        usable = np.ones(len(self.lines), dtype=bool)
        if not self.faults:
            return usable
        rows = sorted(self.faults)
        usable[rows] = False
        if remedy or not self.source.skip_bad_rows or not usable.any():
            raise self._first_fault(rows, remedy)
        lines = listed(self.lines[row] for row in rows)
        self.source.note(
            f"Skipped {len(rows):,} of {len(usable):,} rows, at {self.line_word}s {lines}."
        )
        return usable

    def ask(self, ambiguity: str, *kinds: str) -> InputError:
        """The refusal of a table that may be of any of these ``kinds``."""
        return self.source.error(
            f"{ambiguity}. Pass {'; or '.join(_WAYS[kind] for kind in kinds)}."
        )

    def place(self, row: int) -> str:
        return f"{self.line_word} {self.lines[row]}"

    def _first_fault(self, rows: list[int], remedy: str | None) -> InputError:
        may_be_header = rows[0] == 0 and not self.has_header and self.line_word == "line"
        if remedy is None:
            remedy = "Correct it, or choose other columns with --columns."
            if len(rows) < len(self.lines) and not may_be_header:
                count = f"the {len(rows):,} such rows" if len(rows) > 1 else "this row"
                remedy += f" --skip-bad-rows leaves out {count}."
        remedy += " If that line names the columns, pass --header." * may_be_header
        place = f"{self.source.name}, {self.line_word} {self.lines[rows[0]]}"
        return InputError(f"{place}{self.faults[rows[0]]}. {remedy}")

    def _decimal_mark(self, column: Column) -> str:
        if stated := self.source.decimal or column.proven_mark:
            return stated
        if (row := column.ambiguous_row()) is None:
            return "."
        proven = {c.proven_mark for c in self.columns if c.kind == "numbers"} - {None}
        if len(proven) == 1:
            return str(proven.pop())
        cell = column.cell(row)
        if not proven and "," not in cell and self.separator != ";":
            return "."
        if not proven and self.separator == ",":
            self.source.note(
                f"In column {column}, the comma of {cell!r} is taken to group thousands. "
                "If it marks decimals, pass --decimal ,"
            )
            return "."
        raise InputError(
            f"{self.source.name}, {self.line_word} {self.lines[row]}, column {column}: {cell!r} is "
            "ambiguous, as the mark may group thousands or start decimals. "
            "Name the decimal mark: --decimal . or --decimal ,"
        )


def as_option(columns: Sequence[Column]) -> str:
    """The columns as --columns takes them."""
    return listed(column.name or column.position for column in columns).replace(", ", ",")


def listed(items: Iterable[object]) -> str:
    texts = list(map(str, items))
    more = f" and {len(texts) - _MOST_LISTED:,} more" if len(texts) > _MOST_LISTED else ""
    return ", ".join(texts[:_MOST_LISTED]) + more
