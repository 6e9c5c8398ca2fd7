"""The posterior of the parameter, or of a function of it, with an error bar on all that it gives."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Protocol

import numpy as np
from flint import arb

from validation.expressions.balls import from_log, within
from validation.expressions.log_numbers import Floats, LogNumber
from validation.quadrature.crossings import crossing
from validation.quadrature.distribution import Function, NumericDistribution
from validation.quadrature.panels import Ambiguous, Divergent, Unsure

_TOWARDS_A_POLE = np.array([-1e-8, 1e-8, -1e-11, 1e-11])
_PROBES = np.concatenate([[1e-12, 1e-8, 1e-5], np.linspace(0.002, 0.998, 61), [1 - 1e-5, 1 - 1e-8]])


@np.errstate(all="ignore")
def image(function: Function | None, value: float, error: float, lowest: float, highest: float) -> arb:
    """A ball that holds the function wherever its argument is within `error` of `value`, and in its range."""
    if function is None:
        return within(value, error)
    results = function(LogNumber.of(np.clip(value + error * np.array([0.0, -1, 1]), lowest, highest)))
    signs, logs = np.broadcast_arrays(results.sign, results.log, np.zeros(3))[:2]
    if np.isnan(logs).any() or logs.max() == math.inf:
        raise Unsure("the function of the parameter has no value there")
    centre, *ends = (from_log(LogNumber(sign, log)) for sign, log in zip(signs, logs, strict=True))
    rounding = abs(centre) * 2e-14 * (1 + abs(logs[0])) if centre != 0 else 0
    return within(centre, abs(ends[0] - centre).max(abs(ends[1] - centre)) + rounding)


class Law(Protocol):
    """What Bayes rules ask of the posterior of one quantity. Functions take that quantity's values."""

    @property
    def centre(self) -> LogNumber: ...
    @property
    def spread(self) -> LogNumber: ...
    @property
    def is_signed(self) -> bool: ...
    @property
    def marginal(self) -> "Transformed":
        """For its quantiles and its density."""

    def expect(self, function: Function, kink: LogNumber | None = None) -> arb: ...
    def balance(self, function: Function, kink: LogNumber | None = None) -> tuple[float, float]: ...
    def rough_signs(self, function: Function) -> Floats: ...


class Transformed:
    """Expectations work for any function; quantiles and densities need a monotone one, and densities its slope."""

    def __init__(
        self,
        base: NumericDistribution,
        function: Function | None = None,
        slope: Function | None = None,
        poles: Sequence[float] = (),
    ) -> None:
        """`poles` are values of the parameter at which the function may be infinite."""
        self.base, self.function, self._slope, self._poles = base, function, slope, poles

    def of(self, theta: LogNumber) -> LogNumber:
        return theta if self.function is None else self.function(theta)

    @np.errstate(all="ignore")
    def at(self, theta: Floats | float) -> Floats:
        return np.broadcast_to(self.of(LogNumber.of(theta)).value, np.shape(theta))[()]

    def expect(self, function: Function, kink: LogNumber | None = None) -> arb:
        self._require_finite(function)
        return self.base.enclose(lambda theta: function(self.of(theta)), self.kinks_at(kink))

    @np.errstate(all="ignore")
    def _require_finite(self, function: Function) -> None:
        """A pole has no integral however little mass lies there, and so however well the nodes miss it."""
        for pole in self._poles:
            distances = (abs(pole) or 1e-20) * _TOWARDS_A_POLE
            theta = LogNumber.of(pole + distances)
            near, nearer = (function(self.of(theta)).log + np.log(np.abs(distances))).reshape(2, 2)
            if (
                (nearer > near - 0.01) & (self.base.log_density(theta)[2:] > self.base.log_density(theta)[:2] - 0.01)
            ).any():
                raise Divergent

    def balance(self, function: Function, kink: LogNumber | None = None) -> tuple[float, float]:
        self._require_finite(function)
        return self.base.balance(lambda theta: function(self.of(theta)), self.kinks_at(kink))

    def rough_signs(self, function: Function) -> Floats:
        return self.base.rough_signs(lambda theta: function(self.of(theta)))

    @property
    def marginal(self) -> "Transformed":
        return self

    def kinks_at(self, value: LogNumber | None) -> list[float]:
        """The parameter values at which to cut an integral whose integrand has a kink at this value."""
        try:
            return [] if value is None else [float(self.inverse(value)[0])]
        except Ambiguous:
            return []

    def image(self, theta: float, error: float) -> arb:
        return image(self.function, theta, error, self.base.support.lower, self.base.support.upper)

    def quantile(self, probability: float) -> arb:
        return self.image(*self.base.quantile(probability if self.increasing else 1 - probability))

    def ppf(self, probability: Floats | float) -> Floats:
        return self.at((self.base.ppf if self.increasing else self.base.isf)(probability))

    def isf(self, probability: Floats | float) -> Floats:
        return self.at((self.base.isf if self.increasing else self.base.ppf)(probability))

    @np.errstate(all="ignore")
    def cdf(self, value: Floats | float) -> Floats:
        below = self.base.cdf(self.inverse(LogNumber.of(value))).reshape(np.shape(value))[()]
        return below if self.increasing else 1 - below

    @np.errstate(all="ignore")
    def logpdf(self, value: Floats | float) -> Floats:
        return self.log_density_at(LogNumber.of(self.inverse(LogNumber.of(value)))).reshape(np.shape(value))[()]

    @np.errstate(all="ignore")
    def log_density_at(self, theta: LogNumber) -> Floats:
        """The log-density of the function's value, where the parameter is `theta`."""
        log = self.base.log_density(theta) - self.base.log_total
        if self.function is None:
            return log
        assert self._slope is not None
        log_slope = self._slope(theta).log
        # Far out, both logarithms may be huge, and their difference then means nothing.
        lost = np.isfinite(log_slope) & (np.abs(log - log_slope) < 1e-9 * np.abs(log) - 1)
        return np.where(lost, np.nan, log - log_slope)

    @np.errstate(all="ignore")
    def inverse(self, value: LogNumber) -> Floats:
        if self.function is None:
            return np.ravel(value.value)
        support, way = self.base.support, 1.0 if self.increasing else -1.0
        column = LogNumber(np.reshape(value.sign, (-1, 1)), np.reshape(value.log, (-1, 1)))
        first, last = (np.full(len(column.log), limit) for limit in support.limits())
        _, past = crossing(lambda u: (self.of(support.from_line(u)) - column).sign == way, first, last)
        return support.from_line(past).value

    @cached_property
    def centre(self) -> LogNumber:
        """The function at the parameter's median: the true median only if it is monotone."""
        return self._at_quartile(1)

    @cached_property
    def spread(self) -> LogNumber:
        with np.errstate(all="ignore"):
            return abs(self._at_quartile(0) - self.centre) + abs(self._at_quartile(2) - self.centre)

    @cached_property
    def is_signed(self) -> bool:
        """Whether it takes both signs, so that a summary of it may be zero."""
        values = self._at_probes
        return bool(np.ptp(np.broadcast_to(values.sign, _PROBES.shape)) or np.min(values.log) == -np.inf)

    @cached_property
    def increasing(self) -> bool:
        if self.function is None:
            return True
        sign, log = (np.broadcast_to(one, _PROBES.shape) for one in (self._at_probes.sign, self._at_probes.log))
        with np.errstate(all="ignore"):
            change = LogNumber(sign[1:], log[1:]) - LogNumber(sign[:-1], log[:-1])
        steps = np.where(change.log > log[1:] - 27, change.sign, 0.0)  # less than 2e-12 of it is rounding
        if (steps > 0).any() and (steps < 0).any():
            raise Ambiguous("quantiles and densities need a function that is monotone in the parameter")
        if not steps.any() and self._slope is not None:
            with np.errstate(all="ignore"):
                return bool(self._slope(LogNumber.of(self.base.median)).sign > 0)
        return not (steps < 0).any()

    def is_unimodal(self) -> bool:
        with np.errstate(all="ignore"):
            log = self.log_density_at(LogNumber.of(self.base.ppf(np.linspace(0.002, 0.998, 250))))
            dip = np.minimum(np.maximum.accumulate(log), np.maximum.accumulate(log[::-1])[::-1]) - log
        return not dip.max() > 1e-6 + 100 * self.base.error

    @cached_property
    def _at_probes(self) -> LogNumber:
        with np.errstate(all="ignore"):
            return self.of(LogNumber.of(self.base.inner_ppf(_PROBES)))

    @np.errstate(all="ignore")
    def _at_quartile(self, index: int) -> LogNumber:
        value = self.of(LogNumber.of(self.base.quartiles[index]))
        return LogNumber(float(value.sign), float(value.log))
