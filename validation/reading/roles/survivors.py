"""A column for the survivors beside one for the failures: their times, or how many left at each time."""

import numpy as np

from analytic import InvalidInput
from validation.reading.cells.kinds import Kind
from validation.reading.headings import TIMELIKE, Heading
from validation.reading.roles import statuses
from validation.reading.roles.cast import Cast, Role
from validation.reading.roles.profile import Profile
from validation.reading.vocabulary import Meaning

COUNTING = Meaning.COUNT | Meaning.NUMBER | Meaning.THINGS
_LEAVING = Meaning.RUNNING | Meaning.REMOVED | Meaning.CENSORING
_TOO_MANY = 50
"""No test takes this many survivors off at every one of its times."""


def names_survivors(heading: Heading) -> bool:
    beside = COUNTING | TIMELIKE | Meaning.UPPER | Meaning.FOLLOW_UP
    is_negated = heading.mentions(Meaning.NOT) and "no" not in heading.words  # `No. failed` is a number
    is_unfailed = is_negated and heading.says(Meaning.FAILED, beside=beside | Meaning.NOT)
    return heading.says(_LEAVING, beside=beside) or is_unfailed or heading.words == {"run", "outs"}


def failure_lists(cast: Cast) -> list[Profile]:
    """Columns headed `failures` that stand beside the survivors' and hold times, not a life table's counts."""
    beside = cast.free(lambda one: _is_list(one) and names_survivors(one.heading))
    return cast.free(
        lambda one: (
            _is_list(one)
            and one.heading.says(Meaning.FAILED)
            and any(not one.is_whole or one.least > 5 or one.has_gaps or other.has_gaps for other in beside)
        )
    )


def find_survivor_times(cast: Cast) -> None:
    time = cast.time
    if time.kind is Kind.DATE or cast.has(Role.SURVIVOR_TIMES):
        return
    if (
        cast.has(Role.SUSPENSIONS)
        and looks_like_times(column := cast.roles[Role.SUSPENSIONS], time)
        and column.least >= _TOO_MANY
    ):
        cast.warnings.append(
            f"Column {column.name!r} is taken for counts of survivors, as told, but looks like their times. If so, "
            f"give {cast.option(Role.SURVIVOR_TIMES, column)} instead."
        )
    has_status = cast.has(Role.STATUS) or cast.free(statuses.is_plain_status)
    if time.has_gaps or not has_status:
        named = cast.free(lambda one: one.kind is time.kind and one.is_amount and names_survivors(one.heading))
        cast.give(Role.SURVIVOR_TIMES, [one for one in named if _lists_times(cast, one)], "the survivors' times")


def looks_like_times(column: Profile, time: Profile) -> bool:
    """Of the size of the times, and never zero."""
    if column.kind is not time.kind or not (column.least > 0 and len(time.filled)):
        return False
    return bool(0.25 * np.median(time.filled) < np.median(column.filled) < 20 * np.median(time.filled))


def _is_list(column: Profile) -> bool:
    """Positive numbers from the first row down, with nothing but empty cells after them."""
    is_unbroken = not np.isnan(column.values[: len(column.filled)]).any()
    return column.is_amount and column.least > 0 and is_unbroken and not column.is_zero_or_one


def _lists_times(cast: Cast, column: Profile) -> bool:
    """Or else it counts the survivors that left at each time."""
    heading, time = column.heading, cast.time
    if heading.time_rank:
        return True
    if heading.mentions(COUNTING) or column.is_zero_or_one or not column.least > 0:
        return False
    if time.has_gaps or not column.is_whole:
        return True
    if time.heading.says(Meaning.FAILED) and not time.heading.time_rank and not heading.mentions(Meaning.REMOVED):
        return True  # `failures` and `right censored`, as `reliability` writes them
    has_failure_counts = cast.has(Role.COUNT) or cast.free(
        lambda one: one.is_whole and one.heading.mentions(Meaning.FAILED)
    )
    if has_failure_counts or not looks_like_times(column, time):
        return False
    if heading.mentions(Meaning.REMOVED) and column.filled.max() < _TOO_MANY:
        return False
    if column.least >= _TOO_MANY or (column.has_gaps and _is_list(column) and not heading.mentions(Meaning.REMOVED)):
        return True
    if not (cast.is_open(Role.SUSPENSIONS) and cast.is_open(Role.SURVIVOR_TIMES)):
        return cast.is_open(Role.SURVIVOR_TIMES)
    raise InvalidInput(
        f"Column {column.name!r} is about the survivors. If it lists their times, give "
        f"{cast.option(Role.SURVIVOR_TIMES, column)}; if it counts those that left at each time, "
        f"{cast.option(Role.SUSPENSIONS, column)}."
    )
