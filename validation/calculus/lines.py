"""Many ranges at once, each spread over the whole line, and the search for where a function is highest on each."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from validation.expressions.log_numbers import Flags, Floats, LogNumber
from validation.expressions.measured import Indices, Measured

Function = Callable[[Measured, Indices], Measured]
"""Takes a column of points, and the range that each belongs to."""
Height = Callable[[Floats, Indices], Floats]
"""Takes positions on the line, and the range that each belongs to."""

_REACH = 300.0  # from 1e-130 to 1e130
_CLOSEST = 1e-11  # to an end other than zero, relative to it
_BESIDE_A_CUT = 1e-3
_MOST_ZOOMS = 16
_ZOOM = np.array([-0.8, -0.6, -0.4, -0.2, 0.2, 0.4, 0.6, 0.8])
_RESOLVED_DROP = 8.0


@dataclass(frozen=True)
class Lines:
    """`lower` is below `upper`, and an end is infinite in all ranges or in none. `second` takes other points."""

    lower: Floats
    upper: Floats
    second: bool = False

    @cached_property
    def bounded(self) -> tuple[bool, bool]:
        return bool(np.isfinite(self.lower[0])), bool(np.isfinite(self.upper[0]))

    @cached_property
    def limits(self) -> Floats:
        """For each range, how far out a point can still be told from each end."""
        size = self.upper - self.lower if all(self.bounded) else 1.0
        near = (-np.log(_CLOSEST * np.abs(end) / size) for end in (self.lower, self.upper))
        first, last = (np.where(np.isfinite(one), one, _REACH) for one in near)
        if all(self.bounded):
            first, last = np.maximum(first, 4.0), np.maximum(last, 4.0)
        return np.column_stack([-first, last])

    def point(self, position: Floats, owner: Indices) -> tuple[Measured, Floats]:
        """As a column, and the logarithm of its slope."""
        lower, upper, at = self.lower[owner, None], self.upper[owner, None], position[:, None]
        match self.bounded:
            case True, True:
                size, below, above = np.log(upper - lower), special.log_expit(at), special.log_expit(-at)
                number, slope = LogNumber(1.0, size + below), size + below + above
                if lower.any():
                    sides = number + lower, upper - LogNumber(1.0, size + above)
                    signs, logs = zip(*((side.sign, side.log) for side in sides), strict=True)
                    number = LogNumber(np.where(at < 0, *signs), np.where(at < 0, *logs))
            case True, False:
                number, slope = LogNumber(1.0, at) + lower if lower.any() else LogNumber(1.0, at), at
            case False, True:
                number, slope = upper - LogNumber(1.0, -at), -at
            case _:
                number, slope = LogNumber.of(np.sinh(at)), np.logaddexp(at, -at) - np.log(2)
        return Measured.of(LogNumber(1.0 if np.all(number.sign > 0) else number.sign, number.log)), slope[:, 0]

    def positions(self, values: Floats) -> Floats:
        """Of a row of values for each range. NaN for those outside its limits."""
        above = np.log(values - self.lower[:, None]) if self.bounded[0] else 0.0
        below = np.log(self.upper[:, None] - values) if self.bounded[1] else 0.0
        found = np.asarray(above - below) if any(self.bounded) else np.arcsinh(values)
        return np.where((self.limits[:, :1] < found) & (found < self.limits[:, 1:]), found, np.nan)

    def scan(self, points: int) -> Floats:
        """From limit to limit, closest together in the middle. An even number misses 0 and 1, where 0/0 is common."""
        first, last = np.arcsinh(self.limits).T
        grid = np.sinh(np.linspace(first, last, points + 14 * self.second, axis=1))
        grid[:, [0, -1]] = self.limits
        return grid


def on_grid(height: Height, grid: Floats, wanted: Flags | None = None) -> Floats:
    """A row for each range. NaN where the grid has none, or it is not wanted."""
    wanted = ~np.isnan(grid) if wanted is None else wanted
    heights = np.full(grid.shape, np.nan)
    if wanted.any():
        heights[wanted] = height(grid[wanted], np.nonzero(wanted)[0])
    return heights


def with_cuts(grid: Floats, cuts: Floats) -> Floats:
    """Add points between each two cuts and beside the outermost, where alone the function may be other than zero."""
    if not cuts.size:
        return grid
    cuts = np.sort(cuts, axis=1)
    beside = [cuts[:, :1] - _BESIDE_A_CUT, np.fmax.reduce(cuts, axis=1, keepdims=True) + _BESIDE_A_CUT]
    more = np.hstack([(cuts[:, 1:] + cuts[:, :-1]) / 2, *beside]).clip(grid[:, :1], grid[:, -1:])
    return np.sort(np.hstack([grid, np.where(np.isnan(more), grid[:, :1], more)]), axis=1)


def summits(height: Height, grid: Floats, heights: Floats) -> tuple[Floats, Floats]:
    """For each range the highest point with its two neighbours, zoomed in on until they are nearly as high."""
    places, tops = _best_three(grid, heights)
    for turn in range(_MOST_ZOOMS):
        drops = tops[:, 1:2] - tops
        steep = np.where(np.isfinite(drops), drops > _RESOLVED_DROP, turn < 2).any(axis=1)
        apart = places[:, 2] - places[:, 0] > 1e-13 * (1 + np.abs(places[:, 1]))
        (rows,) = np.nonzero(steep & apart & np.isfinite(tops[:, 1]))
        if not len(rows):
            break
        left, middle, right = places[rows].T[:, :, None]
        fine = middle + _ZOOM * np.where(_ZOOM < 0, middle - left, right - middle)
        found = height(fine.ravel(), np.repeat(rows, len(_ZOOM))).reshape(fine.shape)
        places[rows], tops[rows] = _best_three(_interleaved(places[rows], fine), _interleaved(tops[rows], found))
    return places, tops[:, 1]


def _interleaved(three: Floats, fine: Floats) -> Floats:
    half = len(_ZOOM) // 2
    return np.hstack([three[:, :1], fine[:, :half], three[:, 1:2], fine[:, half:], three[:, 2:]])


def _best_three(grid: Floats, heights: Floats) -> tuple[Floats, Floats]:
    heights = np.where(np.isnan(heights), -np.inf, heights)
    columns = np.clip(heights.argmax(axis=1)[:, None] + np.arange(-1, 2), 0, grid.shape[1] - 1)
    return np.take_along_axis(grid, columns, axis=1), np.take_along_axis(heights, columns, axis=1)
