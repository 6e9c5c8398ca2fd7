"""Many integrals at once, in logarithms, each with an estimate of its error.

An integrand may live anywhere within 260 decades. So each range is spread over the whole line, the peak is found, and
panels widen away from it. Gauss-Legendre panels of all the integrals stand in one list, and those that are not yet
resolved are halved together. What lies beyond the last panel is extrapolated, which also shows a divergence.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache, partial

import numpy as np
from numpy.polynomial import legendre

from validation.calculus.lines import Function, Height, Lines, on_grid, summits, with_cuts
from validation.expressions.log_numbers import Flags, Floats, LogNumber
from validation.expressions.measured import Indices, Measured

OnLine = Callable[[Floats, Indices], Measured]

_TARGET = 2e-12
_NEGLIGIBLE = 36.0  # in the logarithm
_FLAT = 1e-7
_STEPS = 3.0 ** np.arange(30)
_EFFORT_ALONE, _EFFORT_AMONG_MANY = (40, 300), (8, 16)  # the most halvings, and open panels for each integral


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
    panels = _panels(_graded(places, lines), np.hstack(marks), lines, height, floor, (grid, heights))
    sums = _refined(on_line, *panels, len(tops), lines.second)
    diverges = tops == np.inf
    for side in (0, 1):
        rows = np.flatnonzero((heights[:, -side] >= floor - 10) & (tops > -np.inf))
        diverges[rows] |= sums.add_tail(on_line, lines.limits[rows, side], 1 - 2 * side, rows)
    edges = np.union1d(*(ends[panels[2] == 0] for ends in panels[:2]))
    is_missed = (sums.size == 0) & ((tops > -np.inf) | np.isnan(heights).all(axis=1))
    return Integrals(sums.result(diverges | is_missed), diverges, edges.tolist())


def integrate_if_smooth(function: Function, lower: Floats, upper: Floats, second: bool) -> Measured:
    """Over finite ranges, with a tenth of the points: NaN unless a few plain panels resolve the integrand."""

    def on_line(share: Floats, owner: Indices) -> Measured:
        point = Measured.of((lower[owner] + share * (upper - lower)[owner])[:, None], 2e-16)
        value = function(point, owner).changed(np.ravel, point.log.shape)
        return Measured(value.sign, value.log + np.log(upper - lower)[owner], value.error)

    count = len(lower)
    sums = _refined(on_line, np.zeros(count), np.ones(count), np.arange(count), count, second, halvings=1)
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
) -> tuple[Floats, Floats, Indices]:
    """Left ends, right ends and owners of those that may matter. One beside a mark may, unless the integrand is 0."""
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
    return left[kept], right[kept], np.nonzero(kept)[0]


@cache
def _rule(points: int) -> tuple[Floats, Floats, Floats]:
    """Nodes, weights, and what takes values to two pairs of high Legendre coefficients."""
    nodes, weights = legendre.leggauss(points)
    degrees = points - np.array([1, 2, 7, 8])
    return nodes, weights, legendre.legvander(nodes, points)[:, degrees] * weights[:, None] * (degrees + 0.5)


class _Sums:
    """For each integral: its value, that of its absolute value, and its error, all in units of exp(`unit`)."""

    def __init__(self, count: int) -> None:
        self.unit = np.full(count, -np.inf)
        self.value, self.size, self.error = np.zeros((3, count))

    def make_room(self, logs: Floats, owner: Indices) -> None:
        unit = self.unit.copy()
        np.fmax.at(unit, owner, logs)
        shrink = np.exp(np.where(unit > self.unit, self.unit - unit, 0.0))
        self.unit, self.value, self.size, self.error = (
            unit,
            self.value * shrink,
            self.size * shrink,
            self.error * shrink,
        )

    def add(self, owner: Indices, value: Floats, size: Floats, error: Floats) -> None:
        for total, part in ((self.value, value), (self.size, size), (self.error, error)):
            total += np.bincount(owner, part, len(total))

    def add_tail(self, on_line: OnLine, limit: Floats, inwards: int, owner: Indices) -> Flags:
        """What lies beyond the limit, from how fast the integrand falls there. Says where it does not fall."""
        if not len(owner):
            return np.zeros(0, dtype=bool)
        ends = on_line((limit[:, None] + inwards * np.arange(3.0)).ravel(), np.repeat(owner, 3))
        signs, logs, errors = (one.reshape(-1, 3) for one in ends.broadcast())
        near, far, blur = logs[:, 1] - logs[:, 0], (logs[:, 2] - logs[:, 0]) / 2, errors.max(axis=1)
        falls = near > _FLAT
        self.make_room(logs[:, 0], owner)
        size = np.where(falls, np.exp(logs[:, 0] - self.unit[owner]) / near, 0.0)
        error = size * (np.minimum(100 * np.abs(far / near - 1), 10) + blur + blur / near)
        self.add(owner, signs[:, 0] * size, size, np.where(falls, error, np.inf))
        # One that rises ever more slowly may peak out of reach.
        return ~falls & ((near > -_FLAT) | (far > 1.02 * near)) & (blur < 1e-3 * (1 + np.abs(near)))

    def result(self, failed: Flags) -> Measured:
        error = self.error + 4e-16 * self.size
        value = np.where(self.value == 0, error, self.value)
        log = np.where(failed | ~(error < 1e-3 * self.size) & (error != 0), np.nan, self.unit + np.log(np.abs(value)))
        relative = np.where(error == 0, 0.0, np.log1p(error / np.abs(value)))
        return Measured.of(LogNumber(np.copysign(1.0, value)[:, None], log[:, None]), relative[:, None])


def _refined(
    on_line: OnLine, left: Floats, right: Floats, owner: Indices, count: int, second: bool, halvings: int = 0
) -> _Sums:
    nodes, weights, to_coefficients = _rule(27 if second else 22)
    most_halvings, most_panels = _EFFORT_ALONE if count == 1 else _EFFORT_AMONG_MANY
    sums = _Sums(count)
    for halvings_left in reversed(range(1 + (halvings or most_halvings))):
        if not len(owner):
            break
        middle, half = (left + right) / 2, (right - left) / 2
        found = on_line((middle[:, None] + half[:, None] * nodes).ravel(), np.repeat(owner, len(nodes)))
        signs, logs, errors = (one.reshape(-1, len(nodes)) for one in found.broadcast())
        logs = logs + np.log(half)[:, None]
        sums.make_room(np.fmax.reduce(np.where(errors < 0.3, logs, -np.inf), axis=1), owner)
        logs = np.where(logs == -np.inf, -np.inf, logs - sums.unit[owner, None])
        is_open = ~(logs + errors < 600)
        heights = np.where(is_open, 0.0, np.exp(logs))
        size, noise = heights @ weights, np.where(is_open, 0.0, np.exp(logs + errors) * np.minimum(errors, 1)) @ weights
        last, earlier = np.abs((signs * heights) @ to_coefficients).reshape(-1, 2, 2).sum(axis=2).T
        # Gauss's error is far below the last coefficients if they fall fast, and as large if there is a kink.
        error = last * np.fmax(np.fmin(10 * last / earlier, 1), 1e-3)
        allowed = _TARGET * (sums.size + np.bincount(owner, size, count))[owner]
        has_gap = is_open.any(axis=1) & (size > allowed)  # a tail may have no value where it is negligible
        coarse = has_gap | ((error > allowed) & (last > 5 * noise))
        coarse &= (np.bincount(owner, coarse, count) <= most_panels)[owner] & (halvings_left > 0)
        done = ~coarse
        error = np.where(has_gap, np.inf, np.where(last > 5 * noise, error, np.minimum(error, noise)) + noise)
        sums.add(owner[done], ((signs * heights) @ weights)[done], size[done], error[done])
        left, right = np.append(left[coarse], middle[coarse]), np.append(middle[coarse], right[coarse])
        owner = np.tile(owner[coarse], 2)
    return sums
