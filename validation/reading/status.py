"""Which rows are failures. A flipped flag is the worst fault a reader can have, so nothing is guessed."""

import re
from collections.abc import Collection
from typing import Any

import numpy as np

from analytic import InvalidInput
from validation.reading import headings
from validation.reading.numbers import MISSING, Column

_TRUE = frozenset(["1", "true", "t", "yes", "y", "wahr", "vrai", "verdadero", "ja", "oui", "si"])
_FALSE = frozenset(["0", "false", "f", "no", "n", "falsch", "faux", "falso", "nein", "non"])
_FAILED = frozenset(
    ["f", "fail", "failed", "failure", "event", "dead", "death", "died", "broken", "observed", "uncensored", "exact"]
)
_RUNNING = frozenset(
    ["s", "c", "susp", "suspended", "suspension", "cens", "censored", "right censored", "right-censored", "alive"]
) | {"running", "still running", "survived", "survivor", "working", "ok", "removed", "withdrawn", "runout", "run-out"}


def code(cell: str) -> str:
    return re.sub(r"^(-?\d+)[.,]0*$", r"\1", headings.fold(cell))


def looks_like_status(column: Column) -> bool:
    codes = {code(cell) for cell in set(column.cells[:2000])} - MISSING
    either_or = codes <= _TRUE | _FALSE or codes == {"1", "2"} or codes == {"-1", "1"}
    return bool(codes) and (
        either_or or codes <= _FAILED | _RUNNING or bool(codes & (_FAILED | _RUNNING) - {"f", "s", "c", "ok"})
    )


def is_self_evident(column: Column) -> bool:
    codes = {code(cell) for cell in set(column.cells)}
    return codes <= _FAILED | _RUNNING and bool(codes & _FAILED) and bool(codes & _RUNNING)


def parse_status(column: Column, failure_code: str | None, preamble: str) -> tuple[Any, str]:
    """The flags, and what was taken to mean what."""
    codes = {cell: code(cell) for cell in dict.fromkeys(column.cells)}
    present = list(dict.fromkeys(codes.values()))

    def first(wanted: Collection[str]) -> int:
        return next(index for index, cell in enumerate(column.cells) if codes[cell] in wanted)

    if missing := set(present) & MISSING - {code(failure_code or "\0")}:
        raise column.refuse(first(missing), "the status is missing. Fill it in, or delete the row.")
    if failure_code is not None:
        failures = _as_told(column, present, {code(one) for one in failure_code.split(",")})
    else:
        stated = _legend(f"{column.name} {preamble}", present)
        failures = _as_told(column, present, stated) if stated else _as_evident(column, present)
    others = [one for one in present if one not in failures and one not in _RUNNING]
    if len(others) > 1 and not (set(others) <= _TRUE or set(others) <= _FALSE):
        rarest = min(others, key=[codes[cell] for cell in column.cells].count)
        raise column.refuse(
            first({rarest}),
            f"status {rarest!r} is a third kind of code. List every code that means failure in --failure-code, "
            "with commas, and give all survivors one code.",
        )
    flags = {cell: one in failures for cell, one in codes.items()}
    meanings = [f"{cell} = {'failed' if flag else 'still running'}" for cell, flag in flags.items()]
    return np.array([flags[cell] for cell in column.cells]), ", ".join(sorted(meanings)[:6])


def _as_told(column: Column, present: list[str], failures: set[str]) -> set[str]:
    truth = next((kind for kind in (_TRUE, _FALSE) if failures <= kind and set(present) <= _TRUE | _FALSE), None)
    if truth:
        return set(truth)
    if not failures & set(present) and len(present) > 1:
        raise InvalidInput(
            f"No row of column {column.name!r} has the failure code {', '.join(sorted(failures))}. "
            f"Give --failure-code one of: {', '.join(present[:8])}."
        )
    return failures


def _legend(text: str, present: list[str]) -> set[str]:
    """The failure code, if a heading or title spells it out, as in `status (0 = failed)`."""
    pairs = re.findall(r"(\w+)\s*(?:=|:|\bif\b|\bfor\b|\bmeans\b)\s*(\w+)", headings.fold(text))
    meanings = {a: b for left, right in pairs for a, b in ((left, right), (right, left)) if a in present}
    failures = {one for one, meaning in meanings.items() if meaning in _FAILED}
    survivors = {one for one, meaning in meanings.items() if meaning in _RUNNING}
    return failures or (set(present) - survivors if survivors and len(present) == 2 else set())


def _as_evident(column: Column, present: list[str]) -> set[str]:
    found = set(present)
    if found <= _FAILED | _RUNNING and found not in ({"c"}, {"c", "s"}):
        if found != {"f"} or headings.is_neutral(column.name):  # under `event`, F may be FALSE
            return found & _FAILED
    elif found <= _TRUE | _FALSE:
        one_fails = headings.one_means_failure(column.name)
        if one_fails is not None and not re.search(
            r"\d|cens|susp", "".join(re.findall(r"[(\[].*", column.name.casefold()))
        ):
            return found & (_TRUE if one_fails else _FALSE)
    known = max((_TRUE | _FALSE, _FAILED | _RUNNING), key=lambda kind: len(kind & found))
    if len(found & known) >= 2 and (strange := found - known):
        index = next(index for index, cell in enumerate(column.cells) if code(cell) in strange)
        raise column.refuse(index, f"unknown status {column.cells[index][:40]!r}. Correct it, or give --failure-code.")
    advice = " In R's 1/2 coding that is --failure-code 2." if found <= {"1", "2"} and "2" in found else ""
    raise InvalidInput(
        f"Column {column.name!r} holds {', '.join(sorted(found)[:8])}, and does not say which means a failure: "
        f"such columns are coded both ways. Name that code with --failure-code.{advice}"
    )
