"""Where a function of one parameter peaks.

A top may be smooth, a kink, a plateau, or an end of the range, and there may be several of one height. All are
found alike: zoom in on each summit, and see how far around it the height stays within rounding of the highest.
That stretch is the answer's error bar, unless it is a true plateau. A smooth top is then sharpened by its slope.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from validation.expressions.log_numbers import Flags, Floats, LogNumber
from validation.quadrature.crossings import crossing
from validation.quadrature.panels import Ambiguous, Unsure
from validation.quadrature.ranges import Range

Height = Callable[[Floats], Floats]

_MOST_SUMMITS = 6
_NEGLIGIBLE = 100.0  # a summit that is lower by this, in logarithms, holds no mass that counts
_OFFSETS = 2.0 ** np.arange(-52, 11)
_STENCIL = np.arange(-3.0, 4)
_SLOPE = np.array([-1.0, 9, -45, 0, 45, -9, 1]) / 60
_CURVATURE = np.array([2.0, -27, 270, -490, 270, -27, 2]) / 180


@dataclass(frozen=True)
class Top:
    """Every value from `low` to `high` is highest, give or take `error`."""

    low: float
    high: float
    error: float
    width: float
    """How far off the height has fallen by 1."""
    attained: bool = True
    """False at an end of the range towards which the function grows without bound, or that is infinite."""


class Bracket(NamedTuple):
    """Positions on the line."""

    peak: float
    width: float
    """Over which the height falls by 1."""
    rivals: list[float]
    """All the summits that are about as high, if there are several."""


def bracket_peak(height: Height, support: Range, marks: Floats | tuple[()] = ()) -> Bracket:
    """Find the highest point on the line, roughly, and any other summits that are about as high."""
    grid = np.union1d(support.scan(97), marks)
    rivals: list[float] = []
    for turn in range(14):
        heights = _defined(height(grid))
        if heights.max() == -np.inf:
            raise Unsure("the density is zero or undefined wherever it was tried")
        if not turn and lies_in_a_valley(heights).any():
            places, tops = _summits(lambda u: _defined(height(u.ravel())).reshape(u.shape), grid)
            rivals = places[tops > tops[0] - _NEGLIGIBLE].tolist()
        near = np.flatnonzero(heights >= heights.max() - 1)
        peak = grid[heights.argmax()]
        left, right = grid[max(near[0] - 1, 0)], grid[min(near[-1] + 1, len(grid) - 1)]
        if len(near) > 3:
            break
        grid = np.linspace(left, right, 17)
    return Bracket(float(peak), min(max(right - left, 1e-12), 2.0), rivals if len(rivals) > 1 else [])


@np.errstate(all="ignore")
def lies_in_a_valley(heights: Floats) -> Flags:
    """Tell of each point of a scan whether it rises on both sides, by more than rounding could make it."""
    from_left, from_right = (np.fmax.accumulate(heights[..., ::way], axis=-1)[..., ::way] for way in (1, -1))
    depths = np.minimum(from_left, from_right) - heights
    return (depths > 1 + 1e-6 * np.abs(heights)) & (from_left[..., -1:] < np.inf)


@np.errstate(all="ignore")
def find_tops(
    log_function: Callable[[LogNumber], Floats], support: Range, landmarks: Sequence[float] = ()
) -> list[Top]:
    """All the places where the function is highest. `landmarks` are values at which it may change abruptly."""

    def height(u: Floats) -> Floats:
        on_line = np.clip(u, *support.limits()).ravel()
        return _defined(log_function(support.from_line(on_line))).reshape(np.shape(u))

    places, heights = _summits(height, np.union1d(support.scan(193), support.positions(landmarks)))
    tops: list[Top] = []
    noise = _noise(height, places[0], heights[0])
    for place in places[heights >= heights[0] - noise]:
        value = float(support.from_line(place).value)
        if not any(top.low - 2 * top.error <= value <= top.high + 2 * top.error for top in tops):
            tops.append(_top(height, support, float(place), heights[0], noise))
    return tops


def _defined(heights: Floats) -> Floats:
    return np.where(np.isnan(heights), -np.inf, heights)


def _summits(height: Height, grid: Floats) -> tuple[Floats, Floats]:
    """The local maxima and their heights, highest first."""
    heights = height(grid)
    if heights.max() == -np.inf:
        raise Unsure("the function is zero or undefined wherever it was tried")
    if heights.max() == np.inf:
        raise Ambiguous("the density is infinite at some value, so it has no single peak")
    padded = np.concatenate([[-np.inf], heights, [-np.inf]])
    index = np.flatnonzero((heights > padded[:-2]) & (heights >= padded[2:]))
    index = index[np.argsort(-heights[index], kind="stable")[:_MOST_SUMMITS]]
    left, right = grid[np.maximum(index - 1, 0)], grid[np.minimum(index + 1, len(grid) - 1)]
    rows, places, tops = np.arange(len(index)), grid[index], heights[index]
    for _ in range(14):
        fine = np.sort(np.column_stack([np.linspace(left, right, 32, axis=1), places]), axis=1)
        heights = height(fine)
        best = heights.argmax(axis=1)
        places, tops, step = fine[rows, best], heights[rows, best], (right - left) / 31
        left, right = np.maximum(places - step, left), np.minimum(places + step, right)
        if np.all(tops - heights.min(axis=1) <= 1e-13 * (1 + np.abs(tops))):
            break
    order = np.argsort(-tops, kind="stable")
    return places[order], tops[order]


def _noise(height: Height, place: float, top: float) -> float:
    """The rounding in the heights, from their scatter at points too close together to differ otherwise."""
    offsets = np.array([[-1e-11], [1e-11]]) * (1 + abs(place)) * np.arange(3, 15)
    scatter = np.abs(np.diff(height(place + offsets), 3)).max(axis=1)
    return float(np.fmax(2 * np.nanmin([*scatter, 1e-3]), 1e-14 * (1 + abs(top))))


def _top(height: Height, support: Range, place: float, top: float, noise: float) -> Top:
    first, last = support.limits()
    sides = np.clip(place + np.array([[-1.0], [1.0]]) * _OFFSETS, first, last)
    drops = top - height(sides)

    def reach(drop: float) -> tuple[Floats, Floats]:
        """On each side, the last point tried before the height has fallen that far, and the first after."""
        index = np.where((drops > drop).any(axis=1), (drops > drop).argmax(axis=1), len(_OFFSETS) - 1)
        inner, outer = sides[[0, 1], np.maximum(index - 1, 0)], sides[[0, 1], index]
        if np.abs(outer - inner).max() < 0.5:
            return inner, outer
        return crossing(lambda u: top - height(u) > drop, inner, outer, rounds=2)  # a long step spans many decades

    def values(ends: Floats) -> Floats:
        inner = support.from_line(ends).value
        return np.where(ends <= first, support.lower, np.where(ends >= last, support.upper, inner))

    level, lower_level, shoulders = (reach(drop)[1] for drop in (2 * noise, 2e4 * noise, 1.0))
    (low, high), width = values(level), float(np.ptp(support.from_line(shoulders).value))
    at_ends = level[0] <= first, level[1] >= last
    if (math.isinf(low) and math.isinf(high)) or (all(at_ends) and math.isinf(high - low)):
        raise Unsure("the function is flat to within rounding")
    if math.isinf(high - low):
        end = low if math.isinf(low) else high
        return Top(end, end, 0.0, width, attained=False)
    for is_at_end, end, limit, way in ((at_ends[0], low, first, 1), (at_ends[1], high, last, -1)):
        outer, inner = -np.diff(height(limit + way * np.arange(3.0))) if is_at_end else (0, 0)
        if outer > 100 * noise and outer > 0.9 * inner:  # it keeps rising, however close to the bound
            return Top(end, end, high - low, width, attained=False)
    if high - low > 1e-9 * max(abs(low), abs(high)) and np.ptp(values(lower_level)) < 4.1 * (high - low):
        inner, outer = (
            values(crossing(lambda u, drop=drop: top - height(u) > drop, *reach(drop))[1])  # type: ignore[misc]
            for drop in (2 * noise, 20 * noise)
        )
        error = np.abs(outer - inner).max()
        if error < 1e-3 * np.ptp(inner):
            return Top(inner[0], inner[1], 2 * error + support.resolution(inner).max(), width)
    if any(at_ends):
        end = low if at_ends[0] else high
        return Top(end, end, high - low, width)
    place, reach_on_line = _sharpened(height, place, level, min(np.abs(shoulders - place).min(), 1.0), noise)
    below, value, above = support.from_line(place + reach_on_line * np.array([-1.0, 0, 1])).value
    return Top(value, value, max(above - value, value - below) + float(support.resolution(value)), width)


def _sharpened(height: Height, place: float, level: Floats, width: float, noise: float) -> tuple[float, float]:
    """The root of the slope has twice the digits of the highest point. Two step sizes expose a kink."""
    best = place, float(np.abs(level - place).max())
    steps = width * np.array([[0.01, 0.025], [0.0004, 0.001]])
    heights = height(place + steps[..., None] * _STENCIL)
    heights -= heights[..., 3:4]
    curvatures = heights @ _CURVATURE
    shifts = -steps * (heights @ _SLOPE) / curvatures
    for step, (fine, coarse), curvature in zip(steps[:, 0], shifts, curvatures[:, 0], strict=True):
        error = 3 * abs(fine - coarse) + step * noise / abs(curvature) + 10 * fine**2 / width
        if curvature < 0 and error < best[1] and level[0] <= place + fine <= level[1]:
            best = place + fine, error
    return best
