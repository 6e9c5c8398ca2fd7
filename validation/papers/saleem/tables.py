"""Tables 7.1 to 7.4, of estimates and variances, and Table 7.5, of intervals."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import groupby
from typing import Any

import numpy as np
from scipy import optimize, special

from validation.comparing.plan import derive_seed
from validation.papers.saleem import study
from validation.papers.saleem.study import Column
from validation.papers.tables import LEAST_RERUN, Cell, Explanation, Table, average, last_digit, printed_rows

_SYMBOLS = {"theta": "θ", "lambda": "λ"}
_ONE_DATA_SET = (154, 34719.05)  # d and S, recovered from Table 7.5


def tables(seed: int) -> list[Table]:
    return [_estimates(seed), _intervals(seed)]


def _estimates(seed: int) -> Table:
    cells: list[Cell] = []
    explained: list[bool] = []
    rows = printed_rows(__package__, "tables7.1-7.4.csv")
    for test, group in groupby(rows, lambda row: (int(row["n"]), float(row["theta"]), float(row["lambda"]))):
        columns, line = [], []
        for row in group:
            columns.append(study.point_column(row["method"], row["quantity"], row["parameter"] == "lambda", test[1:]))
            place = {"table": row["table"], "n": row["n"], "value": row["quantity"]}
            name = f"{row['method']} {_SYMBOLS[row['parameter']]}"
            line.append(_cell(place, name, row["value"], columns[-1], test, study.REPLICATIONS, seed))
        for cell, fitted in zip(line, _from_averages(test, columns, line), strict=True):
            explained.append(abs(cell.value - fitted) <= 2 * last_digit(cell.printed))
            cells.append(replace(cell, misprint_of=fitted) if _is_wild(cell.value, fitted) else cell)
    return Table(
        label="Tables 7.1-7.4",
        caption="Estimates and their variances",
        assumed=(
            "Neither the replications nor the priors are printed. Assumed: 1,000 replications, a1 = a2 = 4.5, and "
            "(b1, b2) = (6, 2), (90, 50), (400, 200), (800, 400); the corrected variances; "
            "tests with two events of each kind."
        ),
        cells=cells,
        explanations=[
            Explanation(
                "S and d were averaged over the replications and put into each formula "
                "once, which hides the small-sample "
                "bias. The two are fitted in each row of 12; a cell counts within two units of its last digit.",
                explained,
            )
        ],
    )


def _intervals(seed: int) -> Table:
    cells, explained = [], []
    for row in printed_rows(__package__, "table7.5.csv"):
        column = study.interval_column(row["prior"], f"{row['interval']} {row['end']}", row["parameter"] == "lambda")
        place = {"parameter": _SYMBOLS[row["parameter"]], "prior": row["prior"]}
        cells.append(_cell(place, column.summary, row["value"], column, study.INTERVAL_TEST, 1, seed))
        allowed = 0.002 + last_digit(row["value"]) / 2 if row["interval"] == "HPD" else last_digit(row["value"])
        explained.append(abs(cells[-1].value - _with_printed_df(column)) <= allowed)
    return Table(
        label="Table 7.5",
        caption="95% credible and HPD intervals",
        assumed=(
            "One unpublished data set, so the tolerance is the wide spread of a single test. Assumed: n = 500, "
            "(a1, b1) = (20, 3) and (a2, b2) = (25, 1)."
        ),
        cells=cells,
        explanations=[
            Explanation(
                "The data set has d = 154 and S = 34719.05, and the SRIG intervals use the "
                "printed degrees of freedom, one "
                "too few. Credible limits count to the last digit, with χ² quantiles rounded to "
                "one decimal; HPD limits within 0.002.",
                explained,
            )
        ],
    )


def _cell(
    place: dict[str, str],
    name: str,
    printed: str,
    column: Column,
    test: tuple[int, float, float],
    replications: int,
    seed: int,
) -> Cell:
    value = partial(column.value, test[0])
    mean, sd = study.moments(value, *test)
    rerun = average(value(*_simulate(*test, seed)))
    return Cell(
        row=place, column=name, printed=printed, exact=mean, standard_error=sd / math.sqrt(replications), **rerun
    )


@cache
def _simulate(n: int, theta: float, censor: float, seed: int) -> tuple[Any, Any]:
    rng = np.random.default_rng(derive_seed(seed, "saleem", n, theta))
    lives, withdrawals = (rng.rayleigh(scale / math.sqrt(2), (LEAST_RERUN, n)) for scale in (theta, censor))
    failures = (lives <= withdrawals).sum(axis=1)
    kept = (failures >= 2) & (failures <= n - 2)
    return failures[kept], (np.minimum(lives, withdrawals) ** 2).sum(axis=1)[kept]


def _is_wild(printed: float, expected: float) -> bool:
    return not 0.5 < printed / expected < 2


def _from_averages(test: tuple[int, float, float], columns: Sequence[Column], line: Sequence[Cell]) -> list[float]:
    n, theta, censor = test
    total = n / (theta**-2 + censor**-2)
    start = np.array([total / theta**2, total])

    def row(factors: Any) -> list[float]:
        return [float(column.value(n, *start * factors)) for column in columns]

    def misses(factors: Any) -> list[float]:
        pairs = zip(line, row(factors), strict=True)
        return [
            (cell.value - value) / last_digit(cell.printed)
            for cell, value in pairs
            if not _is_wild(cell.value, cell.exact)
        ]

    return row(optimize.least_squares(misses, [1.0, 1.0], method="lm").x)


def _with_printed_df(column: Column) -> float:
    n, (failures, total) = study.INTERVAL_TEST[0], _ONE_DATA_SET
    if column.summary.startswith("HPD"):
        return float(column._replace(a=column.a - 0.5 if column.a else 0).value(n, failures, total))
    shape = (n - failures if column.side else failures) + column.a - 0.5
    quantile = 2 * special.gammaincinv(shape, 0.975 if column.summary.endswith("lower") else 0.025)
    return math.sqrt(2 * (total + column.b) / round(quantile, 1))
