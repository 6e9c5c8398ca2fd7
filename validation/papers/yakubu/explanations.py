"""How the averages and mean squared errors of Tables 1 and 2 seem to have come about."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analytic import Complete
from validation.claims.cells import Cell, Explanation, Table
from validation.papers.yakubu.study import FAMILY, MLE, REPLICATIONS, Method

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

    @staticmethod
    def of(cell: Cell) -> "_Key":
        loss, *settings = cell.row["method"].split(", ")
        method = Method(loss, **{one[0]: int(one[2:]) for one in settings})
        return _Key(method, int(cell.row["n"]), float(cell.column.removeprefix("α=")), cell.row["value"] == "MSE")


def explained(table: Table) -> Table:
    explanations = [
        Explanation(text, [cell.fits(*_as_computed(_Key.of(cell), step)) for cell in table.cells])
        for step, text in enumerate(_EXPLANATIONS)
    ]
    return replace(table, explanations=explanations)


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
