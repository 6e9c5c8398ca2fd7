"""Adaptive Clenshaw-Curtis quadrature in logarithms.

SciPy's integrators evaluate the likelihood anew for each integral and cannot say that one diverges.
Here one set of panels serves every expectation and the cdf, and the tails are examined.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from validation import time_limit
from validation.expressions.log_numbers import LogNumber

DEGREE = 32
NODES = -np.cos(np.pi * np.arange(DEGREE + 1) / DEGREE)
TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(NODES, DEGREE)).T
TO_ANTIDERIVATIVE = chebyshev.chebint(TO_COEFFICIENTS, lbnd=-1, axis=1)
WEIGHTS = TO_ANTIDERIVATIVE.sum(axis=1)

_TARGET = 1e-12
_MANY_PANELS, _MOST_PANELS = 150, 400
_FLAT = 1e-7


class Divergent(ArithmeticError):
    """The integrand does not decay in one of its tails."""


class Unsure(ArithmeticError):
    """The numerics cannot vouch for this value."""


class Ambiguous(Unsure):
    """The trouble is the problem's shape, such as a second peak, and not the reach of floating point."""


class NotTried(Exception):
    """The question makes no sense here, or is left to other settings. Its text, if any, is a limit of ours."""


@dataclass(frozen=True)
class Panels:
    nodes: Any
    log_density: Any

    @staticmethod
    def between(left: Any, right: Any, log_density: Callable[[Any], Any]) -> "Panels":
        nodes = (left + right)[:, None] / 2 + (right - left)[:, None] / 2 * NODES
        nodes[:, 0], nodes[:, -1] = left, right  # or rounding would leave gaps and overlaps
        return Panels(nodes, log_density(nodes.ravel()).reshape(nodes.shape))

    @property
    def half_widths(self) -> Any:
        return (self.nodes[:, -1] - self.nodes[:, 0]) / 2

    def quartered(self, chosen: Any, log_density: Callable[[Any], Any]) -> "Panels":
        edges = np.linspace(self.nodes[chosen, 0], self.nodes[chosen, -1], 5, axis=1)
        return self._replaced(chosen, edges, log_density)

    def split_at(self, point: float, log_density: Callable[[Any], Any]) -> "Panels":
        """Shut a known kink or jump into a sliver of its own, rather than find it by bisection."""
        gap = 1e-14 * (1 + abs(point))
        chosen = (self.nodes[:, 0] < point - gap) & (point + gap < self.nodes[:, -1])
        if not chosen.any():
            return self
        left, right = self.nodes[chosen][0, [0, -1]]
        return self._replaced(chosen, np.array([[left, point - gap, point + gap, right]]), log_density)

    def _replaced(self, chosen: Any, edges: Any, log_density: Callable[[Any], Any]) -> "Panels":
        new = Panels.between(edges[:, :-1].ravel(), edges[:, 1:].ravel(), log_density)
        nodes = np.concatenate([self.nodes[~chosen], new.nodes])
        order = nodes[:, 0].argsort()
        return Panels(nodes[order], np.concatenate([self.log_density[~chosen], new.log_density])[order])


@dataclass(frozen=True)
class Integral:
    value: LogNumber
    error: float
    """Relative to the integral of the absolute value."""
    panels: Panels
    tails: tuple[LogNumber, ...]
    """What lies beyond the panels on each side."""
    size: LogNumber
    """The integral of the absolute value."""
    integrand: LogNumber
    """At the panels' nodes."""

    def balance(self) -> float:
        """The logarithm of the integral's positive part over its negative part."""
        share = float((self.value / self.size).value)
        if abs(share) < 0.5:
            return 2 * math.atanh(share)
        terms = self.integrand.log + np.log(WEIGHTS * self.panels.half_widths[:, None])
        parts = [np.logaddexp.reduce(terms, axis=None, where=self.integrand.sign == sign) for sign in (1, -1)]
        return math.copysign(max(abs(parts[0] - parts[1]), 1.0), share)


def integrate(
    panels: Panels,
    log_density: Callable[[Any], Any],
    factor: Callable[[Any], LogNumber] | None = None,
) -> Integral:
    """∫ factor · exp(log_density). Without a factor the far tails are resolved too, for quantiles."""
    earlier_error, stalled = math.inf, 0
    for rounds_left in reversed(range(60)):
        time_limit.check()
        weight = LogNumber(1.0, 0.0) if factor is None else factor(panels.nodes)
        log = np.where(panels.log_density == -np.inf, -np.inf, panels.log_density + weight.log)
        undefined = np.isnan(log)
        log = np.where(undefined, -np.inf, log)
        peak = log.max()
        if peak == np.inf:
            raise Divergent
        if peak == -np.inf:
            zero = LogNumber(1.0, -np.inf)
            return Integral(zero, math.inf if undefined.any() else 0.0, panels, (zero, zero), zero, zero)
        tails = [_tail(panels.nodes.ravel()[::way], log.ravel()[::way], peak) for way in (1, -1)]
        heights = np.where(undefined, 1.0, weight.sign) * np.exp(log - peak)
        masses = np.abs(heights) @ WEIGHTS * panels.half_widths
        errors = np.abs(heights @ TO_COEFFICIENTS[:, -3:]).max(axis=1) * 2 * panels.half_widths
        total = masses.sum()
        rounding = 8e-16 * (abs(peak) + abs(panels.log_density.ravel()[log.argmax()]))
        allowed = _TARGET * total
        if factor is None:
            allowed = np.clip(1e-9 * masses, 1e-22 * total, allowed)
        # Rounding moves each node too, which shows in a panel that is narrow for its place on the line.
        jitter = 4e-16 * np.abs(panels.nodes[:, 0]) * np.ptp(heights, axis=1)
        coarse = errors > np.maximum(allowed, min(rounding, 1e-3) * masses + jitter)
        if len(coarse) > _MANY_PANELS and errors.sum() > 0.7 * earlier_error * total:
            stalled += 1  # what is left is rounding, which finer panels do not lessen
        earlier_error = errors.sum() / total
        coarse &= panels.half_widths > 1e-14 * np.abs(panels.nodes[:, 0])
        if not coarse.any() or len(coarse) > _MOST_PANELS or not rounds_left or stalled > 1:
            break
        panels = panels.quartered(coarse, log_density)
    signs = np.broadcast_to(weight.sign, log.shape).ravel()[[0, -1]]
    beyond = [LogNumber(sign, peak + np.log(size)) for sign, (size, _) in zip(signs, tails, strict=True)]
    value = LogNumber.of(heights @ WEIGHTS @ panels.half_widths) * LogNumber(1.0, peak)
    error = (errors.sum() + tails[0][1] + tails[1][1]) / total
    if masses[undefined.any(axis=1)].sum() > _TARGET * total or _undefined_in_bulk(panels, undefined):
        error = math.inf
    size = LogNumber(1.0, peak + np.log(total + tails[0][0] + tails[1][0]))
    integrand = LogNumber(np.broadcast_to(weight.sign, log.shape), log)
    return Integral(value + beyond[0] + beyond[1], float(error), panels, (*beyond,), size, integrand)


def _undefined_in_bulk(panels: Panels, undefined: Any) -> bool:
    return bool((undefined & (panels.log_density > np.nanmax(panels.log_density) - 40)).any())


def _tail(nodes: Any, log: Any, peak: float) -> tuple[float, float]:
    """The mass beyond the first node and its uncertainty, from how fast the integrand falls there."""
    if log[0] == -np.inf:
        return 0.0, 0.0
    middle, far = np.searchsorted(np.abs(nodes - nodes[0]), [1.0, 2.0])
    near_slope = (log[middle] - log[0]) / abs(nodes[middle] - nodes[0])
    far_slope = (log[far] - log[0]) / abs(nodes[far] - nodes[0])
    if log[0] - peak < -1e10 and abs(near_slope) < 1e-12 * abs(log[0]):
        return 0.0, 0.0  # so far down that rounding hides the slope
    if not near_slope > _FLAT:
        if near_slope < -_FLAT and not far_slope > 1.02 * near_slope:
            raise Unsure("the integrand peaks beyond the reach of floating point")  # it rises ever more slowly
        raise Divergent
    size = math.exp(log[0] - peak) / near_slope
    return size, size * min(abs(far_slope / near_slope - 1), 1.0) * 100
