"""A distribution of one to three parameters, laid out as if they were independent standard normals.

The lattice has evenly spaced normal scores along each axis. The first parameter stands at those quantiles of its
marginal, the second at those of its distribution given the first, and so on (Rosenblatt's transformation). However the
posterior's ridge curves, any function of the parameters is then a smooth function on a round normal cloud.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre
from scipy import special

from validation.calculus.joint.grid import Grid, placed, window
from validation.calculus.joint.points import Points
from validation.calculus.joint.search import NEGLIGIBLE
from validation.calculus.joint.space import Level, Space
from validation.expressions.log_numbers import Flags, Floats
from validation.expressions.measured import Indices
from validation.quadrature.panels import Unsure

_REACH = 7.0
_STEPS = {1: (1 / 16, 1 / 256), 2: (1 / 4, 1 / 8), 3: (1 / 2,)}
_DEGREE = 13
_NODES = -np.cos(np.pi * (np.arange(_DEGREE + 1) + 0.5) / (_DEGREE + 1))
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE)).T
_GAUSS_NODES, _GAUSS_WEIGHTS = legendre.leggauss(12)
_TARGET, _INNER_TOLERANCE = 1e-7, 1e-8
_STEEPEST = 14.0  # the fall of the logarithm within a panel that the Gauss rule still follows
_MOST_SPLITS, _NEWTON_STEPS = 9, 25


@dataclass(frozen=True, eq=False)
class Lattice:
    scores: Floats
    points: Points
    """A column for each parameter. The last axis of the lattice runs fastest."""
    is_placed: Flags
    """In the lattice's shape. False where a peak was out of reach."""

    @staticmethod
    @np.errstate(all="ignore")
    def of(space: Space, step: float) -> "Lattice":
        scores = np.linspace(-_REACH, _REACH, round(2 * _REACH / step) + 1)
        level, is_placed = space.outermost, np.ones(1, dtype=bool)
        while True:
            panels = _Panels.of(level)
            position, span, has_mass = panels.quantiles(level, scores)
            points, is_placed = level.points(position, span)[0], np.repeat(is_placed & has_mass, len(scores))
            if level.slices is not None:
                return Lattice(scores, points, is_placed.reshape([len(scores)] * len(space.order)))
            level = space.level(points, len(position))


class Lattices:
    """Ever finer, and with each parameter outermost in turn. Each is laid once, when it is first needed."""

    def __init__(self, space: Space) -> None:
        others = [Space(space.kernel, space.kernel.order(name)) for name in space.order[1:]]
        self._plans = list(product(_STEPS[len(space.order)], [space, *others]))
        self._laid: list[Lattice | None] = []

    def __iter__(self) -> Iterator[Lattice]:
        for index, (step, space) in enumerate(self._plans):
            if index == len(self._laid):
                try:
                    self._laid.append(Lattice.of(space, step))
                except Unsure:
                    self._laid.append(None)
            yield from filter(None, [self._laid[index]])

    def first(self) -> Lattice:
        for lattice in self:
            return lattice
        raise Unsure("the posterior's quantiles could not be placed")


class _Panels(NamedTuple):
    """One parameter's log-density as polynomials in the steps of its rules, in order of the rows and the values."""

    span: Indices
    left: Floats
    right: Floats
    coefficients: Floats
    """Of the log-density, less the highest of its row."""

    @staticmethod
    def of(level: Level) -> "_Panels":
        share = level.worth - level.roughly()[level.spans.parent]
        (spans,) = np.nonzero(level.peaks.is_found & ~level.peaks.is_open & (share > -NEGLIGIBLE))
        if not len(spans):
            raise Unsure("no peak of the posterior was found")
        t, rough = window(level, spans, 1.0)
        row, column = np.nonzero(~np.isnan(rough[:, :-1]) & ~np.isnan(rough[:, 1:]))
        span, left, right = spans[row], t[column], t[column + 1]
        top, finished = np.full(level.count, -np.inf), []
        for splits_left in reversed(range(1 + _MOST_SPLITS)):
            logs = _log_density(level, span, (left + right)[:, None] / 2 + (right - left)[:, None] / 2 * _NODES)
            np.maximum.at(top, level.spans.parent[span], logs.max(axis=1))
            height = logs.max(axis=1) - top[level.spans.parent[span]]
            logs = np.maximum(logs, logs.max(axis=1, keepdims=True) - 100)  # a cliff is cut off, not followed
            coefficients = logs @ _TO_COEFFICIENTS
            miss = np.abs(coefficients[:, -2:]).sum(axis=1) * np.minimum(1e4 * np.exp(height), 1)
            is_rough = (miss > _TARGET + 1e-14 * np.abs(logs[:, 0])) | (np.ptp(logs, axis=1) > _STEEPEST)
            is_split = is_rough & (height > -32) & (splits_left > 0)
            kept = ~is_split & (height > -NEGLIGIBLE)
            finished.append((span[kept], left[kept], right[kept], coefficients[kept]))
            if not is_split.any():
                break
            span, middle = np.tile(span[is_split], 2), (left + right)[is_split] / 2
            left, right = np.append(left[is_split], middle), np.append(middle, right[is_split])
        span, left, right, coefficients = map(np.concatenate, zip(*finished, strict=True))
        coefficients[:, 0] -= top[level.spans.parent[span]]
        order = np.lexsort((left, span))
        return _Panels(span[order], left[order], right[order], coefficients[order])

    def quantiles(self, level: Level, scores: Floats) -> tuple[Floats, Indices, Flags]:
        """For each row and score, the position and its span. And for each row, whether it has any mass."""
        rows, half_widths = level.spans.parent[self.span], (self.right - self.left) / 2
        first = np.searchsorted(rows, np.arange(level.count))
        place = np.arange(len(rows)) - first[rows]
        masses = np.zeros((level.count, place.max() + 1))
        masses[rows, place] = half_widths * _mass_below(self.coefficients.T, np.ones(len(rows)))
        # Each tail is summed from its own end, which keeps its digits.
        tails = masses.sum(axis=1, keepdims=True) * special.ndtr(-np.abs(scores))
        is_upper = np.broadcast_to(scores > 0, tails.shape)
        below, above = np.cumsum(masses, axis=1), np.cumsum(masses[:, ::-1], axis=1)[:, ::-1]
        from_below = (below[:, None, :] < tails[..., None]).sum(axis=2)
        from_above = (above[:, None, :] >= tails[..., None]).sum(axis=2) - 1
        column = np.where(is_upper, from_above, from_below).clip(0, masses.shape[1] - 1)
        passed = np.where(is_upper, *(np.take_along_axis(one, column, axis=1) for one in (above, below)))
        share = 1 - (passed - tails) / np.take_along_axis(masses, column, axis=1)
        panel, way = np.minimum(first[:, None] + column, len(rows) - 1).ravel(), 1 - 2.0 * is_upper.ravel()
        mirrored = self.coefficients[panel].T * way ** np.arange(_DEGREE + 1)[:, None]
        t = self.left[panel] + half_widths[panel] * (1 + way * _place_of(mirrored, np.nan_to_num(share).ravel()))
        return placed(level, t, self.span[panel])[0], self.span[panel], masses.sum(axis=1) > 0


def _log_density(level: Level, span: Indices, steps: Floats) -> Floats:
    """With the inner parameters integrated out."""
    owner = np.repeat(span, steps.shape[1])
    position, logs = placed(level, steps.ravel(), owner)
    if level.slices is not None:
        highest = np.full(level.count, -np.inf)
        np.maximum.at(highest, level.spans.parent, level.base)
        logs = logs + level.height(position, owner) + (level.base - highest[level.spans.parent])[owner]
    else:
        points, slope = level.points(position, owner)
        logs = (
            logs + slope + Grid(level.space.level(points, len(owner)), np.full(len(owner), _INNER_TOLERANCE)).log_totals
        )
    return np.where(logs < np.inf, logs, -np.inf).reshape(steps.shape)


def _mass_below(coefficients: Floats, x: Floats) -> Floats:
    """From -1. The coefficients of each panel are a column."""
    half = (x + 1) / 2
    logs = chebyshev.chebval(half * (_GAUSS_NODES[:, None] + 1) - 1, coefficients, tensor=False)
    return half * (_GAUSS_WEIGHTS @ np.exp(np.minimum(logs, 1.0)))


def _place_of(coefficients: Floats, share: Floats) -> Floats:
    """Where that share of each panel's mass lies below: Newton's method on its logarithm, kept in a bracket."""
    x, low, high = (np.full(len(share), one) for one in (0.0, -1.0, 1.0))
    wanted, active = share.clip(1e-300, 1) * _mass_below(coefficients, high), np.arange(len(share))
    for _ in range(_NEWTON_STEPS):
        here, own = x[active], coefficients[:, active]
        mass = _mass_below(own, here)
        is_past = mass > wanted[active]
        low[active], high[active] = np.where(is_past, low[active], here), np.where(is_past, here, high[active])
        guess = here - np.log(mass / wanted[active]) * mass / np.exp(chebyshev.chebval(here, own, tensor=False))
        is_inside = (low[active] <= guess) & (guess <= high[active])
        x[active] = np.where(is_inside, guess, (low[active] + high[active]) / 2)
        active = active[~is_inside | (np.abs(guess - here) > 1e-6 * (1 + here))]
        if not len(active):
            break
    return x
