"""Which column says who failed."""

from collections.abc import Sequence

from analytic import InvalidInput
from validation.reading.cells import codes
from validation.reading.cells.codes import BLANK, Fate
from validation.reading.cells.kinds import Kind
from validation.reading.column import listed
from validation.reading.headings import Heading
from validation.reading.roles.cast import Cast, Role
from validation.reading.roles.profile import Profile
from validation.reading.status import failure_code_advice, names_modes, parse_status
from validation.reading.vocabulary import Meaning

_TELLING = Meaning.FAILED | Meaning.RUNNING | Meaning.STATUS | Meaning.CENSORING | Meaning.STATE
_BESIDE = Meaning.NOT | Meaning.KIND | Meaning.OUTCOME | Meaning.UPPER | Meaning.LABEL


def names_status(heading: Heading) -> bool:
    return heading.words == {"run", "out"} or (
        heading.says(_TELLING, beside=_BESIDE)
        and not (heading.time_rank or names_modes(heading) or heading.mentions(Meaning.COUNT) or "id" in heading.words)
    )


def is_plain_status(column: Profile) -> bool:
    return _is_self_evident(column) or (names_status(column.heading) and codes.speak_of_fates(column.codes))


def find_status(cast: Cast) -> None:
    if not cast.is_open(Role.STATUS) or (_is_life_table(cast) and cast.failure_code is None):
        return
    found = cast.free(lambda one: names_status(one.heading) and _could_hold_codes(one))
    if len(found) > 1:
        found = [one for one in found if codes.speak_of_fates(one.codes)] or found
    evident = cast.free(_is_self_evident)
    if not any(codes.speak_of_fates(one.codes) for one in found):
        found = evident or found or cast.free(_marks_survivors_among_modes)
    found = _without_copies(found)
    if cast.failure_code is not None:
        found = _holding_code(cast, found)
    cast.give(Role.STATUS, found, "the status")


def refuse_possible_status(cast: Cast) -> None:
    """With no status every row is a failure, which a column of flags or of fates plainly puts in doubt."""
    if not cast.is_open(Role.STATUS) or _is_life_table(cast) or cast.has_open_ends:
        return
    suspects = sorted(cast.free(_is_flag), key=lambda one: not one.heading.mentions(_TELLING | Meaning.OUTCOME))
    if not suspects:
        return
    column, *others = suspects
    too = f", and so may {listed(others)}" if others else ""
    advice = [f"Give {cast.option(Role.STATUS, column)} and {failure_code_advice(column.codes)}."]
    if column.is_whole and column.heading.mentions(Meaning.FAILED):
        advice.append(f"If it counts the failures in each row, give {cast.option(Role.COUNT, column)}.")
    elif column.is_whole:
        advice.append(
            f"If it counts survivors taken off at each failure, give {cast.option(Role.SUSPENSIONS, column)}."
        )
    advice.append("If every row is a failure, give --status-column none.")
    raise InvalidInput(f"Column {column.name!r} may say which units failed{too}. {' '.join(advice)}")


def _is_flag(column: Profile) -> bool:
    filled, heading = column.codes - {BLANK}, column.heading
    if column.kind is Kind.DATE or (len(column.cells) < 3 and column.is_label):
        return False
    has_survivors = column.codes - set(codes.with_fate(filled, Fate.FAILED))
    return bool(has_survivors) and len(filled) < 12 and not heading.is_covariate and codes.speak_of_fates(filled)


def _is_self_evident(column: Profile) -> bool:
    """F and S may as well be two shifts or two suppliers."""
    are_initials = max(map(len, column.codes)) == 1
    return codes.are_self_evident(column.codes) and not (are_initials and column.heading.is_covariate)


def _is_life_table(cast: Cast) -> bool:
    count = cast.roles.get(Role.COUNT)
    counts_failures = count is not None and count.heading.mentions(Meaning.FAILED)
    return (cast.has_survivors_column or counts_failures) and not cast.free(is_plain_status)


def _could_hold_codes(column: Profile) -> bool:
    """Not the dates of failure, nor the survivors' times."""
    if column.kind is Kind.EMPTY:
        return not column.heading.mentions(Meaning.PLURAL | Meaning.RUNNING)
    if column.kind is Kind.NUMBER and column.heading.mentions(Meaning.PLURAL):
        return column.heading.mentions(Meaning.FAILED) and len(column.codes) <= 12  # `suspensions` may be removals
    return column.kind is Kind.TEXT or (column.kind is Kind.NUMBER and len(column.codes) <= 12)


def _marks_survivors_among_modes(column: Profile) -> bool:
    unfailed = codes.with_fate(column.codes, Fate.RUNNING) or column.codes & codes.NOTHING_WORDS
    return names_modes(column.heading) and bool(unfailed)


def _without_copies(found: Sequence[Profile]) -> list[Profile]:
    """Columns such as `failed` and `censored`, or a flag and its words, are one status if they agree."""
    if len(found) < 2:
        return list(found)
    readable = {}
    for column in found:
        try:
            readable[column] = parse_status(column, None).failed.tobytes()
        except InvalidInput:
            if len(set(zip(column.cells, *(one.cells for one in found), strict=True))) > 2:
                return list(found)
    return [next(iter(readable))] if len(set(readable.values())) == 1 else list(found)


def _holding_code(cast: Cast, found: list[Profile]) -> list[Profile]:
    """The code points to its column. One that holds modes goes with the status, and does not replace it."""
    code = cast.failure_code or ""
    wanted = {codes.code(one) for one in [code, *code.split(",")]}
    holding = cast.free(lambda one: one.codes & wanted and not one.is_label)
    if any(one in holding for one in found):
        return [one for one in found if one in holding]
    likely = [one for one in holding if names_modes(one.heading) or one.kind is Kind.TEXT]
    if len(found) == len(likely) == 1 and not codes.are_yes_or_no(wanted):
        cast.mode = likely[0]
    return found or likely or cast.free(lambda one: codes.speak_of_fates(one.codes)) or holding
