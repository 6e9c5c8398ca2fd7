"""How the mean squared errors of Tables I to IV seem to have come about."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from validation.claims.cells import Cell, Explanation, Table

# Each estimator is (m + shape) / (K + exposure) with all hyper-parameters 4; Bay3 as (26) prints it.
_AS_PRINTED = {"Bay1": (4, 4), "Bay2": (4, 8), "Bay3": (3, 4.5), "Bay4": (5, 8.5)}
_MATCH = 1e-4


def explained(table: Table) -> Table:
    cells: list[Cell] = []
    fits: list[bool] = []
    for row, group in groupby(table.cells, lambda cell: cell.row):
        line = list(group)
        for cell, fitted in zip(line, _from_one_exposure(int(row["n"]), float(row["θ"]), line), strict=True):
            slipped = any(math.isclose(cell.value * shift, fitted, rel_tol=_MATCH) for shift in (10, 0.1))
            cells.append(replace(cell, misprint_of=fitted) if slipped else cell)
            fits.append(math.isclose(cell.value, fitted, rel_tol=_MATCH))
    explanation = Explanation(
        "A row is (estimate - θ)²/999 for a single negative K, with m = n + 0.5 and the printed (26). A lost "
        "minus sign in the generator would make K negative. K is fitted in each row, which uses up 36 of the matches.",
        fits,
    )
    return replace(table, cells=cells, explanations=[explanation])


def _from_one_exposure(n: int, theta: float, line: Sequence[Cell]) -> list[float]:
    """The row under the K, solved from one of its own cells, that reproduces the most of them."""

    def row_for(cell: Cell) -> list[float]:
        shape, exposure = _AS_PRINTED[cell.column]
        k = (n + 0.5 + shape) / (theta - math.sqrt(999 * cell.value)) - exposure
        return [((n + 0.5 + a) / (k + b) - theta) ** 2 / 999 for a, b in (_AS_PRINTED[one.column] for one in line)]

    def matches(fitted: list[float]) -> int:
        return sum(math.isclose(cell.value, value, rel_tol=_MATCH) for cell, value in zip(line, fitted, strict=True))

    return max(map(row_for, line), key=matches)
