"""A column for the survivors beside one for the failures: their times, or how many left at each time."""

import numpy as np

from analytic import InvalidInput
from validation.reading import codes
from validation.reading.cells import Kind
from validation.reading.headings import TIMELIKE, Heading
from validation.reading.roles.cast import Cast, Role
from validation.reading.roles.profile import Profile
from validation.reading.vocabulary import Meaning

COUNTING = Meaning.COUNT | Meaning.NUMBER | Meaning.THINGS
_LEAVING = Meaning.RUNNING | Meaning.REMOVED | Meaning.CENSORING


def names_survivors(heading: Heading) -> bool:
    beside = COUNTING | TIMELIKE | Meaning.UPPER
    unfailed = heading.mentions(Meaning.NOT) and heading.says(Meaning.FAILED, beside=beside | Meaning.NOT)
    return (
        heading.says(_LEAVING, beside=beside)
        or heading.words == {"run", "outs"}
        or (unfailed and not heading.words & {"no"})
    )


def find_survivor_times(cast: Cast) -> None:
    time = cast.time
    if time.kind is Kind.DATE or cast.has(Role.SURVIVOR_TIMES):
        return
    if cast.has(Role.SUSPENSIONS) and looks_like_times(column := cast.roles[Role.SUSPENSIONS], time):
        cast.warnings.append(
            f"Column {column.name!r} is taken for counts of survivors, as told, but looks like their times. If so, "
            f"give {cast.option(Role.SURVIVOR_TIMES, column)} instead."
        )
    has_status = cast.has(Role.STATUS) or bool(
        cast.free(
            lambda one: (
                codes.speak_of_fates(one.codes)
                and one.heading.mentions(Meaning.STATUS | Meaning.STATE | Meaning.FAILED)
            )
        )
    )
    if has_status and not time.has_gaps:
        return
    named = cast.free(lambda one: one.kind is time.kind and one.is_amount and names_survivors(one.heading))
    lists = [
        one
        for one in named
        if (one.heading.time_rank or not one.heading.mentions(COUNTING)) and _lists_times(cast, one)
    ]
    cast.give(Role.SURVIVOR_TIMES, lists, "the survivors' times")


def looks_like_times(column: Profile, time: Profile) -> bool:
    """Of the size of the times, and never zero."""
    if column.kind is not time.kind or not (len(column.filled) and len(time.filled)):
        return False
    return column.filled.min() > 0 and bool(0.25 < np.median(column.filled) / np.median(time.filled).clip(1e-300) < 20)


def _lists_times(cast: Cast, column: Profile) -> bool:
    heading, time = column.heading, cast.time
    if heading.time_rank or time.has_gaps or not column.is_whole:
        return True
    counts_failures = cast.has(Role.COUNT) or cast.free(
        lambda one: one.is_whole and one.heading.mentions(Meaning.FAILED)
    )
    is_list = time.heading.says(Meaning.FAILED)
    if (
        is_list
        and (not heading.mentions(Meaning.REMOVED) or looks_like_times(column, time))
        and column.filled.min() > 0
    ):
        return not column.is_zero_or_one
    if counts_failures or column.is_zero_or_one or not looks_like_times(column, time):
        return False
    if heading.mentions(Meaning.REMOVED) and column.filled.max() < 30:
        return False
    if column.filled.min() >= 50 or (
        column.has_gaps and not np.isnan(column.values[: len(column.filled)]).any() and column.filled.min() >= 10
    ):
        return True
    if not (cast.is_open(Role.SUSPENSIONS) and cast.is_open(Role.SURVIVOR_TIMES)):
        return cast.is_open(Role.SURVIVOR_TIMES)
    raise InvalidInput(
        f"Column {column.name!r} is about the survivors. If it lists their times, give "
        f"{cast.option(Role.SURVIVOR_TIMES, column)}; if it counts those that left at each time, "
        f"{cast.option(Role.SUSPENSIONS, column)}."
    )
