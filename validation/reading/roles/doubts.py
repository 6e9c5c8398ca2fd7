"""What the columns left over could be.

A reader that ignores what it does not know turns survivors into failures without a word. So every unused column is
put to each role that is still open, on its values alone. Its heading only adds a suspicion, or spares one where it
names something known to be harmless, such as a temperature.
"""

from collections.abc import Iterator

import numpy as np

from validation.reading.cells import codes
from validation.reading.cells.codes import BLANK, Fate
from validation.reading.cells.kinds import Kind
from validation.reading.column import listed
from validation.reading.options import flag
from validation.reading.roles import earlier
from validation.reading.roles.cast import Cast, Role
from validation.reading.roles.profile import Profile
from validation.reading.roles.survivors import COUNTING, looks_like_times, names_survivors
from validation.reading.status import failure_code_advice
from validation.reading.vocabulary import Meaning

_READINGS = {
    Role.TIME: "the lives",
    Role.STATUS: "which units failed",
    Role.COUNT: "the number of units in each row",
    Role.SUSPENSIONS: "the number of survivors that left at each time",
    Role.AT_RISK: "the number of units still on test",
    Role.SURVIVOR_TIMES: "the survivors' times",
    **earlier.READINGS,
}
_FEW_UNITS = 5
"""Some row of grouped data nearly always has no more."""


def warnings(cast: Cast) -> Iterator[str]:
    suspects = _suspects(cast)
    for roles, columns in suspects.items():
        unused = f"Column {listed(columns)} was" if len(columns) == 1 else f"Columns {listed(columns, most=40)} were"
        consequence = ", so every row is a failure" * (Role.STATUS in roles and not cast.has(Role.STATUS))
        yield f"{unused} not used{consequence}. {_advice(cast, roles, columns)}"
    yield from _other_ends(cast)
    yield from _further_counts(cast, [one for columns in suspects.values() for one in columns])


def further_roles(cast: Cast) -> str:
    """The same advice, for a refusal."""
    suspects = list(_suspects(cast).items())[:3]
    return " ".join(f"{listed(columns)}: {_advice(cast, roles, columns)}" for roles, columns in suspects)


def suspected_of(cast: Cast, role: Role) -> list[Profile]:
    return [one for roles, columns in _suspects(cast).items() if role in roles for one in columns]


def _suspects(cast: Cast) -> dict[tuple[Role, ...], list[Profile]]:
    """Columns that could play the same roles share one warning."""
    found: dict[tuple[Role, ...], list[Profile]] = {}
    for column in cast.free(lambda one: one.kind is not Kind.EMPTY):
        if roles := tuple(_possible_roles(cast, column)):
            found.setdefault(roles, []).append(column)
    return found


def _advice(cast: Cast, roles: tuple[Role, ...], columns: list[Profile]) -> str:
    def option(role: Role) -> str:
        named = cast.option(role, columns[0]) if len(columns) == 1 else flag(role)
        if role is not Role.STATUS:
            return named
        return f"{named} and {failure_code_advice(columns[0].codes) if len(columns) == 1 else '--failure-code'}"

    first, *others = roles
    subject = "it" if len(columns) == 1 else "one"
    further = "".join(f"; if {_READINGS[role]}, {option(role)}" for role in others)
    return f"If {subject} holds {_READINGS[first]}, give {option(first)}{further}."


def _possible_roles(cast: Cast, column: Profile) -> Iterator[Role]:
    if column in cast.rivals:
        yield Role.TIME
    if cast.has(Role.AT_RISK):  # those account for every unit, but not for when it failed
        if cast.is_open(Role.LAST_OK) and earlier.are_adjoining(column, cast.time):
            yield Role.LAST_OK
        return
    if _could_be_status(cast, column):
        yield Role.STATUS
    if _is_harmless(cast, column):
        return
    has_survivors = not cast.is_open(Role.STATUS) or cast.has_survivors_column
    could = {
        Role.COUNT: _could_count(column) and not column.is_zero_or_one,
        Role.SUSPENSIONS: _could_count(column)
        and (not has_survivors or names_survivors(column.heading) or cast.has(Role.SURVIVOR_TIMES)),
        Role.AT_RISK: not has_survivors and column.is_whole and _never_rises(column),
        Role.SURVIVOR_TIMES: not has_survivors and looks_like_times(column, cast.time),
        **dict.fromkeys(earlier.ROLES, _could_precede(cast, column)),
    }
    yield from (role for role, possible in could.items() if possible and cast.is_open(role))


def _is_harmless(cast: Cast, column: Profile) -> bool:
    heading = column.heading
    if column.numbers_rows and heading.words & {"failure", "entry"}:
        return True
    if heading.mentions(Meaning.FAILED | Meaning.RUNNING | Meaning.ENTRY):
        return column.is_label
    if "size" in heading.words and len(heading.words) > 1:  # of a lot or a sample, perhaps
        return False
    is_patients_age = heading.says(Meaning.AGE) and not column.never_exceeds(cast.time)
    is_mass = heading.says(Meaning.WEIGHT) and not column.is_whole and column.least > _FEW_UNITS
    is_known = heading.is_covariate or heading.says(Meaning.CALENDAR) or is_patients_age or is_mass
    return column.is_label or is_known or _is_derived(cast, column)


def _is_derived(cast: Cast, column: Profile) -> bool:
    """Whether it only repeats what is used: the time in another unit, a difference, or the sums of a life table."""
    used = [one.values for one in cast.roles.values() if one.kind is column.kind]
    derived = [
        *used,
        *(1 - one for one in used),
        *(np.cumsum(one) for one in used),
        *(a + sign * b for a in used for b in used for sign in (1, -1) if a is not b),
    ]
    if any(np.allclose(column.values, one, rtol=1e-9, atol=0) for one in derived):
        return True
    return bool(column.heading.time_rank) and column.goes_with(cast.time.values)


def _could_be_status(cast: Cast, column: Profile) -> bool:
    if cast.has(Role.STATUS):  # then only if its own words contradict the one in use
        status = cast.roles[Role.STATUS]
        pairs = {(codes.code(a), codes.code(b)) for a, b in set(zip(column.glance, status.glance, strict=True))}
        running = {used for own, used in pairs if codes.fate(own) is Fate.RUNNING}
        failed = {used for own, used in pairs if codes.fate(own) is Fate.FAILED}
        return codes.are_self_evident(column.codes) and bool(running & failed) if column.kind is Kind.TEXT else False
    if not cast.is_open(Role.STATUS) or cast.has_survivors_column or cast.has_open_ends:
        return False
    if column.is_constant or column.is_label or column.numbers_rows or _is_derived(cast, column):
        return False
    if column.heading.is_covariate or column.heading.says(Meaning.CALENDAR):
        return codes.speak_of_fates(column.codes)
    if column.kind is Kind.TEXT or BLANK in column.codes:  # a date of failure that only some have is a status too
        return True
    return column.kind is Kind.NUMBER and (
        len(column.codes) == 2 or bool(np.all(np.isin(column.filled, range(-1, 10))))
    )


def _could_count(column: Profile) -> bool:
    if column.heading.mentions(Meaning.WEIGHT) and column.is_amount:
        return True
    if not column.is_whole or column.heading.mentions(Meaning.ENTRY) or not column.filled.any():
        return False
    least, most = column.filled.min(), column.filled.max()
    is_named = column.heading.mentions(COUNTING | Meaning.FAILED | Meaning.RUNNING | Meaning.REMOVED)
    return is_named or bool(least <= _FEW_UNITS or (least <= 10 * _FEW_UNITS and most >= 3 * least))


def _never_rises(column: Profile) -> bool:
    return len(column.filled) > 2 and not column.is_constant and bool(np.all(np.diff(column.filled) <= 0))


def _could_precede(cast: Cast, column: Profile) -> bool:
    if column.heading.mentions(Meaning.ENTRY) and column.is_amount and column.kind is cast.time.kind:
        return True
    is_settled = any(cast.is_stated(role) and not cast.has(role) for role in earlier.ROLES)
    return not is_settled and earlier.could_precede(column, cast)


def _further_counts(cast: Cast, suspects: list[Profile]) -> Iterator[str]:
    """A life table may count each mode of failure, or each reason for leaving, in a column of its own."""
    if cast.has(Role.SUSPENSIONS) and not cast.has(Role.AT_RISK, Role.STATUS, Role.SURVIVOR_TIMES):
        warned = suspects if cast.is_open(Role.COUNT) else []
        for column in cast.free(lambda one: _could_count(one) and not _is_harmless(cast, one) and one not in warned):
            yield (
                f"Column {column.name!r} was not used. If it counts further units, add it to the failures, or to "
                f"{cast.roles[Role.SUSPENSIONS].name!r} if they are survivors or failed in a mode that does not count."
            )


def _other_ends(cast: Cast) -> Iterator[str]:
    """The time in use may be the first of a pair, and the column that ends it unused."""
    time = cast.time
    if cast.has(*earlier.ROLES) or not cast.is_open(Role.START):
        return
    for column in cast.free(lambda one: time.never_exceeds(one) and not _is_harmless(cast, one)):
        if cast.has(Role.AT_RISK) and not earlier.are_adjoining(time, column):
            continue
        is_bound = np.any(column.values == time.values) or column.has_gaps or time.least == 0
        is_close = np.nanmedian(column.values) < (20 if is_bound else 5) * np.nanmedian(time.values)
        if column.kind is not Kind.DATE and (is_close or column.heading.mentions(Meaning.END | Meaning.UPPER)):
            yield (
                f"Column {column.name!r} was not used, and is never below {time.name!r}. If the lives end there, give "
                f"{cast.option(Role.TIME, column)}, and name {time.name!r} with --entry-column, --start-column or "
                "--last-ok-column."
            )
