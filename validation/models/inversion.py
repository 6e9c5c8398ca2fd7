"""Invert a cdf at many points at once."""

from collections.abc import Callable
from typing import Any

import numpy as np

_BULK = 7.0  # log-odds within which a failure to invert is no mere rounding


@np.errstate(all="ignore")
def invert_log_odds(odds: Callable[[Any], Any], grid: Any, targets: Any) -> Any:
    """A table on `grid` brackets each target, and false position finds it. NaN marks a failure.

    Rounding may leave `odds` erratic or NaN far out in the tails, so the table is trusted from the middle outwards.
    """
    raw = odds(grid)
    middle = int(np.nan_to_num(np.abs(raw), nan=np.inf).argmin())

    def defined(u: Any, values: Any) -> Any:
        return np.where(np.isnan(values), np.copysign(np.inf, u - grid[middle]), values)

    table = defined(grid, raw)
    table[middle:] = np.maximum.accumulate(table[middle:])
    table[middle::-1] = np.minimum.accumulate(table[middle::-1])
    index = np.clip(np.searchsorted(table, targets), 1, len(grid) - 1)
    left, right, low, high = grid[index - 1], grid[index], table[index - 1] - targets, table[index] - targets
    best, least = left, np.abs(low)
    for step in range(60):
        share = low / (low - high)
        bisect = ~np.isfinite(high - low) | (high == low) | (step % 6 == 5)  # so that it always ends
        u = left + (right - left) * np.where(bisect, 0.5, np.clip(share, 0, 1))
        miss = defined(u, odds(u)) - targets
        best, least = np.where(np.abs(miss) <= least, u, best), np.minimum(np.abs(miss), least)
        if np.all((least < 1e-12) | (right - left < 1e-13) | (low > 0) | (high < 0)):
            break
        left, low = np.where(miss > 0, left, u), np.where(miss > 0, low, miss)
        right, high = np.where(miss > 0, u, right), np.where(miss > 0, miss, high)
    return np.where((least > 1e-3) & (np.abs(targets) < _BULK), np.nan, best)
