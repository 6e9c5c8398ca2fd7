"""A column of times before the time. It may hold ages at entry, readings of a clock, or last inspections."""

import numpy as np

from analytic import InvalidInput
from validation.reading.cells.kinds import Kind
from validation.reading.headings import TIMELIKE, Heading
from validation.reading.roles.cast import Cast, Role
from validation.reading.roles.profile import Profile
from validation.reading.vocabulary import Meaning

ROLES = (Role.ENTRY, Role.START, Role.LAST_OK)
READINGS = {
    Role.ENTRY: "ages at which units came under observation",
    Role.START: "clock readings at which the lives began",
    Role.LAST_OK: "times at which units were last seen working",
}
_ENDING = Meaning.END | Meaning.UPPER | Meaning.REMOVED
_BOUNDING = TIMELIKE | Meaning.INTERVAL | Meaning.INSPECTION | Meaning.STATE


def names_last_ok(heading: Heading) -> bool:
    if heading.words in ({"l"}, {"xl"}):
        return True
    inspected = heading.mentions(Meaning.LAST) and heading.says(Meaning.INSPECTION, beside=_BOUNDING | Meaning.LAST)
    bounding = heading.says(Meaning.LOWER, beside=_BOUNDING) or (
        heading.mentions(Meaning.INTERVAL) and heading.says(Meaning.START, beside=_BOUNDING)
    )
    return inspected or bounding


def are_bounds(lower: Profile, upper: Profile) -> bool:
    """Whether their headings make them the two ends of an interval, as `left` and `right` do."""
    is_lower = lower.heading.words in ({"l"}, {"xl"}) or lower.heading.says(Meaning.LOWER, beside=_BOUNDING)
    return is_lower and (upper.heading.words in ({"u"}, {"r"}, {"xr"}) or upper.heading.mentions(Meaning.UPPER))


def _precedes(first: Profile, second: Profile) -> bool:
    """After a single inspection of each unit, no row has both ends."""
    return first.mostly_before(second) or (are_bounds(first, second) and first.alternates_with(second))


def is_end(cast: Cast, column: Profile) -> bool:
    """The second of a pair such as start and stop, or left and right."""
    if column.heading.words in ({"u"}, {"r"}, {"to"}) or column.heading.says(_ENDING, beside=_BOUNDING):
        opening = Meaning.START | Meaning.ENTRY | Meaning.LOWER
        return bool(
            cast.free(
                lambda one: (one.heading.mentions(opening) or names_last_ok(one.heading)) and _precedes(one, column)
            )
        )
    return bool(cast.free(lambda one: _starts_what_ends(one, column)))


def _starts_what_ends(start: Profile, end: Profile) -> bool:
    """As `StartNew` and `EndNew` do, whatever the other words mean."""
    is_pair = start.heading.mentions(Meaning.START) and end.heading.mentions(Meaning.END)
    return is_pair and not start.heading.is_covariate and (start.never_exceeds(end) or start.alternates_with(end))


def find_earlier_time(cast: Cast) -> None:
    time = cast.time
    if time.kind is Kind.DATE or (cast.has(Role.AT_RISK) and not _has_intervals(cast)):
        return
    before = cast.free(
        lambda one: one.is_amount and (_precedes(one, time) or _starts_what_ends(one, time)) and not one.is_label
    )
    if not time.heading.mentions(Meaning.FOLLOW_UP):  # that is counted from the entry, not on the same scale
        cast.give(Role.ENTRY, [one for one in before if _holds_entries(one)], "the age at entry")
    cast.give(Role.LAST_OK, [one for one in before if _holds_last_oks(one, time)], "the last inspection")
    if any(cast.is_stated(role) for role in ROLES) or cast.has(*ROLES):
        return
    for column in before:
        is_start = column.heading.says(Meaning.START, beside=TIMELIKE) and column.never_exceeds(time)
        if is_start or _starts_what_ends(column, time):
            _settle_start(cast, column)


def could_precede(column: Profile, cast: Cast) -> bool:
    """Whether the values allow it, and would then change the answer."""
    if not column.never_exceeds(cast.time) or np.array_equal(column.values, cast.time.values, equal_nan=True):
        return False
    if column.kind is Kind.DATE:
        return bool(np.any(column.values > cast.roles[Role.START].values))
    return column.is_amount and not column.is_zero_or_one and column.filled.sum() > 0.01 * cast.time.filled.sum()


def are_adjoining(starts: Profile, ends: Profile) -> bool:
    """Whether each row starts where the one before ends, as the intervals of a life table do."""
    return len(starts.cells) > 1 and np.array_equal(starts.values[1:100], ends.values[:100][:-1])


def _holds_entries(column: Profile) -> bool:
    beside = TIMELIKE | Meaning.LOWER | Meaning.INTERVAL
    return column.heading.says(Meaning.ENTRY, beside=beside) and not column.numbers_rows


def _holds_last_oks(column: Profile, time: Profile) -> bool:
    """A constant `lower limit` with no upper one is a tolerance."""
    is_paired = time.heading.mentions(Meaning.UPPER) or bool(np.any(column.values == time.values))
    return names_last_ok(column.heading) and bool(
        is_paired or not column.is_constant or column.heading.mentions(Meaning.LAST)
    )


def _has_intervals(cast: Cast) -> bool:
    return cast.time.heading.mentions(Meaning.END | Meaning.UPPER | Meaning.INTERVAL) or "to" in cast.time.heading.words


def _are_inspections(cast: Cast, start: Profile) -> bool:
    """As Minitab writes arbitrary censoring. One sign is too few: a clock, too, has no end for a unit in service."""
    end = cast.time
    signs = start.has_gaps + end.has_gaps + bool(np.any(start.values == end.values))
    has_stars = "*" in start.codes | end.codes
    shared = np.isin(end.filled, start.filled)
    is_schedule = len(np.unique(end.filled[shared])) < shared.sum() >= len(shared) / 2
    is_life_table = cast.has(Role.COUNT) and are_adjoining(start, end)
    if is_life_table or np.array_equal(start.values, end.values):
        return True
    return signs + bool(has_stars or is_schedule or cast.has(Role.COUNT)) > 1


def _settle_start(cast: Cast, start: Profile) -> None:
    starts, ends = start.values, cast.time.values
    if not cast.has(Role.STATUS) and _are_inspections(cast, start):
        cast.roles[Role.LAST_OK] = start
    elif start.filled.any() and not cast.free(lambda one: np.allclose(starts + ends, one.values)):
        readings = "; ".join(f"if {READINGS[role]}, {cast.option(role, start)}" for role in ROLES)
        raise InvalidInput(
            f"Column {start.name!r} comes before {cast.time.name!r}, and what it holds changes the answer. Give, "
            f"{readings}. If it plays no role, give {cast.option('ignore_column', start)}."
        )
