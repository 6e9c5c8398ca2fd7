"""Doubts about the columns that are used: what the times are, and whether the last rows are units."""

import re
from collections.abc import Iterator

import numpy as np

from validation.reading.column import rows_named
from validation.reading.roles.cast import Cast, Role
from validation.reading.roles.profile import Profile
from validation.reading.vocabulary import Meaning

_FOOTER = 5


def warnings(cast: Cast, *, has_inexact: bool) -> Iterator[str]:
    time = cast.time
    is_inspection = time.heading.mentions(Meaning.INTERVAL | Meaning.INSPECTION)
    if cast.has(Role.COUNT) and is_inspection and not has_inexact:
        yield (
            f"The failures are taken to have happened exactly at {time.name!r}. If they were only found then, the "
            "lives come out too long: add a column with the inspection before, and name it with --last-ok-column."
        )
    if cast.has(Role.ENTRY) and time.heading.mentions(Meaning.FOLLOW_UP):
        yield f"Column {time.name!r} is taken for the age at exit. If it runs from the entry, add the entries to it."
    if (count := cast.roles.get(Role.COUNT)) and not cast.has(Role.STATUS, Role.AT_RISK) and _only_grows(count):
        yield f"Column {count.name!r} only grows. If it holds running totals, add 'cumulative' to its heading."
    if time.heading.words & {"log", "ln", "lg"}:
        yield f"Column {time.name!r} is fitted as it stands. If it holds logarithms, give the times themselves."
    yield from _footer(cast)


def _only_grows(count: Profile) -> bool:
    steps = np.diff(count.values)
    return not count.heading.mentions(Meaning.CUMULATIVE) and bool(np.all(steps >= 0) and np.sum(steps > 0) > 3)


def _footer(cast: Cast) -> Iterator[str]:
    """Statistics under the data look like units, but for their labels or their values."""
    time, first = cast.time, cast.columns[0]
    odd = _unlike_the_rest(first) if first in cast.free() else 0
    if odd:
        yield (
            f"The label {first.cells[-odd][:40]!r} in column {first.name!r} is unlike those above it. If no unit "
            f"stands in {rows_named(time.lines[-odd:])}, delete what does."
        )
    elif 4 < len(time.cells) == len(time.values) and np.isclose(time.values[-1], time.values[:-1].sum(), atol=0):
        yield (
            f"The last time in column {time.name!r} is the sum of the others. If row {time.lines[-1]} is a total, "
            "delete it."
        )


def _unlike_the_rest(labels: Profile) -> int:
    """How many labels at the end have another form than all before them, as `MTTF` has after `P-101`."""

    def form(cell: str) -> str:
        return re.sub(r"[^\W\d_]+", "a", re.sub(r"[\d.]+", "9", cell))

    usual = form(labels.cells[0])
    odd = next((back for back, cell in enumerate(reversed(labels.cells)) if form(cell) == usual), 0)
    rest = labels.cells[: len(labels.cells) - odd][-100:]
    is_footer = 0 < odd <= _FOOTER and len(rest) > 2 and all("a" in form(cell) for cell in labels.cells[-odd:])
    return odd if is_footer and all(form(cell) == usual for cell in rest) else 0
