"""Coordinates in which a curved posterior is nearly round.

With few failures among many units, a Weibull posterior is a bent funnel, in which NUTS diverges. So one coordinate is
chosen to lead. At each of its values the others have a peak and a spread, which are found by marching along the ridge.
NUTS then moves the leader's normal score, and the others' distances from the ridge in units of that spread.

A chart holds these as the control points of cubic B-splines. It is a change of variables with its exact Jacobian, so
a poor chart makes sampling slow, and never wrong.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import add
from types import ModuleType
from typing import TypeAlias

import numpy as np
from scipy import interpolate, special

from mcmc_models.newton import Heights, Top, climb, triangular
from mcmc_models.peaks import Vector

Array: TypeAlias = Vector
"""Or a PyTensor tensor, which has the same operators."""

_REACH, _SPACING = 5.0, 0.05
_SCORES = np.linspace(-_REACH - _SPACING, _REACH + _SPACING, round(2 * _REACH / _SPACING) + 3)
_DEPTH = 16.0  # the march ends where the ridge has fallen so far
_MOST_KNOTS = 80
_TEST_POINTS = 100


def best_chart(heights: Heights, centre: Vector, width: Vector) -> Vector:
    """Rows of control points: each coordinate's place on the ridge, then the factors of the other scores."""
    top = climb(heights, centre, np.diag(width), 150, 1e-2)
    charts = [_straight(top or Top(centre, np.diag(width), 0.0))]
    if top:
        charts += [chart for lead in range(len(centre)) if (chart := _along(heights, top, lead)) is not None]
    scores = 1.3 * np.random.default_rng(0).normal(size=(len(centre), _TEST_POINTS))

    def roughness(chart: Vector) -> float:
        places, log_jacobian = place_on(np, chart, list(scores))
        gaps = heights(np.column_stack(places)) + log_jacobian + (scores**2).sum(axis=0) / 2
        return float(np.nan_to_num(np.abs(gaps - np.median(gaps)), nan=np.inf).clip(max=30).mean())

    return min(charts, key=roughness)


def place_on(xp: ModuleType, chart: Sequence[Vector] | Vector, scores: Sequence[Array]) -> tuple[list[Array], Array]:
    """The coordinates at these scores, and the logarithm of the Jacobian. Beyond the chart, the ridge goes straight."""
    count, inside = len(scores), xp.clip(scores[0], -_REACH, _REACH - 1e-9)
    cell = xp.floor((inside + _REACH) / _SPACING)
    # A wild trajectory may bring a NaN, which must not become an index.
    index, t = xp.clip(cell.astype("int64"), 0, len(_SCORES) - 4), (inside + _REACH) / _SPACING - cell
    weights = (1 - t) ** 3, 3 * t**3 - 6 * t**2 + 4, -3 * t**3 + 3 * t**2 + 3 * t + 1, t**3
    rises = -((1 - t) ** 2), 3 * t**2 - 4 * t, -3 * t**2 + 2 * t + 1, t**2

    def blend(row: int, shares: Sequence[Array], unit: float) -> Array:
        return reduce(add, (share * chart[row][index + offset] for offset, share in enumerate(shares))) / unit

    places, jacobian = [], []
    for axis in range(count):
        slope = blend(axis, rises, 2 * _SPACING)
        factors = [blend(count + axis * (count - 1) + other, weights, 6) for other in range(count - 1)]
        off_ridge = sum(factor * score for factor, score in zip(factors, scores[1:], strict=True))
        places.append(blend(axis, weights, 6) + slope * (scores[0] - inside) + off_ridge)
        jacobian.append([slope, *factors])
    # The leader depends on its own score alone, so how the factors change along the ridge drops out.
    return places, xp.log(xp.abs(_determinant(jacobian)))


def _determinant(rows: Sequence[Sequence[Array]]) -> Array:
    if len(rows) == 1:
        return rows[0][0]
    minors = ([other[1:] for other in (*rows[:index], *rows[index + 1 :])] for index in range(len(rows)))
    return reduce(add, ((-1) ** index * rows[index][0] * _determinant(minor) for index, minor in enumerate(minors)))


def _straight(top: Top) -> Vector:
    places = top.centre[:, None] + top.factor[:, :1] * _SCORES
    return np.vstack([places, np.repeat(top.factor[:, 1:].reshape(-1, 1), len(_SCORES), axis=1)])


def _along(heights: Heights, top: Top, lead: int) -> Vector | None:
    others = [axis for axis in range(len(top.centre)) if axis != lead]
    factor = triangular(top.factor[[lead, *others]].T)
    first = Top(top.centre[others], factor[1:, 1:], top.height)
    knots = {float(top.centre[lead]): first}
    for way in (-1, 1):
        knots |= dict(_march(heights, lead, float(top.centre[lead]), first, way * factor[:, 0] / 2))
    if len(knots) < 6:
        return None
    at = np.array(sorted(knots))
    masses, centres, factors = (
        np.array([getattr(knots[one], key) for one in at]) for key in ("log_mass", "centre", "factor")
    )
    leader = _at_scores(at, masses)
    inside = leader.clip(at[0], at[-1])
    ridge, widths = interpolate.CubicSpline(at, centres), np.einsum("kii->ki", factors)
    spread = interpolate.PchipInterpolator(at, factors / widths[..., None])(inside)
    spread *= np.exp(interpolate.PchipInterpolator(at, np.log(widths))(inside))[..., None]
    places = np.insert(ridge(inside) + ridge(inside, 1) * (leader - inside)[:, None], lead, leader, axis=1)
    return np.hstack([places, np.insert(spread, lead, 0.0, axis=1).reshape(len(_SCORES), -1)]).T


def _march(heights: Heights, lead: int, start: float, top: Top, stride: Vector) -> Iterator[tuple[float, Top]]:
    """`stride` is the first step of the leader, and of the others with it."""
    highest = top.log_mass
    for _ in range(_MOST_KNOTS):
        at = start + stride[0]

        def across(points: Vector, at: float = at) -> Vector:
            return heights(np.insert(points, lead, at, axis=1))

        found = climb(across, top.centre + stride[1:], top.factor, 12, 0.03)
        change = _change(top, found, stride) if found else np.inf
        if found is None or change > 2:
            stride = stride / 3
            continue
        yield at, found
        stride = np.append(stride[0], found.centre - top.centre) * min(1 / (change + 1e-9), 1.6)
        start, top, highest = at, found, max(highest, found.log_mass)
        if top.log_mass < highest - _DEPTH:
            return


def _change(before: Top, after: Top, stride: Vector) -> float:
    """Over one step, against what a spline can follow."""
    surprise = np.linalg.norm(np.linalg.solve(after.factor, after.centre - before.centre - stride[1:]))
    widening = np.abs(np.log(np.diag(after.factor) / np.diag(before.factor))).max()
    return float(max(abs(after.log_mass - before.log_mass) / 2, widening / 0.4, np.sqrt(surprise / 2)))


def _at_scores(at: Vector, log_masses: Vector) -> Vector:
    """The leader's quantiles, which rise strictly."""
    fine = np.interp(np.linspace(0, len(at) - 1, 4000), np.arange(len(at)), at)
    density = np.exp(interpolate.CubicSpline(at, log_masses - log_masses.max())(fine).clip(-40, 1))
    below = np.cumsum((density[1:] + density[:-1]) * np.diff(fine))
    scores, places = special.ndtri(below[:-1] / below[-1]), fine[1:-1]
    # Short of the ends, where the march has cut the tails off.
    kept = np.linspace(max(scores[5], -4.6), min(scores[-6], 4.6), 25)
    curve, inside = interpolate.PchipInterpolator(kept, np.interp(kept, scores, places)), _SCORES.clip(*kept[[0, -1]])
    slopes = np.diff(curve(kept))[[0, -1]] / (kept[1] - kept[0])
    return curve(inside) + np.where(_SCORES < 0, *slopes) * (_SCORES - inside)
