"""Every column of times that has a role, as ages since the start of each life."""

from dataclasses import dataclass

import numpy as np

from analytic import InvalidInput
from analytic.special import Floats
from validation.reading.bounded_times import BoundedTimes, split_bounds
from validation.reading.cells import dates
from validation.reading.cells.bounds import bounds_in
from validation.reading.column import Column, Flags, counted
from validation.reading.roles.cast import Cast, Role
from validation.reading.scale import read_scale, without_marks

_ON_THE_SCALE = (Role.TIME, Role.START, Role.ENTRY, Role.LAST_OK, Role.SURVIVOR_TIMES)


@dataclass(frozen=True)
class Ages:
    of: dict[Role, Floats]
    """NaN where a cell is empty."""
    running: Flags
    """The rows whose time itself says that the unit had not failed."""
    bounded: BoundedTimes | None
    """The times that are written as bounds. The lower ends of ranges are the ages of `Role.LAST_OK`."""
    notes: list[str]
    warnings: list[str]


def read_ages(cast: Cast) -> Ages:
    columns: dict[Role, Column] = {role: cast.roles[role] for role in _ON_THE_SCALE if role in cast.roles}
    bounded = split_bounds(cast.time)
    time, running = without_marks(bounded.time if bounded else cast.time, is_upper_bound=cast.has(Role.LAST_OK))
    if bounded and bounded.ranged.any():
        if cast.has(Role.LAST_OK):
            cast.time.refuse_any(
                bounded.ranged,
                f"{{}} has a lower end of its own, beside column {columns[Role.LAST_OK].name!r}. Write the upper end "
                "alone, or give --last-ok-column none.",
            )
        columns[Role.LAST_OK] = bounded.lower
    others = [without_marks(column, is_upper_bound=True)[0] for column in list(columns.values())[1:]]
    scale = read_scale([time, *others], cast.time.kind, cast.options)
    values, notes = dict(zip(columns, scale.values, strict=True)), scale.notes
    if running.any():
        row = int(running.argmax())
        cell = cast.time.cells[row]
        mark = f"time such as {cell}" if bounds_in(cell) else cell.replace(time.cells[row], "").strip()
        notes.append(f"A {mark} marks a unit that was still running.")
    if (as_of := cast.options.as_of) is not None:
        in_service = np.isnan(values[Role.TIME]) & np.isnan(values.get(Role.SURVIVOR_TIMES, np.nan))
        cast.time.refuse_any(
            values[Role.TIME] >= _day(as_of) + 86400,
            f"{{}} is after --as-of {as_of}. Correct one of them, or empty the cell if the unit was still running.",
        )
        values[Role.TIME] = np.where(in_service, _day(as_of), values[Role.TIME])
        running |= in_service
        notes.append(f"With no end date, {counted(int(in_service.sum()), 'row')} ran until {as_of}.")
    if (start := values.pop(Role.START, None)) is not None:
        cast.roles[Role.START].refuse_any(np.isnan(start), "the start is missing. Fill it in.")
        values = {role: value - start for role, value in values.items()}
        if Role.ENTRY in values:  # records that began before the unit did cover its whole life
            values[Role.ENTRY] = np.maximum(values[Role.ENTRY], 0)
    for role, age in values.items():
        columns[role].refuse_any(np.isinf(age), "the time {} is too large for floating point. Correct it.")
        problem = "negative" if start is None else f"before the start in {cast.roles[Role.START].name!r}"
        columns[role].refuse_any(age < 0, f"the time {{}} is {problem}. Correct it.")
    ages = {role: age / scale.per_unit for role, age in values.items()}
    return Ages(ages, running, bounded, notes, list(scale.warnings))


def _day(text: str) -> float:
    seconds = dates.seconds_since_1970(text, "ymd") if text[:4].isdigit() else None
    if seconds is None or np.isnan(seconds):
        raise InvalidInput(f"--as-of is a date with the year first, such as 2024-12-31, not {text!r}.")
    return seconds
