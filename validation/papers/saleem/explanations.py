"""How the estimates of Tables 7.1 to 7.4, and the intervals of Table 7.5, seem to have come about."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np
from scipy import optimize, special

from validation.claims.cells import Cell, Explanation, Table
from validation.expressions.log_numbers import Floats
from validation.papers.saleem import study
from validation.papers.saleem.study import Column

_TRUTHS = dict(zip(("7.1", "7.2", "7.3", "7.4"), study.SETTINGS, strict=True))
_ONE_DATA_SET = (154, 34719.05)  # d and S, recovered from Table 7.5


def explained(table: Table) -> Table:
    return _intervals(table) if table.label == "Table 7.5" else _estimates(table)


def _estimates(table: Table) -> Table:
    cells: list[Cell] = []
    fits: list[bool] = []
    for (n, truths), group in groupby(table.cells, lambda cell: (int(cell.row["n"]), _TRUTHS[cell.row["table"]])):
        line = list(group)
        columns = [study.point_column(one.column[:-2], one.row["value"], one.column[-1] == "λ", truths) for one in line]
        for cell, fitted in zip(line, _from_averages((n, *truths), columns, line), strict=True):
            fits.append(abs(cell.value - fitted) <= 2 * cell.last_digit)
            cells.append(replace(cell, misprint_of=fitted) if _is_wild(cell.value, fitted) else cell)
    text = (
        "S and d were averaged over the replications and put into each formula once, which hides the small-sample "
        "bias. The two are fitted in each row of 12; a cell counts within two units of its last digit."
    )
    return replace(table, cells=cells, explanations=[Explanation(text, fits)])


def _intervals(table: Table) -> Table:
    fits = []
    for cell in table.cells:
        column = study.interval_column(cell.row["prior"], cell.column, cell.row["parameter"] == "λ")
        allowed = 0.002 + cell.last_digit / 2 if cell.column.startswith("HPD") else cell.last_digit
        fits.append(abs(cell.value - _with_printed_df(column)) <= allowed)
    text = (
        "The data set has d = 154 and S = 34719.05, and the SRIG intervals use the printed degrees of freedom, one "
        "too few. Credible limits count to the last digit, with χ² quantiles rounded to one decimal; HPD limits "
        "within 0.002."
    )
    return replace(table, explanations=[Explanation(text, fits)])


def _is_wild(printed: float, expected: float) -> bool:
    return not 0.5 < printed / expected < 2


def _from_averages(test: tuple[int, float, float], columns: Sequence[Column], line: Sequence[Cell]) -> list[float]:
    n, theta, censor = test
    total = n / (theta**-2 + censor**-2)
    start = np.array([total / theta**2, total])

    def row(factors: Floats) -> list[float]:
        return [float(column.value(n, *start * factors)) for column in columns]

    def misses(factors: Floats) -> list[float]:
        pairs = zip(line, row(factors), strict=True)
        return [(cell.value - value) / cell.last_digit for cell, value in pairs if not _is_wild(cell.value, cell.exact)]

    return row(optimize.least_squares(misses, [1.0, 1.0], method="lm").x)


def _with_printed_df(column: Column) -> float:
    n, (failures, total) = study.INTERVAL_UNITS, _ONE_DATA_SET
    if column.summary.startswith("HPD"):
        return float(column._replace(a=column.a - 0.5 if column.a else 0).value(n, failures, total))
    shape = (n - failures if column.side else failures) + column.a - 0.5
    quantile = 2 * special.gammaincinv(shape, 0.975 if column.summary.endswith("lower") else 0.025)
    return math.sqrt(2 * (total + column.b) / round(quantile, 1))
