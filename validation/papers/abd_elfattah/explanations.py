"""How the risk ratios of Table 1 seem to have come about."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analytic import Complete
from validation.claims.cells import Cell, Explanation, Table
from validation.expressions.log_numbers import Floats
from validation.papers.abd_elfattah.study import FAMILY, REPLICATIONS, TRUTH, Prior


class _Key(NamedTuple):
    n: int
    k: int
    prior: Prior

    @staticmethod
    def of(cell: Cell) -> "_Key":
        prior = re.fullmatch(r"α=(\d+), β=(\d+)", cell.column)
        return _Key(int(cell.row["n"]), int(cell.row["k"]), (int(prior[1]), int(prior[2])) if prior else None)


def explained(table: Table) -> Table:
    cells, keys = list(table.cells), list(map(_Key.of, table.cells))
    columns = defaultdict(list)
    for index, key in enumerate(keys):
        columns[key.n, key.prior].append(index)
    as_headed, best = [False] * len(cells), [False] * len(cells)
    changed = 0
    for (_, prior), indices in columns.items():
        column = [(keys[i], cells[i]) for i in indices]
        fits = fitted = _plug_in_fits(column, prior)
        if prior and sum(fits) < 0.7 * len(fits):
            fitted = max((_plug_in_fits(column, (prior[0], beta)) for beta in (prior[1], *range(11))), key=sum)
            changed += fitted != fits
        for i, one, other, curve in zip(indices, fits, fitted, _own_curve(column), strict=True):
            as_headed[i], best[i] = one, other
            if abs(cells[i].value - curve) > 0.0015:
                cells[i] = replace(cells[i], misprint_of=curve)
    explanations = [
        Explanation(
            "In each sample the estimate Σx²/(n - 1) took the place of λ, and the ratios were averaged.", as_headed
        ),
        Explanation(
            f"Besides, {changed} column blocks used a whole-number β other than the one in their heading.", best
        ),
    ]
    return replace(table, cells=cells, explanations=explanations)


def _printed_ratio(key: _Key, alpha: float, bias_term: Floats) -> Floats:
    """(8) over (7), in which λ appears only through (β/λ - α + 1)²."""
    return ((key.n + alpha - 1) / (key.k + alpha - 1)) ** 2 * (key.k + bias_term) / (key.n + bias_term)


def _plug_in_fits(column: Sequence[tuple[_Key, Cell]], prior: Prior) -> list[bool]:
    if prior is None:
        return [cell.consistent for _, cell in column]
    (tests,) = Complete(units=column[0][0].n).outcomes(FAMILY, TRUTH)
    bias_term = (prior[1] * (tests.failures - 1) / tests.exposures - prior[0] + 1) ** 2
    fits = []
    for key, cell in column:
        ratios = _printed_ratio(key, prior[0], bias_term)
        mean = float(tests.weights @ ratios)
        fits.append(cell.fits(mean, math.sqrt(tests.weights @ (ratios - mean) ** 2 / REPLICATIONS)))
    return fits


def _own_curve(column: Sequence[tuple[_Key, Cell]]) -> list[float]:
    """The column with its one unknown fitted robustly, so that a lone misprint stands out."""
    prior = column[0][0].prior
    candidates = np.append(0.0, np.geomspace(1e-3, 200, 20_000))
    curves = np.array([_printed_ratio(key, prior[0] if prior else 1, candidates) for key, _ in column])
    misses = np.abs(curves - np.array([[cell.value] for _, cell in column])).clip(max=0.002)
    return curves[:, (misses**2).sum(axis=0).argmin()].tolist()
