"""Table 1: the risk under type-II censoring over that of the complete sample."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from analytic import Complete
from validation.comparing.plan import derive_seed
from validation.papers.abd_elfattah.study import FAMILY, REPLICATIONS, TRUTH, Prior, estimator, risk
from validation.papers.tables import LEAST_RERUN, Cell, Explanation, Table, printed_rows


class _Key(NamedTuple):
    n: int
    k: int
    prior: Prior


def tables(seed: int) -> list[Table]:
    rows = printed_rows(__package__, "table1.csv")
    keys = [_Key(int(r["n"]), int(r["k"]), (int(r["alpha"]), int(r["beta"])) if r["alpha"] else None) for r in rows]
    cells = [_cell(key, row["value"], seed) for key, row in zip(keys, rows, strict=True)]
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
    assumed = (
        "The true λ is not printed; 2 is assumed. The paper's risks are formulas, so only rounding is allowed for."
    )
    return [Table(label="Table 1", caption="Risk ratios", assumed=assumed, cells=cells, explanations=explanations)]


def _cell(key: _Key, printed: str, seed: int) -> Cell:
    censored, complete = (_squared_errors(key._replace(k=k), seed) for k in (key.k, key.n))
    ratio = censored.mean() / complete.mean()
    return Cell(
        row={"n": str(key.n), "k": str(key.k)},
        column=f"α={key.prior[0]}, β={key.prior[1]}" if key.prior else "MLE",
        printed=printed,
        exact=risk(key.prior, key.k) / risk(key.prior, key.n),
        standard_error=0.0,
        rerun=float(ratio),
        rerun_error=float((censored - ratio * complete).std() / complete.mean() / math.sqrt(len(complete))),
    )


def _squared_errors(key: _Key, seed: int) -> Any:
    squares = _sorted_squares(key.n, seed)
    exposure = squares[:, : key.k].sum(axis=1) + (key.n - key.k) * squares[:, key.k - 1]
    return (estimator(key.prior).estimates(FAMILY, key.k, exposure) - TRUTH) ** 2


@cache
def _sorted_squares(units: int, seed: int) -> Any:
    rng = np.random.default_rng(derive_seed(seed, "abd-elfattah", units))
    return np.sort(rng.rayleigh(math.sqrt(TRUTH / 2), (LEAST_RERUN, units)) ** 2, axis=1)


def _printed_ratio(key: _Key, alpha: float, bias_term: Any) -> Any:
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
        mean = tests.weights @ ratios
        fits.append(cell.fits(mean, math.sqrt(tests.weights @ (ratios - mean) ** 2 / REPLICATIONS)))
    return fits


def _own_curve(column: Sequence[tuple[_Key, Cell]]) -> list[float]:
    """The column with its one unknown fitted robustly, so that a lone misprint stands out."""
    prior = column[0][0].prior
    candidates = np.append(0.0, np.geomspace(1e-3, 200, 20_000))
    curves = np.array([_printed_ratio(key, prior[0] if prior else 1, candidates) for key, _ in column])
    misses = np.abs(curves - np.array([[cell.value] for _, cell in column])).clip(max=0.002)
    return curves[:, (misses**2).sum(axis=0).argmin()].tolist()
