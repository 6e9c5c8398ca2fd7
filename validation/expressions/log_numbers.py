"""Arrays held as a sign and a logarithm, so that a likelihood of hundreds of factors cannot overflow."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class LogNumber:
    """Callers silence NumPy's warnings: log(0) and exp(huge) are meant."""

    sign: Any
    log: Any

    __array_ufunc__ = None  # so that `array * LogNumber` comes here

    @staticmethod
    def of(value: Any) -> "LogNumber":
        if isinstance(value, LogNumber):
            return value
        return LogNumber(np.copysign(1.0, value), np.log(np.abs(value)))

    @property
    def value(self) -> Any:
        return self.sign * np.exp(self.log)

    def __neg__(self) -> "LogNumber":
        return LogNumber(-self.sign, self.log)

    def __abs__(self) -> "LogNumber":
        return LogNumber(1.0, self.log)

    def __add__(self, other: Any) -> "LogNumber":
        other = LogNumber.of(other)
        gap = np.where(self.log == other.log, 0.0, -np.abs(self.log - other.log))
        larger, smaller = np.maximum(self.log, other.log), np.exp(gap)
        alike = self.sign == other.sign
        if np.ndim(alike) == 0 and alike:
            return LogNumber(self.sign, larger + np.log1p(smaller))
        correction = np.log1p(smaller * (self.sign * other.sign))
        if (cancels := (gap > -0.7) & np.logical_not(alike)).any():
            correction = np.where(cancels, np.log(-np.expm1(gap)), correction)
        return LogNumber(np.where(self.log >= other.log, self.sign, other.sign), larger + correction)

    __radd__ = __add__

    def __sub__(self, other: Any) -> "LogNumber":
        return self + -LogNumber.of(other)

    def __rsub__(self, other: Any) -> "LogNumber":
        return -self + other

    def __mul__(self, other: Any) -> "LogNumber":
        other = LogNumber.of(other)
        return LogNumber(self.sign * other.sign, self.log + other.log)

    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> "LogNumber":
        other = LogNumber.of(other)
        return LogNumber(self.sign * other.sign, self.log - other.log)

    def __pow__(self, exponent: Any) -> "LogNumber":
        power = exponent.value if isinstance(exponent, LogNumber) else exponent
        log = np.where((power == 0) | (self.log == 0), 0.0, power * self.log)
        if np.all(self.sign > 0):
            return LogNumber(1.0, log)
        whole = np.abs(power - np.round(power)) < 1e-12  # exp(log(3)) is not quite 3
        real = whole | (self.sign > 0) | (self.log == -np.inf)
        if np.all(real):
            return LogNumber(self.sign ** np.round(power), log)
        top = np.where(real, np.round(power), _over_odd_index(power))
        return LogNumber(np.where(top % 2 == 1, self.sign, 1.0), np.where(np.isnan(top), np.nan, log))

    def exp(self) -> "LogNumber":
        return LogNumber(1.0, self.value)

    def ln(self) -> Any:
        """The logarithm as a plain array: NaN where the number is negative."""
        return np.where((self.sign > 0) | (self.log == -np.inf), self.log, np.nan)

    def sum(self) -> "LogNumber":
        """Over the last axis, which is kept."""
        sign, log = np.broadcast_arrays(self.sign, self.log)
        peak = np.max(log, axis=-1, keepdims=True, initial=-np.inf)
        peak = np.where(np.isfinite(peak), peak, 0.0)
        total = LogNumber.of(np.sum(sign * np.exp(log - peak), axis=-1, keepdims=True))
        return LogNumber(total.sign, total.log + peak)


def _over_odd_index(power: Floats) -> Floats:
    """Return p where the power is p/3, or ±1 over any odd number, so that a negative base has a real root; else NaN.

    A float cannot tell 2/5 from a shape that happens to be 0.4, and so such a power is left without a value.
    """
    thirds, index = 3 * np.asarray(power), np.reciprocal(np.asarray(power, dtype=float))
    is_root = (np.abs(index - np.round(index)) < 1e-11) & (np.round(index) % 2 == 1) & (np.abs(index) < 1e4)
    return np.where(is_root, 1.0, np.where(np.abs(thirds - np.round(thirds)) < 1e-12, np.round(thirds), np.nan))
