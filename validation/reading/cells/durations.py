"""Lengths of time, such as 48:15:00, `3d 4h`, `1 days 02:00:00` and P3DT4H."""

import re

from analytic import InvalidInput
from validation.spelling import suggest

SECONDS_IN = {
    "seconds": 1.0,
    "minutes": 60.0,
    "hours": 3600.0,
    "days": 86400.0,
    "weeks": 604800.0,
    "months": 2629800.0,
    "years": 31557600.0,
}
_SPELLINGS = {
    "seconds": "s sec secs second seconds",
    "minutes": "min mins minute minutes",
    "hours": "h hr hrs hour hours std stunden heures horas ore ч",
    "days": "d day days tag tage j jour jours dia dias día días giorni",
    "weeks": "wk wks week weeks",
    "months": "mo month months",
    "years": "y yr yrs year years",
}
_UNIT_OF = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_ONLY_IN_COMPANY = {"m": "minutes", "w": "weeks"}
"""Alone, these are metres and watts."""

# A mark before exactly three digits may group thousands, so such a number is left to the rules for a whole column.
_NUMBER = r"(?:\d+(?:[.,](?!\d{3}(?!\d))\d+|(?<=\b0)[.,]\d+)?(?:e[-+]?\d+)?)"
_PART = re.compile(rf"({_NUMBER}) ?([^\W\d_]+)\.?,? ?")
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
_ISO = re.compile(rf"p(?:({_NUMBER})d)?(?:t(?:({_NUMBER})h)?(?:({_NUMBER})m)?(?:({_NUMBER})s)?)?")


def unit_named(name: str) -> str:
    if unit := unit_spelled(name):
        return unit
    raise InvalidInput(f"--time-unit is one of {', '.join(SECONDS_IN)}, not {name!r}.{suggest(name, list(SECONDS_IN))}")


def unit_spelled(word: str) -> str | None:
    return _UNIT_OF.get(word.casefold().rstrip("."))


def has_two_fields(cell: str) -> bool:
    """12:30 may be hours and minutes, or minutes and seconds."""
    return bool(_CLOCK.fullmatch(cell)) and cell.count(":") == 1


def seconds_in(cell: str) -> float | None:
    """None if the cell is no duration."""
    text = cell.casefold()
    if len(text) > 80:
        return None
    if (iso := _ISO.fullmatch(text)) and any(iso.groups()):
        return sum(_number(amount) * size for amount, size in zip(iso.groups("0"), (86400, 3600, 60, 1), strict=True))
    total, at = 0.0, 0
    while part := _PART.match(text, at):
        unit = unit_spelled(part[2]) or (None if part[0] == text else _ONLY_IN_COMPANY.get(part[2]))
        if unit is None:
            return None
        total, at = total + _number(part[1]) * SECONDS_IN[unit], part.end()
    if clock := _CLOCK.fullmatch(text, at):
        return total + 3600 * float(clock[1]) + 60 * int(clock[2]) + _number(clock[3] or "0")
    return total if text and at == len(text) else None


def _number(text: str) -> float:
    return float(text.replace(",", "."))
