"""Where a function of one parameter peaks."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize

from validation.expressions.log_numbers import LogNumber
from validation.quadrature.panels import Unsure
from validation.quadrature.ranges import Range


def bracket_peak(height: Callable[[Any], Any], support: Range) -> tuple[float, float]:
    """The highest point on the line, roughly, and the width over which the height falls by 1."""
    grid = support.scan(97)
    for _ in range(14):
        heights = np.nan_to_num(height(grid), nan=-np.inf, neginf=-np.inf)
        if heights.max() == -np.inf:
            raise Unsure("the density is zero or undefined wherever it was tried")
        near = np.flatnonzero(heights >= heights.max() - 1)
        peak = grid[heights.argmax()]
        left, right = grid[max(near[0] - 1, 0)], grid[min(near[-1] + 1, len(grid) - 1)]
        if len(near) > 3:
            break
        grid = np.linspace(left, right, 17)
    return float(peak), min(max(right - left, 1e-12), 2.0)


@np.errstate(all="ignore")
def find_peak(log_function: Callable[[LogNumber], Any], support: Range) -> float:
    """To eight digits. It may be an end of the range."""

    def height(u: Any) -> Any:
        return np.nan_to_num(log_function(support.from_line(np.atleast_1d(u))), nan=-np.inf, neginf=-np.inf)

    first, last = support.limits()
    peak, width = bracket_peak(height, support)
    grid = np.clip(peak + width * np.linspace(-2, 2, 81), first, last)
    peak, top = grid[height(grid).argmax()], height(grid).max()
    at_ends = height(np.array([first, last]))
    if at_ends.max() >= top - 1e-13 * (1 + abs(top)):
        return support.lower if at_ends[0] >= at_ends[1] else support.upper

    def slope(at: float, step: float) -> float:
        return float(height(at + step * np.array([-2.0, -1, 1, 2])) @ [1, -8, 8, -1])

    # The root of the slope has twice the digits of the highest point. Two step sizes expose a kink.
    ends = peak - width / 10, peak + width / 10
    for step in (0.001 * width, 0.004 * width, 0.0002 * width):
        try:
            fine, coarse = (optimize.brentq(slope, *ends, args=(one,), xtol=1e-13) for one in (step, 2.5 * step))
        except ValueError:
            continue
        if abs(fine - coarse) < 1e-8 and height(fine)[0] > top - 1e-6:
            return float(support.from_line(fine).value)
    raise Unsure("there is no smooth peak")
