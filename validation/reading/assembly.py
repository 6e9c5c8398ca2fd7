"""From columns with roles to units.

Every layout comes down to two parts. The rows of the time column are failures, or what their status says. Beside them
may stand further survivors: a list of their times, a count of those that left at each time, or both.
"""

import re

import numpy as np

from analytic import InvalidInput, LifeData
from analytic.special import Floats
from validation.reading import dates
from validation.reading.at_risk import survivors_leaving
from validation.reading.cells import Kind
from validation.reading.codes import Fate
from validation.reading.column import Column, Flags, counted, listed, rows_named
from validation.reading.numbers import parse_numbers
from validation.reading.roles.cast import Cast, Role
from validation.reading.roles.survivors import looks_like_times
from validation.reading.scale import read_scale, without_marks
from validation.reading.status import parse_status
from validation.reading.unfit import inexact

_ON_THE_SCALE = (Role.TIME, Role.START, Role.ENTRY, Role.LAST_OK, Role.SURVIVOR_TIMES)
_SOURCES = {
    Role.START: "Each is counted from column {}.",
    Role.ENTRY: "Ages at entry from column {} (left truncation).",
    Role.LAST_OK: "Times last seen working from column {}.",
    Role.SURVIVOR_TIMES: "Survivors' times from column {}.",
    Role.COUNT: "Counts from column {}.",
    Role.SUSPENSIONS: "Counts of survivors from column {}.",
    Role.AT_RISK: "Survivors from the numbers at risk in column {}.",
}


class Assembly:
    def __init__(self, cast: Cast) -> None:
        self._cast, self._roles, self._time = cast, cast.roles, cast.time
        rows = len(cast.time.cells)
        self.notes = [f"Times from column {cast.time.name!r} ({counted(rows, 'row')}, {cast.table.layout})."]
        self.warnings: list[str] = []
        self._ages: dict[Role, Floats] = {}

    def units(self) -> LifeData:
        marked = self._read_ages()
        failed = self._failed(marked)
        times, failed = self._one_time_a_row(failed)
        is_listed = ~np.isnan(times)
        counts = self._counts(Role.COUNT, is_listed)
        further_times, further = self._further_survivors(times, counts)
        counts = np.where(is_listed, np.nan_to_num(counts), 0)
        self._account_for_rows(is_listed, counts, further)
        failed &= counts > 0
        self._refuse_inexact(times, failed)
        self._time.refuse_any(
            (times == 0) & failed,
            "a failure at time zero has no likelihood. Give its real time, or delete the row if the unit never ran.",
        )
        entries = self._entries(np.fmin(times, further_times), failed)
        self.notes += [
            text.format(repr(self._roles[role].name)) for role, text in _SOURCES.items() if role in self._roles
        ]
        kept = further > 0
        return LifeData(
            np.append(times[is_listed], further_times[kept]),
            np.append(failed[is_listed], np.zeros(kept.sum(), dtype=bool)),
            np.append(counts[is_listed], further[kept]),
            np.append(entries[is_listed], entries[kept]),
        )

    def _read_ages(self) -> Flags:
        """Every column of times, as ages in one unit. Returns the rows whose time says that the unit was running."""
        roles = [role for role in _ON_THE_SCALE if role in self._roles]
        time, marked = without_marks(self._time, is_upper_bound=Role.LAST_OK in roles)
        others = [without_marks(self._roles[role], is_upper_bound=True)[0] for role in roles[1:]]
        scale = read_scale([time, *others], self._time.kind, self._cast.options)
        self.notes += scale.notes
        self.warnings += scale.warnings
        values = dict(zip(roles, scale.values, strict=True))
        if (as_of := self._cast.options.as_of) is not None:
            in_service = np.isnan(values[Role.TIME]) & np.isnan(values.get(Role.SURVIVOR_TIMES, np.nan))
            values[Role.TIME] = np.where(in_service, _day(as_of), values[Role.TIME])
            marked |= in_service
            self.notes.append(f"With no end date, {counted(int(in_service.sum()), 'row')} ran until {as_of}.")
        start = values.pop(Role.START, None)
        if start is not None:
            self._roles[Role.START].refuse_any(np.isnan(start), "the start is missing. Fill it in.")
        for role, value in values.items():
            column, age = self._roles[role], value if start is None else value - start
            column.refuse_any(np.isinf(age), "the time {} is too large for floating point. Correct it.")
            if role is Role.ENTRY and start is not None:
                age = np.maximum(age, 0)  # records that began before the unit did cover its whole life
            column.refuse_any(
                age < 0, f"the time {{}} is {'negative' if start is None else 'before the start'}. Correct it."
            )
            self._ages[role] = age / scale.per_unit
        return marked

    def _failed(self, marked: Flags) -> Flags:
        cast = self._cast
        if Role.STATUS not in self._roles:
            if cast.failure_code is not None:
                raise InvalidInput(
                    f"No column holds the failure code {cast.failure_code!r}: name the status with --status-column, "
                    "or leave --failure-code out."
                )
            if marked.any() and cast.options.as_of is None:
                self.notes.append(
                    "A + marks a unit that was still running."
                    if "+" in self._time.cells[marked.argmax()]
                    else "A > marks a unit that was still running."
                )
            elif not (marked.any() or cast.has(Role.SUSPENSIONS, Role.SURVIVOR_TIMES, Role.AT_RISK, Role.LAST_OK)):
                self.notes.append("No status column: every row is a failure.")
            return ~marked
        failed = self._status(self._roles[Role.STATUS], "Status", None if cast.mode else cast.failure_code)
        self._time.refuse_any(
            marked & failed, "the time marks a survivor, but the status says it failed. Correct one of them."
        )
        return failed & self._status(cast.mode, "Modes", cast.failure_code) if cast.mode else failed

    def _status(self, column: Column, what: str, failure_code: str | None) -> Flags:
        status = parse_status(column, failure_code, self._cast.table.preamble, holds_modes=column is self._cast.mode)
        self.notes.append(f"{what} from column {column.name!r}: {status.meaning}.")
        self.warnings += filter(None, [status.warning])
        return status.failed

    def _one_time_a_row(self, failed: Flags) -> tuple[Floats, Flags]:
        """A row that is one unit and has no time of failure is a survivor, at the time it was last seen."""
        times = self._ages[Role.TIME]
        last_seen = self._ages.get(Role.SURVIVOR_TIMES if self._is_one_unit_a_row else Role.LAST_OK)
        if last_seen is None:
            return times, failed
        is_open = np.isnan(times)
        if Role.STATUS in self._roles:
            self._time.refuse_any(
                is_open & failed & np.isnan(self._ages.get(Role.LAST_OK, np.nan)),
                "the time of this failure is missing. Fill it in.",
            )
            return np.where(is_open, last_seen, times), failed
        return np.where(is_open, last_seen, times), failed & ~is_open

    @property
    def _is_one_unit_a_row(self) -> bool:
        """Or else the survivors' times are a list of their own, which only happens to stand beside the failures'."""
        if Role.SURVIVOR_TIMES not in self._roles or Role.SUSPENSIONS in self._roles:
            return False
        overlap = ~np.isnan(self._ages[Role.TIME] + self._ages[Role.SURVIVOR_TIMES])
        return self._cast.has(Role.START, Role.ENTRY, Role.STATUS) or not overlap.any()

    def _counts(self, role: Role, needed: Flags) -> Floats:
        """1 without such a column. In a life table an empty cell is 0."""
        if role not in self._roles:
            return np.where(needed, 1.0, np.nan)
        column = self._roles[role]
        values, _, remark = parse_numbers(column, "count")
        self.notes += filter(None, [remark])
        whole = np.isnan(values) | ((values >= 0) & (values < 1e15) & (values == np.floor(values)))
        column.refuse_any(
            ~whole,
            f"the count {{}} is not a whole number of units. Correct it, or give --{role.replace('_', '-')} none if the column counts no units.",
        )
        if (
            role is Role.AT_RISK
            or Role.SURVIVOR_TIMES in self._roles
            or not self._cast.has(Role.SUSPENSIONS, Role.AT_RISK)
        ):
            column.refuse_any(np.isnan(values) & needed, "the count is missing. Fill it in.")
        return values

    def _further_survivors(self, times: Floats, counts: Floats) -> tuple[Floats, Floats]:
        """Their times and their counts, row by row."""
        is_list = Role.SURVIVOR_TIMES in self._roles and not self._is_one_unit_a_row
        at = self._ages[Role.SURVIVOR_TIMES] if is_list else times
        leaving = self._counts(Role.SUSPENSIONS, ~np.isnan(at)) if is_list or Role.SUSPENSIONS in self._roles else None
        leaving = None if leaving is None else np.nan_to_num(leaving)
        if (
            is_list
            and self._cast.free(lambda one: not one.is_serial and one.kind is not Kind.EMPTY and not one.has_gaps)
            and not np.isnan(at + times).any()
        ):
            self.warnings.append(
                f"Columns {listed([self._time, self._roles[Role.SURVIVOR_TIMES]])} are read as two lists, so each row "
                "gives a failure and a survivor. If a row is one unit, keep only the earlier of its two times."
            )
        self._time.refuse_any(np.isnan(times) & (counts > 0), self._missing_time())
        if leaving is not None:
            (self._roles[Role.SURVIVOR_TIMES] if is_list else self._time).refuse_any(
                np.isnan(at) & (leaving > 0), "the time is missing. Fill it in."
            )
        if Role.AT_RISK in self._roles:
            at_risk = self._counts(Role.AT_RISK, np.ones(len(times), dtype=bool))
            self._time.refuse_any(np.isnan(times), self._missing_time())
            leaving, warning = survivors_leaving(
                self._roles[Role.AT_RISK], at_risk, times, np.nan_to_num(counts), leaving
            )
            self.warnings += filter(None, [warning])
        return at, np.zeros(len(times)) if leaving is None else leaving

    def _account_for_rows(self, is_listed: Flags, counts: Floats, further: Floats) -> None:
        is_idle = (counts == 0) & (further == 0)
        has_count = (
            Role.COUNT in self._roles and np.array([bool(cell) for cell in self._roles[Role.COUNT].cells])
            if is_idle.any()
            else False
        )
        self._time.refuse_any(is_idle & ~is_listed & ~np.asarray(has_count), self._missing_time())
        if is_idle.all():
            raise InvalidInput(
                f"Every count in column {self._roles[Role.COUNT].name!r} is 0. Give --count-column none if it counts no units."
            )
        if idle := [self._time.lines[row] for row in np.flatnonzero(is_idle)]:
            self.notes.append(f"Skipped {counted(len(idle), 'row')} with a count of 0 ({rows_named(idle)}).")

    def _missing_time(self) -> str:
        cast, time = self._cast, self._time
        if not np.isnan(self._ages[Role.TIME]).any():
            return ""
        gaps = np.isnan(time.values)
        filling = cast.free(
            lambda one: (
                not np.isnan(one.values[gaps]).any()
                and (one.kind is time.kind is Kind.DATE or looks_like_times(one, time))
            )
        )
        if filling and gaps.any():
            return (
                f"the time is missing. If column {filling[0].name!r} holds the survivors' times, give "
                f"{cast.option(Role.SURVIVOR_TIMES, filling[0])}; if the times at which all units were last seen "
                f"working, {cast.option(Role.LAST_OK, filling[0])}. Otherwise fill it in."
            )
        if time.kind is Kind.DATE:
            stated = re.findall(r"\d{4}-\d\d-\d\d", cast.table.preamble)
            day = stated[0] if len(stated) == 1 else "YYYY-MM-DD"
            return f"the end is missing. If the unit was still running, give the date of the records: --as-of {day}."
        return "the time is missing. Fill it in: for a unit still running, the time at which it was last seen."

    def _refuse_inexact(self, times: Floats, failed: Flags) -> None:
        if Role.LAST_OK not in self._roles:
            return
        column, last_ok = self._roles[Role.LAST_OK], self._ages[Role.LAST_OK]
        column.refuse_any(last_ok > times, "{} is after the unit's time. Correct one of them.")
        if Role.STATUS not in self._roles:
            last_ok = np.nan_to_num(last_ok)  # with no status, an open start is how left censoring is written
        is_inexact = failed & ((last_ok < times) | np.isnan(self._ages[Role.TIME]))
        for fate, rows in (Fate.INTERVAL_CENSORED, is_inexact & (last_ok > 0)), (Fate.LEFT_CENSORED, is_inexact):
            column.refuse_any(rows, inexact(fate, f"the gap between this and {self._time.name!r}"))

    def _entries(self, times: Floats, failed: Flags) -> Floats:
        """An empty cell is a unit observed from new."""
        if Role.ENTRY not in self._roles:
            return np.zeros(len(times))
        entries = np.nan_to_num(self._ages[Role.ENTRY])
        self._roles[Role.ENTRY].refuse_any(
            (entries > times) | ((entries == times) & failed),
            f"the entry {{}} is not before the time in {self._time.name!r}. Both must be ages: correct the row, or if "
            "the times run from the entry, add the entries to them. If the column holds no entries, give --entry-column none.",
        )
        return entries


def _day(text: str) -> float:
    seconds = dates.seconds_since_1970(text, "ymd") if text[:4].isdigit() else None
    if seconds is None:
        raise InvalidInput(f"--as-of is a date with the year first, such as 2024-12-31, not {text!r}.")
    return seconds
