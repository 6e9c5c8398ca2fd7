"""Columns that change what the times mean, by a sign, a flag or a unit."""

import numpy as np

from analytic import InvalidInput
from validation.reading.cells import codes, durations
from validation.reading.cells.codes import BLANK, INEXACT
from validation.reading.cells.kinds import Kind
from validation.reading.column import Flags
from validation.reading.roles.cast import Cast, Role
from validation.reading.roles.profile import Profile
from validation.reading.roles.statuses import is_plain_status
from validation.reading.vocabulary import Meaning

NOT_FLAGS = (
    "{} may be a count or a time of such units. Give them rows of their own among the failures, with a time such as "
    "<5 or 10-20."
)


def find_qualifiers(cast: Cast) -> None:
    if cast.has(Role.STATUS) and _take_flags(cast, cast.roles[Role.STATUS]):
        del cast.roles[Role.STATUS]
    for column in cast.free():
        if codes.are_signs(column.codes):
            _take_signs(cast, column)
        _take_flags(cast, column)
        units = {durations.unit_spelled(one) for one in column.codes}
        is_spelled_out = max(map(len, column.codes)) > 1 or column.heading.words & {"unit", "units"}
        if len(units) > 1 and None not in units and is_spelled_out and cast.time.kind is Kind.NUMBER:
            raise InvalidInput(
                f"Column {column.name!r} gives the rows different units. If they are those of {cast.time.name!r}, "
                f"write each after its time, as in 13 days. If not, give {cast.option('ignore_column', column)}."
            )


def _take_signs(cast: Cast, column: Profile) -> None:
    """Away from the time, they may belong to some other measurement."""
    after = cast.columns[column.number : column.number + 1]
    is_beside = after == [cast.time] or (
        column.number == cast.time.number + 1 and not any(one.kind is Kind.NUMBER for one in after)
    )
    if not (is_beside and cast.is_open(Role.STATUS)) or cast.free(is_plain_status) not in ([], [column]):
        raise InvalidInput(
            f"Column {column.name!r} holds signs such as <. If they belong to {cast.time.name!r} and say which units "
            f"failed, give {cast.option(Role.STATUS, column)}, or write each before its time. If not, give "
            f"{cast.option('ignore_column', column)}."
        )
    cast.roles[Role.STATUS] = column


def _take_flags(cast: Cast, column: Profile) -> bool:
    """Whether it is a column such as `left censored`, and flags any row."""
    fate = codes.fate(codes.code(column.name))
    if fate is None or fate not in INEXACT or not column.heading.mentions(Meaning.RUNNING | Meaning.CENSORING):
        return False
    if column.codes <= codes.FALSE | {BLANK}:
        return False
    if fate in cast.inexact_flags or not codes.are_yes_or_no(column.codes - {BLANK}):
        column.refuse_any(flagged(column), NOT_FLAGS)
    cast.inexact_flags[fate] = column
    return True


def flagged(column: Profile) -> Flags:
    is_set = {cell: codes.code(cell) not in codes.FALSE | {BLANK} for cell in set(column.cells)}
    return np.array([is_set[cell] for cell in column.cells])
