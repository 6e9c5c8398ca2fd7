"""Which codes of a status stand for left- or interval-censored failures."""

from collections.abc import Collection, Mapping, Sequence

from validation.reading.cells import codes
from validation.reading.cells.codes import INEXACT, Fate, code
from validation.reading.column import Column
from validation.reading.headings import read_heading
from validation.reading.options import flag
from validation.reading.vocabulary import Meaning

SURPYVAL = {"-1": Fate.LEFT_CENSORED, "2": Fate.INTERVAL_CENSORED}
_MOST_CODES = 200
_SIDES = frozenset(["right", "r", "rc", "exact", "e"])


def inexact_codes(
    column: Column, present: Sequence[str], told: Collection[str], legend: Mapping[str, Fate]
) -> tuple[dict[str, Fate], str | None]:
    """Also a warning, if a code that could be one is taken for a survivor's. `told` are the stated failure codes."""
    fates = codes.fates_in_company(present[:_MOST_CODES]) | {one: legend[one] for one in present if one in legend}
    found = {one: fate for one, fate in fates.items() if fate is not None and fate in INEXACT}
    if {"-1", "0"} <= set(present) and len(present) > 2 and "-1" not in legend:
        found |= _numbered(column, present, told)
    warning = None
    for one in [one for one, fate in found.items() if fate is Fate.LEFT_CENSORED and one not in legend]:
        if not _may_have_left(column, one, fates, told) or (one in told and len(told) > 1):
            continue
        failures = sorted(told or (other for other, fate in fates.items() if fate is Fate.FAILED))
        if not told:
            raise column.refuse(_row_of(column, one), _readings_of_left(one, failures))
        del found[one]
        if one not in told:
            warning = (
                f"In column {column.name!r}, {one!r} is taken for a unit that left while still running. If it is "
                f"left-censored, give {flag('failure_code', ','.join([*failures, one]))}."
            )
    return found, warning


def _numbered(column: Column, present: Sequence[str], told: Collection[str]) -> dict[str, Fate]:
    """-1 is left censoring where 0 is a failure, as in SurPyval. Elsewhere it may as well stand for `unknown`."""
    if "0" in told and set(told) <= {"0", *SURPYVAL} and set(present) <= {"0", "1", *SURPYVAL}:
        return {one: fate for one, fate in SURPYVAL.items() if one in present}
    if "-1" in told:
        return {"-1": Fate.LEFT_CENSORED} if len(told) > 1 else {}
    raise column.refuse(
        _row_of(column, "-1"),
        "the status -1 may mean left-censored. If so, give --failure-code with the code of a failure and -1, as in "
        "--failure-code 0,-1 for SurPyval's coding. If it means something else, write it another way.",
    )


def _may_have_left(column: Column, one: str, fates: Mapping[str, Fate | None], told: Collection[str]) -> bool:
    """A patient who left is a survivor, a customer who left is an event, and L may be `lost`."""
    if one == "lc" or len(read_heading(one).words) != 1 or read_heading(column.name).mentions(Meaning.CENSORING):
        return False
    if Fate.INTERVAL_CENSORED in fates.values() or any(_SIDES & read_heading(other).words for other in fates):
        return False
    has_jargon = any(other == "s" or other.startswith(("cens", "susp")) for other in fates)
    return not (has_jargon and Fate.FAILED in fates.values() and set(told) != {one})


def _readings_of_left(one: str, failures: list[str]) -> str:
    if not failures:
        return (
            f"the status {one!r} may be the event itself: then give {flag('failure_code', one)}. If the unit failed at "
            "some time before, write left-censored."
        )
    return (
        f"the status {one!r} can be read in two ways. If the unit is left-censored, and failed at some time before, "
        f"give {flag('failure_code', ','.join([*failures, one]))}; if it left while still running, "
        f"{flag('failure_code', ','.join(failures))}."
    )


def _row_of(column: Column, wanted: str) -> int:
    return next(row for row, cell in enumerate(column.cells) if code(cell) == wanted)
