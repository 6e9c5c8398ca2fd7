"""Which columns hold the time, the status and the count."""

from collections.abc import Sequence
from dataclasses import dataclass

from analytic import InvalidInput
from validation.reading import headings
from validation.reading.numbers import Column, looks_numeric
from validation.reading.options import ReadOptions
from validation.reading.status import is_self_evident, looks_like_status
from validation.reading.table import Table
from validation.spelling import suggest


@dataclass(frozen=True)
class Roles:
    time: Column
    status: Column | None
    count: Column | None
    ignored: Sequence[Column]


def assign(table: Table, options: ReadOptions) -> Roles:
    stated = options.time_column, options.status_column, options.count_column
    time, status, count = named = [_named(table, name) for name in stated]
    if len({id(one) for one in named if one}) < sum(map(bool, named)):
        raise InvalidInput("One column is named for two roles: give the time, status and count their own.")
    free = [one for one in table.columns if not _among(one, named) and (any(one.cells) or headings.words(one.name))]
    if options.status_column is None:
        status = _status(free, time is not None, options.failure_code is not None)
        free = [one for one in free if one is not status]
    if time is None:
        time = _time(free, table)
        free = [one for one in free if one is not time]
    if options.count_column is None:
        count = _count(free)
        free = [one for one in free if one is not count]
    if options.status_column is None and status is None:
        _refuse_possible_status(free, table)
    return Roles(time, status, count, free)


def _among(column: Column, columns: Sequence[Column | None]) -> bool:
    return any(column is one for one in columns)


def _named(table: Table, name: str | None) -> Column | None:
    if name is None:
        return None
    name = str(name)
    for same in (str.__eq__, lambda a, b: headings.fold(a) == headings.fold(b), _same_words):
        found = [column for column in table.columns if same(column.name, name)]
        if len(found) == 1:
            return found[0]
    if name.isdecimal() and 1 <= int(name) <= len(table.columns):
        return table.columns[int(name) - 1]
    if name.casefold() == "none":
        return None
    known = [column.name for column in table.columns]
    raise InvalidInput(
        f"No single column is called {name!r}.{suggest(name, known)} Give a number or one of: {_listed(table.columns)}."
    )


def _same_words(first: str, second: str) -> bool:
    return bool(headings.words(first)) and headings.words(first) == headings.words(second)


def _status(free: Sequence[Column], has_time: bool, has_code: bool) -> Column | None:
    if len(free) + has_time < 2:
        return None
    found = [one for one in free if headings.is_status(one.name)]
    if len(found) > 1:
        found = [one for one in found if looks_like_status(one)] or found
    found = found or [one for one in free if looks_like_status(one) and (has_code or is_self_evident(one))]
    if len(found) > 1:
        raise InvalidInput(f"Several columns could be the status ({_listed(found)}): choose with --status-column.")
    return found[0] if found else None


def _time(free: Sequence[Column], table: Table) -> Column:
    numeric = [one for one in free if any(map(looks_numeric, one.cells[:50]))]
    ranked = [one for one in free if headings.time_rank(one.name)]
    ranked = [one for one in ranked if _among(one, numeric)] or ranked
    if len(ranked) > 1:
        ranked = [one for one in ranked if headings.words(one.name) == {"time"}] or ranked
    unlabelled = [
        one
        for one in numeric
        if not (table.has_header and (headings.is_label(one.name) or headings.is_count(one.name)))
    ]
    found = ranked or (list(free) if len(table.columns) == 1 else unlabelled)
    if len(found) > 1 and table.has_header:
        found = [one for one in found if not looks_like_status(one)] or found
    if len(found) == 1:
        return found[0]
    if not table.has_header:
        raise InvalidInput(
            f"The file has {len(table.columns)} columns and no header. Add one "
            "(time,event), or number the columns with "
            "--time-column, --status-column and --failure-code. If the commas are decimal marks, give --decimal comma."
        )
    raise InvalidInput(
        f"Cannot tell which column is the time ({_listed(found or table.columns)}): name it with --time-column."
    )


def _count(free: Sequence[Column]) -> Column | None:
    found = [one for one in free if headings.is_count(one.name)]
    if len(found) > 1:
        raise InvalidInput(f"Several columns could be the count ({_listed(found)}): choose with --count-column.")
    for one in [] if found else free:
        if headings.may_be_count(one.name) and all(cell.isdecimal() for cell in one.cells):
            repeats = len(set(one.cells)) < len(one.cells)
            if repeats and not headings.words(one.name) & {"weight", "weights"}:
                return one
            raise InvalidInput(
                f"Column {one.name!r} may count the units in each row, or be a label: give --count-column "
                f"{one.name!r} or --count-column none."
            )
    return found[0] if found else None


def _refuse_possible_status(free: Sequence[Column], table: Table) -> None:
    for one in free:
        if looks_like_status(one) and not (table.has_header and headings.is_label(one.name) and len(one.cells) < 3):
            raise InvalidInput(
                f"Column {one.name!r} may say which units failed. Give --status-column {one.name!r} with "
                "--failure-code, or --status-column none if every row is a failure."
            )


def _listed(columns: Sequence[Column]) -> str:
    return ", ".join(repr(column.name[:30]) for column in columns[:12])
