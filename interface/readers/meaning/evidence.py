"""What a column's name and contents show: that it labels rows, counts them, or measures trips."""

import re

import numpy as np

from fairk.theory.support.labels import (
    compass,
    fold,
    names_a_length,
    names_an_identifier,
    names_no_length,
    only_describes,
    says,
    words,
)
from fairk.theory.support.quantities import is_date, may_be_quantity, standard_unit

from ..tables.column import Column
from ..tables.table import Table

CLIENT = re.compile(r"(client|customer|demand|home|house|household|tract|incident|patient|user)s?")
SITE = re.compile(
    r"(site|candidate|store|shop|depot|warehouse|hospital|clinic|school|supplier|plant|cent(re|er))s?"
    r"|facilit(y|ies)|supply"
)
NODE = re.compile(r"[ab]?node|(from|to)node|vertex|[uvij]|tail|head")
WEIGHT = re.compile(r"demand|weights?|pop|population|people|inhabitants|residents|radius|radii")
_PLACE = re.compile(
    r"(label|zone|taz|city|town|place|location|point|stop|station|district|region|block|area"
    r"|node|index|row|no|nr|nbr|num|number|key|#|origin|from|unnamed)s?"
)
_PADDED = re.compile(r"0\d")


def is_identifier(table: Table, column: Column) -> bool:
    """Whether a column of numbers only labels rows, by its name and its contents together."""
    if column.position < 0:  # a DataFrame's index
        return True
    if column.kind != "numbers" or len(table.columns) == 1 or not table.has_header:
        return False
    name = column.name
    if not name:
        return column.position == 0 and column.is_whole
    if names_an_identifier(name):
        return column.is_whole or "name" in words(name) or looks_like_codes(column)
    if names_a_place(name):
        return looks_like_codes(column) or (
            column.is_whole and (column.is_unique or len(words(name)) > 1)
        )
    return not compass(name) and is_padded(column) and column.is_unique


def names_a_place(name: str) -> bool:
    """Whether a name is a word for a place and no more, as "zone" and "Store No." are."""
    kinds = (_PLACE, CLIENT, SITE)
    is_place = [any(kind.fullmatch(word) for kind in kinds) for word in words(name)]
    is_count = WEIGHT.fullmatch(fold(name)) or re.fullmatch(r"area|.*[^s]s", fold(name))
    return fold(name) == "unnamed:0" or (bool(is_place) and all(is_place) and not is_count)


def could_name_rows(column: Column) -> bool:
    return column.is_whole and column.is_unique


def counts_rows(table: Table, column: Column) -> bool:
    """Whether it holds consecutive whole numbers, each once."""
    if len(table.lines) < 3 or not column.is_whole:
        return False
    values = table.values(column)
    return bool(np.ptp(values) == len(values) - 1) and column.is_unique


def could_name_places(column: Column) -> bool:
    """Whether it can be an end of a pair: text, whole numbers, or codes such as 0479.01."""
    if column.kind != "numbers":
        return column.kind in ("text", "codes")
    name = column.name
    return column.is_whole or names_an_identifier(name) or names_a_place(name) or is_padded(column)


def is_label(column: Column) -> bool:
    """Whether its name or its text, and not just its shape, says that it names places."""
    if column.kind != "numbers" or column.position < 0:
        return True
    name = column.name
    return names_an_identifier(name) or names_a_place(name) or says(name, NODE) or is_padded(column)


def plane_of(columns: list[Column]) -> list[Column]:
    """The latitude and the longitude, or else the x and the y, if the names tell them."""
    for roles in (("lat", "lon"), ("x", "y")):
        found = [[column for column in columns if compass(column.name) == r] for r in roles]
        found = [[c for c in cs if len(words(c.name)) == 1] or cs for cs in found]
        if len(found[0]) == len(found[1]) == 1:
            return found[0] + found[1]
    return []


def is_measure(table: Table, column: Column) -> bool:
    """Whether it can be the length of an edge or a trip, even if its cells cannot be read."""
    name = column.name
    if column.position < 0 or (table.has_header and not name) or names_no_length(name):
        return False
    if column.kind not in ("numbers", "durations"):
        is_named = all(names_a_length(w) or standard_unit(w) or w == "travel" for w in words(name))
        has_digits = column.mostly(lambda cell: re.search(r"\d", cell) and not is_date(cell))
        return is_named and names_a_length(name) and fold(name) != "time" and has_digits
    first = table.values(column)[:1000]
    if column.kind == "durations":  # times of day are written alike, and seldom start early
        is_clock = column.mostly(re.compile(r"\d+:").match) and not (first < 180).any()
        return not is_clock or (names_a_length(name) and fold(name) != "time")
    is_clock = any(((first > low) & (first < 2.2 * low)).all() for low in (1e9, 1e12))
    return not (is_clock and "time" in words(name)) and fold(name) != "key"


def may_be_distances(table: Table, column: Column) -> bool:
    """For a column of a matrix. Beside plain numbers, times of day describe the clients."""
    if column.kind == "durations" and not is_measure(table, column):
        return not any(c.kind == "numbers" and not is_identifier(table, c) for c in table.columns)
    return column.kind != "text"


def may_measure(table: Table, column: Column) -> bool:
    """Whether a column speaks against counting each edge as 1."""
    name = column.name
    if column.kind == "numbers":
        is_other = fold(name) == "key" or (column.unit and names_no_length(name))
        return not (is_other or is_identifier(table, column))
    if column.kind == "empty" or only_describes(name):
        return False
    has_digits = names_a_length(name) and column.mostly(re.compile(r"\d").search)
    is_quantity = column.mostly(may_be_quantity) or (has_digits and not is_date(column.cell(0)))
    return is_quantity and not names_no_length(name)


def lengths_among(table: Table, columns: list[Column]) -> list[Column]:
    """The columns that are named as lengths; failing that, all that could be one."""
    options = [column for column in columns if is_measure(table, column)]
    unread = [c for c in columns if c.kind == "text" and c not in options and may_measure(table, c)]
    return [c for c in options if names_a_length(c.name)] or (options and options + unread)


def is_padded(column: Column) -> bool:
    return column.has_text and any(map(_PADDED.match, column.distinct[:1000]))


def looks_like_codes(column: Column) -> bool:
    """Postal and census codes are long, and all of one length."""
    lengths = set(map(len, column.distinct))
    return is_padded(column) or (len(lengths) == 1 and column.numbers(".").min() >= 10_000)
