"""Times that are only bounded, such as `<5`, `10-20` and `(10, 20]`."""

import re
from typing import NamedTuple

from validation.reading.cells.dates import looks_like_date

ENDLESS = frozenset(["inf", "+inf", "-inf", "infinity", "∞"])

_AMOUNT = r"\d[\d.,]*(?:e[-+]?\d+)?"
_PLAIN = r"\d[\d.]*(?:e[-+]?\d+)?"
_NO_END = r"\+?(?:inf|infinity|∞)"
_UNIT = r"(?P<unit> ?[^\W\d_]+\.?)?"
_BELOW = re.compile(r"(?:<=?|≤) ?(\d.*)")
_DASHED = re.compile(rf"({_AMOUNT})-")
_RANGES = [
    re.compile(rf"{opening}(?P<lower>{lower}){between}(?P<upper>{upper}|{_NO_END}){closing}{_UNIT}", re.IGNORECASE)
    for opening, lower, between, upper, closing in (
        ("", _AMOUNT, r" ?(?:-|–|—|to|bis|\.\.|~) ?", _AMOUNT, ""),
        (r"[(\[\]] *", rf"{_AMOUNT}|-inf", r" ?(?:, +|[;–-] ?| )", rf"{_AMOUNT}\+?", r" ?[)\]\[]"),
        (r"[(\[\]] *", rf"{_PLAIN}|-inf", ",", rf"{_PLAIN}\+?", r" ?[)\]\[]"),  # so neither number has a comma
    )
]
IN_BRACKETS = re.compile(rf"[(\[] *(?:{_PLAIN}|-inf), *(?:{_PLAIN}\+?|{_NO_END}) ?[)\]]", re.IGNORECASE)
"""An interval whose comma must not be taken for a file's separator."""


class Bounds(NamedTuple):
    """As they are written. An open end is empty."""

    lower: str
    upper: str


def bounds_in(cell: str) -> Bounds | None:
    if below := _BELOW.fullmatch(cell) or _DASHED.fullmatch(cell):
        return Bounds("", below[1])
    found = next(filter(None, (pattern.fullmatch(cell) for pattern in _RANGES)), None)
    if not found or looks_like_date(cell):
        return None
    unit = found["unit"] or ""
    return Bounds(*("" if end.casefold() in ENDLESS else end + unit for end in found.group("lower", "upper")))


def bare_bound(cell: str) -> str:
    """The later of its finite ends, or else the cell itself."""
    found = bounds_in(cell)
    return (found.upper or found.lower) if found else cell
