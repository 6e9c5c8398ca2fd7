"""Dates, as seconds since 1970. Whether the day or the month comes first is told from all of a file's dates."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import numpy as np

from analytic.special import Floats
from validation.reading.column import MISSING, Column
from validation.reading.headings import fold
from validation.reading.vocabulary import MONTHS

_DATE = re.compile(
    r"(?P<a>\d{1,4}|[^\W\d_]{3,10})(?:st|nd|rd|th)?(?P<mark>[-/.年년 ]?)[. ]?"
    r"(?P<b>\d{1,2}|[^\W\d_]{3,10})(?:st|nd|rd|th)?[-/.月월, ]{0,2}(?P<c>\d{1,4})[日일.]?"
    r"(?:(?:t|,? )(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))? ?(?P<half>[ap]m)?"
    r" ?(?:z|utc|(?P<sign>[-+])(?P<zone>\d\d):?(?P<zone_minutes>\d\d)?)?)?"
)
_IN_DIGITS = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}(?![\d.])|\d{4}[年년.] ?\d{1,2}[月월.] ?\d")
_ISO = re.compile(r"(?:(?:19(?!00)\d|20[0-8])\d-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,6})?)?)?)?")
"""What NumPy reads at once, and just as `seconds_since_1970` would."""
_COMPACT = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
_NULL_DATES = ((1, 1, 1), (1753, 1, 1), (1899, 12, 30), (1899, 12, 31), (1900, 1, 1))
_MONTH_OF = {name: number for number, names in enumerate(MONTHS.split(","), 1) for name in names.split()}


def looks_like_date(cell: str) -> bool:
    found = _DATE.fullmatch(cell.casefold())
    if not found or not (_IN_DIGITS.match(cell) or _month(found["a"]) or _month(found["b"])):
        return False
    return len(found["c"]) in (2, 4) or len(found["a"]) == 4


def is_compact_date(cell: str) -> bool:
    """20210105, which is also a number."""
    return bool(_COMPACT.fullmatch(cell))


def seconds_since_1970(cell: str, order: str) -> float | None:
    """None if the cell is no date in that order, which a year of four digits or a month's name overrules.

    NaN for what databases write in place of no date, such as 9999-12-31.
    """
    text = "-".join(compact.groups()) if (compact := _COMPACT.fullmatch(cell)) else cell
    if not (found := _DATE.fullmatch(text.casefold())) or not looks_like_date(text):
        return None
    if _month(found["a"]):
        order = "mdy"
    elif len(found["a"]) == 4:
        order = "ymd"
    elif (order == "mdy" and _month(found["b"])) or (order == "ymd" and len(found["c"]) == 4):
        order = "dmy"
    parts = dict(zip(order, found.group("a", "b", "c"), strict=True))
    hour = int(found["hour"] or 0)
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "pm")
    try:
        year = int(parts["y"]) if len(parts["y"]) == 4 else datetime.strptime(parts["y"], "%y").year
        month = _month(parts["m"]) or int(parts["m"])
        moment = datetime(year, month, int(parts["d"]), hour, int(found["minute"] or 0), tzinfo=UTC)
    except ValueError:
        return None
    if year >= 2099 or (year, month, moment.day) in _NULL_DATES:
        return math.nan
    zone = timedelta(hours=int(found["zone"] or 0), minutes=int(found["zone_minutes"] or 0)).total_seconds()
    return moment.timestamp() + float(found["second"] or 0) + (zone if found["sign"] == "-" else -zone)


def likely_orders(cells: Sequence[str]) -> list[str]:
    """The orders in which all these dates exist, the commonest first. Nobody writes month.day.year with points."""
    short = [cell for cell in cells if not cell[:4].isdigit() and re.match(r"\d\d?[-/.]\d", cell)]
    orders = ["dmy"] if all("." in cell[:3] for cell in short) else ["dmy", "mdy"]
    if short and all(re.match(r"\d\d[-/]\d\d[-/]\d\d(?!\d)", cell) for cell in short):
        orders.append("ymd")
    return [one for one in orders if all(seconds_since_1970(cell, one) is not None for cell in short)] or orders[:1]


def parse_dates(column: Column, order: str) -> Floats:
    """A missing date gives NaN."""
    if all(map(_ISO.fullmatch, column.cells)):
        with suppress(ValueError):  # a day that does not exist is refused below, with its row
            return (np.array(column.cells, dtype="M8[us]") - np.datetime64(0, "s")) / np.timedelta64(1, "s")
    known = {cell: seconds_since_1970(cell, order) for cell in dict.fromkeys(column.cells)}
    for cell, value in known.items():
        if value is None and cell.casefold() not in MISSING:
            raise column.refuse(
                column.cells.index(cell),
                f"{cell[:40]!r} is not a date. Write it as 2021-03-15, and leave the end of a unit in service empty.",
            )
    return np.array([known[cell] for cell in column.cells], dtype=float)


def _month(name: str) -> int | None:
    return None if name.isdigit() else _MONTH_OF.get(fold(name)[:4]) or _MONTH_OF.get(fold(name)[:3])
