"""Which rows are failures. A flipped flag is the worst fault a reader can have, so nothing is guessed."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from analytic import InvalidInput
from validation.reading.cells import codes
from validation.reading.cells.codes import BLANK, FALSE, TRUE, Fate, code, fate, with_fate
from validation.reading.column import UNCALCULATED, Column, Flags
from validation.reading.headings import Heading, fold, read_heading
from validation.reading.inexact_codes import inexact_codes
from validation.reading.options import flag
from validation.reading.vocabulary import Meaning

_MARKS = frozenset(["x", "*", "+", "✓", "✔", "→", "->", ">", "●", "○", "×"])
_INEXACT_WORDS = {Fate.LEFT_CENSORED: "left-censored", Fate.INTERVAL_CENSORED: "interval-censored"}


@dataclass(frozen=True)
class Status:
    failed: Flags
    """The left- and interval-censored rows too."""
    left: Flags
    interval: Flags
    exact: Flags
    """The failures whose code sets them apart from the interval-censored."""
    other_modes: Flags
    """The rows that count as survivors, but may have failed in another way."""
    meaning: str
    """What was taken to mean what."""
    warnings: Sequence[str] = ()


def parse_status(
    column: Column,
    failure_code: str | None,
    preamble: str = "",
    *,
    holds_modes: bool = False,
    convention: Mapping[str, Fate] | None = None,
) -> Status:
    """`convention` has the codes for inexact failures of the program that wrote the file."""
    spellings = {cell: code(cell) for cell in dict.fromkeys(column.cells)}
    present = list(dict.fromkeys(spellings.values()))
    if UNCALCULATED in spellings:
        raise column.refuse(column.cells.index(UNCALCULATED), "")
    holds_modes = holds_modes or names_modes(read_heading(column.name))
    legend = _legend(f"{column.name} {preamble}", present)
    told = set() if failure_code is None else _told(failure_code, present)
    inexact, doubt = inexact_codes(column, present, told, {**(convention or {}), **legend})
    plain = [one for one in present if one not in inexact]
    stated = told or _stated_failures({one: legend[one] for one in plain if one in legend}, plain)
    if stated:
        failures = _as_told(column, present, stated, holds_modes, may_lack=bool(inexact))
    else:
        failures = _beside_inexact(column, present, plain, legend) if inexact else _as_evident(column, present)
    others = [one for one in plain if one not in failures and one not in legend and fate(one) is not Fate.RUNNING]
    several = len(others) > 1 and not (set(others) <= TRUE or set(others) <= FALSE)
    modes = [one for one in others if stated and (several or holds_modes or fate(one) is Fate.FAILED)]
    modes = [one for one in modes if one != BLANK and one not in codes.NOTHING_WORDS]
    if modes and (unsorted := set(inexact) - told):
        raise column.refuse(
            _first(column, unsorted),
            f"the status does not say whether this failure counts, as {_some(modes)} do not. If it does, add "
            f"{_some(sorted(unsorted))} to --failure-code.",
        )
    warning = (
        f"In column {column.name!r} only {_some(sorted(failures))} counts as a failure: "
        f"{_some(others)} are all taken as still running, as is right for other failure modes."
    )
    words = dict.fromkeys(failures, "failed") | {one: _INEXACT_WORDS[found] for one, found in inexact.items()}
    meanings = sorted(f"{cell or BLANK} = {words.get(one, 'still running')}" for cell, one in spellings.items())

    def rows(wanted: Collection[str]) -> Flags:
        cells = {cell for cell, one in spellings.items() if one in wanted}
        return np.array([cell in cells for cell in column.cells]) if cells else np.zeros(len(column.cells), dtype=bool)

    has_intervals = Fate.INTERVAL_CENSORED in [*inexact.values(), *(convention or {}).values()]
    return Status(
        rows(words),
        rows([one for one, found in inexact.items() if found is Fate.LEFT_CENSORED]),
        rows([one for one, found in inexact.items() if found is Fate.INTERVAL_CENSORED]),
        rows({one for one in failures - set(inexact) if has_intervals or "exact" in one or one == "="}),
        rows(set(modes)),
        ", ".join(meanings[:8]) + ", …" * (len(meanings) > 8),
        [warning] * bool(several and stated and not holds_modes) + ([doubt] if doubt else []),
    )


def names_modes(heading: Heading) -> bool:
    return heading.says(Meaning.MODE, beside=Meaning.FAILED | Meaning.KIND) or (
        heading.mentions(Meaning.FAILED) and heading.mentions(Meaning.MODE | Meaning.KIND)
    )


def failure_code_advice(present: Collection[str]) -> str:
    """The option itself where the words leave little doubt, and otherwise the choice."""
    running = [one for one in present if fate(one) is Fate.RUNNING or one in codes.NOTHING_WORDS]
    failed, others = with_fate(present, Fate.FAILED), sorted(set(present) - {*running, BLANK})
    others = [one for one in others if not read_heading(one).mentions(Meaning.PLANNED)]
    if BLANK in present and not failed:  # a blank is then whatever the words are not
        likely = [BLANK] if running and not others else others if len(others) > 1 and not running else []
    else:
        likely = others if len(running) == 1 and not failed else failed if len(present) == 2 else []
    if likely and len(likely) < 8 and all(len(one) > 1 for one in running + failed):
        condition = "that means" if len(likely) == 1 else "these all mean"
        return f"{flag('failure_code', ','.join(likely))}, if {condition} a failure"
    which = "the code of a failure" if len(present) < 3 else "the codes of failures, joined by commas"
    return f"--failure-code with {which} ({_some(sorted(present))})"


def _told(failure_code: str, present: Sequence[str]) -> set[str]:
    whole = code(failure_code)
    return {whole} if whole in present else set(map(code, failure_code.split(",")))


def _beside_inexact(
    column: Column, present: Sequence[str], plain: Sequence[str], legend: Mapping[str, Fate]
) -> set[str]:
    """The codes of exact failures, of which there need be none."""
    fates = codes.fates_in_company(present) | dict(legend)
    if all(fates[one] for one in plain):
        return {one for one in plain if fates[one] is Fate.FAILED}
    return _as_evident(column, plain)


def _as_told(
    column: Column, present: Sequence[str], failures: set[str], holds_modes: bool, *, may_lack: bool
) -> set[str]:
    """If it `may_lack` the failures' code, that is because all its failures could be inexact."""
    filled = [one for one in present if one != BLANK]
    truth = next((kind for kind in (TRUE, FALSE) if failures <= kind and codes.are_yes_or_no(filled)), None)
    if truth is None and (absent := failures - set(present)) and len(present) > 1:
        misspelt = not (may_lack or failures & set(present)) or any(
            fate(one) is None and not one.isdigit() for one in absent
        )
        if misspelt:
            raise InvalidInput(
                f"No row of column {column.name!r} has the failure code {_some(sorted(absent))}. "
                f"Give --failure-code one of: {_some(present)}."
                + " If their letters are garbled, give --encoding."
                * (not "".join(present).isascii())
            )
    failures = set(truth or failures)
    has_survivors_code = any(one.isdigit() or one in TRUE | FALSE or fate(one) for one in set(filled) - failures)
    if BLANK in present and BLANK not in failures and has_survivors_code and not holds_modes:
        raise column.refuse(_first(column, {BLANK}), "the status is missing. Fill it in.")
    return failures


def _legend(text: str, present: Sequence[str]) -> dict[str, Fate]:
    """What a heading or title spells out, as in `status (0 = failed)`."""
    word = r"-?\w+(?:[- ]censored| failed| failure)?"
    pairs = re.findall(rf"({word})\s*(?:=|:|\bif\b|\bfor\b|\bmeans\b)\s*({word})", fold(text))
    meanings = {a: fate(b) for left, right in pairs for a, b in ((left, right), (right, left)) if a in present}
    return {one: meaning for one, meaning in meanings.items() if meaning}


def _stated_failures(legend: dict[str, Fate], present: Sequence[str]) -> set[str]:
    failures = {one for one, meaning in legend.items() if meaning is Fate.FAILED}
    if len(set(present) - set(legend) - {BLANK}) > 1:
        return set()
    return failures or (set(present) - set(legend) - {BLANK} if legend and len(present) == 2 else set())


def _as_evident(column: Column, present: Sequence[str]) -> set[str]:
    heading, found = read_heading(column.name), set(present)
    one_fails = _one_means_failure(heading)
    failed, running = set(with_fate(present, Fate.FAILED)), set(with_fate(present, Fate.RUNNING))
    if heading.words == {"cnsr"} and all(map(str.isdigit, found)):
        return {"0"}  # CDISC numbers the reasons for censoring from 1
    if found == failed | running and found not in ({"c"}, {"r"}) and (failed or len(running) == 1):
        if found != {"f"} or not heading.mentions(Meaning.FAILED | Meaning.RUNNING):  # there, F may be FALSE
            return failed
    elif codes.are_yes_or_no(found) and one_fails is not None:
        return found & (TRUE if one_fails else FALSE)
    marks = found - {BLANK}
    if BLANK in found and len(marks) == 1 and one_fails is not None and not heading.mentions(Meaning.STATUS):
        is_tick = marks <= _MARKS | TRUE - {"1"} or (marks == running and not one_fails)
        if is_tick:
            return marks if one_fails else {BLANK}
    unfailed = running | found & codes.NOTHING_WORDS
    modes = found - unfailed
    if names_modes(heading) and unfailed and _are_failure_modes(heading, modes):
        return modes
    raise _not_evident(column, present)


def _are_failure_modes(heading: Heading, modes: Collection[str]) -> bool:
    """The reasons for a removal and the types of an event need not be failures, and a number says nothing."""
    doubtful = Meaning.RUNNING | Meaning.REMOVED | Meaning.CENSORING | Meaning.PLANNED | Meaning.NOT
    names_failures = (heading.mentions(Meaning.FAILED) and "event" not in heading.words) or heading.words <= {
        "mode",
        "cause",
    }
    return names_failures and not any(
        one == BLANK or one.isdigit() or read_heading(one).mentions(doubtful) for one in modes
    )


def _one_means_failure(heading: Heading) -> bool | None:
    """What a 1 or TRUE says under this heading; None if the heading is used both ways."""
    if re.search(r"\d|cens|susp", heading.bracketed) or heading.mentions(Meaning.NOT):
        return None
    if heading.says(Meaning.RUNNING, beside=Meaning.STATUS | Meaning.UPPER | Meaning.LABEL):
        return False
    if heading.words == {"run", "out"}:
        return False
    return True if heading.says(Meaning.FAILED | Meaning.STATUS, beside=Meaning.LABEL) else None


def _not_evident(column: Column, present: Sequence[str]) -> InvalidInput:
    found, heading = set(present), read_heading(column.name)
    if BLANK in found and (len(found) == 1 or codes.are_self_evident(found - {BLANK}) or {"0", "1"} <= found):
        return column.refuse(_first(column, {BLANK}), "the status is missing. Fill it in.")
    advice = f"Give {failure_code_advice(present)}."
    if found <= {"1", "2"} and "2" in found:
        advice += " In R's 1/2 coding that is --failure-code 2."
    if len(found) > 2:
        advice += " Every other code then counts as still running."
    if all(one.isdigit() or one == BLANK for one in found) and not found <= {"0", "1", BLANK}:
        if heading.mentions(Meaning.FAILED):
            advice += f" If it counts the failures in each row, give {flag('count_column', column.name)} instead."
        elif not heading.mentions(Meaning.STATUS | Meaning.STATE):
            advice += f" If it counts survivors, give {flag('suspensions_column', column.name)} instead."
    if not (codes.speak_of_fates(found) or any(map(str.isdigit, found))):
        advice += " If the column is no status, give --status-column none."
    if BLANK in found:
        return column.refuse(_first(column, {BLANK}), f"the status is missing, unless a blank is a code. {advice}")
    known = max(found & (TRUE | FALSE), {one for one in found if fate(one)}, key=len)
    if len(known) >= 2 and (strange := found - known):
        index = _first(column, strange)
        return column.refuse(
            index, f"unknown status {column.cells[index][:40]!r}. Correct it if it is a slip. {advice}"
        )
    return InvalidInput(
        f"Column {column.name!r} holds {_some(sorted(found))}, and does not say which means a failure"
        f"{': such columns are coded both ways' * codes.are_flags(found)}. {advice}"
    )


def _first(column: Column, wanted: Collection[str]) -> int:
    return column.cells.index(next(cell for cell in dict.fromkeys(column.cells) if code(cell) in wanted))


def _some(present: Sequence[str]) -> str:
    return ", ".join(one[:40] for one in present[:8]) + ", …" * (len(present) > 8)
