"""Tables 1 and 2: average estimates and mean squared errors."""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from analytic import Complete
from validation.comparing.plan import derive_seed
from validation.papers.tables import Cell, Explanation, Table, average, printed_rows, squared_error
from validation.papers.yakubu.study import FAMILY, MLE, REPLICATIONS, Method, sampling

_EXPLANATIONS = (
    "In double precision 1 - U^(1/α) can round to 1, which makes a lifetime 0 and the estimate 0.",
    "Besides, each Bayes MSE counts the variance twice: (29) to (31), evaluated at the estimate, were added.",
    "Besides, the MLE's averages are those of (n + 1)/M.",
    "Besides, in the entropy MSEs at n = 15, α = 1.5, the added variance has the exponent 1/k for 2/k.",
)


class _Key(NamedTuple):
    method: Method
    n: int
    alpha: float
    is_mse: bool


def tables(seed: int) -> list[Table]:
    rows = printed_rows(__package__, "tables1-2.csv")
    keys = [
        _Key(
            Method(r["method"], int(r["r"] or 0), int(r["k"] or 0)),
            int(r["n"]),
            float(r["alpha"]),
            r["quantity"] == "mse",
        )
        for r in rows
    ]
    cells = [_cell(key, row["value"], seed) for key, row in zip(keys, rows, strict=True)]
    explanations = [
        Explanation(text, [cell.fits(*_as_computed(key, step)) for key, cell in zip(keys, cells, strict=True)])
        for step, text in enumerate(_EXPLANATIONS)
    ]
    assumed = "The prior is 1/α^r, as in (19). Row labels that the text garbles were inferred (model-labelled)."
    caption = "Average estimates and mean squared errors"
    return [Table(label="Tables 1-2", caption=caption, assumed=assumed, cells=cells, explanations=explanations)]


def _cell(key: _Key, printed: str, seed: int) -> Cell:
    exact = sampling(key.method, key.n, key.alpha)
    estimates = key.method.estimator().estimates(FAMILY, key.n, _totals(key.n, key.alpha, seed))
    of_mean = {"exact": exact.mean(), "standard_error": math.sqrt(exact.var() / REPLICATIONS)}
    return Cell(
        row={"n": str(key.n), "method": str(key.method), "value": "MSE" if key.is_mse else "mean"},
        column=f"α={key.alpha:g}",
        printed=printed,
        **(squared_error(exact, key.alpha, REPLICATIONS) if key.is_mse else of_mean),
        **average((estimates - key.alpha) ** 2 if key.is_mse else estimates),
    )


@cache
def _totals(n: int, alpha: float, seed: int) -> Any:
    uniform = np.random.default_rng(derive_seed(seed, "yakubu", n, alpha)).random((REPLICATIONS, n))
    lives = np.sqrt(-np.log1p(-(uniform ** (1 / alpha))))
    return -np.log(-np.expm1(-(lives**2))).sum(axis=1)


def _as_computed(key: _Key, step: int) -> tuple[float, float]:
    """A cell's mean and standard error under the explanations up to this one."""
    n, alpha = key.n, key.alpha
    (tests,) = Complete(units=n).outcomes(FAMILY, alpha)
    rounds = 2.0 ** (-54 * alpha)
    ruined = 1 - (1 - rounds) ** n
    # The tests that escape rounding lack the largest terms of M.
    totals = tests.exposures * (1 + rounds * math.log(rounds) / (1 - rounds))
    multiple = float(key.method.estimator().estimates(FAMILY, n, np.ones(1))[0]) + (step >= 2 and key.method == MLE)
    values = estimates = np.append(multiple / totals, 0.0)
    weights = np.append(tests.weights * (1 - ruined), ruined)
    if key.is_mse:
        power = 1 if step >= 3 and (key.method.loss, n, alpha) == ("EL", 15, 1.5) else 2
        added = multiple**power / ((n - 1) ** 2 * (n - 2)) if step >= 1 and key.method != MLE else 0.0
        values = (estimates - alpha) ** 2 + added * estimates**2
    mean = weights @ values
    return mean, math.sqrt(weights @ (values - mean) ** 2 / REPLICATIONS)
