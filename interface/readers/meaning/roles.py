"""What each column of a table is for, and the note that says so."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from fairk.theory.support.arrays import Floats, Mask
from fairk.theory.support.labels import fold, words
from fairk.theory.support.quantities import standard_unit

from ..tables.column import Column
from ..tables.table import Table, listed
from .evidence import is_identifier
from .joining import yes_or_no
from .request import Request

_TOTALS = ("total", "totals", "grandtotal", "sum")
_NAMES = ("name", "names", "label", "city", "site", "place")


@dataclass
class Roles:
    """Hands out the columns of a table, and accounts for those that are left."""

    table: Table
    request: Request
    _taken: dict[str, list[Column]] = field(default_factory=dict)

    @property
    def free(self) -> list[Column]:
        taken = {id(column) for columns in self._taken.values() for column in columns}
        return [column for column in self.table.columns if id(column) not in taken]

    def take(self, role: str, columns: Sequence[Column]) -> None:
        self._taken.setdefault(role, []).extend(columns)

    def taken(self, role: str) -> list[Column]:
        return self._taken.get(role, [])

    @property
    def row_names(self) -> list[str] | None:
        return next((column.cells for column in self.taken("names")), None)

    def take_values(self) -> dict[str, Floats]:
        """The "radii" and "weights" that this table has, a number per row."""
        return {
            option: self.table.numbers(column, infinite=option == "radii", negative=False)
            for option in ("radii", "weights")
            if (column := self._take_named(option))
        }

    def take_sites(self) -> Mask | None:
        """The yes/no column that marks the candidates, if this table has it."""
        column = self._take_named("candidates")
        return yes_or_no(self.table, column) if column else None

    def take_row_names(self) -> list[Column]:
        """The columns that name the rows, the best first. Numbers that only label them go too."""
        free, n = [c for c in self.free if c.position >= -1], len(self.table.lines)
        numberings = [column for column in self.free if is_identifier(self.table, column)]
        texts = [column for column in free if column.kind in ("text", "durations")]
        named = [column for column in texts if fold(column.name) in _NAMES]
        distinct = [c for c in texts if 2 * len(c.distinct) > n + 1 or n == 1]
        telling = [
            c for c in numberings if c in free and (c.is_unique or c.position < 0 or not c.name)
        ]
        telling.sort(
            key=lambda c: (fold(c.name) not in _NAMES, fold(c.name) != "id" and c.position >= 0)
        )
        counting = [str(row) for row in range(n)] if telling else []
        best = (named + distinct + [c for c in telling if c.distinct != counting])[:1]
        self.take("names", best)
        self.take("identifiers", [column for column in numberings if column not in best])
        codes = [column for column in free if column.kind == "codes"]
        return list(dict.fromkeys(best + distinct + telling + codes))

    def flag_total(self, columns: list[Column]) -> None:
        """A last row that adds up the others is a fault."""
        last, names = len(self.table.lines) - 1, self.taken("names")
        if names and last > 1 and fold(names[0].cell(last)).rstrip(":") in _TOTALS:
            for column, values in zip(columns, map(self.table.values, columns), strict=True):
                if math.isclose(values[last], values[:last].sum(), rel_tol=1e-3):
                    self.table.fault(last, column, "this is the total of the rows above")

    def report(self, kind: str) -> None:
        """Say what the table was read as, which columns were used, and which were not."""
        table = self.table
        for column in (c for c in self.free if {"unit", "units", "uom"} & set(words(c.name))):
            units = {standard_unit(cell) or cell for cell in column.distinct if cell}
            if len(units) > 1 and any(map(standard_unit, units)):
                raise table.source.error(
                    f"column {column} gives several units: {listed(sorted(units))}. "
                    'Remove it, and write each unit beside its number, as in "7 km".'
                )
        used = "; ".join(f"{listed(cs)} as {role}" for role, cs in self._taken.items() if cs)
        numbered = "" if table.has_header else " (no header, so columns count from 0)"
        table.source.note(f"Read {table.source.name} as {kind}{numbered}. Columns used: {used}.")
        if free := [column for column in self.free if column.position >= 0]:
            left_out = listed(f"{column} ({column.kind})" for column in free)
            table.source.note(f"Columns left out: {left_out}.")

    def _take_named(self, option: str) -> Column | None:
        if (name := self.request.own_column(option)) is None:
            return None
        what = "--candidates (no file has that name)" if option == "candidates" else f"--{option}"
        self.take(option, [column := self.table.find(name, what)])
        return column
