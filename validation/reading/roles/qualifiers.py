"""Unused columns that change what the times mean, and that no option can bring in."""

import numpy as np

from analytic import InvalidInput
from validation.reading.cells import codes, durations
from validation.reading.cells.codes import BLANK, Fate
from validation.reading.cells.kinds import Kind
from validation.reading.roles.cast import Cast, Role
from validation.reading.roles.profile import Profile
from validation.reading.unfit import inexact
from validation.reading.vocabulary import Meaning


def refuse_qualifiers(cast: Cast) -> None:
    if cast.has(Role.STATUS):
        _refuse_inexact(cast.roles[Role.STATUS])
    for column in cast.free():
        _refuse_inexact(column)
        units = {durations.unit_spelled(one) for one in column.codes}
        is_spelled_out = max(map(len, column.codes)) > 1 or column.heading.words & {"unit", "units"}
        if len(units) > 1 and None not in units and is_spelled_out and cast.time.kind is Kind.NUMBER:
            raise InvalidInput(
                f"Column {column.name!r} gives the rows different units. If they are those of {cast.time.name!r}, "
                f"write each after its time, as in 13 days. If not, give {cast.option('ignore_column', column)}."
            )


def _refuse_inexact(column: Profile) -> None:
    """A column of signs, or one that flags, counts or lists the units that are not exact."""
    heading = column.heading
    if column.codes & {"<", "<=", "≤"} and column.codes <= {"<", "<=", "≤", "=", ">", ">=", "≥", "+", BLANK}:
        is_below = np.array([cell[:1] in ("<", "≤") for cell in column.cells])
        column.refuse_any(is_below, inexact(Fate.LEFT_CENSORED, "the sign {}"))
    fate = codes.fate(codes.code(column.name))
    if fate in (Fate.LEFT_CENSORED, Fate.INTERVAL_CENSORED) and heading.mentions(Meaning.RUNNING | Meaning.CENSORING):
        is_set = np.array([codes.code(cell) not in codes.FALSE | {BLANK} for cell in column.cells])
        column.refuse_any(is_set, inexact(fate, "this"))
