"""A progressive censoring scheme in the shorthand of papers, such as (0*9, 10) or (10, 0, …, 0)."""

import re
from collections.abc import Sequence

from analytic import InvalidInput
from validation.inert import shortened
from validation.reading.printed.numbers import plain

_MOST_UNITS = 20_000
_NAME = re.compile(r"^[Rr][\w{}]{0,6} ?= ?")
_TERM = re.compile(r"([0-9]{1,6})(?:([*^])([0-9]{1,6}))?")
_RAISED = re.compile(r" ?\^[ *]*+(?:\([ *]*+(\d++) ?\)|(\d++))")
_Run = tuple[int, int]
"""A number of removals, and at how many failures in a row."""


def removals(cell: str, units: int | None, failures: int | None) -> tuple[int, ...]:
    """How many units are withdrawn at each failure."""
    named = f"The scheme {shortened(cell.strip(), 60)!r}"
    words = _words(cell)
    terms = [term for word in words if (term := _TERM.fullmatch(word))]
    if not terms or len(terms) + words.count("…") < len(words):
        raise InvalidInput(f"{named} cannot be read. Write it like (0, 0, 3), (0*9, 10) or (10, 0, ..., 0).")
    if words.count("…") > 1 or ("…" in words and units is None and failures is None):
        raise InvalidInput(f"{named} does not tell how many numbers the dots stand for. Write it like (0*9, 10).")
    usual = [(int(term[1]), int(term[3] or 1)) for term in terms]
    swapped = [(run[1], run[0]) if term[2] == "*" else run for run, term in zip(usual, terms, strict=True)]
    readings = [runs for runs in (usual, swapped) if all(count for _, count in runs)]
    if not readings:
        raise InvalidInput(f"{named} repeats a number 0 times. Write value*count, like (0*9, 10).")
    if "…" in words:
        readings = [_undotted(runs, words.index("…"), units, failures, named) for runs in readings]
    for runs in readings:
        length, total = _sizes(runs)
        if failures in (None, length) and units in (None, length + total):
            if length + total > _MOST_UNITS:
                raise InvalidInput(f"{named} needs over {_MOST_UNITS:,} units. Check it, or leave the row out.")
            return tuple(value for value, count in runs for _ in range(count))
    length, total = _sizes(readings[0])
    if units is None or failures is None:
        needed = f"{failures} failures need as many numbers" if units is None else f"the two must make {units} units"
    else:
        needed = f"{units} units with {failures} failures need length {failures} and sum {units - failures}"
    raise InvalidInput(f"{named} has length {length} and sum {total}, but {needed}. Check the scheme and the sizes.")


def _words(cell: str) -> list[str]:
    text = _NAME.sub("", plain(cell.replace("**", "^") if cell[:1] != "*" else cell.strip("*")))
    text = re.sub(r"\\?[{}]", " ", text)
    text = _RAISED.sub(lambda count: f"^{count[1] or count[2]} ", " ".join(text.split()))
    text = re.sub(r" ?[*×xX] ?", "*", re.sub(r"\.(?: ?\.)++|…", " … ", text)).strip()
    text = text[1:-1] if text[:1] + text[-1:] in ("()", "[]") else text
    return ["?"] if re.search(r"[,;] *+[,;]", text) else re.findall(r"[^,; ]+", text)


def _sizes(runs: Sequence[_Run]) -> tuple[int, int]:
    return sum(count for _, count in runs), sum(value * count for value, count in runs)


def _undotted(runs: list[_Run], at: int, units: int | None, failures: int | None, named: str) -> list[_Run]:
    """The dots repeat a neighbour. Where the neighbours differ, the sizes or a doubled neighbour say which."""
    length, total = _sizes(runs)
    values = {value for value, _ in runs[max(at - 1, 0) : at + 1]}
    if len(values) > 1 and units is not None and failures is not None:
        values = {v for v in values if total + v * (failures - length) == units - failures} or {min(values)}
    elif len(values) > 1:
        values = {pair[0][0] for pair in (runs[:at][-2:], runs[at : at + 2]) if pair[:1] == pair[1:]}
    if not values or (len(values) > 1 and failures != length):
        raise InvalidInput(f"{named} does not tell which number the dots repeat. Write it like (0*9, 10).")
    value = min(values)
    count = failures - length if failures is not None else ((units or 0) - length - total) // (value + 1)
    return [*runs[:at], (value, max(count, 0)), *runs[at:]]
