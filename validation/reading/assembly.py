"""From columns with roles to units."""

import re
from functools import cached_property

import numpy as np

from analytic import InvalidInput, LifeData
from analytic.special import Floats
from validation.reading import inexact
from validation.reading.ages import read_ages
from validation.reading.at_risk import survivors_leaving
from validation.reading.cells.kinds import Kind
from validation.reading.cells.numbers import parse_numbers
from validation.reading.column import Column, Flags, counted, listed, rows_named
from validation.reading.options import flag
from validation.reading.roles.cast import Cast, Role
from validation.reading.roles.survivors import looks_like_times
from validation.reading.status import Status, parse_status
from validation.reading.vocabulary import Meaning

_GROUPS = frozenset(["block", "strata", "stratum", "group"])
_SOURCES = {
    Role.START: "Each life is counted from column {}.",
    Role.ENTRY: "Ages at entry from column {} (left truncation).",
    Role.LAST_OK: "Times last seen working from column {}.",
    Role.SURVIVOR_TIMES: "Survivors' times from column {}.",
    Role.COUNT: "Counts from column {}.",
    Role.SUSPENSIONS: "Counts of survivors from column {}.",
    Role.AT_RISK: "Survivors from the numbers at risk in column {}.",
}


class Assembly:
    """Every layout comes down to two parts.

    The rows of the time column are failures, or what their status says. Beside them may stand further survivors: a
    list of their times, a count of those that left at each time, or both. All arrays have one entry for each row of
    the table until the end, so that any refusal can name its row. `notes` and `warnings` fill as `units` runs.
    """

    def __init__(self, cast: Cast) -> None:
        self._cast, self._roles, self._time = cast, cast.roles, cast.time
        self._read = ages = read_ages(cast)
        self._ages, self._marked_running, self.warnings = ages.of, ages.running, ages.warnings
        rows = counted(len(cast.time.cells), "row")
        self.notes = [f"Times from column {cast.time.name!r} ({rows}, {cast.table.layout}).", *ages.notes]

    def units(self) -> LifeData:
        status = self._status(self._roles[Role.STATUS]) if self._cast.has(Role.STATUS) else None
        marks = inexact.read_marks(self._cast, self._read, status)
        times, failed = self._one_time_a_row(self._failed(status, marks))
        other_modes = self._other_modes(status, failed)
        is_listed = ~np.isnan(times)
        counts = self._counts(Role.COUNT, is_listed)
        further_times, further = self._further_survivors(times, counts)
        self._account_for_rows(is_listed, counts, further)
        counts = np.nan_to_num(counts)
        failed &= counts > 0
        ended = (failed | other_modes) & (counts > 0)
        last_ok = inexact.last_seen_working(self._cast, self._read, marks, times, ended)
        if status:
            inexact.refuse_bounded_survivors(self._cast, self._read, ~ended & (counts > 0), ended)
        self.warnings += inexact.cautions(self._cast, self._read, last_ok, times)
        times, failed = self._without_other_modes(times, last_ok, other_modes), failed & ~other_modes
        self._time.refuse_any(
            (times == 0) & failed,
            "a failure at time zero has no likelihood. Give its real time, or delete the row if it is no unit.",
        )
        entries = self._entries(np.fmin(times, further_times), failed)
        roles = self._roles
        self.notes += [text.format(repr(roles[role].name)) for role, text in _SOURCES.items() if role in roles]
        self.notes += [f"Flags from column {one.name!r}." for one in self._cast.inexact_flags.values()]
        kept = further > 0
        data = LifeData(
            np.append(times[is_listed], further_times[kept]),
            np.append(failed[is_listed], np.zeros(kept.sum(), dtype=bool)),
            np.append(counts[is_listed], further[kept]),
            np.append(entries[is_listed], entries[kept]),
            np.append(last_ok[is_listed], further_times[kept]),
        )
        self.notes += inexact.described(data)
        return data

    def _failed(self, status: Status | None, marks: inexact.Marks) -> Flags:
        """In any mode that the status counts."""
        cast, running = self._cast, self._marked_running
        if status is None:
            if cast.failure_code is not None:
                raise InvalidInput(
                    f"No column holds the failure code {cast.failure_code!r}: name the status with --status-column, "
                    "or leave --failure-code out."
                )
            if not (running.any() or cast.has_survivors_column or cast.has_open_ends):
                self.notes.append("No status column: every row is a failure.")
            return ~running
        self._time.refuse_any(
            running & status.failed, "the time marks a survivor, but the status says it failed. Correct one of them."
        )
        return status.failed | marks.left | marks.interval

    def _status(self, column: Column) -> Status:
        cast, is_mode = self._cast, column is self._cast.mode
        failure_code = cast.failure_code if is_mode or not cast.mode else None
        status = parse_status(
            column, failure_code, cast.table.preamble, holds_modes=is_mode, convention=cast.convention
        )
        self.notes.append(f"{'Modes' if is_mode else 'Status'} from column {column.name!r}: {status.meaning}.")
        self.warnings += status.warnings
        return status

    def _other_modes(self, status: Status | None, failed: Flags) -> Flags:
        """The rows that failed in a way that does not count."""
        if status and self._cast.mode:
            return failed & ~self._status(self._cast.mode).failed
        return status.other_modes & ~np.isnan(self._ages[Role.TIME]) if status else np.zeros_like(failed)

    def _without_other_modes(self, times: Floats, last_ok: Floats, other_modes: Flags) -> Floats:
        """Such a unit is a survivor only until it was last seen working."""
        early = other_modes & (last_ok < times)
        if early.any():
            lines = [self._time.lines[row] for row in np.flatnonzero(early).tolist()]
            self.warnings.append(
                f"The units of other modes ({rows_named(lines)}) are taken as survivors until they were last seen "
                "working. That is only approximate if the inspections are far apart."
            )
        return np.where(early, np.fmax(last_ok, self._ages.get(Role.ENTRY, 0.0)), times)

    def _one_time_a_row(self, failed: Flags) -> tuple[Floats, Flags]:
        """A row that is one unit and has no time of failure is a survivor, at the time it was last seen."""
        times, is_open = self._ages[Role.TIME], np.isnan(self._ages[Role.TIME])
        role = Role.SURVIVOR_TIMES if self._cast.has(Role.SURVIVOR_TIMES) and not self._has_list else Role.LAST_OK
        if (last_seen := self._ages.get(role)) is None:
            return times, failed
        if role is Role.LAST_OK and self._cast.has_open_ends:
            self.notes.append(f"A row with no end in {self._time.name!r} was still running when last seen.")
        if self._cast.has(Role.STATUS):
            self._time.refuse_any(is_open & failed, "the time of this failure is missing. Fill it in.")
            is_open |= ~failed & ~np.isnan(last_seen) & (role is Role.SURVIVOR_TIMES)
        return np.where(is_open, last_seen, times), failed & ~is_open

    @cached_property
    def _has_list(self) -> bool:
        """Whether the survivors' times are a list of their own, which only happens to stand beside the failures'."""
        cast = self._cast
        if not cast.has(Role.SURVIVOR_TIMES):
            return False
        has_both = not np.isnan(self._ages[Role.TIME] + self._ages[Role.SURVIVOR_TIMES]).all()
        # A list has no gaps, so gaps beside a full column are the units that had not failed by its time.
        has_gaps = np.any(np.diff(np.isnan(self._ages[Role.TIME]).astype(int)) < 0)
        is_limit = has_gaps and not np.isnan(self._ages[Role.SURVIVOR_TIMES]).any()
        are_units = is_limit or not has_both or cast.has(Role.START, Role.ENTRY, Role.STATUS)
        return cast.has(Role.SUSPENSIONS) or not are_units

    def _counts(self, role: Role, has_time: Flags) -> Floats:
        """NaN where there is none. Without such a column, each time is one unit."""
        if role not in self._roles:
            return np.where(has_time, 1.0, np.nan)
        column, cast = self._roles[role], self._cast
        values, _, remark = parse_numbers(column, "count")
        self.notes += filter(None, [remark])
        column.refuse_any(
            (values < 0) | (values >= 1e15) | (values > np.floor(values)),
            f"the count {{}} is not a whole number of units. Correct it, or give {flag(role, 'none')} if the column "
            "counts no units.",
        )
        # A life table may leave its zeros out.
        if role is Role.AT_RISK or cast.has(Role.SURVIVOR_TIMES) or not cast.has_survivors_column:
            column.refuse_any(np.isnan(values) & has_time, "the count is missing. Fill it in.")
        if column.heading.mentions(Meaning.CUMULATIVE) and role is not Role.AT_RISK:
            column.refuse_any(
                ~(np.diff(values, prepend=0) >= 0), "a cumulative count cannot fall. Correct it, or rename the column."
            )
            self.notes.append(f"Column {column.name!r} is cumulative, so its steps are the counts.")
            return np.diff(values, prepend=0)
        return values

    def _further_survivors(self, times: Floats, counts: Floats) -> tuple[Floats, Floats]:
        """Their times and their counts, row by row."""
        role = Role.SURVIVOR_TIMES if self._has_list else Role.TIME
        at, leaving = self._ages[role] if self._has_list else times, None
        if self._has_list or self._cast.has(Role.SUSPENSIONS):
            leaving = np.nan_to_num(self._counts(Role.SUSPENSIONS, ~np.isnan(at)))
            self._roles[role].refuse_any(np.isnan(at) & (leaving > 0), "the time is missing. Fill it in.")
        if self._has_list:
            self._doubt_lists(at + times)
        if self._cast.has(Role.AT_RISK):
            self._refuse_missing_times(np.isnan(times))
            column, at_risk = self._roles[Role.AT_RISK], self._counts(Role.AT_RISK, ~np.isnan(times))
            groups = next((one for one in self._cast.unused if one.heading.words & _GROUPS), None)
            leaving, warning = survivors_leaving(column, at_risk, times, np.nan_to_num(counts), leaving, groups)
            self.warnings += filter(None, [warning])
        return at, np.zeros(len(times)) if leaving is None else leaving

    def _doubt_lists(self, both_times: Floats) -> None:
        """Full rows with a name or a covariate may each be a unit, with its time of failure and its time limit."""
        if not np.isnan(both_times).any() and self._cast.free(lambda one: not (one.is_serial or one.has_gaps)):
            self.warnings.append(
                f"Columns {listed([self._time, self._roles[Role.SURVIVOR_TIMES]])} are read as two lists, so each row "
                "gives a failure and a survivor. If a row is one unit, keep only the earlier of its two times."
            )

    def _account_for_rows(self, has_time: Flags, counts: Floats, further: Floats) -> None:
        self._refuse_missing_times(~has_time & ((counts > 0) | (np.isnan(counts) & (further == 0))))
        idle = [self._time.lines[row] for row in np.flatnonzero(~(counts > 0) & (further == 0)).tolist()]
        if len(idle) == len(counts):
            name = self._roles[Role.COUNT].name
            raise InvalidInput(f"Every count in column {name!r} is 0. Give --count-column none if it counts no units.")
        if idle:
            self.notes.append(f"Skipped {counted(len(idle), 'row')} with a count of 0 ({rows_named(idle)}).")

    def _refuse_missing_times(self, missing: Flags) -> None:
        """Such a row is often a survivor's, so the advice is never to delete it."""
        if not missing.any():
            return
        cast, time = self._cast, self._time
        filling = cast.free(
            lambda one: one.fills_gaps_of(time) and (one.kind is Kind.DATE or looks_like_times(one, time))
        )
        if filling:
            other = filling[0]
            advice = (
                f"If column {other.name!r} holds the survivors' times, give {cast.option(Role.SURVIVOR_TIMES, other)}"
            )
            if other.never_exceeds(time):
                advice += (
                    f"; if the times at which all units were last seen working, {cast.option(Role.LAST_OK, other)}"
                )
            advice += ". Otherwise fill it in."
        elif time.kind is Kind.DATE:
            stated = re.findall(r"\d{4}-\d\d-\d\d", cast.table.preamble)
            day = stated[0] if len(stated) == 1 else "YYYY-MM-DD"
            advice = f"If the unit was still running, give the date of the records: --as-of {day}."
        else:
            advice = "Fill it in: for a unit still running, the time at which it was last seen."
        time.refuse_any(missing, f"the time is missing. {advice}")

    def _entries(self, times: Floats, failed: Flags) -> Floats:
        """An empty cell is a unit observed from new."""
        if Role.ENTRY not in self._roles:
            return np.zeros(len(times))
        entries = np.nan_to_num(self._ages[Role.ENTRY])
        self._roles[Role.ENTRY].refuse_any(
            (entries > times) | ((entries == times) & failed),
            f"the entry {{}} is not before the time in {self._time.name!r}. Both must be ages: correct the row, or if "
            "the times run from the entry, add the entries to them. If the column holds no entries, give "
            "--entry-column none.",
        )
        return entries
