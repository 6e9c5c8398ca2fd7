"""Many integrals at once, in logarithms, each with an estimate of its error.

An integrand may live anywhere within 260 decades. So each range is spread over the whole line, the peak is found, and
panels widen away from it. What lies beyond the last panel is extrapolated, which also shows a divergence.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from validation.calculus.gauss_panels import Panels, refined
from validation.calculus.lines import Function, Height, Lines, on_grid, summits, with_cuts
from validation.expressions.log_numbers import Flags, Floats
from validation.expressions.measured import Indices, Measured

_NEGLIGIBLE = 36.0  # in the logarithm
_STEPS = 3.0 ** np.arange(30)


@dataclass(frozen=True)
class Integrals:
    values: Measured
    diverges: Flags
    landmarks: list[float] = field(default_factory=list)
    """The edges of the first integral's panels, before any was halved."""


def integrate(function: Function, lines: Lines, cuts: Floats, bumps: Sequence[Function] = ()) -> Integrals:
    """`cuts` are positions of kinks and jumps, a row for each range. `bumps` are terms that may hide a spike."""

    def on_line(position: Floats, owner: Indices, of: Function = function) -> Measured:
        point, log_slope = lines.point(position, owner)
        value = of(point, owner).changed(np.ravel, point.log.shape)
        return Measured(value.sign, value.log + log_slope, value.error)

    def height(position: Floats, owner: Indices, of: Function = function) -> Floats:
        value = on_line(position, owner, of)
        return np.where(value.is_lost, np.nan, value.log)

    grid = with_cuts(lines.scan(32), cuts)
    heights = on_grid(height, grid)
    places, tops = summits(height, grid, heights)
    marks = [cuts]
    for bump in bumps:
        around, _ = summits(partial(height, of=bump), grid, on_grid(partial(height, of=bump), grid))
        is_narrow = (around[:, 2:] - around[:, :1] < 0.5) & ~np.isin(around[:, 1:2], lines.limits)
        marks += [np.where(is_narrow, _graded(around, lines), np.nan)] * bool(is_narrow.any())
    floor = tops + np.log(_width(places)[:, 0]) - _NEGLIGIBLE
    panels, gaps = _panels(_graded(places, lines), np.hstack(marks), lines, height, floor, (grid, heights))
    sums = refined(on_line, panels, len(tops), lines.second, gaps=gaps)
    diverges = tops == np.inf
    for side in (0, 1):
        rows = np.flatnonzero((heights[:, -side] >= floor - 10) & (tops > -np.inf))
        diverges[rows] |= sums.add_tail(on_line, lines.limits[rows, side], 1 - 2 * side, rows)
    edges = np.union1d(*(ends[panels.owner == 0] for ends in (panels.left, panels.right)))
    is_missed = (sums.size == 0) & ((tops > -np.inf) | np.isnan(heights).all(axis=1))
    return Integrals(sums.result(diverges | is_missed), diverges, edges.tolist())


def integrate_if_smooth(function: Function, lower: Floats, upper: Floats, second: bool) -> Measured:
    """Over finite ranges, with a tenth of the points: NaN unless a few plain panels resolve the integrand."""

    def on_line(share: Floats, owner: Indices) -> Measured:
        point = Measured.of((lower[owner] + share * (upper - lower)[owner])[:, None], 2e-16)
        value = function(point, owner).changed(np.ravel, point.log.shape)
        return Measured(value.sign, value.log + np.log(upper - lower)[owner], value.error)

    count = len(lower)
    sums = refined(on_line, Panels(np.zeros(count), np.ones(count), np.arange(count)), count, second, halvings=1)
    # Nodes keep away from the ends, where a thin layer may hold everything.
    ends = on_line(np.tile([1e-9, 2e-3, 1 - 1e-9, 1 - 2e-3], count), np.repeat(np.arange(count), 4)).log.reshape(
        -1, 2, 2
    )
    has_layer = ~(ends[..., 0] < ends[..., 1] + 0.2).all(axis=1)
    return sums.result(has_layer | ~(sums.error < 1e-10 * sums.size))


def _width(places: Floats) -> Floats:
    return np.clip((places[:, 2:] - places[:, :1]) / 2, 1e-13, 1.5)


def _graded(places: Floats, lines: Lines) -> Floats:
    steps = _width(places) * _STEPS * (0.8 if lines.second else 1.15)
    steps = steps[:, : 1 + np.count_nonzero(steps.min(axis=0) < 600)]
    return np.hstack([places[:, 1:2], places[:, 1:2] - steps, places[:, 1:2] + steps])


def _panels(
    edges: Floats, marks: Floats, lines: Lines, height: Height, floor: Floats, scanned: tuple[Floats, Floats]
) -> tuple[Panels, Panels]:
    """Those that may matter, and those with no value. One beside a mark may matter, unless the integrand is 0 there."""
    first, last = lines.limits[:, :1], lines.limits[:, 1:]
    every = np.hstack([marks, edges, lines.limits])
    order = np.where(np.isnan(every), first, every).clip(first, last).argsort(axis=1, kind="stable")
    is_mark = (order < marks.shape[1]) & ~np.isnan(every := np.take_along_axis(every, order, axis=1))
    every = np.where(np.isnan(every), first, every).clip(first, last)
    left, right = every[:, :-1], every[:, 1:]
    heights = on_grid(height, every, (first < every) & (every < last) & ~is_mark)
    grid, on_scan = scanned
    inside = (left[..., None] <= grid[:, None]) & (grid[:, None] <= right[..., None])
    highest = np.fmax(heights[:, :-1], heights[:, 1:])
    highest = np.fmax(highest, np.fmax.reduce(np.where(inside, on_scan[:, None], np.nan), axis=2))
    is_marked = (is_mark[:, :-1] | is_mark[:, 1:]) & (highest != -np.inf)
    kept = (right > left) & ((highest + np.log(right - left) >= floor[:, None]) & (highest > -np.inf) | is_marked)
    is_known = ~np.isnan(heights) | is_mark | (every <= first) | (every >= last)
    gaps = (right > left) & ~kept & (np.isnan(highest) | ~is_known[:, :-1] | ~is_known[:, 1:])
    return Panels(left[kept], right[kept], np.nonzero(kept)[0]), Panels(left[gaps], right[gaps], np.nonzero(gaps)[0])
