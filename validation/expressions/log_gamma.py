"""The incomplete gamma functions of `LogNumber`s. They are NaN where they are not real."""

import math

import numpy as np
from scipy import special

from validation.expressions.log_hypergeometric import hyp1f1
from validation.expressions.log_numbers import Floats, LogNumber
from validation.expressions.log_poles import UNKNOWN, choose, gamma, is_pole, snapped

_SMALLEST = 1e-280  # below this, SciPy's results begin to lose digits to underflow
_LOG_RANGE = 640.0


def gammainc(a: LogNumber, x: LogNumber) -> LogNumber:
    lower, upper = special.gammainc(a.value, x.value), special.gammaincc(a.value, x.value)
    series = a.value * x.log - special.gammaln(a.value + 1) - x.value
    return LogNumber(1.0, np.where(lower > 0.5, np.log1p(-upper), np.where(lower > 0, np.log(lower), series)))


def gammaincc(shape: LogNumber, point: LogNumber) -> LogNumber:
    a, x = shape.value, point.value
    lower = np.where(point.log < -_LOG_RANGE, np.exp(a * point.ln() - special.gammaln(a + 1)), special.gammainc(a, x))
    upper = np.where(point.log < -_LOG_RANGE, 1 - lower, special.gammaincc(a, x))
    log = np.where(lower < 0.5, np.log1p(-lower), np.log(upper))
    if np.any(far := (upper < _SMALLEST) & (x > a + 1) & (x < np.inf)):
        log = np.where(far, a * point.log - x - special.gammaln(a) - np.log(_legendre(a, x, 60)), log)
    return LogNumber(1.0, np.where(a > 0, log, np.nan))


def gamma_ppf(probability: LogNumber, shape: LogNumber) -> LogNumber:
    """Return the quantile. The probability's logarithm holds a tail that its value would round away."""
    log, a = probability.ln(), shape.value
    is_high = log > math.log(0.5)
    high = special.gammainccinv(a, np.where(is_high, -np.expm1(log), 1.0))
    plain = np.log(np.where(is_high, high, special.gammaincinv(a, np.where(is_high, 0.0, np.exp(log)))))
    near_zero = (log + special.gammaln(a + 1)) / a  # there the first term of the tail's series is exact
    return LogNumber(1.0, np.where((near_zero < -40) & (a > 0), near_zero, plain))


def upper_gamma(shape: LogNumber, point: LogNumber) -> LogNumber:
    """Return Γ(a, z), for any real a."""
    a, log_z = shape.value, point.ln()
    log = special.gammaln(a) + gammaincc(shape, point).log
    if np.any(a <= 0):
        z = np.exp(np.maximum(log_z, 0))
        from_one = np.where(z < np.inf, a * np.log(z) - z - np.log(_legendre(a, z, 120)), -np.inf)
        whole = np.where(log_z < 0, np.logaddexp(from_one, _log_up_to_one(a, log_z)), from_one)
        log = np.where(a > 0, log, np.where(np.isnan(log_z), np.nan, whole))
    if np.any(is_negative := np.isnan(log_z)):
        return choose(is_negative, gamma(snapped(a)) - lower_gamma(shape, point), LogNumber(1.0, log))
    return LogNumber(1.0, log)


def lower_gamma(shape: LogNumber, point: LogNumber) -> LogNumber:
    """Return γ(a, z) = Γ(a) - Γ(a, z), for any a but 0, -1, -2, …."""
    a = snapped(shape.value)
    found = gamma(a) * gammainc(shape, point)
    if np.any(by_series := ~((a > 0) & (special.gammainc(a, point.value) > _SMALLEST))):
        series = point**a * (-point).exp() / shape * hyp1f1(LogNumber.of(1.0), shape + 1, point)  # DLMF 8.5.1
        found = choose(by_series, series, found)
        if np.any(is_far := (a < 0) & (point.value > 1 - a)):
            found = choose(is_far, gamma(a) - upper_gamma(shape, abs(point)), found)
    return choose(is_pole(a), UNKNOWN, found)


def _legendre(a: Floats, z: Floats, depth: int) -> Floats:
    """Return z^a·exp(-z)/Γ(a, z) by Legendre's continued fraction, whose error is about exp(-4·√(depth·z))."""
    fraction = z - a
    for level in range(depth, 0, -1):
        fraction = z - a + 2 * level - 1 + level * (a - level) / fraction
    return fraction


def _log_up_to_one(a: Floats, log_z: Floats) -> Floats:
    """Integrate t^(a - 1)·exp(-t) from z to 1, term by term. Written with exprel, no term has a pole."""
    terms = (
        (-1) ** k / math.factorial(k) * np.exp(np.minimum(k, -a) * log_z) * special.exprel(np.abs(a + k) * log_z)
        for k in range(20)
    )
    return a * log_z + np.log(-log_z * sum(terms))
