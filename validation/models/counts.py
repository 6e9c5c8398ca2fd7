"""The distribution of a count, as a table."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from validation.expressions.log_numbers import Floats, LogNumber
from validation.quadrature.panels import Unsure
from validation.quadrature.ranges import Range

_LARGEST, _MOST_VALUES = 1e7, 100_000
_STEPS = np.unique(np.geomspace(1, _LARGEST, 900).round())
_NEGLIGIBLE = 42.0  # in the logarithm


@dataclass(frozen=True)
class CountTable:
    """The counts that have any probability to speak of."""

    values: Floats
    masses: Floats
    is_whole: bool
    """False if a long tail is cut off."""

    @staticmethod
    @np.errstate(all="ignore")
    def of(pmf: Callable[[Floats], LogNumber], support: Range) -> "CountTable":
        lower, upper = np.ceil(support.lower), np.floor(support.upper)
        scan = np.concatenate([start + way * _STEPS - way for start in (lower, 0, upper) for way in (1, -1)])
        scan = np.unique(scan[np.isfinite(scan) & (lower <= scan) & (scan <= upper)])
        logs = np.nan_to_num(pmf(scan).log + np.zeros(len(scan)), nan=-np.inf, neginf=-np.inf)
        if not -1e3 < logs.max(initial=-np.inf) < np.inf:
            raise Unsure("no count up to ten million has a probability")
        (kept,) = np.nonzero(logs >= logs.max() - _NEGLIGIBLE)
        first, last = scan[max(kept[0] - 1, 0)], scan[min(kept[-1] + 1, len(scan) - 1)]
        start = max(first, scan[logs.argmax()] - _MOST_VALUES // 2)
        values = np.arange(start, min(last, start + _MOST_VALUES) + 1)
        is_open = (kept[0] == 0 and first > lower) or (kept[-1] == len(scan) - 1 and last < upper)
        is_whole = (values[0], values[-1]) == (first, last) and not is_open
        return CountTable(values, pmf(values).value + np.zeros(len(values)), is_whole)

    def at(self, log_odds: Floats) -> Floats:
        """The quantiles; NaN if the table lacks much of the probability."""
        below = np.cumsum(self.masses)
        place = np.searchsorted(below, special.expit(log_odds) * below[-1]).clip(max=len(below) - 1)
        return np.where(0.9 < below[-1] < 1.1, self.values[place], np.nan)
