"""Where a `Problem`'s density peaks, so that NUTS can start there. The search runs along each axis in turn."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from mcmc_models.errors import SamplingFailed
from mcmc_models.peaks import Peak, Vector, line_through, summits, worth_a_chain

LogDensity = Callable[[Sequence[Vector]], Vector]
"""Takes an array for each coordinate, and broadcasts them."""
Profile = Callable[[Vector], Vector]

_POINTS = 41
_SCAN_POINTS = 20 * _POINTS
_REACH = 705.0  # a coordinate is about the logarithm of a parameter, so floating point ends here
_FAR = 300.0  # and from here on a formula's own squares may overflow first


def locate_peak(log_density: LogDensity, dimensions: int) -> Peak:
    """A coarse search for one peak. It moves the chains' start, never the posterior."""
    peak = Peak(np.zeros(dimensions), np.ones(dimensions), -np.inf)
    grid = np.sinh(np.linspace(-7, 7, _POINTS))
    grid[[0, -1]] = -_REACH, _REACH
    # A second sweep, because a far-off coordinate drowns the others in rounding error.
    for axis in [*range(dimensions), *range(dimensions - 1)] * min(dimensions, 2):
        peak = _zoom(log_density, peak, axis, grid)
    return peak


def locate_peaks(log_density: LogDensity, names: Sequence[str], first: Peak | None = None) -> list[Peak]:
    """Every peak that deserves a chain. A density that does not fall off at the ends raises `SamplingFailed`."""
    first = first or locate_peak(log_density, len(names))
    others = [peak for axis, name in enumerate(names) for peak in _scan(log_density, first, axis, name)]
    return worth_a_chain([first, *others]) if others else [first]


def _scan(log_density: LogDensity, first: Peak, axis: int, name: str) -> Iterator[Peak]:
    """The peaks on one axis through `first`, but for its own."""
    grid = line_through(first.centre[axis], first.width[axis], -_REACH, _REACH, _SCAN_POINTS)
    grid = np.union1d(grid, first.centre[axis])
    profile = _profile(log_density, first, axis)
    heights = np.concatenate([profile(part) for part in np.array_split(grid, 20)])  # each point costs every row
    finite = np.flatnonzero(np.isfinite(heights))
    if not finite.size:
        return
    if any(abs(grid[end]) > _FAR and heights[end] > heights.max() - 3 for end in finite[[0, -1]]):
        raise SamplingFailed(
            f"The posterior of {name} is improper, or spreads beyond floating point: "
            "use a more informative prior, or data with more failures."
        )
    here = int(np.searchsorted(grid, first.centre[axis]))
    for top in summits(heights):
        is_first = heights[min(top, here) : max(top, here) + 1].min() >= heights[here] - 0.5
        if not (is_first and heights[top] < heights[here] + 3):
            around = grid[np.clip([top - 1, top + 1], 0, len(grid) - 1)]
            sides = np.linspace(around[0], grid[top], 21), np.linspace(grid[top], around[1], 21)[1:]
            yield _zoom(log_density, first, axis, np.concatenate(sides))


def _profile(log_density: LogDensity, through: Peak, axis: int) -> Profile:
    return lambda grid: log_density([grid if i == axis else through.centre[[i]] for i in range(len(through.centre))])


def _zoom(log_density: LogDensity, peak: Peak, axis: int, grid: Vector) -> Peak:
    """`peak`, moved along one axis to the highest point within the grid."""
    profile = _profile(log_density, peak, axis)
    centre, width = peak.centre.copy(), peak.width.copy()
    for _ in range(12):
        heights = profile(grid)
        best = int(heights.argmax())
        near = np.flatnonzero(heights >= heights[best] - 0.5)
        lower, upper = grid[max(near[0] - 1, 0)], grid[min(near[-1] + 1, _POINTS - 1)]
        centre[axis], width[axis] = grid[best], min((upper - lower) / 2, 1.0)
        if len(near) > 5:
            break
        grid = np.linspace(lower, upper, _POINTS)
    return replace(peak, centre=centre, width=width, height=float(heights[best]))
