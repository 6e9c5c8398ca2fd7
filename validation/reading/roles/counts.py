"""Columns that count units: those of a row, or a life table's failures, suspensions and units at risk."""

from collections.abc import Sequence

import numpy as np

from analytic import InvalidInput
from validation.reading.cells import Kind
from validation.reading.column import listed
from validation.reading.roles import statuses
from validation.reading.roles.cast import Cast, Role
from validation.reading.roles.profile import Profile
from validation.reading.roles.survivors import COUNTING, names_survivors
from validation.reading.vocabulary import Meaning

_REMOVALS = ({"r"}, {"ri"}, {"r", "i"})
_DEATHS = ({"d"}, {"di"}, {"d", "i"}, {"dj"}, {"d", "j"})


def find_life_table(cast: Cast) -> None:
    """Before the status is looked for, since `failed` and `censored` head counts as well as flags."""
    if cast.has(Role.STATUS) or cast.failure_code is not None or cast.time.kind is Kind.DATE:
        return
    failures = cast.free(_counts_failures)
    leaving = _without_sums(cast.free(_counts_survivors), failures)
    at_risk = cast.free(lambda one: one.is_whole and one.heading.says(Meaning.AT_RISK, beside=COUNTING | Meaning.START))
    others = cast.free(lambda one: one not in failures + leaving and statuses.is_plain_status(one))
    if others:
        return
    if at_risk and not failures:
        failures = cast.free(lambda one: one.is_whole and one.heading.words in _DEATHS)
    has_failures = cast.has(Role.COUNT) or bool(failures)
    is_table = cast.has(Role.SUSPENSIONS, Role.AT_RISK, Role.SURVIVOR_TIMES) or (at_risk and has_failures)
    if not (is_table or _are_counts(cast, failures, leaving)):
        return
    cast.give(Role.COUNT, failures, "the count of failures")
    cast.give(Role.AT_RISK, at_risk if cast.has(Role.COUNT) else [], "the number at risk")
    if cast.has(Role.COUNT) and not cast.has(Role.AT_RISK):
        _tell_remaining_from_leaving(cast, leaving)
    cast.give(Role.SUSPENSIONS, [one for one in leaving if one in cast.free()], "the count of survivors")


def find_count(cast: Cast) -> None:
    if not cast.is_open(Role.COUNT):
        return
    found = cast.free(lambda one: _names_count(one) or (_counts_failures(one) and _counts_every_row(cast, one)))
    found = [one for one in found if one.heading.says(COUNTING, beside=Meaning.FAILED | Meaning.STATE)] or found
    if len(found) == 2 and cast.has(Role.SURVIVOR_TIMES) and cast.is_open(Role.SUSPENSIONS):
        is_failures_first = cast.columns.index(cast.time) < cast.columns.index(cast.roles[Role.SURVIVOR_TIMES])
        cast.roles[Role.COUNT], cast.roles[Role.SUSPENSIONS] = found if is_failures_first else found[::-1]
        return
    if len(found) > 1:
        raise InvalidInput(
            f"Several columns could be the count ({listed(found)}): choose with --count-column. If another counts "
            "survivors or the units at risk, name it with --suspensions-column or --at-risk-column."
        )
    cast.give(Role.COUNT, found or _bare_counts(cast), "the count")
    if found and not (count := found[0]).heading.says(COUNTING, beside=Meaning.FAILED | Meaning.STATE | Meaning.LABEL):
        cast.warnings.append(
            f"Column {count.name!r} is taken to count the units in each row. If it counts something else, give "
            "--count-column none; if survivors beside the failures, --suspensions-column."
        )


def _counts_failures(column: Profile) -> bool:
    heading = column.heading
    is_negated = heading.mentions(Meaning.NOT) and "no" not in heading.words
    return column.is_whole and heading.says(Meaning.FAILED, beside=COUNTING) and not is_negated


def _counts_survivors(column: Profile) -> bool:
    heading = column.heading
    named = names_survivors(heading) or heading.says(Meaning.REMAINING, beside=COUNTING)
    return column.is_whole and (named or heading.words in _REMOVALS) and not heading.time_rank


def _without_sums(leaving: Sequence[Profile], failures: Sequence[Profile]) -> list[Profile]:
    """lifelines' `removed` is the failures and the censored together."""
    sums = [one.values + other.values for one in failures for other in leaving]
    return [one for one in leaving if len(leaving) == 1 or not any(np.array_equal(one.values, each) for each in sums)]


def _are_counts(cast: Cast, failures: Sequence[Profile], leaving: Sequence[Profile]) -> bool:
    """And not flags or codes, such as the 1 and 2 of R or the 0, 1 and 2 of competing risks."""
    if len(failures) == len(leaving) == 1:
        both = failures[0].values + leaving[0].values
        are_flags = failures[0].is_zero_or_one and leaving[0].is_zero_or_one
        return not (are_flags and (np.all(both == 1) or not _is_plural(failures[0], leaving[0])))
    if len(failures) + len(leaving) != 1:
        return bool(failures and leaving)
    (column,) = [*failures, *leaving]
    if column.heading.mentions(COUNTING):
        return True
    if leaving and cast.has(Role.COUNT):
        return not column.is_zero_or_one
    if leaving and column.heading.words in _REMOVALS:
        return not column.is_zero_or_one and (0 in column.filled or cast.time.heading.mentions(Meaning.FAILED))
    is_progressive = bool(leaving) and (
        column.heading.mentions(Meaning.REMOVED) or cast.time.heading.mentions(Meaning.FAILED)
    )
    most = column.filled.max(initial=0)
    return bool(
        most > 2
        and not column.heading.mentions(Meaning.CENSORING)
        and "event" not in column.heading.words
        and (_is_plural(column) or is_progressive or failures)
    ) or (most == 2 and 0 in column.filled and is_progressive and not column.heading.mentions(Meaning.CENSORING))


def _is_plural(*columns: Profile) -> bool:
    return any(one.heading.mentions(Meaning.PLURAL | COUNTING) for one in columns)


def _tell_remaining_from_leaving(cast: Cast, leaving: Sequence[Profile]) -> None:
    """`Survivors` may be those taken off the test at each time, or all that are still on it."""
    failures = np.nan_to_num(cast.roles[Role.COUNT].values)
    for column in leaving:
        drops = -np.diff(column.values)
        if not (
            len(drops) and (np.all(drops >= failures[1:]) or np.all(drops >= failures[:-1])) and column.values[-2] > 0
        ):
            continue
        if column.heading.mentions(Meaning.REMAINING) and (np.all(drops == failures[1:]) or len(leaving) > 1):
            cast.give(Role.AT_RISK, [column], "the number at risk")
        elif (
            cast.is_open(Role.SUSPENSIONS)
            and cast.is_open(Role.AT_RISK)
            and (
                column.heading.mentions(Meaning.REMAINING)
                or column.heading.words in _REMOVALS
                or "survived" in column.heading.words
            )
        ):
            raise InvalidInput(
                f"Column {column.name!r} falls by at least the failures. If it counts all the units still on test, "
                f"give {cast.option(Role.AT_RISK, column)}; if those taken off at each time, "
                f"{cast.option(Role.SUSPENSIONS, column)}."
            )


def _names_count(column: Profile) -> bool:
    heading = column.heading
    if heading.time_rank or heading.is_covariate or heading.mentions(Meaning.CUMULATIVE | Meaning.AT_RISK):
        return False
    if names_survivors(heading) or heading.mentions(Meaning.FAILED) or column.kind not in (Kind.NUMBER, Kind.EMPTY):
        return False
    return heading.mentions(Meaning.COUNT) or (
        heading.mentions(Meaning.NUMBER) and heading.mentions(Meaning.THINGS | Meaning.STATE)
    )


def _counts_every_row(cast: Cast, column: Profile) -> bool:
    """`number of events` does, in the `reliability` package's sheets. A zero would be a survivor's."""
    return column.heading.mentions(COUNTING) and bool(np.all(column.values > 0))


def _bare_counts(cast: Cast) -> list[Profile]:
    """Under `n`, `units` or `weights`, which may as well be a label or a mass."""
    for column in cast.free(lambda one: one.kind is Kind.NUMBER and not one.heading.is_covariate):
        heading, none = column.heading, "--count-column none"
        if heading.says(Meaning.WEIGHT) and not column.is_whole and heading.words & {"weights", "wts"}:
            raise InvalidInput(
                f"Column {column.name!r} may weight the rows, but only whole counts of units can be fitted. Replace "
                f"it with counts, or give {none} to count each row once."
            )
        if not (column.is_whole and heading.says(Meaning.NUMBER | Meaning.THINGS | Meaning.WEIGHT)) or column.is_label:
            continue
        if (
            len(column.codes) < len(column.cells)
            and not heading.mentions(Meaning.WEIGHT)
            and not heading.words & {"no", "nr"}
        ):
            return [column]
        if not heading.words & {"no", "nr"}:
            raise InvalidInput(
                f"Column {column.name!r} may count the units in each row, or be a label: give "
                f"{cast.option(Role.COUNT, column)} or {none}."
            )
    return []
