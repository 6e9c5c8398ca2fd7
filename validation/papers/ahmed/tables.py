"""Tables 1 and 2: mean squared errors."""

from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from validation.comparing.plan import derive_seed
from validation.papers.ahmed.study import FAMILY, REPLICATIONS, estimator, sampling
from validation.papers.tables import Cell, Explanation, Table, average, printed_rows, squared_error


class _Key(NamedTuple):
    n: int
    theta: float
    c1: float
    c2: float | None


def tables(seed: int) -> list[Table]:
    rows = printed_rows(__package__, "tables1-2.csv")
    keys = [
        _Key(
            int(r["n"]),
            float(r["theta"]),
            float(r["c1"] or 0.5),
            None if r["estimator"] == "ML" else float(r["c2"] or 0),
        )
        for r in rows
    ]
    cells = [_cell(key, row, seed) for key, row in zip(keys, rows, strict=True)]
    explained = [False] * len(cells)
    for block in {key[:2] for key in keys}:
        indices = [i for i, key in enumerate(keys) if key[:2] == block]
        candidates = block[1] * np.linspace(0.7, 1.3, 12_001)
        curves = np.array([_from_one_sample(keys[i], candidates) for i in indices])
        misses = np.abs(curves - np.array([[cells[i].value] for i in indices]))
        best = (misses.clip(max=0.0003) ** 2).sum(axis=0).argmin()
        for i, fitted, miss in zip(indices, curves[:, best], misses[:, best], strict=True):
            explained[i] = bool(miss <= 0.0002)
            if miss > 0.001:
                cells[i] = replace(cells[i], misprint_of=float(fitted))
    explanation = Explanation(
        "Each (n, θ) block comes from one sample, with MLE t, and an entry is (estimate - θ)² + n·t²/(4(n + c1)²). "
        "Six values of t are fitted; a cell counts within 0.0002.",
        explained,
    )
    assumed = f"Nothing: {REPLICATIONS:,} replications are stated."
    return [
        Table(
            label="Tables 1-2", caption="Mean squared errors", assumed=assumed, cells=cells, explanations=[explanation]
        )
    ]


def _cell(key: _Key, row: dict[str, str], seed: int) -> Cell:
    estimates = estimator(key.c1, key.c2).estimates(FAMILY, key.n, _sums_of_squares(key.n, key.theta, seed))
    return Cell(
        row={"table": row["table"], "n": row["n"], "θ": row["theta"], "c1": f"{key.c1:g}"},
        column=f"c2={row['c2']}" if row["c2"] else row["estimator"],
        printed=row["value"],
        **squared_error(sampling(*key), key.theta, REPLICATIONS),
        **average((estimates - key.theta) ** 2),
    )


@cache
def _sums_of_squares(n: int, theta: float, seed: int) -> Any:
    rng = np.random.default_rng(derive_seed(seed, "ahmed", n, theta))
    return (rng.rayleigh(theta, (REPLICATIONS, n)) ** 2).sum(axis=1)


def _from_one_sample(key: _Key, mle: Any) -> Any:
    estimates = estimator(key.c1, key.c2).estimates(FAMILY, key.n, 2 * key.n * mle**2)
    return (estimates - key.theta) ** 2 + key.n * mle**2 / (4 * (key.n + (0 if key.c2 is None else key.c1)) ** 2)
