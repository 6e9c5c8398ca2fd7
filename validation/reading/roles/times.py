"""Which column holds the time: by its heading, as the later of two dates, or as the only one left."""

from collections.abc import Sequence

import numpy as np

from analytic import InvalidInput
from analytic.special import Floats
from validation.reading import codes
from validation.reading.cells import WITH_UNIT, Kind
from validation.reading.column import listed
from validation.reading.headings import EITHER_FATE, TIMELIKE
from validation.reading.roles import date_pairs, earlier
from validation.reading.roles.cast import Cast, Role
from validation.reading.roles.profile import Profile
from validation.reading.vocabulary import Meaning

_COUNTING = Meaning.COUNT | Meaning.NUMBER | Meaning.THINGS | Meaning.AT_RISK
_OTHER_ROLES = _COUNTING | EITHER_FATE | Meaning.STATUS | Meaning.STATE | Meaning.OUTCOME | Meaning.MODE
_SURVIVAL_TIMES = frozenset(["time", "futime", "survival", "survtime", "stime", "aval", "t"])
_PLAIN = 2
"""From this rank on, a heading names a life and nothing else."""


class UnclearTime(InvalidInput):
    def __init__(self, problem: str, likeliest: Profile | None) -> None:
        super().__init__(problem)
        self.likeliest = likeliest


def find_time(cast: Cast) -> None:
    if not cast.has(Role.TIME):
        cast.roles[Role.TIME] = _choose(cast)
    if cast.time.kind is Kind.DATE:
        date_pairs.find_start(cast)


def _choose(cast: Cast) -> Profile:
    if len(cast.columns) == 1 and cast.free():
        return cast.free()[0]
    if later := _after_stated(cast):
        return later
    headed = _best_headed(cast)
    if len(headed) == 1 and _rank(headed[0]) >= _PLAIN:
        return _doubting_rivals(cast, headed[0])
    unheaded = cast.free(_could_be_time)
    exits = cast.free(lambda one: one.is_amount and earlier.is_end(cast, one))
    is_weak = all(_rank(one) < _PLAIN for one in headed)
    found = (exits if is_weak else [one for one in exits if one in headed]) or headed or _without_flags(cast, unheaded)
    if ends := date_pairs.ends(cast):
        return _between_dates(cast, ends, found)
    found = found or _last_resort(cast)
    if len(found) == 1:
        return _doubting_rivals(cast, found[0])
    raise _cannot_tell(cast, found)


def _after_stated(cast: Cast) -> Profile | None:
    """Given a start, an entry or a last inspection, the time is what follows it."""
    stated = [cast.roles[role] for role in (Role.START, Role.ENTRY, Role.LAST_OK) if role in cast.roles]
    later = cast.free(lambda one: stated and not one.is_label and all(each.never_exceeds(one) for each in stated))
    ends = [one for one in later if one.heading.mentions(Meaning.END | Meaning.UPPER) or one.kind is Kind.DATE]
    return ends[0] if len(ends) == 1 else None


def _rank(column: Profile) -> int:
    """A heading that also names another role, as `Last inspection (h)` does, names the time least."""
    heading = column.heading
    if column.kind is Kind.DATE or not heading.time_rank or _is_calendar(column):
        return 0
    if column.is_zero_or_one and (heading.mentions(_OTHER_ROLES) or heading.time_rank < _PLAIN):
        return 0
    if heading.mentions(Meaning.AT_RISK) and heading.mentions(Meaning.NUMBER):
        return 0
    return 1 if earlier.names_last_ok(heading) else heading.time_rank


def _is_calendar(column: Profile) -> bool:
    values = column.filled
    return column.heading.time_rank == 1 and bool(len(values)) and bool(np.all((values >= 1900) & (values <= 2100)))


def _best_headed(cast: Cast) -> list[Profile]:
    headed = cast.free(_rank)
    valued = [one for one in headed if one.kind in (Kind.NUMBER, Kind.DURATION)]
    # A time of day in a log is no life.
    found = [one for one in valued if not _is_time_of_day(one)] or valued
    if not found and not cast.free(_could_be_time) and not date_pairs.ends(cast):
        found = headed
    if len(found) > 1 and any(one.heading.mentions(Meaning.RUNNING | Meaning.CENSORING) for one in found):
        found = [one for one in found if one.heading.mentions(Meaning.FAILED)] or found
    best = max(map(_rank, found), default=0)
    ages = [one for one in found if "age" in one.heading.words and not one.heading.is_covariate and _rank(one) < best]
    found = [one for one in found if _rank(one) == best]
    if len(found) == 1 and len(found[0].heading.words) == 1 and not found[0].heading.words & _SURVIVAL_TIMES:
        found += ages  # to an engineer, that is a life as well
    if len(found) > 1:
        found = [one for one in found if not one.heading.mentions(Meaning.LOWER)] or found
    if len(found) == 1 and found[0].heading.mentions(Meaning.RUNNING | Meaning.CENSORING):
        return cast.free(_lists_failures)[:1] or found
    return found


def _is_time_of_day(column: Profile) -> bool:
    return column.kind is Kind.DURATION and bool(np.all(column.filled < 86400))


def _could_be_time(column: Profile) -> bool:
    heading = column.heading
    if column.kind not in (Kind.NUMBER, Kind.DURATION) or column.is_index or heading.mentions(Meaning.LABEL):
        return False
    is_numbering = column.is_label and (
        not column.name.strip() or heading.mentions(Meaning.NUMBER) or heading.symbol in ("i", "j")
    )
    has_other_role = heading.says(_OTHER_ROLES, beside=Meaning.UPPER | Meaning.CUMULATIVE | Meaning.NOT) or (
        heading.mentions(Meaning.COUNT) or (heading.symbol == "r" and column.is_whole)
    )
    return not (is_numbering or has_other_role or _is_calendar(column))


def _without_flags(cast: Cast, found: Sequence[Profile]) -> list[Profile]:
    found = [one for one in found if not one.heading.says(Meaning.ENTRY, beside=TIMELIKE)] or list(found)
    unflagged = [one for one in found if not codes.are_flags(one.codes - {codes.BLANK})]
    return (unflagged or found) if cast.table.has_header else found


def _lists_failures(column: Profile) -> bool:
    return column.is_amount and column.heading.says(Meaning.FAILED) and not column.is_zero_or_one


def _last_resort(cast: Cast) -> list[Profile]:
    """Numbers with a unit that is not known, a list headed `failures`, the index of a data frame, or a lone column such as `N`, a fatigue test's cycles."""
    amounts = cast.free(lambda one: one.is_amount and not one.is_label and not one.is_zero_or_one)
    with_units = cast.free(
        lambda one: (
            len({found and found[2] for found in map(WITH_UNIT.fullmatch, one.glance)} - {None}) == 1
            and all(cell[:1].isdigit() for cell in one.glance)
        )
    )
    return with_units or cast.free(_lists_failures) or [one for one in amounts if len(amounts) == 1]


def _between_dates(cast: Cast, ends: Sequence[Profile], numeric: Sequence[Profile]) -> Profile:
    """There are dates to take the lives from, and perhaps a column of numbers whose heading is not plain."""
    start = date_pairs.earliest(cast)
    rivals = [one for one in numeric if not (one.is_serial or one.heading.is_covariate or _is_time_of_day(one))]
    if len(ends) == 1 and start:
        spans = ends[0].values - start.values
        if len(rivals) == 1 and rivals[0].goes_with(spans):
            return rivals[0]
        if not rivals:
            return ends[0]
        if len(rivals) == 1 and _grows_with(rivals[0], spans):
            cast.warnings.append(
                f"Columns {listed([start, ends[0]])} were not used. If the life is the span between these dates, and "
                f"not {rivals[0].name!r}, give {date_pairs.advice(cast, start, ends[0])}."
            )
            return rivals[0]
    readings = [
        f"for the span from {start.name!r} to {one.name!r}, {date_pairs.advice(cast, start, one)}"
        for one in ends[:3]
        if start
    ]
    readings += [f"for {one.name!r}, {cast.option(Role.TIME, one)}" for one in rivals[:3]]
    raise InvalidInput(
        f"Cannot tell which columns give the life ({listed([*rivals, *cast.free(lambda one: one.kind is Kind.DATE)])}). "
        f"Give {'; '.join(readings) or '--start-column and --time-column'}."
    )


def _grows_with(column: Profile, spans: Floats) -> bool:
    """As hours of use do with days in service."""
    both = ~np.isnan(column.values + spans)
    mine, theirs = column.values[both], spans[both]
    return len(mine) > 3 and np.ptp(mine) > 0 < np.ptp(theirs) and bool(np.corrcoef(mine, theirs)[0, 1] > 0.7)


def _doubting_rivals(cast: Cast, time: Profile) -> Profile:
    cast.rivals = [one for one in cast.free() if one is not time and _is_rival(one, time)]
    return time


def _is_rival(column: Profile, time: Profile) -> bool:
    heading, is_plain = column.heading, _rank(time) >= _PLAIN
    if (
        heading.is_covariate
        or heading.mentions(Meaning.ENTRY | Meaning.START)
        or column.is_constant
        or column.is_label
        or column.goes_with(time.values)
    ):
        return False
    if column.kind is Kind.DATE:
        return time.is_serial and not is_plain
    if column.kind is Kind.TEXT:  # times in a notation that is not understood
        return not is_plain and all(any(map(str.isdigit, one)) for one in column.codes - {codes.BLANK})
    if not column.is_amount or codes.are_flags(column.codes) or (is_plain and _is_time_of_day(column)):
        return False
    if is_plain:
        is_age_of_a_machine = heading.mentions(Meaning.AGE) and not time.heading.mentions(Meaning.TIME)
        return _rank(column) >= _PLAIN or is_age_of_a_machine
    return column.is_index or _could_be_time(column) or heading.mentions(Meaning.LABEL)


def _cannot_tell(cast: Cast, found: Sequence[Profile]) -> InvalidInput:
    if dated := cast.free(lambda one: one.kind is Kind.DATE and not found):
        return date_pairs.no_start(dated[0])
    if not cast.table.has_header:
        problem = (
            f"The file has {len(cast.columns)} columns and no header. Add one (time,event), or number the columns "
            "with --time-column, --status-column and --failure-code. If the commas are decimal marks, give "
            "--decimal comma."
        )
    else:
        problem = f"Cannot tell which column is the time ({listed(found or cast.columns)}): name it with --time-column."
    sized = [one for one in found if len(one.filled)]
    return UnclearTime(
        problem,
        max(
            sized,
            key=lambda one: (sum(other.never_exceeds(one) for other in sized[:20]), float(np.median(one.filled))),
            default=None,
        ),
    )
