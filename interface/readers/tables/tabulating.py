"""Tables from text, from rows of cells, and from arrays and DataFrames."""

import io
import itertools
import re
import warnings
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from fairk.theory.support.labels import as_pandas, axis_names
from fairk.theory.support.limits import require_memory

from .column import Cells, Column
from .delimited import SPACES, TextRow, find_separator, split
from .geometry import as_text
from .header import ROWS_NEEDED, Header, find_header
from .source import Source
from .table import Table

_BYTES_PER_CELL = 90  # a Python string, and the two lists that hold it
_QUICK_ABOVE = 200_000  # characters
_FIRST_LINES = 1000
_TOO_MANY_CELLS = "Work on a sample, or save the numbers alone, as CSV or .npy."
_QUOTED_NUMBERS = re.compile(r'\s*("[\d.]+"[,;\t ]*)+\n[^"\n]+\n')
_PLAIN = re.compile(r"(-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?|inf|nan|NA|NULL|)", re.IGNORECASE)
_GAPS = ["", "NA", "NaN", "nan", "NULL", "null", "None"]


def table_from_text(text: str, source: Source, is_matrix: bool) -> Table:
    n_lines = text.count("\n") + (not text.endswith("\n"))
    job = f"Reading the {n_lines:,} lines of {source.name}"
    require_memory(_BYTES_PER_CELL * n_lines, job, _TOO_MANY_CELLS)
    if source.header is None and _QUOTED_NUMBERS.match(text):  # as R writes labels, and not data
        source = replace(source, header=True)
    lines = [match[0] for match in itertools.islice(re.finditer("(?m)^.*", text), _FIRST_LINES)]
    separator = find_separator(lines, source)
    n_cells = text.count(separator) + n_lines
    if len(text) > _QUICK_ABOVE:
        require_memory(16 * n_cells, job, _TOO_MANY_CELLS)
        if table := _large_table(text, n_lines, lines, separator, source, is_matrix):
            return table
    require_memory(_BYTES_PER_CELL * (n_cells + 2 * n_lines), job, _TOO_MANY_CELLS)
    rows = list(split([lines[0], *text.split("\n")[1:]], separator, source))
    head = _head(rows[:ROWS_NEEDED], separator, source, is_matrix)
    return _table(rows, head, separator, source, is_matrix)


def table_from_rows(rows: list[TextRow], source: Source, is_matrix: bool) -> Table:
    table = _table(
        rows, _head(rows[:ROWS_NEEDED], None, source, is_matrix), None, source, is_matrix
    )
    table.line_word = "row"
    return table


def table_from_array(values: Any, source: Source) -> Table:
    """From a DataFrame, whose index names the rows, or from anything that makes one."""
    try:
        frame = pd.DataFrame(as_pandas(values), copy=False)
    except (TypeError, ValueError) as error:
        raise source.error(
            f"{error}. Pass a path, a DataFrame or a two-dimensional array."
        ) from None
    if frame.empty:
        raise source.error("there is no data in it.")
    names = axis_names(frame, "columns")
    columns = []
    for position, (_, series) in enumerate(frame.items()):
        name, typed = str(names[position]) if names else "", partial(Cells.of, series)
        if pd.api.types.is_any_real_numeric_dtype(series):
            columns.append(Column(name, position, series.to_numpy(float, na_value=np.nan), typed))
        else:
            is_binary = series.dtype == object and isinstance(series.iloc[0], bytes)
            columns.append(
                Column(name, position, Cells.of(series.map(as_text) if is_binary else series))
            )
    index = frame.index
    if not (isinstance(index, pd.RangeIndex) and (index.start, index.step) == (0, 1)):
        levels = [index.get_level_values(at) for at in range(index.nlevels)]
        named = [Column(str(i.name), -2, Cells.of(i)) for i in levels if i.name is not None]
        whole = Column("index", -1, None, lambda: Cells.of(map(str, index)))
        columns = [whole, *(named if len(levels) > 1 else ()), *columns]
    return Table(source, columns, range(len(frame)), names is not None, line_word="row")


def _head(rows: list[TextRow], separator: str | None, source: Source, is_matrix: bool) -> Header:
    if not rows:
        raise source.error("there is no data in it.")
    return find_header(rows, separator, source, is_matrix)


def _table(
    rows: list[TextRow], head: Header, separator: str | None, source: Source, is_matrix: bool
) -> Table:
    rows = rows[head.start :]
    if not rows:
        raise source.error("there are no rows under its header.")
    width = head.width
    if is_matrix and head.names is None:
        width = max(len(row.cells) for row in rows)  # it may be a triangle
    job = f"The {len(rows):,} × {width:,} table in {source.name}"
    require_memory(16 * len(rows) * width, job, _TOO_MANY_CELLS)
    faults = {}
    for at, (_, cells) in enumerate(rows):
        # Between spaces a cell cannot be empty, so the cells of a short row may have shifted.
        if len(cells) > width or (len(cells) < width and separator == SPACES and not is_matrix):
            faults[at] = f" has {len(cells)} cells, and the table has {width} columns"
    padded = (row.cells[:width] + [""] * (width - len(row.cells)) for row in rows)
    names = head.names or [""] * width
    columns = [
        Column(names[position], position, cells)
        for position, cells in enumerate(zip(*padded, strict=True))
        if names[position] or any(cells)
    ]
    lines = [row.line for row in rows]
    return Table(source, columns, lines, head.names is not None, separator, faults=faults)


def _large_table(
    text: str, n_lines: int, lines: list[str], separator: str, source: Source, is_matrix: bool
) -> Table | None:
    """A regular table, split by pandas without a string per cell; ``None`` for any other."""
    notes: list[str] = []
    quiet = replace(source, note=notes.append)
    rows = list(itertools.islice(split(lines, separator, quiet), ROWS_NEEDED))
    head = _head(rows, separator, quiet, is_matrix)
    if len(rows) < ROWS_NEEDED or head.start >= len(rows):
        return None
    first, sample = rows[head.start].line, [row.cells for row in rows[head.start :]]
    data, positions = text.encode(), range(head.width)
    # Where a comma may mark decimals, 1.234 may be a thousand and more.
    is_plain = (
        separator != ";" and source.decimal != "," and "," not in "".join(map("".join, sample))
    )
    numeric = [
        at for at in positions if is_plain and all(map(_PLAIN.fullmatch, _cells_at(sample, at)))
    ]

    # Before pandas 3.1, only this option rounds correctly; from then on it is deprecated.
    is_old = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
    exact = {"float_precision": "round_trip"} if is_old else {}

    def parse(numeric: list[int], **options: Any) -> Any:
        # pandas only warns of a cell too many.
        with warnings.catch_warnings(action="error", category=pd.errors.ParserWarning):
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            return pd.read_csv(
                io.BytesIO(data),
                sep=r"\s+" if separator == SPACES else separator,
                names=positions,
                skiprows=first - 1,
                dtype={at: object for at in positions if at not in numeric},
                na_values=dict.fromkeys(numeric, _GAPS),
                index_col=False,
                keep_default_na=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                **exact,
                **options,
            )

    try:
        frame = parse(numeric)
    except (ValueError, pd.errors.ParserWarning):
        return None
    if len(frame) != n_lines - first + 1:  # a line break in quotes would shift the lines
        return None

    is_padded = cache(partial(_pads_numbers, data))

    def typed(at: int) -> Cells:
        is_same = frame[at].dtype.kind == "i" and not is_padded()
        return Cells.of((frame if is_same else parse([], usecols=[at]))[at])

    names = head.names or [""] * head.width
    columns = [
        Column(name, at, frame[at].to_numpy(float), partial(typed, at))
        if frame[at].dtype.kind in "if"
        else Column(name, at, typed(at) if at in numeric else Cells.of(frame[at]))
        for at, name in enumerate(names)
    ]
    gaps = np.array([column.missing() for column in columns])
    columns = [column for column in columns if column.name or not gaps[column.position].all()]
    table = Table(source, columns, range(first, n_lines + 1), head.names is not None, separator)
    if (is_blank := np.asarray(gaps.all(axis=0))).any():
        lines = text.split("\n")[first - 1 :]
        if any(lines[row].strip(separator + ' \t"') for row in np.flatnonzero(is_blank)):
            return None
        table = table.only(~is_blank)
    if separator == SPACES and gaps[:, ~is_blank].any():  # the cells may have shifted
        return None
    for note in notes:
        source.note(note)
    return table


def _pads_numbers(data: bytes) -> bool:
    """Whether some whole number may be written otherwise than Python would write it."""
    codes = np.frombuffer(data, np.uint8)
    is_digit = codes - ord("0") < 10
    starts = ~is_digit[:-2] & (codes[:-2] != ord("."))
    return (
        b"+" in data or b"-0" in data or (starts & (codes[1:-1] == ord("0")) & is_digit[2:]).any()
    )


def _cells_at(rows: list[list[str]], position: int) -> list[str]:
    return [row[position] for row in rows if position < len(row)]
