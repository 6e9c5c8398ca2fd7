"""The posterior of a function of the parameter."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import optimize

from validation.expressions.log_numbers import LogNumber
from validation.quadrature.distribution import Function, NumericDistribution
from validation.quadrature.panels import Unsure

_PROBES = np.concatenate([[1e-12, 1e-8, 1e-5], np.linspace(0.002, 0.998, 61), [1 - 1e-5, 1 - 1e-8]])


class Transformed:
    """Expectations work for any function; quantiles and densities need a monotone one."""

    def __init__(self, base: NumericDistribution, function: Function) -> None:
        self._base, self._function = base, function

    def expect(self, function: Function, kink: float | None = None) -> LogNumber:
        return self._base.expect(lambda theta: function(self._function(theta)))

    def roughly_expect(self, function: Function) -> float:
        return self._base.roughly_expect(lambda theta: function(self._function(theta)))

    def ppf(self, probability: Any) -> Any:
        return self.at((self._base.ppf if self._increasing else self._base.isf)(probability))

    def isf(self, probability: Any) -> Any:
        return self.at((self._base.isf if self._increasing else self._base.ppf)(probability))

    def cdf(self, value: Any) -> Any:
        below = self._base.cdf(self._base.support.from_line(self._inverse(value)).value)
        return below if self._increasing else 1 - below

    @np.errstate(all="ignore")
    def logpdf(self, value: Any) -> Any:
        return self._log_density_at(self._inverse(value))

    @cached_property
    def median(self) -> float:
        """The function at the parameter's median: the true median only if it is monotone."""
        return float(self.at(self._base.median))

    @cached_property
    def spread(self) -> float:
        return float(np.ptp(self.at(self._base.ppf(np.array([0.25, 0.5, 0.75])))))

    @np.errstate(all="ignore")
    def mode(self) -> float:
        grid = self._base.support.to_line(self._base.ppf(_PROBES))
        best = int(np.nanargmax(self._log_density_at(grid)))
        if best in (0, len(grid) - 1) or self._increasing is None:
            raise Unsure("the function's density peaks at the edge of its range")

        def slope(u: float) -> float:
            return float(self._log_density_at(u + 2 * self._step * np.array([-2.0, -1, 1, 2])) @ [1, -8, 8, -1])

        root = optimize.brentq(slope, grid[best - 1], grid[best + 1], xtol=1e-13)
        return float(self._function(self._base.support.from_line(root)).value)

    def is_unimodal(self) -> bool:
        log = self.logpdf(self.ppf(_PROBES[3:-2]))
        return not np.any(np.diff(np.sign(np.round(np.diff(log), 7))) > 1)

    @np.errstate(all="ignore")
    def at(self, theta: Any) -> Any:
        return np.broadcast_to(self._function(LogNumber.of(theta)).value, np.shape(theta))[()]

    @cached_property
    def _increasing(self) -> bool:
        theta = self._base.ppf(_PROBES)
        with np.errstate(all="ignore"):
            later = self._function(LogNumber.of(theta[1:]))
            change = later - self._function(LogNumber.of(theta[:-1]))
        steps = np.where(change.log > later.log - 27, change.sign, 0.0)  # less than 2e-12 of it is rounding
        if (steps > 0).any() and (steps < 0).any():
            raise Unsure("quantiles and densities need a function that is monotone in the parameter")
        return not (steps < 0).any()

    @cached_property
    def _step(self) -> float:
        quartiles = self._base.support.to_line(self._base.ppf(np.array([0.25, 0.75])))
        return 0.004 * min(float(quartiles[1] - quartiles[0]), 1.0)

    def _log_density_at(self, u: Any) -> Any:
        support = self._base.support
        stencil = np.asarray(u)[..., None] + self._step * np.array([-3.0, -2, -1, 1, 2, 3])
        weights = np.array([-1.0, 9, -45, 45, -9, 1]) / (60 * self._step)
        log_slope = (self._function(support.from_line(stencil)) * weights).sum().log[..., 0]
        return self._base.logpdf(support.from_line(u).value) + support.log_slope(u) - log_slope

    @np.errstate(all="ignore")
    def _inverse(self, value: Any) -> Any:
        left, right = (np.full(np.shape(value), limit) for limit in self._base.support.limits())
        for _ in range(60):
            middle = (left + right) / 2
            past = (self._function(self._base.support.from_line(middle)).value > value) == self._increasing
            left, right = np.where(past, left, middle), np.where(past, middle, right)
        return (left + right) / 2
