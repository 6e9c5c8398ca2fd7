"""Tables I to IV: mean squared errors."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from validation.comparing.plan import derive_seed
from validation.papers.salman.study import ESTIMATORS, FAMILY, exact_errors
from validation.papers.tables import LEAST_RERUN, Cell, Explanation, Table, average, printed_rows

# Each estimator is (m + shape) / (K + exposure) with all hyper-parameters 4; Bay3 as (26) prints it.
_AS_PRINTED = {"Bay1": (4, 4), "Bay2": (4, 8), "Bay3": (3, 4.5), "Bay4": (5, 8.5)}
_MATCH = 1e-4


def tables(seed: int) -> list[Table]:
    cells: list[Cell] = []
    explained: list[bool] = []
    rows = printed_rows(__package__, "tablesI-IV.csv")
    for (n, theta, t0), group in groupby(rows, lambda row: (int(row["n"]), float(row["theta"]), float(row["t0"]))):
        line = _row(n, theta, t0, list(group), seed)
        for cell, fitted in zip(line, _from_one_exposure(n, theta, line), strict=True):
            slipped = any(math.isclose(cell.value * shift, fitted, rel_tol=_MATCH) for shift in (10, 0.1))
            cells.append(replace(cell, misprint_of=fitted) if slipped else cell)
            explained.append(math.isclose(cell.value, fitted, rel_tol=_MATCH))
    explanation = Explanation(
        "A row is (estimate - θ)²/999 for a single negative K, with m = n + 0.5 and the printed (26). A lost "
        "minus sign in the generator would make K negative. K is fitted in each row, which uses up 36 of the matches.",
        explained,
    )
    assumed = "m is never stated. The test is taken to stop at t0 (type I), and Bay3 is the corrected (26)."
    return [
        Table(
            label="Tables I-IV", caption="Mean squared errors", assumed=assumed, cells=cells, explanations=[explanation]
        )
    ]


def _row(n: int, theta: float, t0: float, printed: Sequence[dict[str, str]], seed: int) -> list[Cell]:
    lives = np.random.default_rng(derive_seed(seed, "salman", n, theta, t0)).rayleigh(
        (2 * theta) ** -0.5, (LEAST_RERUN, n)
    )
    failures, exposures = (lives <= t0).sum(axis=1), (np.minimum(lives, t0) ** 2).sum(axis=1)
    cells = []
    for row in printed:
        estimator = ESTIMATORS[row["estimator"]]
        estimates = np.concatenate(
            [estimator.estimates(FAMILY, d, exposures[failures == d]) for d in np.unique(failures)]
        )
        cells.append(
            Cell(
                row={"n": row["n"], "θ": row["theta"], "t0": row["t0"]},
                column=row["estimator"],
                printed=row["value"],
                **exact_errors(n, theta, t0)[row["estimator"]],
                **average((estimates - theta) ** 2),
            )
        )
    return cells


def _from_one_exposure(n: int, theta: float, line: Sequence[Cell]) -> list[float]:
    """The row under the K, solved from one of its own cells, that reproduces the most of them."""

    def row_for(cell: Cell) -> list[float]:
        shape, exposure = _AS_PRINTED[cell.column]
        k = (n + 0.5 + shape) / (theta - math.sqrt(999 * cell.value)) - exposure
        return [((n + 0.5 + a) / (k + b) - theta) ** 2 / 999 for a, b in (_AS_PRINTED[one.column] for one in line)]

    def matches(fitted: list[float]) -> int:
        return sum(math.isclose(cell.value, value, rel_tol=_MATCH) for cell, value in zip(line, fitted, strict=True))

    return max(map(row_for, line), key=matches)
