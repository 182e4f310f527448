"""Numbers that come with a unit: durations, angles, and lengths such as "7 km"."""

import datetime
import math
import re
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

#: Every duration is read in this unit.
MINUTES = "min"
#: Each unit's spellings, what it measures, and its size in metres or in seconds.
UNITS = {
    "km": ("kms?|kilomet(re|er)s?", "length", 1000.0),
    "m": ("m|met(re|er)s?", "length", 1.0),
    "miles": ("mi|miles?", "length", 1609.344),
    "ft": ("ft|feet", "length", 0.3048),
    "h": ("h|hrs?|hours?", "time", 3600.0),
    "min": ("mins?|minute[ns]?", "time", 60.0),
    "s": ("s|secs?|seconds?", "time", 1.0),
}
_DURATIONS = (datetime.timedelta, np.timedelta64)
_NO_FIXED_SIZE = ("Y", "M", "generic")
_SPELLING = re.compile("|".join(f"(?P<{unit}>{row[0]})" for unit, row in UNITS.items()))
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)")
_ISO = re.compile(r"P(?:(\d+)D)?T(?=\d)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?")
_WITH_UNIT = re.compile(r"(\d+(?:\.\d+)?) ?([a-z]+)")
_STARTS_WITH_NUMBER = re.compile(
    r"([\s~≈<>=+\-−$€£(\[{'\"]|ca\.|approx\.?|about|PT?(?=\d+[DHMS]))*\.?\d"
)
# Numbers in brackets or side by side, or with several units. Dates and ranges are neither.
_NUMBERS = re.compile(
    r"(?!.*\d[-/]\d|\(.*\]$|\[.*\)$)(?=.*[][(),;| ])(c|array)?"
    r"([-+\d\s.,;|()[\]°'\"eNSEWj]|np\.\w+\()+"
    r"|\W*\{.*['\"](x|lat\w*)['\"].*|(b['\"]|AQ[EQ]AA).*|(\d[\d.]* ?(k?m|mi|ft|in|h|min|s)\b ?)+"
)
_SIDE = r"([NSEW]|(?i:north|south|east|west))?"
_ANGLE = re.compile(rf"{_SIDE} ?(-?\d[\d.,]*(?:° ?[\d.,' \"]*['\"])?) ?°? ?{_SIDE}")
_ANGLE_SIGNS = str.maketrans("º′’″”\xa0", "°''\"\" ")
_SIXTIETHS = r"([0-5]?\d(?:[.,]\d+)?)"
_SEXAGESIMAL = re.compile(rf"(-?)(\d+)° ?{_SIXTIETHS}'(?: ?{_SIXTIETHS}(?:\"|''))?")
_HOLDS_A_LENGTH = re.compile(r"(MULTI)?LINESTRING|\{.*(length|weight|dist\w*|cost|time)\W+\d")
# Ordinals, versions, telephone numbers and hashes.
_NO_QUANTITY = re.compile(r"\d+(st|nd|rd|th)\b|\d+\.\d+\.\d\d?$|.*\d{3}-\d{4}$|[0-9a-f]{16}")
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?([./-])\d\d?\1\d{2,4}\b")


def standard_unit(spelling: str) -> str | None:
    """The key of `UNITS` for a word such as "Kilometres"."""
    match = _SPELLING.fullmatch(spelling.lower())
    return match.lastgroup if match else None


def conversion(unit: str, wanted: str) -> float:
    """The factor that turns ``unit`` into ``wanted``; NaN if there is none."""
    if unit == wanted:
        return 1.0
    first, second = (UNITS.get(standard_unit(spelling) or "") for spelling in (unit, wanted))
    return first[2] / second[2] if first and second and first[1] == second[1] else math.nan


def minutes(value: Any) -> float:
    """Those of a timedelta, or of a text such as 00:07:00 or PT7M; NaN for anything else."""
    if isinstance(value, datetime.timedelta):
        return value / datetime.timedelta(minutes=1)
    if isinstance(value, datetime.time):  # as a spreadsheet keeps a short duration
        return minutes(str(value))
    if isinstance(value, np.timedelta64) and np.datetime_data(value.dtype)[0] not in _NO_FIXED_SIZE:
        return float(value / np.timedelta64(1, "m"))
    if isinstance(value, str) and (match := _CLOCK.fullmatch(value) or _ISO.fullmatch(value)):
        days, hours, whole, seconds = (float(part or 0) for part in match.groups())
        return 1440 * days + 60 * hours + whole + seconds / 60
    return math.nan


def quantity(value: Any) -> tuple[float, str | None]:
    """The number in ``value``, or NaN; and its unit, if it has one."""
    if isinstance(value, Real | Decimal | np.bool_ | str) and not isinstance(value, np.timedelta64):
        try:
            return float(value), None
        except (ValueError, OverflowError):  # text that is no plain number
            match = _WITH_UNIT.fullmatch(str(value).strip())
            if match and (unit := standard_unit(match[2])):
                return float(match[1]), unit
    return minutes(value), MINUTES


def may_be_quantity(value: Any) -> bool:
    """Whether it has a length, or starts as a number does: "1 h 5", but not "A1" or a date."""
    text = str(value)
    if _HOLDS_A_LENGTH.match(text):
        return True
    return bool(_STARTS_WITH_NUMBER.match(text)) and not (is_date(text) or _NO_QUANTITY.match(text))


def holds_numbers(text: str) -> bool:
    """Whether it is made of numbers, as "(3, 4)" and "5 ft 2 in" are; or of bytes."""
    return bool(_NUMBERS.fullmatch(text[:200]))


def split_angle(text: str) -> tuple[str, str] | None:
    """The number and any compass letter of a text such as "3.5 W" or "51°30'N"."""
    if text[-1:].isdigit() and text.isascii() and text[1:2] != " ":  # most cells, and quickly
        return None
    match = _ANGLE.fullmatch(text if text.isascii() else (text := text.translate(_ANGLE_SIGNS)))
    if not match or (match[1] and match[3]):
        return None
    # Without a degree sign, S1, "S 1", E10.5 and 12E are names.
    mark = "[ .,]" if match[3] else r" \d+[.,]" if match[1] else "°"
    letter = (match[1] or match[3] or "")[:1].upper()
    return (match[2], letter) if "°" in text or re.search(mark, text) else None


def compass_letter(text: str) -> str:
    return (split_angle(text) or ("", ""))[1]


def sexagesimal(text: str) -> float:
    """The degrees in a text such as 51°30'; NaN for any other."""
    if not (match := _SEXAGESIMAL.fullmatch(text)):
        return math.nan
    degrees, minutes, seconds = (float(x.replace(",", ".")) for x in match.groups("0")[1:])
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if match[1] else 1)


def is_date(text: str) -> bool:
    return bool(_DATE.match(text))


def in_minutes(values: Any) -> Any:
    """An array of durations as floats; ``None`` if ``values`` are no durations."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "fiub":
        return None
    first = values
    while isinstance(first, list | tuple) and first:  # spares converting a long list of numbers
        first = first[0]
    if isinstance(first, float) or (isinstance(first, int) and first):
        return None
    try:
        array = np.asarray(values)
    except (TypeError, ValueError):
        return None
    if array.dtype.kind == "m" and np.datetime_data(array.dtype)[0] not in _NO_FIXED_SIZE:
        found = array / np.timedelta64(1, "m")
    elif array.dtype == object and any(isinstance(x, _DURATIONS) for x in array.flat):
        # Beside durations, 0 and ∞ are the only plain numbers that need no unit.
        each = [x if isinstance(x, Real) and x in (0, math.inf) else minutes(x) for x in array.flat]
        found = np.reshape(np.array(each, dtype=float), array.shape)
    else:
        return None
    return np.where(np.ma.getmaskarray(values), np.nan, found) if np.ma.isMA(values) else found
