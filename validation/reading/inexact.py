"""When each failed unit was last seen working. Its time, its status and a column of its own may all say so."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analytic import LifeData
from analytic.special import Floats
from validation.reading.ages import Ages
from validation.reading.bounded_times import BoundedTimes
from validation.reading.cells.codes import Fate
from validation.reading.column import Flags, counted
from validation.reading.roles.cast import Cast, Role
from validation.reading.roles.earlier import are_bounds
from validation.reading.roles.qualifiers import NOT_FLAGS, flagged
from validation.reading.status import Status

_STAND_INS = [10.0**digits - 1 for digits in range(3, 10)]


@dataclass(frozen=True)
class Marks:
    """The rows that are said to be left-censored, interval-censored or exact."""

    left: Flags
    interval: Flags
    exact: Flags


def read_marks(cast: Cast, ages: Ages, status: Status | None) -> Marks:
    none = np.zeros(len(ages.running), dtype=bool)
    left, interval, exact = (status.left, status.interval, status.exact) if status else (none, none, none)
    for fate, column in cast.inexact_flags.items():
        rows = flagged(column)
        column.refuse_any(rows & cast.has_survivors_column, NOT_FLAGS)
        # Beside such flags, `event` = 0 only says that the failure was not seen.
        words = cast.roles[Role.STATUS].heading.words if status else frozenset()
        is_running = ~status.failed if status and not words <= {"event", "observed", "censored"} else ages.running
        column.refuse_any(rows & is_running, "this says that the unit failed, but it is also a survivor. Correct it.")
        left, interval = (left | rows, interval) if fate is Fate.LEFT_CENSORED else (left, interval | rows)
    if ages.bounded:
        if status:
            _hold_bounds_to_status(cast, ages.bounded, status)
        left = left | ages.bounded.below
    return Marks(left, interval & ~left, exact & ~left & ~interval)


def _hold_bounds_to_status(cast: Cast, bounded: BoundedTimes, status: Status) -> None:
    time, name = cast.time, cast.roles[Role.STATUS].name
    if not status.interval.any() and all(cell[:1] + cell[-1:] == "(]" for cell in time.cells):
        time.refuse_any(
            bounded.ranged,
            f"beside the status in {name!r}, {{}} may be an entry and an exit as R prints them, or the inspections "
            "between which a unit failed. Put the two in columns of their own, and give --entry-column or "
            "--last-ok-column. If every such row is a failure between inspections, give --status-column none.",
        )
    time.refuse_any(
        (bounded.below | bounded.ranged) & ~status.failed & ~status.other_modes,
        f"{{}} bounds a failure, but {name!r} says that the unit was still running. Give a survivor the one time at "
        "which it was last seen, or give --status-column none if the times say which units failed.",
    )


def last_seen_working(cast: Cast, ages: Ages, marks: Marks, times: Floats, failed: Flags) -> Floats:
    """For the failed rows. It is the time itself for an exact failure, and for all other rows."""
    column = cast.roles.get(Role.LAST_OK, cast.time)
    lower = ages.of.get(Role.LAST_OK, np.full(len(times), np.nan))
    column.refuse_any(
        lower > times,
        "{} is after the unit's time. Correct one of them."
        if cast.has(Role.LAST_OK)
        else "{} ends before it starts. Correct it.",
    )
    has_gap, entries = failed & (lower < times), np.nan_to_num(ages.of.get(Role.ENTRY, 0.0))
    column.refuse_any(
        failed & marks.interval & ~has_gap,
        "the unit is interval-censored, but its interval has no lower end before its time. Give the age at which it "
        "was last seen working: in a column named with --last-ok-column, or as in 10-20.",
    )
    column.refuse_any(
        marks.left & has_gap & (lower > entries),
        "the unit is left-censored, but {} says that it was seen working. Correct one of them.",
    )
    # Where left censoring has a code of its own, a 0 beside another code may only fill the cell.
    is_told_apart = marks.exact | ((lower == 0) & ~marks.interval & marks.left.any() & (ages.bounded is None))
    column.refuse_any(
        has_gap & is_told_apart & ~marks.left,
        "the status is that of an exact failure, but {} leaves a gap before its time. Write the time of the failure "
        "here, or change the status.",
    )
    is_left = failed & marks.left
    if cast.has(Role.LAST_OK):
        is_left |= _open_starts(cast, failed & np.isnan(lower) & ~marks.left & ~marks.exact, has_gap, marks)
    return np.where(is_left, 0.0, np.where(has_gap, lower, times))


def _open_starts(cast: Cast, is_empty: Flags, has_gap: Flags, marks: Marks) -> Flags:
    """Which of the failures with an empty cell are left-censored. The others are exact."""
    column = cast.roles[Role.LAST_OK]
    if not marks.left.any():
        if not cast.has(Role.STATUS) or are_bounds(column, cast.time):
            return is_empty
        column.refuse_any(
            is_empty & has_gap.any(),
            "the cell is empty. Write 0 if the unit failed before its first inspection, or its time if that is exact.",
        )
    return np.zeros_like(is_empty)


def refuse_bounded_survivors(cast: Cast, ages: Ages, running: Flags, failed: Flags) -> None:
    """lifelines has `event` = 0 for every unit that is not exact, and some write a large number for an open end."""
    if not cast.has(Role.LAST_OK):
        return
    column, lower, upper = cast.roles[Role.LAST_OK], ages.of[Role.LAST_OK], ages.of[Role.TIME]
    if are_bounds(column, cast.time) or (running & np.isnan(upper)).any():
        all_exact = not (failed & (lower < upper)).any()
        column.refuse_any(
            running & ~ages.running & (np.nan_to_num(lower) < upper) & ((lower > 0) | all_exact),
            f"the status is a survivor's, but {{}} and {cast.time.name!r} bound a failure. If the unit failed between "
            "them, give --status-column none. If it was still running, write the time last seen in both.",
        )


def described(data: LifeData) -> list[str]:
    """The note on how many failures are not exact."""
    is_inexact = data.last_ok < data.times
    kinds = {
        "left-censored, at some time before {1:g}": is_inexact & (data.last_ok == 0),
        "interval-censored, at some time after {0:g} and by {1:g}": is_inexact & (data.last_ok > 0),
    }
    notes = []
    for words, rows in kinds.items():
        if rows.any():
            number, row = int(data.counts[rows].sum()), int(rows.argmax())
            kind, when = words.format(data.last_ok[row], data.times[row]).split(", ")
            which = "it" if number == 1 else "the first"
            notes.append(f"{counted(number, 'failure')} {'is' if number == 1 else 'are'} {kind}: {which} came {when}.")
    return notes


def cautions(cast: Cast, ages: Ages, last_ok: Floats, times: Floats) -> Iterator[str]:
    """Where the bounds may have been meant otherwise."""
    is_inexact, name = last_ok < times, cast.time.name
    if not is_inexact.any():
        return
    lower, upper = np.unique(last_ok[is_inexact]), np.unique(times[is_inexact])
    if upper[-1] in _STAND_INS and upper[-1] > 2 * lower[-1] > 0:
        yield f"In column {name!r}, {upper[-1]:.0f} is taken for a time. If it stands for no end, write inf."
    if len(lower) == len(upper) > 1 and np.all(lower[1:] == upper[:-1] + 1):
        yield (
            f"The intervals leave gaps, as from {upper[0]:g} to {lower[1]:g}, in which no unit is taken to have "
            "failed. If the times were rounded, let each interval start where the one before ends."
        )
    if ages.bounded and not cast.has(Role.START) and lower[0] >= 1900 and upper[-1] <= 2100:
        yield f"The ranges in column {name!r} are taken for ages. If they are years of the calendar, give the lives."
    if cast.has(Role.COUNT) and not lower.any() and len(upper) > 1 and np.sum(last_ok == times) < 2:
        yield (
            "Each row's failures are taken to lie anywhere before its time. If they came after the time of the row "
            "before, write both ends, as in 10-20."
        )
    if cast.has(Role.SUSPENSIONS, Role.AT_RISK) and not cast.has(Role.SURVIVOR_TIMES):
        yield (
            "The survivors that left in an interval are taken as still running at its end. If they left earlier, the "
            "lives come out too long."
        )
