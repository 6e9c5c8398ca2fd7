"""A column of times of which some are bounds, taken apart into its two ends."""

import re
from dataclasses import dataclass, replace

import numpy as np

from validation.reading.cells.bounds import bounds_in
from validation.reading.column import Column, Flags

_HINT = re.compile(r"[<≤(\[\]–—~]|(?<![eE\n])-|\.\.|to|bis", re.IGNORECASE)
_ISO_DATE = re.compile(r"^\d{4}-\d\d-\d\d", re.MULTILINE)
_PART_OF_A_DATE = re.compile(r"(?:0?[1-9]|1[0-2])-(?:19|20)(?!00)\d\d|0[1-9]-\d\d")


@dataclass(frozen=True)
class BoundedTimes:
    time: Column
    """The upper ends. A range without one is written as a survivor's time."""
    lower: Column
    """Empty but for the ranges."""
    below: Flags
    """The rows such as `<5`."""
    ranged: Flags
    """The rows such as `10-20`."""


def split_bounds(column: Column) -> BoundedTimes | None:
    """None if there are none."""
    if not _HINT.search(_ISO_DATE.sub("", "\n".join(["", *column.cells]))):
        return None
    known = {cell: found for cell in dict.fromkeys(column.cells) if (found := bounds_in(cell))}
    if not known:
        return None
    _refuse_two_readings(column, list(known))
    times = {cell: upper or f"{lower}+" for cell, (lower, upper) in known.items()}
    lowers = {cell: lower for cell, (lower, upper) in known.items() if lower and upper}
    return BoundedTimes(
        replace(column, cells=[times.get(cell, cell) for cell in column.cells]),
        replace(column, cells=[lowers.get(cell, "") for cell in column.cells]),
        np.array([cell in known and not known[cell].lower for cell in column.cells]),
        np.array([cell in lowers for cell in column.cells]),
    )


def _refuse_two_readings(column: Column, bounded: list[str]) -> None:
    if survivor := next((cell for cell in bounded if re.search(r"\d\+ ?[)\]\[]", cell)), None):
        raise column.refuse(
            column.cells.index(survivor),
            f"{survivor} is an entry and an exit as R prints them. Put the two in columns of their own, and give "
            "--entry-column.",
        )
    if dated := next(filter(_PART_OF_A_DATE.fullmatch, bounded), None):
        raise column.refuse(
            column.cells.index(dated),
            f"{dated} may be part of a date. If so, write it in full, as 2021-03-15. If it is a range of ages, "
            "write it as in 10 to 20.",
        )
    # R prints 5- for a left-censored time, beside 12+ and [10, 20]. After 0-10 and 10-20, 20- is the open class.
    dashed = [cell for cell in bounded if cell.endswith("-")]
    has_classes = any(cell[0].isdigit() and not cell.endswith("-") for cell in bounded)
    if dashed and (has_classes or not any(cell.endswith(("+", "]")) for cell in column.cells)):
        time = dashed[0][:-1]
        raise column.refuse(
            column.cells.index(dashed[0]),
            f"{dashed[0]} can be read in two ways. Write <{time} for a failure before that time, or {time}+ for a unit "
            "still running then.",
        )
