"""What the code in a status cell says, where it says anything."""

import re
from collections.abc import Collection
from enum import Enum, auto

from validation.reading import vocabulary
from validation.reading.column import MISSING
from validation.reading.headings import fold, read_heading
from validation.reading.vocabulary import Meaning

BLANK = "blank"
TRUE, FALSE = (frozenset(fold(words).split()) for words in (vocabulary.TRUE, vocabulary.FALSE))
_FAILED, _RUNNING, NOTHING_WORDS = (
    frozenset(map(fold, cells.split(",")))
    for cells in (vocabulary.FAILED_CELLS, vocabulary.RUNNING_CELLS, vocabulary.NOTHING_CELLS)
)


class Fate(Enum):
    FAILED = auto()
    RUNNING = auto()
    LEFT_CENSORED = auto()
    INTERVAL_CENSORED = auto()


INEXACT = (Fate.LEFT_CENSORED, Fate.INTERVAL_CENSORED)
_INITIALS = {
    "e": Fate.FAILED,
    **dict.fromkeys(["l", "lc"], Fate.LEFT_CENSORED),
    **dict.fromkeys(["i", "ic"], Fate.INTERVAL_CENSORED),
}
_SIGNS = {
    **dict.fromkeys(["=", BLANK], Fate.FAILED),
    **dict.fromkeys(["<", "<=", "≤"], Fate.LEFT_CENSORED),
    **dict.fromkeys([">", ">=", "≥", "+"], Fate.RUNNING),
}


def code(cell: str) -> str:
    """One spelling for 1, 1.0 and `1 `, and for every way of leaving a cell empty."""
    text = re.sub(r"^(-?\d+)[.,]0*$", r"\1", fold(cell))
    return BLANK if text in MISSING and text not in ("none", "*") else text


def fate(one: str) -> Fate | None:
    bare = re.sub(r"^(?:(?:units?|items?|still|noch|encore|sigue|aun|ainda) )+", "", one)
    if bare in _FAILED or bare in _RUNNING:
        return Fate.FAILED if bare in _FAILED else Fate.RUNNING
    if any(map(str.isdigit, one)):
        return None
    words, running = read_heading(one), Meaning.RUNNING | Meaning.REMOVED | Meaning.CENSORING
    units = Meaning.THINGS
    if words.says(Meaning.LOWER, beside=running | Meaning.FAILED):
        return Fate.LEFT_CENSORED
    if words.mentions(Meaning.FAILED) and words.mentions(Meaning.INSPECTION) and words.words & {"before", "between"}:
        return Fate.LEFT_CENSORED if "before" in words.words else Fate.INTERVAL_CENSORED
    if words.says(Meaning.INTERVAL, beside=running | Meaning.FAILED) and "interval" in one:
        return Fate.INTERVAL_CENSORED
    if words.mentions(Meaning.NOT):
        return Fate.RUNNING if words.says(Meaning.FAILED, beside=Meaning.NOT) else None
    if words.says(running, beside=Meaning.UPPER | units) and not words.mentions(Meaning.FAILED):
        return Fate.RUNNING
    return Fate.FAILED if words.says(Meaning.FAILED, beside=units) and not words.mentions(running) else None


def fates_in_company(codes: Collection[str]) -> dict[str, Fate | None]:
    """Signs and some initials have a meaning only where all the other codes have one."""
    if are_signs(codes):
        return {one: _SIGNS[one] for one in codes}
    fates = {one: fate(one) for one in codes}
    filled = [one for one in codes if one != BLANK]
    if (
        len(filled) > 1
        and set(filled) & (set(_INITIALS) - {"e"})
        and all(fates[one] or one in _INITIALS for one in filled)
    ):
        fates |= {one: _INITIALS[one] for one in filled if one in _INITIALS}
    return fates


def are_signs(codes: Collection[str]) -> bool:
    """`<` beside a time says what it would before it."""
    return set(codes) <= set(_SIGNS) and any(_SIGNS[one] is Fate.LEFT_CENSORED for one in codes)


def with_fate(codes: Collection[str], wanted: Fate | None) -> list[str]:
    return [one for one in codes if fate(one) is wanted]


def are_yes_or_no(codes: Collection[str]) -> bool:
    return bool(codes) and set(codes) <= TRUE | FALSE


def are_flags(codes: Collection[str]) -> bool:
    """Yes and no, or one of the pairs of numbers that stand for them."""
    return are_yes_or_no(codes) or set(codes) in ({"1", "2"}, {"-1", "1"})


def are_self_evident(codes: Collection[str]) -> bool:
    """Words that need no heading: some for failures, some for survivors, and no others."""
    fates = set(fates_in_company(codes).values())
    has_failures = Fate.FAILED in fates or any(  # `left` and `right` alone may be two sides
        fate(one) is Fate.INTERVAL_CENSORED or (fate(one) is Fate.LEFT_CENSORED and len(read_heading(one).words) > 1)
        for one in codes
    )
    return None not in fates and has_failures and len(fates) > 1


def speak_of_fates(codes: Collection[str]) -> bool:
    """Whether they are flags, or words for a unit's fate. A letter, `ok` or `left` alone may mean anything."""
    filled = [one for one in codes if one != BLANK]
    telling = [one for one in filled if len(one) > 2 or not one.isascii()]
    return (
        are_flags(filled)
        or are_self_evident(filled)
        or (bool(filled) and set(filled) <= {"f", "s", "c", "ok"})
        or any(fate(one) in (Fate.FAILED, Fate.RUNNING) for one in telling if one not in _LOOSE)
    )


_LOOSE = frozenset(["right", "active", "pass", "passed", "operating", "fracture", "fractured", "ruptured", "lost"])
