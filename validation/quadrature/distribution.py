"""A distribution known only through its unnormalised density."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from validation.expressions.log_numbers import LogNumber
from validation.quadrature import panels as rule
from validation.quadrature.panels import Divergent, Panels, Unsure, integrate
from validation.quadrature.peak import bracket_peak, find_peak
from validation.quadrature.ranges import Range

ACCURACY = 1e-8
"""An integral whose estimated relative error is larger is `Unsure`."""

Function = Callable[[LogNumber], LogNumber]


class NumericDistribution:
    """`log_density` takes a one-dimensional `LogNumber`. An infinite total raises `Divergent`."""

    @np.errstate(all="ignore")
    def __init__(
        self, log_density: Callable[[LogNumber], Any], support: Range | None = None, accuracy: float = ACCURACY
    ) -> None:
        self.support = support or Range()
        self._log_density = log_density
        edges = self._edges()
        integral = integrate(Panels.between(edges[:-1], edges[1:], self._on_line), self._on_line)
        # Rounding in a log-density of size L blurs the density by 1e-16 · L, however it is integrated.
        self.accuracy = accuracy + min(4e-15 * abs(float(integral.value.log)), 9 * ACCURACY)
        if not integral.error < self.accuracy:
            raise Unsure("the density could not be integrated to 8 digits")
        self.log_total = float(integral.value.log)
        self._panels = integral.panels
        heights = np.nan_to_num(np.exp(self._panels.log_density - self.log_total))
        heights *= self._panels.half_widths[:, None]
        self._antiderivative = heights @ rule.TO_ANTIDERIVATIVE
        self._derivative = heights @ rule.TO_COEFFICIENTS
        self._masses = heights @ rule.WEIGHTS
        weights = heights * rule.WEIGHTS
        first, last = self._beyond = [math.exp(tail.log - self.log_total) for tail in integral.tails]
        weights[[0, -1], [0, -1]] += self._beyond
        self._weighted_nodes = self.support.from_line(self._panels.nodes[weights > 1e-18]), weights[weights > 1e-18]
        self._below = first + np.append(0.0, np.cumsum(self._masses)[:-1])
        self._above = last + np.append(np.cumsum(self._masses[::-1])[-2::-1], 0.0)
        self._at_nodes = _chebyshev(self._antiderivative[:, None, :], rule.NODES)

    @np.errstate(all="ignore")
    def expect(self, function: Function, kink: float | None = None) -> LogNumber:
        panels = self._panels
        if kink is not None:
            panels = panels.split_at(float(self.support.to_line(kink)), self._on_line)
        integral = integrate(panels, self._on_line, lambda u: function(self.support.from_line(u)))
        # Of an expectation as extreme as exp(-1e6), only the logarithm is of use, or can be had.
        if not integral.error < max(self.accuracy, 1e-12 * min(abs(float(integral.value.log)), 1e11)):
            raise Unsure("an expectation could not be integrated to 8 digits")
        return integral.value / LogNumber(1.0, self.log_total)

    @np.errstate(all="ignore")
    def roughly_expect(self, function: Function) -> float:
        """On the nodes at hand, with no refinement and no error estimate: for steering a root finder."""
        theta, weights = self._weighted_nodes
        return float(np.sum(function(theta).value * weights))

    @np.errstate(all="ignore")
    def logpdf(self, value: Any) -> Any:
        flat = np.atleast_1d(np.asarray(value, dtype=float))
        inside = (flat >= self.support.lower) & (flat <= self.support.upper)
        log = np.where(inside, self._log_density(LogNumber.of(flat)) - self.log_total, -np.inf)
        return log.reshape(np.shape(value))[()]

    @np.errstate(all="ignore")
    def cdf(self, value: Any) -> Any:
        u = self.support.to_line(np.asarray(value, dtype=float))
        panel = np.maximum(np.searchsorted(self._panels.nodes[:, 0], u) - 1, 0)
        x = np.clip((u - self._panels.nodes[panel, 0]) / self._panels.half_widths[panel] - 1, -1, 1)
        return np.clip(self._below[panel] + _chebyshev(self._antiderivative[panel], x), 0, 1)

    def ppf(self, probability: Any) -> Any:
        panel = np.maximum(np.searchsorted(self._below, probability, side="right") - 1, 0)
        value = self._solve(panel, probability - self._below[panel])
        return self._or_end(value, probability, 1 - np.asarray(probability))

    def isf(self, probability: Any) -> Any:
        panel = np.minimum(np.searchsorted(-self._above, -np.asarray(probability)), len(self._above) - 1)
        value = self._solve(panel, self._masses[panel] - (probability - self._above[panel]))
        return self._or_end(value, 1 - np.asarray(probability), probability)

    @cached_property
    def median(self) -> float:
        return float(self.ppf(0.5))

    @cached_property
    def spread(self) -> float:
        return float(self.isf(0.25) - self.ppf(0.25))

    def mode(self) -> float:
        return find_peak(self._log_density, self.support)

    def is_unimodal(self) -> bool:
        with np.errstate(all="ignore"):
            log = self.logpdf(self.ppf(np.linspace(0.002, 0.998, 250)))
        dip = np.minimum(np.maximum.accumulate(log), np.maximum.accumulate(log[::-1])[::-1]) - log
        return bool(dip.max() < 1e-6)

    def _or_end(self, quantile: Any, below: Any, above: Any) -> Any:
        """A quantile beyond the panels cannot be told from the end of the range."""
        ends = self.support.lower, self.support.upper
        return np.where(below <= self._beyond[0], ends[0], np.where(above <= self._beyond[1], ends[1], quantile))[()]

    def _on_line(self, u: Any) -> Any:
        return self._log_density(self.support.from_line(u)) + self.support.log_slope(u)

    def _edges(self) -> Any:
        """Panels that double in width from the peak out to the limits of floating point."""
        first, last = self.support.limits()
        peak, width = bracket_peak(self._on_line, self.support)
        if peak in (first, last):
            raise Divergent
        steps = width * 2.0 ** np.arange(52)
        inner = np.concatenate([peak - steps[::-1], [peak], peak + steps])
        return np.concatenate([[first], inner[(inner > first + 2) & (inner < last - 2)], [last]])

    @np.errstate(all="ignore")
    def _solve(self, panel: Any, mass: Any) -> Any:
        """Where within each panel that much of its mass lies below: Newton's method, kept between two nodes."""
        mass = np.asarray(mass)
        node = np.clip((self._at_nodes[panel] <= mass[..., None]).sum(axis=-1), 1, rule.DEGREE)
        left, right = rule.NODES[node - 1], rule.NODES[node]
        x = (left + right) / 2
        for _ in range(12):
            step = (_chebyshev(self._antiderivative[panel], x) - mass) / _chebyshev(self._derivative[panel], x)
            x, previous = np.fmin(np.fmax(x - step, left), right), x
            if np.all(np.abs(x - previous) < 1e-8):
                break
        return self.support.from_line(self._panels.nodes[panel, 0] + (x + 1) * self._panels.half_widths[panel]).value


def _chebyshev(coefficients: Any, x: Any) -> Any:
    angles = np.arccos(x)[..., None] * np.arange(coefficients.shape[-1])
    return (coefficients * np.cos(angles)).sum(axis=-1)
