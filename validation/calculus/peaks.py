"""Where each of many functions is highest: the MLE of many data sets at once."""

import numpy as np

from validation.calculus.lines import Function, Lines, on_grid, summits, with_cuts
from validation.expressions.log_numbers import Floats
from validation.expressions.measured import UNKNOWN, Indices, Measured

_RIVALS = np.linspace(-8, 8, 24)
_MOST_STEPS = 70


def highest(function: Function, slope: Function, lines: Lines, cuts: Floats) -> Measured:
    """NaN unless there is one highest point. It may be a kink, a jump, or a finite end of the range."""

    def height(position: Floats, owner: Indices) -> Floats:
        found = function(lines.point(position, owner)[0], owner).changed(np.ravel, (len(owner), 1))
        return np.where(found.is_lost & (found.log > 0), np.nan, found.value)  # a height near 0 is none the worse

    grid = with_cuts(lines.scan(48), cuts)
    places, tops = summits(height, grid, on_grid(height, grid))
    left, best, right = places.T
    every = np.arange(len(best))

    def rise(position: Floats, owner: Indices) -> Floats:
        """The slope, or 0 if its sign is unsure. Outside the support it points back."""
        found = slope(lines.point(position, owner)[0], owner).changed(np.ravel, (len(owner), 1))
        value = np.where(found.is_lost, 0.0, found.sign * np.logaddexp(0, found.log + 300))
        return np.where(height(position, owner) > -np.inf, value, np.sign(best[owner] - position))

    around = (best[:, None] + (right - left)[:, None] * _RIVALS).clip(lines.limits[:, :1], lines.limits[:, 1:])
    slopes = on_grid(rise, around)
    is_single = ((slopes[:, :-1] > 0) & (slopes[:, 1:] < 0)).sum(axis=1) < 2
    for _ in range(_MOST_STEPS // 3):
        points = left[:, None] + (right - left)[:, None] * np.linspace(0, 1, 9)
        rising = on_grid(rise, points[:, 1:-1]) > 0
        steps = np.where(rising.all(axis=1), 7, rising.argmin(axis=1))
        left, right = points[every, steps], points[every, steps + 1]
        if (right - left <= 2e-15 * (1 + np.abs(left))).all():
            break
    # The error bar is the narrowest stretch across which the slope surely turns.
    reach = np.full(len(best), np.nan)
    for size in (1e-14, 1e-12, 1e-10, 1e-8):
        step = size * (1 + np.abs(left))
        before, after = on_grid(rise, np.column_stack([left - step, right + step])).T
        reach = np.where(np.isnan(reach) & (before > 0) & (after < 0), step + right - left, reach)
        if not np.isnan(reach).any():
            break
    point, log_slope = lines.point(left, every)
    found = Measured.of(point.number, reach[:, None] * np.exp(log_slope[:, None] - point.log))
    found = found.unless((np.isnan(reach) | ~is_single | ~np.isfinite(tops))[:, None], UNKNOWN)
    for side, end in enumerate((lines.lower, lines.upper)):
        is_there = (np.abs(left - lines.limits[:, side]) < 1e-9) & np.isfinite(end) & np.isfinite(tops)
        # Among many imagined tests, some have their peak between 0 and the limit.
        is_there &= (end != 0) | (len(best) == 1)
        found = found.unless(is_there[:, None], Measured.of(end[:, None]))
    return found
