"""Columns of times, read together on one scale: plain numbers, durations or dates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analytic import InvalidInput
from analytic.special import Floats
from validation.reading.cells import dates, durations
from validation.reading.cells.bounds import ENDLESS
from validation.reading.cells.kinds import SURVIVOR_MARK, WITH_UNIT, Kind, kind_of
from validation.reading.cells.numbers import parse_numbers
from validation.reading.column import MISSING, Column, Flags
from validation.reading.headings import read_heading
from validation.reading.options import ReadOptions

_ORDERS = {"dmy": "the day first", "mdy": "the month first", "ymd": "the year first"}


@dataclass(frozen=True)
class Scale:
    values: list[Floats]
    """For each column, with NaN where a cell is empty. Dates and durations are in seconds."""
    per_unit: float
    """What to divide them by."""
    notes: list[str]
    warnings: Sequence[str] = ()


def without_marks(column: Column, *, is_upper_bound: bool) -> tuple[Column, Flags]:
    """The bare times, and which were marked as a survivor's, as `120+` and `>120` are."""
    joined = "\n".join([*column.cells, ""]).casefold()
    if is_upper_bound and any(word in joined for word in ENDLESS):
        column = replace(column, cells=["" if cell.casefold() in ENDLESS else cell for cell in column.cells])
    if not any(mark in joined for mark in ("+\n", ">", "≥", "out", "cens", "susp")):
        return column, np.zeros(len(column.cells), dtype=bool)
    bare = [SURVIVOR_MARK.sub("", cell) or cell for cell in column.cells]
    return replace(column, cells=bare), np.array([a != b for a, b in zip(bare, column.cells, strict=True)])


def read_scale(columns: Sequence[Column], kind: Kind, options: ReadOptions) -> Scale:
    """The first column is the time, and sets the kind for all."""
    if kind is Kind.DATE:
        return _as_dates(columns, options)
    if options.date_order or options.as_of:
        option = "--date-order" if options.date_order else "--as-of"
        raise InvalidInput(f"{option} is for dates, and column {columns[0].name!r} holds none. Leave it out.")
    try:
        return _as_durations(columns, options) if kind is Kind.DURATION else _as_numbers(columns, options)
    except InvalidInput:
        _refuse_remarks(columns[0])
        raise


def _as_numbers(columns: Sequence[Column], options: ReadOptions) -> Scale:
    columns, suffix = _without_suffix(columns)
    if options.time_unit is not None:
        raise InvalidInput(
            f"--time-unit is for dates and durations, and column {columns[0].name!r} holds plain numbers, which keep "
            "their own unit. Leave it out."
        )
    parsed = [parse_numbers(column, "time") for column in columns]
    if len({one.mark for one in parsed} - {None}) > 1:
        raise InvalidInput("The columns of times seem to use different decimal marks: give --decimal point or comma.")
    notes = [f"Times are in {suffix}."] * bool(suffix) + [one.remark for one in parsed if one.remark][:1]
    return Scale([one.values for one in parsed], 1.0, notes)


def _without_suffix(columns: Sequence[Column]) -> tuple[Sequence[Column], str]:
    """A unit that every cell repeats, as in `5000 km`."""
    first = next((cell for cell in columns[0].cells if cell.casefold() not in MISSING), "")
    if not (found := WITH_UNIT.fullmatch(first)) or len(found[2]) < 2:
        return columns, ""
    return [replace(one, cells=[cell.removesuffix(found[2]).strip() for cell in one.cells]) for one in columns], found[
        2
    ]


def _as_durations(columns: Sequence[Column], options: ReadOptions) -> Scale:
    filled = [cell for column in columns for cell in column.cells[:200] if cell.casefold() not in MISSING]
    splits = [WITH_UNIT.fullmatch(cell) for cell in filled]
    units = {
        durations.unit_spelled(split[2]) if split and kind_of(split[1]) is Kind.NUMBER else None for split in splits
    }
    own = units.pop() if len(units) == 1 else None
    unit = durations.unit_named(options.time_unit or (own if own in ("months", "years") else "hours"))
    values = [_seconds(column) for column in columns]
    notes, warnings = [f"Durations are in {unit}."], []
    if all(map(durations.has_two_fields, filled)):
        name = columns[0].name.casefold()
        if "m:s" in name or "min:s" in name or read_heading(name).bracketed in ("min", "minutes"):
            values = [one / 60 for one in values]
        elif "h:m" not in name and read_heading(name).bracketed not in ("h", "hours") and "hours" not in name:
            warnings.append(
                f"In column {columns[0].name!r}, {filled[0]} is read as hours and minutes. If it is minutes and "
                "seconds, add (mm:ss) to the heading."
            )
    return Scale(values, durations.SECONDS_IN[unit], notes, warnings)


def _seconds(column: Column) -> Floats:
    known = {cell: 0.0 if cell == "0" else durations.seconds_in(cell) for cell in dict.fromkeys(column.cells)}
    if unread := [cell for cell, value in known.items() if value is None and cell.casefold() not in MISSING]:
        split = WITH_UNIT.fullmatch(unread[0])
        if split and kind_of(split[1]) is Kind.NUMBER and (unit := durations.unit_spelled(split[2])):
            # As in `1,250 h`: the whole column decides what the mark is.
            numbers = replace(column, cells=[cell.removesuffix(split[2]).strip() for cell in column.cells])
            return parse_numbers(numbers, "time").values * durations.SECONDS_IN[unit]
        problem = f"the time {unread[0][:40]!r} is not a duration like the others. Write it as 48:15:00 or 2d 15min."
        raise column.refuse(column.cells.index(unread[0]), problem)
    return np.array([known[cell] for cell in column.cells], dtype=float)


def _as_dates(columns: Sequence[Column], options: ReadOptions) -> Scale:
    unit = durations.unit_named(options.time_unit or "days")
    written = list(dict.fromkeys(cell for column in columns for cell in column.cells if not cell[:4].isdigit()))
    orders = [options.date_order] if options.date_order else dates.likely_orders(written)
    readings = {order: [dates.parse_dates(column, order) for column in columns] for order in orders}
    # The start is the second column, and no unit ends before it.
    possible = [order for order, values in readings.items() if not np.any(values[0] < values[1])] or orders[:1]
    chosen = readings[possible[0]]
    for other in possible[1:]:
        for column, first, second in zip(columns, chosen, readings[other], strict=True):
            column.refuse_any(
                np.abs(first - second) > 0,
                "{} is ambiguous. Give "
                + ", or ".join(f"--date-order {order} for {_ORDERS[order]}" for order in possible)
                + ".",
            )
    is_open_to_doubt = len(orders) > 1 and len(possible) == 1
    has_order = any(cell[:1].isdigit() and cell[1:3].strip("0123456789") in tuple("-/.") for cell in written[:200])
    notes = [f"Lives are in {unit}."] + [f"Dates have {_ORDERS[possible[0]]}."] * (has_order or is_open_to_doubt)
    return Scale(chosen, durations.SECONDS_IN[unit], notes)


def _refuse_remarks(column: Column) -> None:
    """A cell that is no number may still say something about a unit, and is then not to be corrected away."""
    for index, cell in enumerate(column.cells):
        if len(cell) > 3 and cell[0].isalpha() and not any(map(str.isdigit, cell)) and kind_of(cell) is Kind.TEXT:
            raise column.refuse(
                index,
                f"the time {cell[:40]!r} is not a number. Correct it. If it heads a block of survivors, delete it and "
                "write + after each of their times.",
            )
        if cell[:-1].strip()[-1:].isdigit() and cell[-1] in "*†cCsS":
            raise column.refuse(
                index, f"the time {cell[:40]!r} has a mark. If it marks a unit still running, write + in its place."
            )
