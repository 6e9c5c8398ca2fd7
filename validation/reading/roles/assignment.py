"""Give the roles, in an order in which each step can rely on the ones before."""

from contextlib import suppress

from analytic import InvalidInput
from validation.reading.cells.codes import BLANK
from validation.reading.cells.kinds import Kind
from validation.reading.inexact_codes import SURPYVAL
from validation.reading.layout.table import Table
from validation.reading.options import ReadOptions
from validation.reading.roles import counts, doubts, earlier, life_tables, qualifiers, statuses, survivors, times
from validation.reading.roles.cast import Cast, Role
from validation.reading.roles.profile import Profile

_SURPYVAL = {"x": Role.TIME, "xr": Role.TIME, "xl": Role.LAST_OK, "c": Role.STATUS, "n": Role.COUNT, "tl": Role.ENTRY}
_TEXTBOOK_RISK_TABLE = {"x": Role.TIME, "r": Role.AT_RISK, "d": Role.COUNT}
_LIFELINES = {"t": Role.TIME, "e": Role.STATUS}
_STATA = {"_t": Role.TIME, "_d": Role.STATUS, "_t0": Role.ENTRY}


def assign(table: Table, options: ReadOptions) -> Cast:
    cast = Cast(table, options)
    _follow_conventions(cast)
    try:
        times.find_time(cast)
    except times.UnclearTime as unclear:
        raise InvalidInput(f"{unclear}{_next_questions(cast, unclear.likeliest)}") from None
    _find_the_rest(cast)
    return cast


def _find_the_rest(cast: Cast) -> None:
    qualifiers.find_qualifiers(cast)
    survivors.find_survivor_times(cast)
    life_tables.find_life_table(cast)
    statuses.find_status(cast)
    counts.find_count(cast)
    earlier.find_earlier_time(cast)
    statuses.refuse_possible_status(cast)
    life_tables.refuse_possible_survivors(cast)


def _next_questions(cast: Cast, time: Profile | None) -> str:
    """Whoever names the time may not have finished, so say now what would be asked next."""
    if time is None:
        return ""
    cast.roles[Role.TIME] = time
    with suppress(InvalidInput):
        _find_the_rest(cast)
    further = doubts.further_roles(cast)
    return further and f" If it is {time.name!r}, the others may have roles too. {further}"


def _follow_conventions(cast: Cast) -> None:
    """Letters that mean nothing alone, and are plain in each other's company."""
    by_name = {one.name.casefold(): one for one in cast.columns}
    names = set(by_name)
    if {"x", "xr"} & names and {"n", "tl", "tr", "xl"} & names and ("c" in names or names <= {*_SURPYVAL, "tr"}):
        is_numbered = "c" in names and by_name["c"].kind is Kind.NUMBER  # `reliability` has these letters, with F and C
        convention, failure_code = _SURPYVAL, "0" if is_numbered else None
        if "tr" in names and by_name["tr"] in cast.free() and by_name["tr"].codes - {"inf", BLANK}:
            raise InvalidInput(
                "Column 'tr' holds right truncation: units that outlive it were never recorded. That cannot be "
                "fitted here, and leaving it out would shorten the lives. Fit such data with SurPyval."
            )
    elif {"_t", "_d"} <= names:
        convention, failure_code = _STATA, "1"
    elif (
        {"T", "E"} <= {one.name for one in cast.columns}
        and by_name["e"].is_zero_or_one
        and not cast.free(statuses.is_plain_status)
    ):
        convention, failure_code = _LIFELINES, "1"
    elif set(_TEXTBOOK_RISK_TABLE) <= names:
        convention, failure_code = _TEXTBOOK_RISK_TABLE, None
    else:
        return
    for name, role in convention.items():
        if by_name.get(name) in cast.free() and cast.is_open(role):
            cast.roles[role] = by_name[name]
            if role is Role.STATUS and cast.failure_code is None:
                cast.failure_code = failure_code
            if role is Role.STATUS and failure_code == cast.failure_code == "0":
                cast.convention = SURPYVAL
