"""A printed table, cell by cell, beside what it should hold."""

import csv
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from importlib import resources
from typing import Any

STANDARD_ERRORS = 3.0
RERUN_STANDARD_ERRORS = 5.5  # a correct table of 540 skewed averages stays inside this 999 times in 1,000
LEAST_RERUN = 4000


@dataclass(frozen=True, kw_only=True)
class Cell:
    row: Mapping[str, str]
    column: str
    printed: str
    exact: float
    """The expectation under the method as the paper states it."""
    standard_error: float
    """Of that method at the paper's number of replications."""
    rerun: float
    rerun_error: float
    misprint_of: float | None = None
    """For a likely misprint, the value that the rest of the table implies."""

    @property
    def value(self) -> float:
        return float(self.printed)

    @property
    def tolerance(self) -> float:
        return self.allowing(self.standard_error)

    @property
    def consistent(self) -> bool:
        return self.fits(self.exact, self.standard_error)

    @property
    def rerun_agrees(self) -> bool:
        return abs(self.rerun - self.exact) <= RERUN_STANDARD_ERRORS * self.rerun_error + 1e-9 * abs(self.exact)

    def allowing(self, standard_error: float) -> float:
        return STANDARD_ERRORS * standard_error + last_digit(self.printed) * (0.5 + 1e-6)

    def fits(self, mean: float, standard_error: float) -> bool:
        return bool(abs(self.value - mean) <= self.allowing(standard_error))


@dataclass(frozen=True)
class Explanation:
    """An inference from the printed numbers; the authors' code was not seen."""

    text: str
    accounts_for: Sequence[bool]
    """For each cell, whether it is reproduced."""


@dataclass(frozen=True, kw_only=True)
class Table:
    label: str
    caption: str
    assumed: str
    cells: Sequence[Cell]
    explanations: Sequence[Explanation] = ()
    """Each one builds on those before it."""

    @property
    def consistent(self) -> int:
        return sum(cell.consistent for cell in self.cells)

    @property
    def rerun_agrees(self) -> int:
        return sum(cell.rerun_agrees for cell in self.cells)

    @property
    def misprints(self) -> list[Cell]:
        return [cell for cell in self.cells if cell.misprint_of is not None]

    @property
    def statuses(self) -> list[str]:
        explained = self.explanations[-1].accounts_for if self.explanations else [False] * len(self.cells)
        return [_status(cell, fits) for cell, fits in zip(self.cells, explained, strict=True)]


def _status(cell: Cell, explained: bool) -> str:
    if cell.misprint_of is not None:
        return "misprint"
    return "consistent" if cell.consistent else "explained" if explained else "unexplained"


def printed_rows(package: str | None, name: str) -> list[dict[str, str]]:
    assert package
    return list(csv.DictReader(resources.files(package).joinpath(name).read_text("utf-8").splitlines()))


def last_digit(printed: str) -> float:
    return 10.0 ** int(Decimal(printed).as_tuple().exponent)


def average(values: Any) -> dict[str, float]:
    """The `rerun` fields of a cell, from its value in each simulated test."""
    return {"rerun": float(values.mean()), "rerun_error": float(values.std(ddof=1)) / math.sqrt(len(values))}


def squared_error(distribution: Any, truth: float, replications: int) -> dict[str, float]:
    """The `exact` fields of a cell that holds a mean squared error."""
    mse = distribution.mse()
    return {"exact": mse, "standard_error": math.sqrt((distribution.moment(4, about=truth) - mse**2) / replications)}
