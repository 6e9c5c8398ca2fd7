"""Invert a cdf at many points at once."""

from collections.abc import Callable

import numpy as np

from validation.expressions.log_numbers import Floats

_BULK = 7.0  # log-odds within which a failure to invert is no mere rounding


@np.errstate(all="ignore")
def invert_log_odds(odds: Callable[[Floats], Floats], grid: Floats, targets: Floats, tolerance: float) -> Floats:
    """A table on `grid` brackets each target, and false position finds it. NaN marks a failure.

    Rounding may leave `odds` erratic or NaN far out in the tails, so the table is trusted from the middle outwards.
    """
    raw = odds(grid)
    middle = int(np.nan_to_num(np.abs(raw), nan=np.inf).argmin())

    def defined(u: Floats, values: Floats) -> Floats:
        return np.where(np.isnan(values), np.copysign(np.inf, u - grid[middle]), values)

    table = defined(grid, raw)
    table[middle:] = np.maximum.accumulate(table[middle:])
    table[middle::-1] = np.minimum.accumulate(table[middle::-1])
    index = np.clip(np.searchsorted(table, targets), 1, len(grid) - 1)
    left, right, low, high = grid[index - 1], grid[index], table[index - 1] - targets, table[index] - targets
    best, least = left, np.abs(low)
    was_past = np.zeros(np.shape(index), dtype=bool)
    for step in range(60):
        share = low / (low - high)
        bisect = ~np.isfinite(high - low) | (high == low) | (step % 8 == 7)  # so that it always ends
        u = left + (right - left) * np.where(bisect, 0.5, np.clip(share, 0, 1))
        miss = defined(u, odds(u)) - targets
        best, least = np.where(np.abs(miss) <= least, u, best), np.minimum(np.abs(miss), least)
        if np.all((least < tolerance) | (right - left < 1e-15 * (1 + np.abs(u))) | (low > 0) | (high < 0)):
            break
        # Anderson and Björck's rule: an end that stays put has its value shrunk, so that it cannot stall the search.
        is_past = miss > 0
        shrink = 1 - miss / np.where(is_past, high, low)
        shrink = np.where((is_past == was_past) & (step > 0), np.where(shrink > 0, shrink, 0.5), 1.0)
        left, low = np.where(is_past, left, u), np.where(is_past, low * shrink, miss)
        right, high = np.where(is_past, u, right), np.where(is_past, miss, high * shrink)
        was_past = is_past
    return np.where((least > 1e-3) & (np.abs(targets) < _BULK), np.nan, best)
