"""The distribution of any function of the parameters, from its values on a `Lattice`.

The chance that the function is below a level is found line by line, best along the axis in which it varies most: a
polynomial through the nearest values places each crossing, and the normal law gives the chance between crossings. A
spline through some forty levels then answers all questions. The function need be neither monotone nor invertible.
"""

from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy import interpolate, special

from validation.expressions.log_numbers import Flags, Floats
from validation.quadrature.panels import Unsure

_STENCIL = 8
_TO_POWERS = np.linalg.inv(np.vander(np.arange(_STENCIL) - (_STENCIL - 1) / 2, increasing=True)).T
_TABLED = np.linspace(-5.5, 5.5, 45)
_LEAST_REACH = 4.5


@dataclass(frozen=True)
class ScoreCurve:
    """The function's quantiles, as a rising curve over their normal scores. Beyond the table it goes on straight."""

    centre: float
    unit: float
    scores: Floats
    spline: interpolate.BSpline
    """Of asinh((value - centre) / unit), which tames heavy tails."""

    @staticmethod
    @np.errstate(all="ignore")
    def of(values: Floats, scores: Floats, axis: int) -> "ScoreCurve":
        """`values` are in the lattice's shape, and NaN where unknown. The lines run along `axis`."""
        values, scores = _known_part(values.clip(-1e300, 1e300), scores)
        weights = reduce(np.multiply.outer, [special.softmax(-(scores**2) / 2)] * values.ndim)
        order = np.argsort(values, axis=None)
        ranked, passed = values.ravel()[order], np.cumsum(weights.ravel()[order]) - weights.ravel()[order] / 2
        first, centre, third = np.interp([0.25, 0.5, 0.75], passed, ranked)
        if not (unit := 3 * (third - first)) > 1e-11 * abs(centre) or unit > 1e200:
            raise Unsure("it has one and the same value over much of the posterior")
        lines = _Lines.along(axis, np.arcsinh((values - centre) / unit), scores, weights)
        levels, found = np.arcsinh((ranked - centre) / unit), special.ndtri(passed.clip(0, 1 - 1e-16))
        wanted = _TABLED[np.abs(_TABLED) <= scores[-1] - 0.5]
        for _ in range(2):  # the second round spaces the levels evenly
            levels = np.interp(wanted, found, levels)
            levels, found = _rising(levels, special.ndtri(lines.chance_below(levels)))
        if len(levels) < len(wanted) / 2:
            raise Unsure("its distribution is too irregular to tabulate")
        return ScoreCurve(float(centre), float(unit), found, interpolate.make_interp_spline(found, levels, k=5))

    def at(self, score: Floats | float) -> Floats:
        return self.centre + self.unit * np.sinh(self._tamed(score)[0])

    def slope(self, score: Floats | float) -> Floats:
        tamed, slope = self._tamed(score)
        return self.unit * np.cosh(tamed) * slope

    def score_of(self, value: Floats | float) -> Floats:
        wanted, table = np.arcsinh((value - self.centre) / self.unit), np.linspace(-40, 40, 1281)
        score = np.interp(wanted, np.maximum.accumulate(self._tamed(table)[0]), table)
        for _ in range(2):
            tamed, slope = self._tamed(score)
            score = score + np.nan_to_num((wanted - tamed) / slope).clip(-0.06, 0.06)
        return score

    def _tamed(self, score: Floats | float) -> tuple[Floats, Floats]:
        inside = np.clip(score, self.scores[0], self.scores[-1])
        slope = np.maximum(self.spline(inside, 1), 1e-300)
        return self.spline(inside) + slope * (score - inside), slope


@dataclass(frozen=True)
class _Lines:
    values: Floats
    """A row for each line."""
    scores: Floats
    weights: Floats

    @staticmethod
    def along(axis: int, values: Floats, scores: Floats, weights: Floats) -> "_Lines":
        values, weights = (np.moveaxis(one, axis, -1).reshape(-1, len(scores)) for one in (values, weights))
        matters = weights.sum(axis=1) > 1e-13
        return _Lines(values[matters], scores, weights.sum(axis=1)[matters])

    def chance_below(self, levels: Floats) -> Floats:
        is_below = self.values <= levels[:, None, None]
        level, line, cell = np.nonzero(is_below[..., :-1] != is_below[..., 1:])
        start = (cell - _STENCIL // 2 + 1).clip(0, len(self.scores) - _STENCIL)
        powers = (self.values[line[:, None], start[:, None] + np.arange(_STENCIL)] - levels[level, None]) @ _TO_POWERS
        middle = start + (_STENCIL - 1) / 2
        place = middle + _root(powers.T, cell - middle, rises := is_below[level, line, cell])
        before = special.ndtr(self.scores[0] + place * (self.scores[1] - self.scores[0]))
        turns = np.bincount(level, self.weights[line] * np.where(rises, before, -before), len(levels))
        return turns + is_below[..., -1] @ self.weights


@np.errstate(all="ignore")
def axes_by_steepness(values: Floats) -> list[int]:
    """In the bulk, and without those along which the function is level."""
    bulk = values[(slice(len(values) // 3, -(len(values) // 3)),) * values.ndim]
    steepness = [
        float(np.nan_to_num(np.abs(np.diff(bulk, axis=axis))).clip(max=10).mean()) for axis in range(bulk.ndim)
    ]
    return [axis for axis in np.argsort(steepness)[::-1].tolist() if steepness[axis] >= 1e-3 * max(steepness)]


def _root(powers: Floats, low: Floats, rises: Flags) -> Floats:
    """Of each column's polynomial, between `low` and `low` + 1."""
    high = low + 1
    for _ in range(14):
        middle = (low + high) / 2
        is_before = (np.polynomial.polynomial.polyval(middle, powers, tensor=False) <= 0) == rises
        low, high = np.where(is_before, middle, low), np.where(is_before, high, middle)
    first, last = (np.polynomial.polynomial.polyval(end, powers, tensor=False) for end in (low, high))
    return low + (high - low) * np.nan_to_num(first / (first - last)).clip(0, 1)


def _known_part(values: Floats, scores: Floats) -> tuple[Floats, Floats]:
    """The largest cube about the centre in which every value is known."""
    while np.isnan(values).any():
        values, scores = values[(slice(1, -1),) * values.ndim], scores[1:-1]
        if scores[-1] < _LEAST_REACH:
            raise Unsure("it could not be computed over the whole posterior")
    return values, scores


def _rising(levels: Floats, scores: Floats) -> tuple[Floats, Floats]:
    """Without those that rounding or a jump has put out of order."""
    kept: list[int] = []
    for index in np.flatnonzero(np.isfinite(scores)).tolist():
        if not kept or (scores[index] > scores[kept[-1]] + 0.02 and levels[index] > levels[kept[-1]]):
            kept.append(index)
    if not kept:
        raise Unsure("its distribution is too irregular to tabulate")
    return levels[kept], scores[kept]
