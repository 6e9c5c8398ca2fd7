"""Many integrals at once, in logarithms, each with an estimate of its error.

An integrand may live anywhere within 260 decades. So each range is spread over the whole line, the peak is found, and
panels widen away from it, unless a quicker rule will do. What lies beyond the last panel is extrapolated, which also
shows a divergence.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from validation.calculus.gauss_panels import OnLine, Panels, refined
from validation.calculus.lines import Function, Height, Lines, on_grid, summits, with_cuts
from validation.calculus.trapezoid import REACH, trapezoid
from validation.expressions.log_numbers import Flags, Floats
from validation.expressions.measured import Indices, Measured
from validation.quadrature.peak import lies_in_a_valley

_NEGLIGIBLE = 36.0  # in the logarithm
_SETTLED, _SETTLED_IF_COSTLY = 1e-7, 5e-6
_STEPS = 3.0 ** np.arange(30)


@dataclass(frozen=True)
class Integrals:
    values: Measured
    diverges: Flags
    landmarks: list[float] = field(default_factory=list)
    """The edges of the first integral's panels, before any was halved."""


class _Scan(NamedTuple):
    """A first look along each line, and the highest point on it with its two neighbours."""

    grid: Floats
    heights: Floats
    places: Floats
    tops: Floats

    @property
    def floor(self) -> Floats:
        """The height below which the integrand is negligible."""
        return self.tops + np.log(_width(self.places)[:, 0]) - _NEGLIGIBLE

    @property
    def rises(self) -> Flags:
        """At each end, whether it does not fall there. However low it is, its integral may then be infinite."""
        ends, inner = self.heights[:, [0, -1]], self.heights[:, [1, -2]]
        return (
            (ends > inner - 1e-9)
            & (self.grid[:, [0, -1]] != self.grid[:, [1, -2]])
            & (np.abs(self.grid[:, [0, -1]]) > 100)
        )


def integrate(
    function: Function, lines: Lines, cuts: Floats, bumps: Sequence[Function] = (), is_costly: bool = False
) -> Integrals:
    """`cuts` are positions of kinks and jumps, a row for each range. `bumps` are terms that may hide a spike."""
    count, on_line = len(lines.lower), partial(_on_line, function, lines)
    is_quick, settled = (is_costly or count > 1) and not cuts.size, _SETTLED_IF_COSTLY if is_costly else _SETTLED
    found = Measured(*np.full((3, count, 1), np.nan))
    if is_quick and not bumps and all(lines.bounded):  # a finite range may need no search for a peak
        found = trapezoid(on_line, np.zeros(count), np.full(count, np.pi), settled, lines.second)
        if not np.isnan(found.log).any():
            return Integrals(found, np.zeros(count, dtype=bool))
    wanted = np.isnan(found.log)
    grid = with_cuts(lines.scan(32), cuts)
    scan = _Scan(grid, *_scanned(partial(_height, on_line), grid, wanted))
    marks = [cuts]
    marks += _around_rivals(partial(_height, on_line), scan, lines)
    for bump in bumps:
        _, around, _ = _scanned(partial(_height, partial(_on_line, bump, lines)), grid, wanted)
        is_apart = np.abs(around[:, 1:2] - scan.places[:, 1:2]) + _width(scan.places) / 4 > 3 * _width(around)
        is_narrow = (around[:, 2:] - around[:, :1] < 0.5) & ~np.isin(around[:, 1:2], lines.limits) & is_apart & wanted
        marks += [np.where(is_narrow, _graded(around, lines), np.nan)] * bool(is_narrow.any())
    if is_quick and len(marks) == 1:
        found = found.unless(wanted, _around_peak(on_line, scan, wanted[:, 0], settled, lines.second))
    (rows,) = np.nonzero(np.isnan(found.log[:, 0]))
    if not len(rows):
        return Integrals(found, np.zeros(count, dtype=bool))
    rest = _by_panels(
        lambda position, owner: on_line(position, rows[owner]),
        Lines(lines.lower[rows], lines.upper[rows], lines.second),
        np.hstack(marks)[rows],
        _Scan(*(one[rows] for one in scan)),
    )
    (sign, log, error), diverges = map(np.array, found.broadcast()), np.zeros(count, dtype=bool)
    (sign[rows], log[rows], error[rows]), diverges[rows] = rest.values.broadcast(), rest.diverges
    return Integrals(Measured(sign, log, error), diverges, rest.landmarks)


def _on_line(function: Function, lines: Lines, position: Floats, owner: Indices) -> Measured:
    point, log_slope = lines.point(position, owner)
    value = function(point, owner).changed(np.ravel, point.log.shape)
    return Measured(value.sign, value.log + log_slope, value.error)


def _height(on_line: OnLine, position: Floats, owner: Indices) -> Floats:
    value = on_line(position, owner)
    return np.where(value.is_lost | (value.log == np.inf), np.nan, value.log)


def _scanned(height: Height, grid: Floats, wanted: Flags) -> tuple[Floats, Floats, Floats]:
    heights = on_grid(height, grid, np.broadcast_to(wanted, grid.shape))
    return heights, *summits(height, grid, heights)


def _around_rivals(height: Height, scan: _Scan, lines: Lines) -> list[Floats]:
    """Return edges around the highest summit on each side of a valley, where both are narrow and both count."""
    valleys = lies_in_a_valley(scan.heights)
    if not valleys.any():
        return []
    bottom = np.where(valleys, scan.heights, np.inf).argmin(axis=1)[:, None]
    columns, has_valley = np.arange(scan.grid.shape[1]), np.any(valleys, axis=1, keepdims=True)
    sides = [(columns <= bottom) & has_valley, (columns >= bottom) & has_valley]
    found = [summits(height, scan.grid, np.where(side, scan.heights, np.nan)) for side in sides]
    do_count = np.minimum(found[0][1], found[1][1]) > scan.floor
    narrow = [(places, do_count[:, None] & (_width(places) < 0.05)) for places, _ in found]
    return [np.where(is_narrow, _graded(places, lines), np.nan) for places, is_narrow in narrow if is_narrow.any()]


def _around_peak(on_line: OnLine, scan: _Scan, wanted: Flags, settled: float, second: bool) -> Measured:
    centre, width = scan.places[:, 1], _width(scan.places)[:, 0]
    is_beyond = np.abs(scan.grid - centre[:, None]) > width[:, None] * np.sinh(REACH)
    (rows,) = np.nonzero(
        wanted
        & np.isfinite(scan.tops)
        & ~(is_beyond & (scan.heights > scan.floor[:, None])).any(axis=1)
        & ~scan.rises.any(axis=1)
    )
    found = np.full((3, len(centre), 1), np.nan)
    found[:, rows] = trapezoid(
        lambda at, owner: on_line(at, rows[owner]), centre[rows], width[rows], settled, second
    ).broadcast()
    return Measured(*found)


def _by_panels(on_line: OnLine, lines: Lines, marks: Floats, scan: _Scan) -> Integrals:
    panels, gaps = _panels(_graded(scan.places, lines), marks, lines, partial(_height, on_line), scan)
    sums = refined(on_line, panels, len(marks), lines.second, gaps)
    diverges = np.zeros(len(marks), dtype=bool)
    for side in (0, 1):
        rows = np.flatnonzero(
            ((scan.heights[:, -side] >= scan.floor - 10) | scan.rises[:, side]) & (scan.tops > -np.inf)
        )
        diverges[rows] |= sums.add_tail(on_line, lines.limits[rows, side], 1 - 2 * side, rows)
    edges = np.union1d(*(ends[panels.owner == 0] for ends in (panels.left, panels.right)))
    is_missed = (sums.size == 0) & ((scan.tops > -np.inf) | np.isnan(scan.heights).all(axis=1))
    return Integrals(sums.result(diverges | is_missed), diverges, edges.tolist())


def _width(places: Floats) -> Floats:
    return np.clip((places[:, 2:] - places[:, :1]) / 2, 1e-13, 1.5)


def _graded(places: Floats, lines: Lines) -> Floats:
    steps = _width(places) * _STEPS * (0.8 if lines.second else 1.15)
    steps = steps[:, : 1 + np.count_nonzero(steps.min(axis=0) < 600)]
    return np.hstack([places[:, 1:2], places[:, 1:2] - steps, places[:, 1:2] + steps])


def _panels(edges: Floats, marks: Floats, lines: Lines, height: Height, scan: _Scan) -> tuple[Panels, Panels]:
    """Those that may matter, and those with no value. One beside a mark may matter, unless the integrand is 0 there."""
    first, last = lines.limits[:, :1], lines.limits[:, 1:]
    every = np.hstack([marks, edges, lines.limits])
    order = np.where(np.isnan(every), first, every).clip(first, last).argsort(axis=1, kind="stable")
    is_mark = (order < marks.shape[1]) & ~np.isnan(every := np.take_along_axis(every, order, axis=1))
    every = np.where(np.isnan(every), first, every).clip(first, last)
    left, right = every[:, :-1], every[:, 1:]
    heights = on_grid(height, every, (first < every) & (every < last) & ~is_mark)
    grid, on_scan, floor = scan.grid, scan.heights, scan.floor
    inside = (left[..., None] <= grid[:, None]) & (grid[:, None] <= right[..., None])
    highest = np.fmax(heights[:, :-1], heights[:, 1:])
    highest = np.fmax(highest, np.fmax.reduce(np.where(inside, on_scan[:, None], np.nan), axis=2))
    is_marked = (is_mark[:, :-1] | is_mark[:, 1:]) & (highest != -np.inf)
    kept = (right > left) & ((highest + np.log(right - left) >= floor[:, None]) & (highest > -np.inf) | is_marked)
    is_known = ~np.isnan(heights) | is_mark | (every <= first) | (every >= last)
    gaps = (right > left) & ~kept & (np.isnan(highest) | ~is_known[:, :-1] | ~is_known[:, 1:])
    return Panels(left[kept], right[kept], np.nonzero(kept)[0]), Panels(left[gaps], right[gaps], np.nonzero(gaps)[0])
