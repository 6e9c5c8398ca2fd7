"""How the mean squared errors of Tables 1 and 2 seem to have come about."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from validation.claims.cells import Cell, Explanation, Table
from validation.expressions.log_numbers import Floats


class _Key(NamedTuple):
    n: int
    theta: float
    c1: float
    c2: float | None
    """None is maximum likelihood, and 0 squared error."""

    @staticmethod
    def of(cell: Cell) -> "_Key":
        c2 = None if cell.column == "ML" else float(cell.column.partition("=")[2] or 0)
        return _Key(int(cell.row["n"]), float(cell.row["θ"]), float(cell.row["c1"]), c2)


def explained(table: Table) -> Table:
    cells, keys = list(table.cells), list(map(_Key.of, table.cells))
    fits = [False] * len(cells)
    for block in {key[:2] for key in keys}:
        indices = [i for i, key in enumerate(keys) if key[:2] == block]
        candidates = block[1] * np.linspace(0.7, 1.3, 12_001)
        curves = np.array([_from_one_sample(keys[i], candidates) for i in indices])
        misses = np.abs(curves - np.array([[cells[i].value] for i in indices]))
        best = (misses.clip(max=0.0003) ** 2).sum(axis=0).argmin()
        for i, fitted, miss in zip(indices, curves[:, best], misses[:, best], strict=True):
            fits[i] = bool(miss <= 0.0002)
            if miss > 0.001:
                cells[i] = replace(cells[i], misprint_of=float(fitted))
    explanation = Explanation(
        "Each (n, θ) block comes from one sample, with MLE t, and an entry is (estimate - θ)² + n·t²/(4(n + c1)²). "
        "Six values of t are fitted; a cell counts within 0.0002.",
        fits,
    )
    return replace(table, cells=cells, explanations=[explanation])


def _from_one_sample(key: _Key, mle: Floats) -> Floats:
    if key.c2 is None:
        return (mle - key.theta) ** 2 + mle**2 / (4 * key.n)
    shape = key.n + key.c1 - key.c2 / 2 - 1
    estimates = math.exp(math.lgamma(shape) - math.lgamma(shape + 0.5)) * math.sqrt(key.n) * mle
    return (estimates - key.theta) ** 2 + key.n * mle**2 / (4 * (key.n + key.c1) ** 2)
