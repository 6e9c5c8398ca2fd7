"""Which column counts the units in each row."""

import numpy as np

from analytic import InvalidInput
from validation.reading.cells.kinds import Kind
from validation.reading.column import listed
from validation.reading.roles.cast import Cast, Role
from validation.reading.roles.life_tables import counts_failures
from validation.reading.roles.profile import Profile
from validation.reading.roles.survivors import COUNTING, names_survivors
from validation.reading.vocabulary import Meaning


def find_count(cast: Cast) -> None:
    if not cast.is_open(Role.COUNT):
        return
    found = cast.free(lambda one: _names_count(one) or (counts_failures(one) and _counts_every_row(one)))
    found = [one for one in found if one.heading.says(COUNTING, beside=Meaning.FAILED | Meaning.STATE)] or found
    if len(found) == 2 and cast.has(Role.SURVIVOR_TIMES) and cast.is_open(Role.SUSPENSIONS):
        is_failures_first = cast.time.number < cast.roles[Role.SURVIVOR_TIMES].number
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


def _names_count(column: Profile) -> bool:
    heading = column.heading
    if heading.time_rank or heading.is_covariate or heading.mentions(Meaning.CUMULATIVE | Meaning.AT_RISK):
        return False
    if names_survivors(heading) or heading.mentions(Meaning.FAILED) or column.kind not in (Kind.NUMBER, Kind.EMPTY):
        return False
    return heading.mentions(Meaning.COUNT) or (
        heading.mentions(Meaning.NUMBER) and heading.mentions(Meaning.THINGS | Meaning.STATE)
    )


def _counts_every_row(column: Profile) -> bool:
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
