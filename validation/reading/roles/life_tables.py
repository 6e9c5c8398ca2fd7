"""Life tables and progressive tests: columns that count failures, survivors that left, and units at risk."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from analytic import InvalidInput
from validation.reading.cells.kinds import Kind
from validation.reading.column import GIVE_UNITS, listed
from validation.reading.roles import doubts, statuses
from validation.reading.roles.cast import Cast, Role
from validation.reading.roles.profile import Profile
from validation.reading.roles.survivors import COUNTING, names_survivors
from validation.reading.vocabulary import Meaning

_MOST_COLUMNS = 15
_TESTED = {"tested", "inspected", "examined", "sampled", "trials"}


def find_life_table(cast: Cast) -> None:
    """Before the status is looked for, since `failed` and `censored` head counts as well as flags."""
    if cast.has(Role.STATUS) or cast.failure_code is not None or cast.time.kind is Kind.DATE:
        return
    failures = cast.free(counts_failures)
    failures = [one for one in failures if not one.heading.mentions(Meaning.CUMULATIVE)] or failures
    leaving = _without_sums(cast.free(_counts_survivors), failures)
    if cast.free(lambda one: one not in failures + leaving and statuses.is_plain_status(one)):
        return
    at_risk = cast.free(_counts_at_risk)
    if at_risk and not failures:
        failures = cast.free(lambda one: one.is_whole and one.heading.symbol == "d")
    is_stated = cast.has_survivors_column
    if is_stated or (at_risk and (failures or cast.has(Role.COUNT))) or _are_counts(cast, failures, leaving):
        cast.give(Role.COUNT, failures, "the count of failures")
        if cast.has(Role.COUNT):
            cast.give(Role.AT_RISK, at_risk, "the number at risk")
            _tell_remaining_from_leaving(cast, leaving)
        cast.give(Role.SUSPENSIONS, [one for one in leaving if one in cast.free()], "the count of survivors")
    if not cast.has(Role.SURVIVOR_TIMES) and not cast.is_stated(Role.AT_RISK):
        _follow_arithmetic(cast)


def refuse_possible_survivors(cast: Cast) -> None:
    """A table that counts its failures is likely to count its survivors too."""
    count = cast.roles.get(Role.COUNT)
    if count is None or not count.heading.mentions(Meaning.FAILED):
        return
    if cast.has(Role.STATUS) or cast.has_open_ends or cast.has_survivors_column:
        return
    for tested in cast.free(lambda one: one.is_whole and bool(one.heading.words & _TESTED)):
        if np.all(tested.values >= count.values):
            raise InvalidInput(
                f"Column {count.name!r} counts failures, and {tested.name!r} may count the units tested at each age. "
                "If each was tested once, give each age T two rows with their counts: <T for those found failed, and "
                f"T+ for the rest. If it counts those still on test, give {cast.option(Role.AT_RISK, tested)}; "
                f"if neither, {cast.option('ignore_column', tested)}."
            )
    if cast.is_open(Role.SUSPENSIONS) and (others := doubts.suspected_of(cast, Role.SUSPENSIONS)):
        raise InvalidInput(
            f"Column {count.name!r} counts failures, and {others[0].name!r} may count survivors. If those that left at "
            f"each time, give {cast.option(Role.SUSPENSIONS, others[0])}; if all the units still on test, "
            f"{cast.option(Role.AT_RISK, others[0])}. If it does not, give {cast.option('ignore_column', others[0])}."
        )
    if not cast.is_stated(Role.COUNT) and not count.heading.mentions(COUNTING):
        cast.warnings.append(
            f"Column {count.name!r} is taken to count the units that failed in each row, with no survivors. "
            + GIVE_UNITS
        )


def counts_failures(column: Profile) -> bool:
    heading = column.heading
    is_negated = heading.mentions(Meaning.NOT) and ("no" not in heading.words or column.is_zero_or_one)
    is_numbering = column.numbers_rows and "failure" in heading.words
    return (
        column.is_whole
        and heading.says(Meaning.FAILED, beside=COUNTING | Meaning.CUMULATIVE)
        and not (is_negated or is_numbering or heading.time_rank)
    )


def _counts_at_risk(column: Profile) -> bool:
    """A bare `risk` is a score."""
    heading = column.heading
    is_phrase = len(heading.words) > 1 or heading.words <= {"atrisk", "nrisk"}
    return column.is_whole and is_phrase and heading.says(Meaning.AT_RISK, beside=COUNTING | Meaning.START)


def _counts_survivors(column: Profile) -> bool:
    heading = column.heading
    return column.is_whole and (names_survivors(heading) or heading.symbol == "r") and not heading.time_rank


def _without_sums(leaving: Sequence[Profile], failures: Sequence[Profile]) -> list[Profile]:
    """lifelines' `removed` is the failures and the censored together."""
    sums = [one.values + other.values for one in failures for other in leaving]
    return [one for one in leaving if len(leaving) == 1 or not any(np.array_equal(one.values, each) for each in sums)]


def _are_counts(cast: Cast, failures: Sequence[Profile], leaving: Sequence[Profile]) -> bool:
    """And not flags or codes, such as the 1 and 2 of R or the 0, 1 and 2 of competing risks."""
    columns = [*failures, *leaving]
    is_named = any(one.heading.mentions(Meaning.PLURAL | COUNTING) for one in columns)
    if failures and leaving:
        if not all(one.is_zero_or_one for one in columns):
            return True
        return is_named and not np.all(sum(np.nan_to_num(one.values) for one in columns) == 1)
    if len(columns) != 1:
        return False
    column, heading = columns[0], columns[0].heading
    if heading.mentions(COUNTING):
        return bool(leaving) or column.codes != {"0", "1"}  # a row of no units says nothing, unless 0 is a survivor
    if column.is_zero_or_one or heading.mentions(Meaning.CENSORING) or heading.words & {"event", "delta"}:
        return False
    if failures:
        return bool(column.filled.max(initial=0) > 2 or (is_named and "events" not in heading.words))
    beside_failures = cast.has(Role.COUNT) or cast.time.heading.mentions(Meaning.FAILED)
    if heading.symbol == "r":  # also a stress ratio or a resistance
        return beside_failures or 0 in column.filled
    return beside_failures or is_named or heading.mentions(Meaning.REMOVED)


def _tell_remaining_from_leaving(cast: Cast, leaving: Sequence[Profile]) -> None:
    """`Survivors` may be those taken off the test at each time, or all that are still on it."""
    failures = np.nan_to_num(cast.roles[Role.COUNT].values)
    for column in leaving if cast.is_open(Role.AT_RISK) else ():
        heading, drops = column.heading, -np.diff(column.values)
        if not (heading.mentions(Meaning.REMAINING) or heading.symbol == "r" or "survived" in heading.words):
            continue
        if not (len(drops) and column.values[-2] > 0 and (all(drops >= failures[1:]) or all(drops >= failures[:-1]))):
            continue
        if len(leaving) > 1 or cast.has(Role.SUSPENSIONS) or (len(drops) > 1 and all(drops == failures[1:])):
            cast.roles[Role.AT_RISK] = column
        elif cast.is_open(Role.SUSPENSIONS):
            raise InvalidInput(
                f"Column {column.name!r} falls by at least the failures. If it counts all the units still on test, "
                f"give {cast.option(Role.AT_RISK, column)}; if those taken off at each time, "
                f"{cast.option(Role.SUSPENSIONS, column)}."
            )


def _follow_arithmetic(cast: Cast) -> None:
    """In any language, the number at risk falls from row to row by the failures and the survivors that left."""
    if cast.has(Role.AT_RISK) or not (found := _balance(cast)):
        return
    at_risk, parts = found
    if not cast.has(Role.COUNT):
        others = [one for one in parts if one is not cast.roles.get(Role.SUSPENSIONS)]
        named = [one for one in others if one.heading.mentions(Meaning.FAILED) or one.heading.symbol == "d"]
        failures = named if len(others) > 1 else others
        if len(failures) != 1 or not cast.is_open(Role.COUNT):
            choices = " or ".join(cast.option(Role.COUNT, one) for one in parts)
            raise InvalidInput(
                f"This is a life table: column {at_risk.name!r} falls by the sum of {listed(parts)}. Say which counts "
                f"the failures, with {choices}."
            )
        cast.roles[Role.COUNT] = failures[0]
    cast.roles[Role.AT_RISK] = at_risk
    cast.give(Role.SUSPENSIONS, [one for one in parts if one in cast.free()], "the count of survivors")


def _balance(cast: Cast) -> tuple[Profile, tuple[Profile, ...]] | None:
    """A column, and the one or two by which it falls. Constant ones prove nothing: any row number falls by 1."""
    given = [cast.roles[role] for role in (Role.COUNT, Role.SUSPENSIONS) if role in cast.roles]
    whole = cast.free(lambda one: one.is_whole)[:_MOST_COLUMNS]
    for total in whole:
        drops = -np.diff(total.values[:1000])
        if len(drops) < 3 - len(given) or not (len(drops) and np.all(drops >= 0) and np.ptp(drops) > 0):
            continue
        others = [one for one in given + whole if one is not total]
        for parts in [*combinations(others, 2), *combinations(others, 1)]:
            leaving = sum(np.nan_to_num(one.values[:1000]) for one in parts) + np.zeros(len(drops) + 1)
            if set(given) <= set(parts) and (np.all(drops == leaving[:-1]) or np.all(drops == leaving[1:])):
                return total, parts
    return None
