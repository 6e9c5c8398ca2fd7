"""A coarse search for where a density peaks, so that NUTS can start there."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

_POINTS = 41


def locate_peak(log_density: Callable[[Sequence[Any]], Any], dimensions: int) -> Any:
    """A (centre, width) row for each coordinate. They move the chains' start, never the posterior."""
    start = np.array([[0.0, 1.0]] * dimensions)
    # A second sweep, because a far-off coordinate drowns the others in rounding error.
    for axis in [*range(dimensions), *range(dimensions - 1)] * min(dimensions, 2):

        def along_axis(grid: Any, axis: int = axis) -> Any:
            return log_density([grid if i == axis else start[i, :1] for i in range(dimensions)])

        start[axis] = _zoom(along_axis)
    return start


def _zoom(log_density: Callable[[Any], Any]) -> tuple[float, float]:
    grid = np.sinh(np.linspace(-7, 7, _POINTS))
    for _ in range(12):
        heights = log_density(grid)
        best = int(heights.argmax())
        near = np.flatnonzero(heights >= heights[best] - 0.5)
        lower, upper = grid[max(near[0] - 1, 0)], grid[min(near[-1] + 1, _POINTS - 1)]
        centre = grid[best]
        if len(near) > 5:
            break
        grid = np.linspace(lower, upper, _POINTS)
    return centre, min((upper - lower) / 2, 1.0)
