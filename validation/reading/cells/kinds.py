"""What kind of thing one cell holds."""

import re
from enum import Enum, auto

from validation.reading.cells.bounds import ENDLESS, bare_bound
from validation.reading.cells.dates import looks_like_date
from validation.reading.cells.durations import seconds_in, unit_spelled
from validation.reading.cells.numbers import looks_numeric
from validation.reading.column import MISSING
from validation.reading.headings import is_time_unit

SURVIVOR_MARK = re.compile(r"^(?:>=?|≥) ?| ?\+$|(?<=\d) ?\(?(?:run-? ?out|censored|suspended|susp)\)?$", re.IGNORECASE)
WITH_UNIT = re.compile(r"(.*\d) ?([^\W\d_]+\.?)")

_ERROR = re.compile(r"#[A-ZÄÖÜ¡/0 _]{3,14}[!?]|#N/[AVD]|#NV|#{3,}|Err:\d+")


class Kind(Enum):
    EMPTY = auto()
    NUMBER = auto()
    DURATION = auto()
    DATE = auto()
    TEXT = auto()


def kind_of(cell: str) -> Kind:
    """A bound such as `>120` or `10-20` is of the kind of what it bounds."""
    if cell.casefold() in MISSING or cell.casefold() in ENDLESS:
        return Kind.EMPTY
    if len(cell) > 80:
        return Kind.NUMBER if cell.isdecimal() else Kind.TEXT
    bare = SURVIVOR_MARK.sub("", cell).removesuffix("*")
    if looks_like_date(bare):
        return Kind.DATE
    if looks_numeric(bare):
        return Kind.NUMBER
    if (bound := bare_bound(cell)) != cell:
        kind = kind_of(bound)
        return Kind.NUMBER if kind is Kind.TEXT and cell[0] in "<≤" else kind
    if seconds_in(bare) is not None:
        return Kind.DURATION
    if (split := WITH_UNIT.fullmatch(bare)) and looks_numeric(split[1]):
        return Kind.DURATION if unit_spelled(split[2]) else Kind.NUMBER if is_time_unit(split[2]) else Kind.TEXT
    return Kind.TEXT


def is_value(cell: str) -> bool:
    """Whether the cell belongs to data and not to a heading. A spreadsheet's error stands where a value should."""
    cell = cell.strip()
    return kind_of(cell) not in (Kind.EMPTY, Kind.TEXT) or bool(_ERROR.fullmatch(cell))
