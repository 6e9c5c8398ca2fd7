"""Lives given by the dates on which they began and ended."""

from collections.abc import Sequence

import numpy as np

from analytic import InvalidInput
from analytic.special import Floats
from validation.reading.cells.kinds import Kind
from validation.reading.column import listed
from validation.reading.roles.cast import Cast, Role
from validation.reading.roles.earlier import names_last_ok
from validation.reading.roles.profile import Profile
from validation.reading.vocabulary import Meaning


def has_pair(cast: Cast) -> bool:
    return bool(_ends(cast))


def _earliest(cast: Cast) -> Profile | None:
    """The column that starts the lives, if one is stated or comes before all others in most rows."""
    if Role.START in cast.roles:
        return cast.roles[Role.START]
    dated = _dated(cast)
    first = [one for one in dated if not one.has_gaps or one.heading.mentions(Meaning.START)]
    first = [one for one in first if all(other is one or one.mostly_before(other) for other in dated)]
    return first[0] if first else None


def _ends(cast: Cast) -> list[Profile]:
    """The columns that could end them. Dates of failure come first where the survivors' dates stand beside them."""
    start = _earliest(cast)
    later = [one for one in _dated(cast) if one is not start]
    if start is None:
        return later if len(later) > 1 else []
    later = [one for one in later if not any(_is_last_ok(one, end) for end in later)] or later
    failures = [one for one in later if one.heading.mentions(Meaning.FAILED) and one.has_gaps]
    return failures if len(later) == 2 and len(failures) == 1 else later


def _is_last_ok(column: Profile, end: Profile) -> bool:
    """A date last seen that never comes before the end is only the survivors'."""
    return names_last_ok(column.heading) and column.never_exceeds(end) and bool(np.any(column.values < end.values))


def choose_end(cast: Cast, numeric: Sequence[Profile]) -> Profile | None:
    """The time, if there are dates to span the lives. `numeric` are their rivals, whose headings are not plain."""
    start, ends = _earliest(cast), _ends(cast)
    if not ends or (
        numeric
        and not any(start and start.never_exceeds(end) for end in ends)
        and not all(one.is_serial for one in numeric)
    ):
        return None
    rivals = [one for one in numeric if not (one.is_serial or one.heading.is_covariate or one.is_time_of_day)]
    if start and len(ends) == 1 and len(rivals) < 2:
        spans = ends[0].values - start.values
        if not rivals or rivals[0].goes_with(spans):
            return (rivals or ends)[0]
        if _grows_with(rivals[0], spans):
            cast.warnings.append(
                f"Columns {listed([start, ends[0]])} were not used. If the life is the span between these dates, and "
                f"not {rivals[0].name!r}, give {_advice(cast, start, ends[0])}."
            )
            return rivals[0]
    dated = [one for one in [start, *ends] if one][:4]
    pairs = [(first, last) for first in dated for last in ends[:3] if first is not last and first.mostly_before(last)]
    readings = [f"for {first.name!r} to {last.name!r}, {_advice(cast, first, last)}" for first, last in pairs]
    readings += [f"for {one.name!r}, {cast.option(Role.TIME, one)}" for one in rivals[:3]]
    raise InvalidInput(
        f"Cannot tell which columns give the life ({listed([*rivals, *_dated(cast)])}). "
        f"Give, {'; '.join(readings) or 'for two dates, --start-column and --time-column'}."
    )


def find_start(cast: Cast) -> None:
    if not cast.has(Role.START):
        before = [one for one in _dated(cast) if one.mostly_before(cast.time)]
        before = [one for one in before if not names_last_ok(one.heading)]
        if not before or not cast.is_open(Role.START):
            raise no_start(cast.time)
        if len(before) > 1:
            raise InvalidInput(
                f"Several columns could start the lives ({listed(before)}): choose with --start-column. If another is "
                "the date from which failures were recorded, name it with --entry-column."
            )
        cast.roles[Role.START] = before[0]
    inspected = [one for one in _dated(cast) if _is_last_ok(one, cast.time)]
    cast.give(Role.LAST_OK, inspected, "the last inspection")
    if inspected and cast.roles.get(Role.LAST_OK) is inspected[0]:
        exact = cast.option(Role.SURVIVOR_TIMES if cast.time.has_gaps else "ignore_column", inspected[0])
        cast.warnings.append(
            f"Each failure is taken to lie between {inspected[0].name!r} and {cast.time.name!r}. If it came on the "
            f"latter date, give {exact}."
        )
    # A date of failure that only some units have, beside the date on which the others were last seen.
    others = [one for one in _dated(cast) if cast.roles[Role.START].mostly_before(one)]
    if cast.time.has_gaps and cast.time.heading.mentions(Meaning.FAILED) and cast.options.as_of is None:
        filling = [one for one in others if one.fills_gaps_of(cast.time)]
        cast.give(Role.SURVIVOR_TIMES, filling, "the date on which the survivors were last seen")


def _advice(cast: Cast, start: Profile, end: Profile) -> str:
    options = [cast.option(Role.START, start), cast.option(Role.TIME, end)]
    filling = [one for one in _dated(cast) if one is not start and one.fills_gaps_of(end)]
    return " ".join(options + [cast.option(Role.SURVIVOR_TIMES, one) for one in filling[:1]])


def no_start(column: Profile) -> InvalidInput:
    return InvalidInput(
        f"Column {column.name!r} holds dates, and a life needs two. Add a column with the date on which each unit "
        "started, and name it with --start-column."
    )


def _dated(cast: Cast) -> list[Profile]:
    return cast.free(lambda one: one.kind is Kind.DATE)


def _grows_with(column: Profile, spans: Floats) -> bool:
    """As hours of use do with days in service."""
    both = ~np.isnan(column.values + spans)
    mine, theirs = column.values[both], spans[both]
    return len(mine) > 3 and bool(np.corrcoef(mine, theirs)[0, 1] > 0.7)
