"""The peaks of many surfaces at once, by Newton's method on differences."""

from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from validation.calculus.batch.surface import Surface
from validation.expressions.log_numbers import Flags, Floats

_MOST_STEPS, _MOST_TRIES = 80, 12
_LONGEST_STEP, _WIDEST_DIFFERENCE = 2.0, 0.05  # on a logarithmic line
_MOST_DOUBLINGS = 2  # a likelihood may level off, and far out on that plain no slope is left to follow
_DIFFERENCE = 2e-3  # of a peak's width
_STILL_MOVING, _LEVEL = 0.2, 2e-6
_PRECISION, _HOPELESS = 1e-8, 15.0
_OUTWARDS = 3 * np.sinh(np.linspace(0.25, 3.3, 16))  # in widths of the peak, up to 40


class Peaks(NamedTuple):
    positions: Floats
    """(points, parameters). Infinite where the height levels off towards an end of the line; NaN if none was found."""
    covariances: Floats
    """The inverse of minus the second derivatives."""


def highest(surface: Surface, start: Floats) -> Floats:
    """The positions of the peaks. Where the height rises again further out, that peak is climbed too."""
    positions, covariances = climb(surface, start, _PRECISION)
    ways = covariances / np.sqrt(np.diagonal(covariances, axis1=1, axis2=2))[..., None]
    steps = np.concatenate([ways, -ways], axis=1)[:, :, None] * _OUTWARDS[:, None]
    scan = positions[:, None, None] + steps
    heights = surface.at(scan.reshape(len(start), -1, start.shape[1])).reshape(scan.shape[:3])
    rises = (np.diff(heights, prepend=np.inf) > 1e-3) & (heights < np.inf)
    rises &= heights > heights[:, :1, :1] - _HOPELESS
    if len(rows := np.flatnonzero(rises.any(axis=(1, 2)))):
        best = np.where(rises, heights, -np.inf)[rows].reshape(len(rows), -1).argmax(axis=1)
        others = surface.rows(rows)
        again = climb(others, scan[rows].reshape(len(rows), -1, start.shape[1])[np.arange(len(rows)), best], _PRECISION)
        first, second = others.at(np.stack([positions[rows], again.positions], axis=1)).T
        positions[rows[second > first]] = again.positions[second > first]
    return positions


def climb(surface: Surface, start: Floats, tolerance: float) -> Peaks:
    """`tolerance` is the height that may be left to gain."""
    count, size = start.shape
    is_log = np.array([any(line.bounded) for line in surface.lines.values()])
    found = Peaks(np.full((count, size), np.nan), np.full((count, size, size), np.nan))
    active, u, widths = np.arange(count), start, 1e-4 * np.where(is_log, 1.0, 1e-3 + np.abs(start))
    for _ in range(_MOST_STEPS):
        heights = surface.at(u[:, None] + widths[:, None] * _stencil(size))
        is_known = np.isfinite(heights.sum(axis=1))
        slope, bend = _differences(np.where(is_known[:, None], heights, 0.0), size)
        inverse, is_peak = _inverse(bend)
        step = (inverse @ slope[..., None])[..., 0]
        gain, step = (step * slope).sum(axis=1), step * widths
        factor = _DIFFERENCE / np.sqrt(np.abs(np.diagonal(bend, axis1=1, axis2=2)))
        wanted = np.minimum(widths * factor.clip(1e-3, 30), np.where(is_log, _WIDEST_DIFFERENCE, np.inf))
        is_measured = ((wanted < 25 * widths) & (widths < 25 * wanted)).all(axis=1)
        runs_off = is_log & (np.abs(step) > _STILL_MOVING) & (not surface.is_density)
        is_done = is_known & is_peak & is_measured & (gain < np.where(runs_off.any(axis=1), _LEVEL, 2 * tolerance))
        found.positions[active[is_done]] = np.where(runs_off, np.inf * step, u + step)[is_done]
        found.covariances[active[is_done]] = (inverse * widths[:, None] * widths[..., None])[is_done]
        if not len(going := np.flatnonzero(is_known & ~is_done)):
            break
        surface, active, widths, step = surface.rows(going), active[going], wanted[going], step[going]
        step /= np.maximum(np.abs(step * is_log).max(axis=1, keepdims=True) / _LONGEST_STEP, 1)
        u = _along(surface, u[going], step, heights[going, 0], gain[going])
    return found


@cache
def _stencil(size: int) -> Floats:
    axes = np.eye(size)
    onward = np.vstack([axes, *(axes[i] + axes[j] for i, j in combinations(range(size), 2))])
    return np.vstack([np.zeros(size), onward, -onward])


def _differences(heights: Floats, size: int) -> tuple[Floats, Floats]:
    """The slope, and minus the second derivatives, in units of the stencil."""
    onward, back = np.split(heights[:, 1:] - heights[:, :1], 2, axis=1)
    bends = -onward - back
    bend = bends[:, :size, None] * np.eye(size)
    for place, (i, j) in enumerate(combinations(range(size), 2), size):
        bend[:, i, j] = bend[:, j, i] = (bends[:, place] - bends[:, i] - bends[:, j]) / 2
    return (onward - back)[:, :size] / 2, bend


def _inverse(bend: Floats) -> tuple[Floats, Flags]:
    """With each curvature made positive, so that a step leads uphill; and whether all were so already."""
    if bend.shape[1] == 1:
        return 1 / np.maximum(np.abs(bend), 1e-30), bend[:, 0, 0] > 0
    unit = 1 / np.sqrt(np.maximum(np.abs(np.diagonal(bend, axis1=1, axis2=2)), 1e-30))
    units = unit[:, None] * unit[..., None]
    values, vectors = np.linalg.eigh(np.nan_to_num(bend * units))
    inverse = (vectors / np.maximum(np.abs(values), 1e-9)[:, None]) @ vectors.swapaxes(1, 2)
    return inverse * units, values[:, 0] > 1e-9


def _along(surface: Surface, u: Floats, step: Floats, height: Floats, gain: Floats) -> Floats:
    """A step that falls is shortened. One that gains more than was promised is doubled, as on an exponential wall."""
    new = surface.at((u + step)[:, None])[:, 0]
    has_risen = new >= height - 1e-13 * np.abs(height)
    best, top = np.where(has_risen[:, None], u + step, u), np.where(has_risen, new, height)
    is_short = (new - height > 0.6 * gain) | (np.abs(step).max(axis=1) > 0.99 * _LONGEST_STEP)
    trying = np.flatnonzero(~has_risen | (is_short & (gain > 1)))
    factors = np.where(has_risen, 2.0, 0.2)[:, None]
    for turn in range(1, _MOST_TRIES):
        if not len(trying):
            break
        there = u[trying] + step[trying] * factors[trying] ** turn
        new = surface.rows(trying).at(there[:, None])[:, 0]
        is_better = new > top[trying]
        best[trying[is_better]], top[trying[is_better]] = there[is_better], new[is_better]
        trying = trying[is_better == has_risen[trying]]
        if turn >= _MOST_DOUBLINGS and not surface.is_density:
            trying = trying[~has_risen[trying]]
    return best
