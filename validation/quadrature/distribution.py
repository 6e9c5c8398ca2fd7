"""A distribution known only through its unnormalised density."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from flint import arb
from numpy.polynomial import chebyshev

from validation.expressions.balls import from_log, within
from validation.expressions.log_numbers import Floats, LogNumber
from validation.quadrature import panels as rule
from validation.quadrature.panels import Integral, Panels, Unsure, integrate
from validation.quadrature.peak import bracket_peak
from validation.quadrature.ranges import Range

ACCURACY = 1e-8
"""An integral whose estimated relative error is larger is `Unsure`."""

Function = Callable[[LogNumber], LogNumber]


class NumericDistribution:
    """A density, normalised by quadrature, with its expectations and quantiles.

    The range is spread over the whole line and cut into panels, which double in width away from the peak and are
    split until each is resolved. The same panels then serve every question. A panel cannot see a spike between its
    nodes, so `landmarks` names the values at which the density may have one, or a kink or a jump. Any second peak
    that the search comes upon is added to them.

    `log_density` takes a one-dimensional `LogNumber`. An infinite total raises `Divergent`.
    """

    @np.errstate(all="ignore")
    def __init__(
        self,
        log_density: Callable[[LogNumber], Floats],
        support: Range | None = None,
        accuracy: float = ACCURACY,
        landmarks: Sequence[float] = (),
    ) -> None:
        self.support = support or Range()
        self.log_density, self.landmarks = log_density, landmarks
        edges = self._edges()
        integral = integrate(Panels.between(edges[:-1], edges[1:], self._on_line), self._on_line)
        # Rounding in a log-density of size L blurs the density by 1e-16 · L, however it is integrated.
        self.accuracy = accuracy + min(4e-15 * abs(float(integral.value.log)), 9 * ACCURACY)
        if not integral.error < self.accuracy:
            raise Unsure("the density could not be integrated accurately")
        self.log_total = float(integral.value.log)
        self.error = integral.error + 2e-15 * (50 + abs(self.log_total))
        """Of any probability."""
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
        # A density far narrower than its distance from zero is blurred by the rounding of the values themselves.
        grain = float(self.support.resolution(self.median) / self.spread)
        if not grain < self.accuracy:
            raise Unsure("the density is too narrow for floating point")
        self.error += grain

    @np.errstate(all="ignore")
    def enclose(self, function: Function, kinks: Sequence[float] = ()) -> arb:
        """The function's expectation, as a ball. `kinks` are values at which it is not smooth."""
        integral = self._integrate(function, kinks)
        value, size = (from_log(one / LogNumber(1.0, self.log_total)) for one in (integral.value, integral.size))
        return within(value, size * self._error_of(integral))

    @np.errstate(all="ignore")
    def balance(self, function: Function, kinks: Sequence[float] = ()) -> tuple[float, float]:
        """The logarithm of the expectation's positive part over its negative part, and its error near zero."""
        integral = self._integrate(function, kinks)
        if integral.size.log == -np.inf:
            raise Unsure("the loss has no slope in the estimate to follow")
        return integral.balance(), 2 * self._error_of(integral)

    @np.errstate(all="ignore")
    def rough_signs(self, function: Function) -> Floats:
        """Of the expectation of each row of the function, on the nodes at hand; 0 where it is not plain."""
        theta, weights = self._weighted_nodes
        terms = function(theta) * LogNumber(1.0, np.log(weights))
        share = (terms.sum() / abs(terms).sum()).value[..., 0]
        # A term that grows towards the end of the nodes leaves the sum unfinished.
        finished = terms.log[..., [0, -1]].max(axis=-1) < terms.log.max(axis=-1) - 10
        return np.where(finished & (np.abs(share) > 0.01), np.sign(share), 0.0)

    def _integrate(self, function: Function, kinks: Sequence[float]) -> Integral:
        panels = self._panels
        for kink in self.support.positions(kinks):
            panels = panels.split_at(float(kink), self._on_line)
        integral = integrate(panels, self._on_line, lambda u: function(self.support.from_line(u)))
        # Of an expectation as extreme as exp(-1e6), only the logarithm is of use, or can be had.
        if not integral.error < max(self.accuracy, 1e-12 * min(abs(float(integral.size.log)), 1e11)):
            raise Unsure("an expectation could not be integrated accurately")
        return integral

    def _error_of(self, integral: Integral) -> float:
        return integral.error + self.error + 4e-15 * min(abs(float(integral.size.log)), 1e15)

    @np.errstate(all="ignore")
    def roughly_expect(self, function: Function) -> float:
        """On the nodes at hand, with no refinement and no error estimate: for steering a root finder."""
        theta, weights = self._weighted_nodes
        return float(np.sum(function(theta).value * weights))

    @np.errstate(all="ignore")
    def logpdf(self, value: Any) -> Any:
        flat = np.atleast_1d(np.asarray(value, dtype=float))
        inside = (flat >= self.support.lower) & (flat <= self.support.upper)
        log = np.where(inside, self.log_density(LogNumber.of(flat)) - self.log_total, -np.inf)
        return log.reshape(np.shape(value))[()]

    @np.errstate(all="ignore")
    def cdf(self, value: Any) -> Any:
        u = self.support.to_line(np.asarray(value, dtype=float))
        panel = np.maximum(np.searchsorted(self._panels.nodes[:, 0], u) - 1, 0)
        x = np.clip((u - self._panels.nodes[panel, 0]) / self._panels.half_widths[panel] - 1, -1, 1)
        return np.clip(self._below[panel] + _chebyshev(self._antiderivative[panel], x), 0, 1)

    def ppf(self, probability: Floats | float) -> Floats:
        return self._or_end(self.inner_ppf(probability), probability, 1 - np.asarray(probability))

    def isf(self, probability: Floats | float) -> Floats:
        return self._or_end(self.inner_isf(probability), 1 - np.asarray(probability), probability)

    def inner_ppf(self, probability: Floats | float) -> Floats:
        """As `ppf`, but never beyond the panels."""
        panel = np.maximum(np.searchsorted(self._below, probability, side="right") - 1, 0)
        return self._solve(panel, probability - self._below[panel])

    def inner_isf(self, probability: Floats | float) -> Floats:
        panel = np.minimum(np.searchsorted(-self._above, -np.asarray(probability)), len(self._above) - 1)
        return self._solve(panel, self._masses[panel] - (probability - self._above[panel]))

    def quantile(self, probability: float) -> tuple[float, float]:
        """With its error."""
        value = float(self.ppf(probability) if probability <= 0.5 else self.isf(1 - probability))
        if value in (self.support.lower, self.support.upper):
            raise Unsure("the quantile is beyond the reach of floating point")
        return value, self.quantile_error(value)

    @np.errstate(all="ignore")
    def quantile_error(self, value: float) -> float:
        return float(2 * self.error * np.exp(-self.logpdf(value)) + self.support.resolution(value))

    @cached_property
    def quartiles(self) -> Floats:
        return self.inner_ppf(np.array([0.25, 0.5, 0.75]))

    @property
    def median(self) -> float:
        return float(self.quartiles[1])

    @property
    def spread(self) -> float:
        return float(self.quartiles[2] - self.quartiles[0])

    def _or_end(self, quantile: Any, below: Any, above: Any) -> Any:
        """A quantile beyond the panels cannot be told from the end of the range."""
        ends = self.support.lower, self.support.upper
        return np.where(below <= self._beyond[0], ends[0], np.where(above <= self._beyond[1], ends[1], quantile))[()]

    def _on_line(self, u: Any) -> Any:
        return self.log_density(self.support.from_line(u)) + self.support.log_slope(u)

    def _edges(self) -> Any:
        """Panels that double in width from the peak out to the limits of floating point."""
        first, last = self.support.limits()
        peak, width, rivals = bracket_peak(self._on_line, self.support, self.support.positions(self.landmarks))
        self.landmarks = [*self.landmarks, *self.support.from_line(np.array(rivals)).value.tolist()]
        marks = self.support.positions(self.landmarks)
        steps = width * 2.0 ** np.arange(52)
        inner = np.concatenate([peak - steps[::-1], [peak], peak + steps])
        slivers = np.outer(1e-14 * (1 + np.abs(marks)), [-1, 1]) + marks[:, None]
        return np.union1d([first, *inner[(inner > first + 2) & (inner < last - 2)], last], slivers.clip(first, last))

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


def _chebyshev(coefficients: Floats, x: Floats) -> Floats:
    if np.size(x) > 50:  # the recurrence spares the cosines, but takes a step for each coefficient
        return np.asarray(chebyshev.chebval(x, np.moveaxis(coefficients, -1, 0), tensor=False), dtype=float)
    angles = np.arccos(x)[..., None] * np.arange(coefficients.shape[-1])
    return (coefficients * np.cos(angles)).sum(axis=-1)
