"""A nested trapezoid rule over the posterior of each of many data sets.

Each parameter's nodes are centred and scaled on the peak that is left once the outer ones are fixed, so a curved ridge
does no harm. A sum is trusted only if every other node alone gives nearly the same, and the rim adds nothing.
"""

from collections.abc import Callable, Mapping
from functools import cache, partial

import numpy as np
from scipy import special

from validation.calculus.batch.climbing import climb
from validation.calculus.batch.surface import Line, Surface
from validation.expressions.log_numbers import Flags, Floats, LogNumber

Function = Callable[[Mapping[str, Floats]], LogNumber]
"""Of the parameters, whose arrays have an axis for the data sets and one for each parameter."""

Quantiles = Callable[[Floats], Floats]
"""From some probabilities to a row for each data set."""

NODES = (29, 49, 95)
"""Of one parameter: at first, and where that does not settle."""
_STEPS, _STRETCH = (0.6, 0.42, 0.28), 3.0
_ROUGH, _ROUGH_FOR_QUANTILES, _RIM = 1e-2, 2e-3, 2e-5


class Grid:
    def __init__(self, surface: Surface, start: Floats, fineness: int) -> None:
        self._fineness, self.names = fineness, tuple(surface.lines)
        count, size, t = len(start), len(self.names), _nodes(fineness, 1)
        self._axes: dict[str, Callable[[Floats], Floats]] = {}
        log = np.zeros(count)
        for level, name in enumerate(self.names):
            line, peaks = surface.lines[name], climb(surface, start, 0.01)
            centre, sd = peaks.positions[:, :1], np.sqrt(peaks.covariances[:, 0, :1])
            shape = (count, *[len(t)] * level, -1, *[1] * (size - level - 1))
            self._axes[name] = partial(_values, line, centre, sd, shape)
            u = centre + sd * _stretched(t)
            log = log.reshape(-1, 1) + np.log(sd) + np.log(np.cosh(t / _STRETCH))
            if level == size - 1:
                log += surface.at(u[..., None])
                break
            log += line.log_slope(u)
            drift = (peaks.covariances[:, 0, 1:] / sd**2)[:, None] * (u - centre)[..., None]
            surface, start = surface.beneath(u), (peaks.positions[:, None, 1:] + drift).reshape(u.size, -1)
        log = log.reshape(count, *[len(t)] * size)
        self._points = {name: axis(t) for name, axis in self._axes.items()}
        self._rim, self._all = _rim(~(log < np.inf)), tuple(range(1, size + 1))
        log = np.where(log < np.inf, log, -np.inf)
        self._log = log - special.logsumexp(log, axis=self._all, keepdims=True)
        self._masses = np.exp(self._log)
        self._is_sound = self._settles(self._masses, _ROUGH)

    def expect(self, function: Function) -> LogNumber:
        """A column, with NaN where the sum does not settle."""
        values = function(self._points)
        log = self._log + values.log
        log = np.where(np.isnan(log) & ~(self._log > -600), -np.inf, log)
        unit = np.nan_to_num(log.max(axis=self._all, keepdims=True), neginf=0.0)
        terms = np.exp(log - unit) * values.sign
        total = LogNumber.of(np.where(self._is_sound & self._settles(terms, _ROUGH), terms.sum(axis=self._all), np.nan))
        return LogNumber(total.sign[:, None], total.log[:, None] + unit.reshape(-1, 1))

    def quantiles(self, function: Function, innermost: str) -> Quantiles:
        """The function uses no parameter that is nested deeper than `innermost`."""
        depth, step = self.names.index(innermost) + 1, _STEPS[self._fineness]
        parts, masses = (16 if self._fineness else 32) if depth == 1 else 4, self._masses.sum(axis=self._all[depth:])
        below = np.maximum.accumulate(masses @ _running_sums(self._fineness, parts), axis=-1)
        fine, middles = np.diff(below).reshape(len(masses), -1), _nodes(self._fineness, parts)[:-1] + step / parts / 2
        values = function({**self._points, innermost: self._axes[innermost](middles)}).value
        shape = (*masses.shape[:-1], len(middles), *[1] * (len(self.names) - depth))
        values = np.broadcast_to(values, shape).reshape(fine.shape)
        is_sound = self._settles(self._masses, _ROUGH_FOR_QUANTILES) & (np.vecdot(fine, ~np.isfinite(values)) < 1e-4)
        fine[~is_sound], values = 1.0, np.fmin(np.fmax(values, -1e150), 1e150)
        if not (values[:, 1:] >= values[:, :-1]).all():
            order = values.argsort(axis=1, kind="stable")
            fine, values = np.take_along_axis(fine, order, 1), np.take_along_axis(values, order, 1)
        offsets = 2.0 * np.arange(len(fine))[:, None]  # so that one interpolation serves all rows
        passed = (fine.cumsum(axis=1) - fine / 2) / fine.sum(axis=1, keepdims=True) + offsets

        def at(shares: Floats) -> Floats:
            wanted = np.clip(shares + offsets, passed[:, :1], passed[:, -1:])
            return np.where(is_sound[:, None], np.interp(wanted, passed.ravel(), values.ravel()), np.nan)

        return at

    def _settles(self, terms: Floats, tolerance: float) -> Flags:
        sizes, signs = np.abs(terms), (-1.0) ** np.arange(terms.shape[1])
        size = sizes.sum(axis=self._all)
        settles = (sizes * self._rim).sum(axis=self._all) <= _RIM * size
        for axis in self._all:
            along = terms.sum(axis=tuple(other for other in self._all if other != axis))
            settles &= np.abs(along @ signs) <= tolerance * size
        return settles


def _values(line: Line, centre: Floats, sd: Floats, shape: tuple[int, ...], t: Floats) -> Floats:
    return line.value(centre + sd * _stretched(t)).reshape(shape)


def _stretched(t: Floats) -> Floats:
    return _STRETCH * np.sinh(t / _STRETCH)


@cache
def _nodes(fineness: int, parts: int) -> Floats:
    reach = NODES[fineness] // 2
    return _STEPS[fineness] * np.linspace(-reach, reach, 2 * reach * parts + 1)


@cache
def _running_sums(fineness: int, parts: int) -> Floats:
    """From the masses at the nodes to the mass below each finer node, by the interpolation that the rule rests on."""
    gaps = (_nodes(fineness, parts) - _nodes(fineness, 1)[:, None]) / _STEPS[fineness]
    return 0.5 + special.sici(np.pi * gaps)[0] / np.pi


def _rim(is_unknown: Flags) -> Flags:
    """The nodes that lie at an end, or beside one where the density has no value."""
    rim = np.zeros(is_unknown.shape, dtype=bool)
    for axis in range(1, rim.ndim):
        along, unknown = np.moveaxis(rim, axis, 0), np.moveaxis(is_unknown, axis, 0)
        along[[0, -1]] = True
        along[1:] |= unknown[:-1]
        along[:-1] |= unknown[1:]
    return rim
