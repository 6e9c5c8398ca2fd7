"""Where each of many functions peaks on its line, how wide the peak is, and how far the function reaches."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from validation.expressions.log_numbers import Flags, Floats
from validation.expressions.measured import Indices

Height = Callable[[Floats, Indices], Floats]
"""Takes positions, and the row that each belongs to."""

NEGLIGIBLE = 44.0  # in the logarithm
_OUTWARDS = np.array([0.7, 2.2, 6, 16, 50, 400, 1e5, 1e10]), np.sinh([0.5, 2, 5, 10, 20, 45, 110, 300])
_SCANS = np.array([np.concatenate([-0.93 * one[::-1], one]) for one in _OUTWARDS])
FARTHEST_PEAK = 1e9
_FAR = 3  # of them, on each side
_SHARES = np.array([0.25, 0.5, 0.75])
_SHOULDER, _STEEPEST = 2.0, 7.0
_WIDEST = 2.0  # in a logarithm: a plateau may end in a cliff


@dataclass(frozen=True)
class Peaks:
    centre: Floats
    width: Floats
    """About two standard deviations, on the steeper side."""
    top: Floats
    log_total: Floats
    """Of the integral, to within a factor of two or so."""
    extent: Floats
    """For each row, two positions beyond which the function is negligible, or was not tried."""
    is_found: Flags
    is_open: Flags
    """Where the function has not fallen by the end of the scan."""


def search(height: Height, is_endless: Flags, rounds: int, patience: int = 0) -> Peaks:
    """A scan over all scales, and then a zoom on the highest point until its shoulders show.

    Between two points on heavy tails there may be a narrow peak. So the zoom goes on until `patience` rounds in a row
    have found nothing much higher.
    """
    count = len(is_endless)
    scan = _SCANS[is_endless.astype(np.intp)]
    scanned = _scanned(height, scan)
    places, tops, inner, is_found = _bracket(scan, scanned)
    waited = np.zeros(count)
    for _ in range(rounds):
        is_apart = places[:, 2] - places[:, 0] > 2e-15 * np.abs(places[:, 1])
        is_apart &= is_endless | (np.abs(places[:, 1]) < FARTHEST_PEAK)
        (rows,) = np.nonzero(~(is_found & (waited >= patience)) & is_apart & np.isfinite(tops[:, 1]))
        if not len(rows):
            break
        left, middle, right = places[rows].T[:, :, None]
        fine = np.hstack([_between(middle, inner[rows, :1], left)[:, ::-1], _between(middle, inner[rows, 1:], right)])
        found, known = _heights(height, fine, rows), tops[rows]
        places[rows], tops[rows], inner[rows], is_found[rows] = _bracket(
            np.hstack([left, fine[:, :3], middle, fine[:, 3:], right]),
            np.hstack([known[:, :1], found[:, :3], known[:, 1:2], found[:, 3:], known[:, 2:]]),
        )
        waited[rows] = (waited[rows] + 1) * (tops[rows, 1] < known[:, 1] + 0.5)
    centre, width, top, log_total = _shape(places, tops)
    reach = np.log(np.abs(scan - centre[:, None]) + width[:, None])
    matters = scanned + reach > log_total[:, None] - NEGLIGIBLE
    lowest = np.where(matters, scan, np.inf).min(axis=1, keepdims=True).clip(max=places[:, :1])
    highest = np.where(matters, scan, -np.inf).max(axis=1, keepdims=True).clip(min=places[:, 2:])
    ends = np.column_stack([(scan < lowest).sum(axis=1) - 1, (scan <= highest).sum(axis=1)])
    extent = np.take_along_axis(scan, ends.clip(0, scan.shape[1] - 1), axis=1)
    is_open = np.maximum(tops[:, 0], tops[:, 2]) >= tops[:, 1] - _SHOULDER
    is_found &= np.isfinite(top) & (width > 0)
    return Peaks(
        centre, np.where(is_endless, width, np.minimum(width, _WIDEST)), top, log_total, extent, is_found, is_open
    )


def _scanned(height: Height, scan: Floats) -> Floats:
    """The far points, whose inner peaks are the slowest to find, are tried only where the near ones leave it open."""
    found = np.full(scan.shape, -np.inf)
    found[:, _FAR:-_FAR] = near = _heights(height, scan[:, _FAR:-_FAR], np.arange(len(scan)))
    top = near.max(axis=1) - 2 * NEGLIGIBLE
    for columns, (last, before) in ((slice(_FAR), (0, 1)), (slice(-_FAR, None), (-1, -2))):
        (rows,) = np.nonzero(
            (near[:, last] >= np.minimum(top, near[:, before])) & ((near[:, last] > -np.inf) | (top == -np.inf))
        )
        if len(rows):
            found[rows, columns] = _heights(height, scan[rows, columns], rows)
    return found


def _heights(height: Height, grid: Floats, rows: Indices) -> Floats:
    found = height(grid.ravel(), np.repeat(rows, grid.shape[1])).reshape(grid.shape)
    return np.where(found < np.inf, found, -np.inf)


def _between(best: Floats, inner: Floats, end: Floats) -> Floats:
    """Evenly, or across many decades evenly in the logarithm. As far as `inner`, the function is about as high."""
    even, first, last = best + (end - best) * _SHARES, np.arcsinh(best), np.arcsinh(end)
    if not (is_far := np.abs(last - first) > 2.5).any():
        return even
    ratio = (end - best) / (inner - best)
    on_plateau = np.where(ratio > 12, best + (inner - best) * ratio ** np.array([0, 0.45, 0.8]), even)
    return np.where(is_far, np.where(inner == best, np.sinh(first + (last - first) * _SHARES), on_plateau), even)


def _bracket(grid: Floats, heights: Floats) -> tuple[Floats, Floats, Floats, Flags]:
    """The highest point between the first past each shoulder; their heights; the last before; whether it is done."""
    rows, columns, last = np.arange(len(grid))[:, None], np.arange(grid.shape[1]), grid.shape[1] - 1
    best = heights.argmax(axis=1)[:, None]
    is_low = heights < heights[rows, best] - _SHOULDER
    left = np.where(is_low & (columns < best), columns, 0).max(axis=1, keepdims=True)
    right = np.where(is_low & (columns > best), columns, last).min(axis=1, keepdims=True)
    chosen = np.hstack([left, best, right])
    places, tops = grid[rows, chosen], heights[rows, chosen]
    inner = grid[rows, np.hstack([np.minimum(left + 1, best), np.maximum(right - 1, best)])]
    is_close = np.abs(inner - places[:, 1:2]) >= 0.3 * np.abs(places[:, ::2] - places[:, 1:2])
    return places, tops, inner, (is_close | (tops[:, 1:2] - tops[:, ::2] < _STEEPEST)).all(axis=1)


def _shape(places: Floats, tops: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """From a parabola through the three points where that is likely to fit, and else from the shoulders."""
    sides, drops = np.abs(places[:, ::2] - places[:, 1:2]), tops[:, 1:2] - tops[:, ::2]
    reaches = sides * np.sqrt(_SHOULDER / drops).clip(0.3, 1)
    slopes = drops / sides
    bend = slopes.sum(axis=1) / sides.sum(axis=1)
    slope = slopes[:, 0] - bend * sides[:, 0]
    gain = slope**2 / (4 * bend)
    fits = (drops.max(axis=1) < 3 * _STEEPEST) & (sides.max(axis=1) < 3 * sides.min(axis=1)) & (gain < 2) & (bend > 0)
    width = np.where(fits, np.sqrt(2 / bend), reaches.min(axis=1))
    top = tops[:, 1] + np.where(fits, gain, 0.0)
    length = np.where(fits, 1.25 * width, 0.63 * reaches.sum(axis=1))
    log_total = np.where(np.isfinite(top), top + np.log(length), -np.inf)
    return places[:, 1] + np.where(fits, slope / (2 * bend), 0.0), width, top, log_total
