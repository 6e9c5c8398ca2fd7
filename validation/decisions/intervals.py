"""The shortest interval of any distribution that has quantiles and a density."""

from typing import Any, Protocol

import numpy as np
from scipy import optimize, special


class Quantiles(Protocol):
    def ppf(self, probability: Any, /) -> Any: ...
    def isf(self, probability: Any, /) -> Any: ...


class Density(Quantiles, Protocol):
    """A frozen SciPy distribution, a posterior from `analytic`, or one found by quadrature."""

    def logpdf(self, value: Any, /) -> Any: ...
    def cdf(self, value: Any, /) -> Any: ...


def shortest_interval(distribution: Density, level: float) -> tuple[float, float]:
    """The HPD interval, if the density has one peak. It may touch the edge of the support."""

    def ends(logit: Any) -> tuple[Any, Any]:
        below, above = (1 - level) * special.expit(logit), (1 - level) * special.expit(-logit)
        return distribution.ppf(below), distribution.isf(above)

    def imbalance(logit: Any) -> Any:
        # Positive while sliding the interval upwards makes it shorter.
        lower, upper = ends(logit)
        return np.nan_to_num(distribution.logpdf(upper) - distribution.logpdf(lower))

    with np.errstate(all="ignore"):
        grid = np.array([-38, -28, -20, -12, -8, -5, -3, -2, -1, 0, 1, 2, 3, 5, 8, 12, 20, 28, 38], dtype=float)
        slope = imbalance(grid)
        candidates = [-np.inf] * bool(slope[0] <= 0) + [np.inf] * bool(slope[-1] > 0)
        for i in np.flatnonzero((slope[:-1] > 0) & (slope[1:] <= 0)):
            pair = grid[i : i + 2]
            if imbalance(pair[0]) > 0 > imbalance(pair[1]):
                candidates.append(optimize.brentq(imbalance, *pair, xtol=1e-12))
            else:  # rounding decides the sign, so the root is on the grid, as for a symmetric density
                candidates.append(pair[np.abs(slope[i : i + 2]).argmin()])
        lower, upper = min((ends(logit) for logit in candidates), key=lambda pair: pair[1] - pair[0])
    return float(lower), float(upper)
