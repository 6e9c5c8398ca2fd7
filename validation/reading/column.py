"""A column of text cells, and where in the source they stood."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from analytic import InvalidInput

Flags = NDArray[np.bool_]

MISSING = frozenset(["", "na", "n/a", "#n/a", "nan", "null", "none", "<na>", "nat", "-", "--", "–", "—", "?", ".", "*"])
UNCALCULATED = "#FORMULA!"
"""Stands for a workbook's formula whose value was never stored."""


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    cells: Sequence[str]
    lines: Sequence[int]
    delimiter: str = ""
    """The file's separator, which is evidence of its decimal mark."""
    decimal: str | None = None
    """The decimal mark, if the user has named it."""
    is_index: bool = False

    def only(self, rows: Sequence[int]) -> Self:
        return replace(self, cells=[self.cells[row] for row in rows], lines=[self.lines[row] for row in rows])

    def refuse(self, index: int, problem: str) -> InvalidInput:
        if self.cells[index] == UNCALCULATED:
            problem = "its formula has no stored value. Open the workbook in a spreadsheet program and save it again."
        return InvalidInput(f"Row {self.lines[index]}, column {self.name!r}: {problem}")

    def refuse_any(self, bad: Flags, problem: str) -> None:
        """`{}` in the problem stands for the first bad cell."""
        if bad.any():
            index = int(bad.argmax())
            cell = self.cells[index]
            raise self.refuse(index, problem.replace("{}", _shown(cell), 1))


def listed(columns: Sequence[Column], most: int = 12) -> str:
    more = f" and {len(columns) - most} more" if len(columns) > most else ""
    return ", ".join(repr(column.name[:60]) for column in columns[:most]) + more


GIVE_UNITS = "If more were on test, give --units."


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def rows_named(lines: Sequence[int]) -> str:
    return f"row{'s' * (len(lines) != 1)} {', '.join(map(str, lines[:6]))}{', …' * (len(lines) > 6)}"


def _shown(cell: str) -> str:
    """A typed number is held with all its digits, which nobody wrote."""
    try:
        return f"{float(cell):g}" if len(cell) > 20 else cell
    except ValueError:
        return cell[:40]
