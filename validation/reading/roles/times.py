"""Which column holds the time: by its heading, as the later of two dates, or as the only one left."""

from collections.abc import Sequence

import numpy as np

from analytic import InvalidInput
from validation.reading.cells import codes
from validation.reading.cells.kinds import WITH_UNIT, Kind
from validation.reading.cells.numbers import looks_numeric
from validation.reading.column import listed
from validation.reading.headings import EITHER_FATE, TIMELIKE
from validation.reading.roles import date_pairs, earlier, survivors
from validation.reading.roles.cast import Cast, Role
from validation.reading.roles.profile import Profile
from validation.reading.vocabulary import Meaning

_COUNTING = survivors.COUNTING | Meaning.AT_RISK
_OTHER_ROLES = _COUNTING | EITHER_FATE | Meaning.STATUS | Meaning.STATE | Meaning.OUTCOME | Meaning.MODE
_SURVIVAL_TIMES = frozenset(["time", "futime", "survival", "survtime", "stime", "aval", "t"])
_LIFE = Meaning.TIME | Meaning.TIME_UNIT
_MANY = 20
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
    found = _candidates(cast, headed)
    if end := date_pairs.choose_end(cast, found):
        return end
    found = found or _last_resort(cast)
    if len(found) == 1:
        return _doubting_rivals(cast, found[0])
    raise _cannot_tell(cast, found)


def _candidates(cast: Cast, headed: list[Profile]) -> list[Profile]:
    """Where no heading is plain, or several are."""
    exits = cast.free(lambda one: one.is_amount and earlier.is_end(cast, one))
    if any(_rank(one) >= _PLAIN for one in headed):
        return [one for one in exits if one in headed] or headed
    # A `month` or an `Alter` is no likelier to be the life than a column under an unknown heading.
    lives = [one for one in headed if one.heading.mentions(_LIFE) or "age" in one.heading.words]
    if found := exits or survivors.failure_lists(cast):
        return found
    if any(one.heading.mentions(_LIFE) for one in lives):
        return lives
    if lives:
        return headed
    found = cast.free(lambda one: one in headed or _could_be_time(one))
    found = [one for one in found if not one.heading.says(Meaning.ENTRY, beside=TIMELIKE)] or found
    if cast.table.has_header:
        found = [one for one in found if not codes.are_flags(one.codes - {codes.BLANK})] or found
    # Ranges, times of day and amounts with a unit are more often sizes, stamps and ratings.
    bare = [one for one in found if looks_numeric(next(filter(None, one.glance), ""))]
    is_doubtful = any(one.heading.is_covariate or one.is_serial for one in bare)
    return (
        [
            one
            for one in found
            if one in bare or (is_doubtful and one.kind is Kind.DURATION and not one.heading.mentions(Meaning.START))
        ]
        if bare
        else found
    )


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
    found = [one for one in valued if not one.is_time_of_day] or valued
    if not found and not cast.free(_could_be_time) and not date_pairs.has_pair(cast):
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


def _could_be_time(column: Profile) -> bool:
    heading = column.heading
    if column.kind not in (Kind.NUMBER, Kind.DURATION) or column.is_index or heading.mentions(Meaning.LABEL):
        return False
    is_numbering = column.is_label and (
        not column.name.strip() or heading.mentions(Meaning.NUMBER) or heading.symbol in ("i", "j")
    )
    is_counting = heading.mentions(Meaning.COUNT) or (
        heading.mentions(Meaning.NUMBER) and heading.mentions(Meaning.THINGS | Meaning.STATE)
    )
    if is_numbering or is_counting or _is_calendar(column) or (heading.symbol == "r" and column.is_whole):
        return False
    if heading.says(Meaning.OUTCOME | Meaning.STATUS | Meaning.STATE | Meaning.MODE) and column.is_whole:
        return bool(column.filled.max(initial=0) > 9)
    # `N` may be a number of cycles, and `failure` a time, if the values are unlike counts.
    has_other_role = heading.says(_OTHER_ROLES, beside=Meaning.UPPER | Meaning.CUMULATIVE | Meaning.NOT)
    is_tally = heading.mentions(Meaning.AT_RISK | Meaning.RUNNING | Meaning.CUMULATIVE) or (
        column.is_whole and not column.least > _MANY
    )
    return not (has_other_role and is_tally) or (heading.words == {"failure"} and not codes.are_flags(column.codes))


def _lists_failures(column: Profile) -> bool:
    return column.is_amount and column.heading.says(Meaning.FAILED) and not column.is_zero_or_one


def _last_resort(cast: Cast) -> list[Profile]:
    """Numbers with a unit that is not known, a list headed `failures`, or a lone column under any heading."""
    amounts = cast.free(
        lambda one: (
            one.is_amount
            and not (
                one.is_serial or one.is_zero_or_one or one.heading.mentions(Meaning.COUNT) or "id" in one.heading.words
            )
        )
    )
    indexes = [one for one in amounts if one.is_index and cast.free(_lists_failures)]
    return cast.free(_repeats_a_unit) or cast.free(_lists_failures) + indexes or (amounts if len(amounts) == 1 else [])


def _repeats_a_unit(column: Profile) -> bool:
    splits = [WITH_UNIT.fullmatch(cell) for cell in column.glance]
    units = {split[2] if split and looks_numeric(split[1]) else None for split in splits}
    return len(units) == 1 and None not in units and len(column.codes) > 2


def _doubting_rivals(cast: Cast, time: Profile) -> Profile:
    cast.rivals = [one for one in cast.free() if one is not time and _is_rival(one, time)]
    return time


def _is_rival(column: Profile, time: Profile) -> bool:
    heading, is_plain = column.heading, _rank(time) >= _PLAIN
    if (is_plain and heading.is_covariate) or heading.mentions(Meaning.ENTRY | Meaning.START):
        return False
    is_named_label = column.is_label and (is_plain or column.is_serial or not heading.words & {"obs", "sample", "item"})
    if column.is_constant or is_named_label or (heading.time_rank and column.goes_with(time.values)):
        return False
    if column.kind is Kind.DATE:
        return time.is_serial and not is_plain
    if column.kind is Kind.TEXT:  # times in a notation that is not understood
        return not (is_plain or heading.is_covariate) and all(
            any(map(str.isdigit, one)) for one in column.codes - {codes.BLANK}
        )
    if not column.is_amount or codes.are_flags(column.codes) or (is_plain and column.is_time_of_day):
        return False
    if is_plain:
        is_age_of_a_machine = heading.mentions(Meaning.AGE) and not time.heading.mentions(Meaning.TIME)
        is_probability = bool(np.all(column.filled <= 1))  # as `survival` is in what R prints
        return (_rank(column) >= _PLAIN and not is_probability) or is_age_of_a_machine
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
    sized = [one for one in found if len(one.filled)][:20]

    def lateness(column: Profile) -> tuple[int, bool, int]:
        before = [one for one in sized if one.never_exceeds(column) and survivors.looks_like_times(column, one)]
        return len(before), column.least > _MANY, -column.number

    return UnclearTime(problem, max(sized, key=lateness, default=None))
